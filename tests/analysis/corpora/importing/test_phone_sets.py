"""The Montreal Forced Aligner's IPA and NECTEC's symbols."""

import pytest

from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.errors import InputError
from tests.analysis.corpora.importing.test_tiers import annotation, stored


def aligned(entries, prefix=""):
    """Tiers of words and phones, from each word's phones."""
    words, phones = [], []
    for word, sounds in entries.items():
        start = len(phones)
        phones += [Interval(n / 10, (n + 1) / 10, s) for n, s in enumerate(sounds.split(), start)]
        words.append(Interval(start / 10, len(phones) / 10, word))
    tiers = Tier(f"{prefix}words", tuple(words)), Tier(f"{prefix}phones", tuple(phones))
    return Annotation(tiers, 0, len(phones) / 10)


@pytest.mark.parametrize(
    ("entries", "syllables"),
    [
        ({"爸爸": "p a˥˩ p a˩", "吃": "ʈʂʰ ʐ̩˥", "吗": "m a"}, "ba4 ba5 chi1 ma5"),
        ({"桌子": "ʈʂ w o˥˥ ts z̩", "日": "ʐ̩˥˩", "歌": "k o˥"}, "zhuo1 zi5 ri4 ge1"),
        ({"去年": "tɕʰ y˥˩ n j e˧˥ n", "因为": "i˥ n w ej˥˩"}, "qu4 nian2 yin1 wei4"),
        ({"雨衣": "y˨˩˦ i˥", "而已": "ʔ o˧˥ ɻ i˨˩˦", "绿": "l y˥˩"}, "yu3 yi1 er2 yi3 lv4"),
        ({"学校": "ɕʷ e˧˥ ɕ aw˥˩", "六点": "ʎ ow˥˩ tʲ e˨˩˦ n"}, "xue2 xiao4 liu4 dian3"),
        ({"朋友": "pʰ o˧˥ ŋ j ow˧", "用": "j u˥˩ ŋ", "中": "ʈʂ u˥ ŋ"}, "peng2 you5 yong4 zhong1"),
        (
            {"波": "pʷ o˥", "远": "ɥ e˨˩˦ n", "春": "ʈʂʰ w ə˥ n", "你": "ɲ i˨˩˦"},
            "bo1 yuan3 chun1 ni3",
        ),
    ],
)
@pytest.mark.parametrize("prefix", ["", "Li - "])
def test_mandarin_becomes_pinyin(entries, syllables, prefix):
    made, notes = stored(aligned(entries, prefix))
    assert made["syllable"] == syllables
    assert made["tone"].split() == [each[-1] for each in syllables.split()]
    assert made["script"].split() == list("".join(entries))
    assert any("no sandhi" in note for note in notes)


def test_thai_keeps_its_codas_and_clusters():
    entries = {"นักเรียน": "n a˦˥ k̚ r ia˧ n", "กีฬา": "k iː˧ l aː˧", "มะพร้าว": "m a˦˥ pʰ r aː˦˥ w"}
    made, notes = stored(aligned(entries | {"zoom": "spn", "หมา": "m aː˩˩˦"}), "tha")
    assert made["syllable"] == "nak̚ rian kiː laː ma pʰraːw maː"
    assert made["tone"] == "high mid mid mid high high rising"
    assert any("(spn)" in note for note in notes)


def test_vietnamese_tones_come_from_the_spelling_where_dialects_differ():
    entries = {"nhà_ga": "ɲ aː˨˨ ɣ aː˨˨", "cũng": "k u˨ˀ˥ ŋm", "học sinh": "h ɔ˨˩ kp s i˨˨ ɲ"}
    made, _ = stored(aligned(entries), "vie")
    assert made["syllable"] == "nhà ga cũng học sinh"
    assert made["tone"] == "huyen ngang nga nang ngang"
    made, notes = stored(Annotation(aligned(entries).tiers[1:], 0, 2), "vie")
    assert made["tone"] == "˨˨ ˨˨ nga nang ˨˨"
    assert any("no tone ˨˨" in note for note in notes)


def test_several_speakers_phones_are_not_merged_unasked():
    tiers = [tier for who in ("A - ", "B - ") for tier in aligned({"妈": "m a˥"}, who).tiers]
    with pytest.raises(InputError, match="phones of 2 speakers"):
        stored(Annotation(tuple(tiers), 0, 1))


@pytest.mark.parametrize(
    "tiers",
    [
        {"syllable": "svva mxx dqqn^ z@@k^ jaaw^", "tone": "4 2 0 1 0"},
        {"labels": "svva4 mxx2 dqqn^0 z@@k^1 jaaw^0"},
        {"syl": "s-vva-z^-4 m-xx-z^-2 d-qq-n^-0 z-@@-k^-1 j-aa-w^-0"},
        {"labels": "s vva4 z^ m xx2 d qq0 n^ z @@1 k^ j aa0 w^"},
    ],
)
def test_nectecs_symbols_are_respelled(tiers):
    made, notes = stored(annotation(**tiers), "tha")
    spelled = [label.rstrip("01234") for label in made["syllable"].split()]
    assert spelled == ["sɯa", "mɛɛ", "dɤɤn", "ɔɔk", "yaaw"]
    assert made["tone"] == "rising falling mid low mid"
    assert next(iter(tiers.values())) in made.values()
    assert any("NECTEC" in note for note in notes)


def test_other_romanisations_of_thai_stay():
    assert stored(annotation(syllable="jaa0 khaaw2"), "tha")[0]["syllable"] == "jaa0 khaaw2"
