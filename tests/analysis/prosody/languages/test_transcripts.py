import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.errors import InputError
from analysis.prosody.languages import LANGUAGES
from analysis.prosody.languages.syllables import utterance_of
from analysis.prosody.languages.transcripts import MAX_CHARACTERS, read_transcript


def column(text, language, field, **options):
    syllables = read_transcript(text, language, **options).syllables
    return " ".join(str(getattr(each, field)) for each in syllables)


@pytest.mark.parametrize(
    ("text", "spoken"),
    [
        ("你好", "ni2 hao3"),
        ("展览馆", "zhan2 lan2 guan3"),
        ("纸#1老虎", "zhi3 lao2 hu3"),
        ("你，好", "ni3 hao3"),
        ("你#2好", "ni3 hao3"),
        ("不是", "bu2 shi4"),
        ("不来", "bu4 lai2"),
        ("好不好", "hao3 bu5 hao3"),
        ("一天", "yi4 tian1"),
        ("一样", "yi2 yang4"),
        ("第一天", "di4 yi1 tian1"),
        ("统一中国", "tong3 yi1 zhong1 guo2"),
        ("看一看", "kan4 yi5 kan4"),
        ("一点儿", "yi4 dianr3"),
        ("女儿", "nv3 er2"),
        ("妈妈的桌子", "ma1 ma5 de5 zhuo1 zi5"),
        ("銀行", "yin2 hang2"),
        ("他huan2钱", "ta1 huan2 qian2"),
    ],
)
def test_hanzi_are_read_as_spoken(text, spoken):
    assert column(text, "cmn", "text") == spoken


@pytest.mark.parametrize(
    ("text", "labels", "tones"),
    [
        ("ni3hao3 ma", "ni3 hao3 ma", "2 3 5"),
        ("Nǐhǎo ma", "Nǐ hǎo ma", "2 3 5"),
        ("bù shì yī tiān", "bù shì yī tiān", "2 4 4 1"),
        ("bu4 dui4", "bu4 dui4", "4 4"),
        ("Xī'ān fāngàn", "Xī ān fān gàn", "1 1 1 4"),
        ("lu:4 lüè menr2 ng2", "lu:4 lüè menr2 ng2", "4 4 2 2"),
        ("ni hao", "ni hao", " "),
    ],
)
def test_pinyin_keeps_its_labels_and_gets_sandhi(text, labels, tones):
    assert (column(text, "cmn", "text"), column(text, "cmn", "tone")) == (labels, tones)


def test_a_reading_is_taken_as_spoken_and_decides_erhua():
    text, reading = "鸟儿#1也#1遛弯儿#4。", "niao3 er2 ye3 liu4 wanr1"
    transcript = read_transcript(f"{text}\r\n\r\n\t{reading}\n", "cmn")
    assert transcript == read_transcript(text, "cmn", reading=reading)
    assert [each.script for each in transcript.syllables] == ["鸟", "儿", "也", "遛", "弯儿"]
    assert transcript.words == ("鸟儿", "也", "遛弯儿")
    assert column("你好", "cmn", "tone", reading="ni3 hao3") == "3 3"
    with pytest.raises(InputError, match="2 syllables and its romanised line has 3"):
        read_transcript("你好\nni2 hao3 ma5", "cmn")


def test_breaks_come_from_marks_or_from_words_and_punctuation():
    assert column("我们明年#2去#1云南，好吗#4", "cmn", "break_after") == "0 0 0 2 1 0 3 0 4"
    assert column("我们明年去云南、北京。谢谢", "cmn", "break_after") == "0 1 0 1 1 0 2 0 4 0 4"


@pytest.mark.parametrize(
    ("text", "scripts", "labels"),
    [
        ("สวัสดีครับ", "ส วัส ดี ครับ", "sà wàt dii khráp"),
        ("ผลไม้", "ผล ละ ไม้", "phǒn lá máay"),
        ("เสมอ", "ส เมอ", "sà mɤ̌ɤ"),
        ("เด็ก ๆ", "เด็ก เด็ก", "dèk dèk"),
        ("ฝนตกหนัก", "ฝน ตก หนัก", "fǒn tòk nàk"),
        ("เเม่ทํา", "แม่ ทำ", "mɛ̂ɛ tham"),
        ("กรุงเทพฯ", "กรุง เทพ", "krung thêep"),
        ("สามารถปฏิบัติ", "สา มารถ ป ฏิ บัติ", "sǎa mâat pà tì bàt"),
        # The lexicon has each of these wrong.
        (
            "เดียว เนื่องจาก ดีงาม ต่ำสุด",
            "เดียว เนื่อง จาก ดี งาม ต่ำ สุด",
            "diaw nɯ̂ang càak dii ngaam tàm sùt",
        ),
    ],
)
def test_thai_script(text, scripts, labels):
    assert (column(text, "tha", "script"), column(text, "tha", "text")) == (scripts, labels)
    assert column(labels, "tha", "tone") == column(text, "tha", "tone")


def test_romanised_thai_in_any_notation():
    for text in (
        "khǎaw-mâa dii",
        "khaaw4maa2 dii0",
        "khaaw_rising_maa_F dii",
        "kʰaːw˩˩˦.maː˥˩ diː˧",
    ):
        assert column(text, "tha", "tone") == "rising falling mid"
        assert column(text, "tha", "word") == "0 0 1"


