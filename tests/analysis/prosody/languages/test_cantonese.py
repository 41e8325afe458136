"""The sentences and their readings are model-made."""

import pytest

from analysis.prosody.languages import profile
from analysis.prosody.languages.base import UNCERTAIN
from analysis.prosody.languages.transcripts import read_transcript


def spoken(text):
    return " ".join(each.text for each in read_transcript(text, "yue").syllables)


@pytest.mark.parametrize("label", ["haa6-2", "haa6*2", "haa⁶⁻²", "haa6–2"])
def test_a_changed_tone_is_the_one_spoken(label):
    assert profile("yue").split_tone(label) == ("haa", "2")
    assert profile("yue").split(label) == ("h", "aa", "")
    for text in (f"hoeng1 {label} jan4", f"hoeng1-{label}-jan4", f"鄉{label}人"):
        assert [each.tone for each in read_transcript(text, "yue").syllables] == ["1", "2", "4"]


def test_a_tone_tier_may_show_the_change():
    assert [profile("yue").normalise_tone(each) for each in ("6-2", "4*1")] == ["2", "1"]


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("你聽下", "nei5 teng1 haa5"),
        ("下面", "haa6 min6"),
        ("佢返工", "keoi5 faan1 gung1"),
        ("返回", "faan2 wui4"),
        ("係咪你", "hai6 mai6 nei5"),
        ("咪住", "mai5 zyu6"),
        ("你去邊度呀？", "nei5 heoi3 bin1 dou6 aa3"),
        ("你食咗飯呀？", "nei5 sik6 zo2 faan6 aa4"),
        ("條魚好大", "tiu4 jyu2 hou2 daai6"),
        ("魚蛋", "jyu4 daan2"),
        ("個女", "go3 neoi2"),
        ("啲女仔", "di1 neoi5 zai2"),
        ("銀 行", "ngan4 hong4"),
    ],
)
def test_particles_and_changed_tones(text, labels):
    assert spoken(text) == labels


@pytest.mark.parametrize(
    ("simplified", "traditional"),
    [
        ("我会去睇医生", "我會去睇醫生"),
        ("三只狗", "三隻狗"),
        ("我只系想问", "我只係想問"),
        ("头发好干净", "頭髮好乾淨"),
        ("一样㖞", "一樣喎"),
    ],
)
def test_simplified_characters_read_as_traditional_and_stay_as_written(simplified, traditional):
    assert spoken(simplified) == spoken(traditional)
    assert "".join(read_transcript(simplified, "yue").words) == simplified


def test_a_particle_with_several_tones_is_uncertain():
    *sure, particle = read_transcript("我走喇", "yue").syllables
    assert (particle.text, particle.doubt, particle.others) == ("laa3", UNCERTAIN, ("laa1",))
    assert not any(each.doubt for each in sure)
