import pytest

from analysis.prosody.errors import InputError
from analysis.prosody.languages.base import FOREIGN
from analysis.prosody.languages.transcripts import read_transcript
from analysis.prosody.languages.word_list import checked_entry, may_affect


def shown(text, language, words):
    syllables = read_transcript(text, language, words=words).syllables
    return " ".join(f"[{s.text}]" if s.doubt == FOREIGN else s.text for s in syllables)


@pytest.mark.parametrize(
    ("language", "text", "words", "expected"),
    [
        ("cmn", "行，行走", {"行": "hang2"}, "hang2 xing2 zou3"),
        ("cmn", "中国银行", {"银行": "yin2 xing2"}, "zhong1 guo2 yin2 xing2"),
        ("cmn", "听单田芳说", {"单田芳": "shan4 tian2 fang1"}, "ting1 shan4 tian2 fang1 shuo1"),
        ("cmn", "很好", {"很好": "hen3 hao3"}, "hen2 hao3"),
        ("cmn", "买KFC吃", {"KFC": "ken3 de2 ji1"}, "mai2 ken3 de2 ji1 chi1"),
        ("cmn", "去巴黎", {"巴黎": FOREIGN}, "qu4 [巴黎]"),
        ("cmn", "ma3 ta1", {"3": "san1", "ma": "ma1"}, "ma3 ta1"),
        ("tha", "กินผลไม้", {"ผลไม้": "phon_rising maay_high"}, "kin phǒn máay"),
        ("tha", "ตา ตาราง", {"ตา": "taa_high"}, "táa taa raang"),
        ("vie", "Video và videos", {"video": "vi đê ô"}, "vi đê ô và [videos]"),
        ("vie", "ai dùng AI", {"AI": "ây ai"}, "ai dùng ây ai"),
        ("vie", "đến San Jose", {"San Jose": FOREIGN}, "đến [San Jose]"),
    ],
)
def test_a_listed_word_is_read_as_listed(language, text, words, expected):
    assert shown(text, language, words) == expected


def test_it_keeps_its_spelling_and_loses_its_doubt():
    transcript = read_transcript("行，OK", "cmn", words={"行": "hang2", "OK": "ou1 kei4"})
    assert transcript.words == ("行", "OK")
    assert transcript.syllables[0].script == "行"
    assert not any(each.doubt or each.others for each in transcript.syllables)


def test_a_romanised_line_comes_before_the_list():
    assert shown("行\nxing2", "cmn", {"行": "hang2"}) == "xing2"


@pytest.mark.parametrize(
    ("language", "reading", "stored"),
    [
        ("cmn", " Lǜsè  de", "lv4 se4 de5"),
        ("cmn", "两", "liang3"),
        ("yue", "haa6-2", "haa2"),
        ("tha", "khǎaw dii", "khaaw_rising dii_mid"),
        ("vie", "vi-đê-ô", "vi đê ô"),
        ("other", "ba_H", "ba_H"),
        ("cmn", "Foreign", FOREIGN),
    ],
)
def test_an_entry_is_normalised(language, reading, stored):
    assert checked_entry(" x\u00ad ", reading, language) == ("x", stored)


@pytest.mark.parametrize(
    ("word", "reading", "message"),
    [
        ("，", "ma1", "word is missing"),
        ("行", "", "has no reading"),
        ("行", "hang", "has no tone"),
        ("行", "hang7", "not a syllable"),
        ("行" * 101, "hang2", "100 characters"),
    ],
)
def test_a_bad_entry_is_refused(word, reading, message):
    with pytest.raises(InputError, match=message):
        checked_entry(word, reading, "cmn")


def test_the_texts_that_may_have_a_word_are_found_without_reading_them():
    assert may_affect("行", "这样也行。", "cmn")
    assert not may_affect("行", "你好", "cmn")
    assert may_affect("học sinh", "Học_sinh đã về", "vie")
    assert may_affect("ผลละไม้", "กินผลไม้", "tha")
