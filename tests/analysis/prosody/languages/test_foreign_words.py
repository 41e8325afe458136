import pytest

from analysis.prosody.languages.base import FOREIGN, UNCERTAIN
from analysis.prosody.languages.transcripts import read_transcript


def shown(text, language):
    syllables = read_transcript(text, language).syllables
    return " ".join(f"[{s.text}]" if s.doubt == FOREIGN else s.text for s in syllables)


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("cmn", "我用iPhone12拍", "wo3 yong4 [iPhone12] pai1"),
        ("cmn", "买A4纸", "mai3 [A4] zhi3"),
        ("cmn", "装win7吧", "zhuang1 [win7] ba5"),
        ("cmn", "去café坐", "qu4 [café] zuo4"),
        ("cmn", "银hang2", "yin2 hang2"),
        ("cmn", "去Běijīng", "qu4 Běi jīng"),
        ("cmn", "他说ありがとう", "ta1 shuo1 [ありがとう]"),
        ("cmn", "wo3 like ni3 de", "wo3 [like] ni3 de"),
        ("cmn", "ka2 er2 / K AA1 R P / pei2", "ka2 er2 [K AA1 R P] pei2"),
        ("cmn", "ta1 / AY1 . T IY1 / ER1 / ba5", "ta1 [AY1 . T IY1] [ER1] ba5"),
        ("cmn", "NV3 ER2", "NV3 ER2"),
        ("yue", "好happy😀😀", "hou2 [happy] [😀😀]"),
        ("tha", "ดูNetflixกัน", "duu [Netflix] kan"),
        ("tha", "ดู Pro2", "duu [Pro2]"),
        ("vie", "Tôi chat với fan ở Đắk Lắk", "Tôi [chat] với [fan] ở Đắk Lắk"),
        ("vie", "họ nói 안녕 사랑해 là chào", "họ nói [안녕] [사랑해] là chào"),
        ("vie", "cả team học_online", "cả [team] học [online]"),
        ("vie", "quanh gian nhà khuya", "quanh gian nhà khuya"),
        ("other", "ba1 42", "ba1 [42]"),
    ],
)
def test_a_foreign_word_is_one_stretch_and_the_rest_is_read(language, text, expected):
    assert shown(text, language) == expected


def test_it_has_no_tone_or_parts_and_stops_sandhi():
    first, word, last = read_transcript("很OK好", "cmn").syllables
    assert (word.tone, word.onset, word.vowel, word.coda) == ("", "", "", "")
    assert (first.tone, last.tone) == ("3", "3")


@pytest.mark.parametrize(
    ("text", "expected", "breaks"),
    [
        ("用Word#2写\nyong4 / W ER1 D / xie3", "yong4 [Word] xie3", [0, 2, 4]),
        ("用Word#2写\nyong4 xie3", "yong4 [Word] xie3", [0, 2, 4]),
        ("用Word#2写\nyong4 wo4 de2 xie3", "yong4 wo4 de2 xie3", [0, 0, 2, 4]),
        ("用A4#2写\nyong4 / EY1 / si4 / xie3", "yong4 [EY1] si4 xie3", [0, 0, 2, 4]),
        ("银行Word#2写\nyin2 xing2 xie3", "yin2 xing2 [Word] xie3", [0, 0, 2, 4]),
        ("用沃德#2写\nyong4 / W ER1 D / xie3", "yong4 [沃德] xie3", [0, 2, 4]),
    ],
)
def test_a_romanised_line_decides_how_a_foreign_word_was_said(text, expected, breaks):
    assert shown(text, "cmn") == expected
    assert [each.break_after for each in read_transcript(text, "cmn").syllables] == breaks


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("ma", ""),
        ("anh em ta", UNCERTAIN),
        ("hôm nay ba em đi chơi xa", ""),
        ("anh em ta ra xem phim_{ngang}", ""),
    ],
)
def test_vietnamese_may_be_all_ngang(text, doubt):
    syllables = read_transcript(text, "vie").syllables
    assert {(each.tone, each.doubt) for each in syllables} == {("ngang", doubt)}
