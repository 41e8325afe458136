import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.prosody.errors import InputError
from analysis.prosody.languages import profile
from analysis.prosody.languages.base import GUESSED
from analysis.prosody.languages.transcripts import read_transcript

SAID = {
    "cmn": {
        "1987年": "一九八七年",
        "1990-1995年": "一九九零到一九九五年",
        "3000年": "三千年",
        "2个和第2个和12个": "两个和第二个和十二个",
        "22000人": "两万两千人",
        "100001000": "一亿零一千",
        "3,600,000元": "三百六十万元",
        "6-12%": "百分之六到十二",
        "-0.25℃": "负零点二五摄氏度",
        "2kg": "两公斤",
        "$4万": "四万美元",
        "2:05": "两点零五分",
        "4:1": "四比一",
        "2/3": "三分之二",
        "2019-10-01": "二零一九年十月一日",
        "010-6612": "零幺零六六幺二",
        "２０人": "二十人",
        "有#140人": "有四十人",
        "3D和COVID-19": "3D和COVID-19",
    },
    "yue": {"$22": "二十二蚊", "2個": "兩個", "4-6日": "四至六日", "9.5%": "百分之九點五"},
    "tha": {
        "๔๑ ปี": "สี่สิบเอ็ดปี",
        "1,220.75": "หนึ่งพันสองร้อยยี่สิบจุดเจ็ดห้า",
        "9.15 น.": "เก้านาฬิกาสิบห้านาที",
        "7 ม.ค.": "เจ็ดมกราคม",
        "7 ม.": "เจ็ดเมตร",
        "6/8/2540": "หกสิงหาคมสองพันห้าร้อยสี่สิบ",
        "4-6%": "สี่ถึงหกเปอร์เซ็นต์",
        "$9 ล้าน": "เก้าล้านดอลลาร์",
        "ค.ศ.": "คอสอ",
        "กกต.": "กอกอตอ",
        "สอง คน.": "สองคน",
        "081-234": "ศูนย์แปดหนึ่งสองสามสี่",
    },
    "vie": {
        "41 và 15": "bốn mươi mốt và mười lăm",
        "2.005đ": "hai nghìn không trăm lẻ năm đồng",
        "3,14": "ba phẩy mười bốn",
        "ngày 30/4": "ngày ba mươi tháng tư",
        "2/3 số": "hai phần ba số",
        "4-6 người": "bốn đến sáu người",
        "thắng 2-1": "thắng hai một",
        "thứ 1": "thứ nhất",
        "9h15": "chín giờ mười lăm",
        "20m2": "hai mươi mét vuông",
        "thế kỷ XIX": "thế kỷ mười chín",
        "UBND TP.HCM": "ủy ban nhân dân thành phố Hồ Chí Minh",
        "0912 345 678": "không chín một hai ba bốn năm sáu bảy tám",
    },
}


def sounds(text, language):
    return [(s.onset, s.vowel, s.coda, s.tone) for s in read_transcript(text, language).syllables]


@pytest.mark.parametrize(
    ("language", "text", "words"),
    [(language, *pair) for language, pairs in SAID.items() for pair in pairs.items()],
)
def test_it_is_read_as_its_words_would_be(language, text, words):
    if language in {"cmn", "yue"}:
        assert "".join(each.script for each in read_transcript(text, language).syllables) == words
    else:
        assert sounds(text, language) == sounds(words, language)


@pytest.mark.parametrize(
    ("text", "tones"), [("1天", "41"), ("第1天", "411"), ("1月1日", "1414"), ("1.5", "123")]
)
def test_sandhi_sees_a_number_in_its_context(text, tones):
    assert "".join(each.tone for each in read_transcript(text, "cmn").syllables) == tones


def test_a_number_is_one_word_of_guessed_syllables_with_their_other_readings():
    transcript = read_transcript("có 103 con", "vie")
    assert transcript.words == ("có", "103", "con")
    assert [each.doubt for each in transcript.syllables] == ["", *[GUESSED] * 4, ""]
    assert transcript.syllables[1].others == ("một không ba",)
    assert transcript.syllables[3].others == ("linh",)
    assert read_transcript("2本", "cmn").syllables[0].others == ("er4",)


def test_the_word_list_overrides_a_whole_number_or_unit_and_no_part_of_one():
    words = {"2": "er4", "kg": "qian1 ke4"}
    said = read_transcript("2kg和2.5", "cmn", words=words).syllables
    assert [each.text for each in said[:3]] == ["er4", "qian1", "ke4"]
    assert [each.doubt for each in said[:3] + said[4:]] == ["", "", "", *[GUESSED] * 3]


def test_a_romanised_line_says_how_a_number_was_read():
    transcript = read_transcript("住305室\nzhu4 san1 ling2 wu3 shi4", "cmn")
    assert [each.tone for each in transcript.syllables] == list("41234")
    assert not any(each.doubt for each in transcript.syllables)


@pytest.mark.parametrize("language", SAID)
def test_every_word_of_the_tables_can_be_read(language):
    reader = profile(language).aloud
    for table in (reader.units, reader.currencies, reader.signs):
        for way in (way for ways in table.values() for way in ways):
            assert all(tone for *_, tone in sounds(f"{way} 1", language)), way


PIECES = [*"0129๕２.,:/-~%$ 年h°½#²", "000", "2020", "km", "น.", "ngày "]


@settings(max_examples=600, derandomize=True, deadline=None)
@given(st.sampled_from(list(SAID)), st.lists(st.sampled_from(PIECES), max_size=8).map("".join))
def test_any_figures_give_syllables_or_a_message(language, text):
    try:
        transcript = read_transcript(text, language)
    except InputError:
        return
    assert all(transcript.words)
    assert all(each.tone for each in transcript.syllables if each.doubt == GUESSED)