def test_a_thai_reading_may_differ_from_the_dictionary_by_a_syllable():
    assert column("ผลไม้ดี\nphon4 mai3 dii0", "tha", "word") == "0 0 1"
    assert column("ชาติดี\nchaat2 ti1 dii0", "tha", "word") == "0 0 1"


@pytest.mark.parametrize("form", ["NFC", "NFD"])
def test_vietnamese(form):
    transcript = read_transcript(unicodedata.normalize(form, "Học_sinh đã về, hả?"), "vie")
    assert transcript.words == ("Học sinh", "đã", "về", "hả")
    assert [(s.tone, s.onset, s.vowel, s.coda, s.break_after) for s in transcript.syllables] == [
        ("nang", "h", "o", "c", 0),
        ("ngang", "s", "i", "nh", 1),
        ("nga", "đ", "a", "", 1),
        ("huyen", "v", "ê", "", 3),
        ("hoi", "h", "a", "", 4),
    ]


def test_cantonese():
    assert column("今日去銀行", "yue", "text") == "gam1 jat6 heoi3 ngan4 hong4"
    assert read_transcript("今日去銀行", "yue").words == ("今日", "去", "銀行")
    assert column("m4goi1 sik9", "yue", "tone") == "4 1 6"


def test_other_languages_keep_the_users_tones():
    assert column("ba_H-ba_LH ka55 ŋa˥˩ ကာ_low", "other", "tone") == "H LH 55 ˥˩ low"


@pytest.mark.parametrize(
    ("language", "text", "named"),
    [
        ("cmn", "ma7 hello", "no tone as in “ma7”"),
        ("cmn", "wo3 ni7hao3", "no tone as in “ni7hao3”"),
        ("tha", "maa5", "“maa5”; use 0 mid, 1 low"),
        ("cmn", "ma 3 ma 1", "“ma 3” may be a syllable and its tone"),
        ("other", "ba 42", "“ba 42” may be"),
        ("cmn", "He can see the man", "Most of the text cannot be read as Mandarin"),
        ("cmn", "วันนี้อากาศดีมากจริงๆ 好", "check the language"),
        ("vie", "今天天气很好", "cannot be read as Vietnamese .“今天天气很好”"),
        ("vie", "The man went to the shop today", "cannot be read as Vietnamese"),
        ("tha", "Hôm nay tôi đi học ở trường", "cannot be read as Thai"),
        ("cmn", "今日は天気がとてもいいですね", "cannot be read as Mandarin"),
        ("tha", "utterance 1", "cannot be read as Thai"),
        ("vie", "toi di hoc", "no diacritics, so it has no tones"),
        ("vie", "hom nay toi di lam", "no tones"),
        ("cmn", "中国\nzhogn1 guo2", "“zhogn1” in the romanised line"),
        ("vie", " … #1", "no syllables"),
        ("vie", "a " * MAX_CHARACTERS, "characters; split"),
    ],
    ids=lambda value: value[:12],
)
def test_what_cannot_be_read_is_named(language, text, named):
    with pytest.raises(InputError, match=named):
        read_transcript(text, language)


PIECES = [*"你好一不儿銀瓩กาเมห่้์ๆฯำแ #1234_-.,'\n:˥\u0301\u200b", "ma", "ni3", "hǎo", "việt", "r"]


@settings(max_examples=400, derandomize=True, deadline=None)
@given(st.sampled_from(list(LANGUAGES)), st.lists(st.sampled_from(PIECES), max_size=8).map("".join))
def test_any_text_gives_whole_syllables_or_a_message(language, text):
    try:
        transcript = read_transcript(text, language)
    except InputError:
        return
    assert all(each.text and each.script for each in transcript.syllables)
    assert {each.word for each in transcript.syllables} == set(range(len(transcript.words)))


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.text("你好一不儿女点的子行长", min_size=1, max_size=12))
def test_no_character_is_dropped(text):
    assert column(text, "cmn", "script").replace(" ", "") == text


def labelled(language, **tiers):
    made = tuple(
        Tier(name, tuple(Interval(n, n + 1, label) for n, label in enumerate(labels.split("|"))))
        for name, labels in tiers.items()
    )
    found = utterance_of(Annotation(made, 0, 9), name="a", speaker="b", language=language)
    return [(s.text, s.tone, s.onset, s.vowel, s.coda) for s in found.syllables]


def test_labels_in_script_are_read_in_context():
    assert labelled("cmn", syllable="银|行|很|好") == [
        ("银", "2", "", "i", "n"),
        ("行", "2", "h", "a", "ng"),
        ("很", "2", "h", "e", "n"),
        ("好", "3", "h", "ao", ""),
    ]
    assert labelled("cmn", syllable="好4") == [("好4", "4", "h", "ao", "")]
    assert labelled("yue", syllable="食") == [("食", "6", "s", "i", "k")]
    assert [each[1] for each in labelled("tha", syllable="ข|นม|ข้าว")] == [
        "low",
        "rising",
        "falling",
    ]


def test_tiers_correct_tone_and_parts():
    assert labelled("cmn", syllable="行|好", tone="4|", onset="h|", coda="-|") == [
        ("行", "4", "h", "i", ""),
        ("好", "3", "h", "ao", ""),
    ]
