import pytest

from analysis.prosody.languages import profile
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
