"""Text as people type it: read rightly, or else marked."""

import pytest

from analysis.prosody.errors import InputError
from analysis.prosody.languages import profile
from analysis.prosody.languages.transcripts import read_transcript
from analysis.prosody.languages.word_list import may_affect

SIGNS = {"": "", "guessed": "~", "uncertain": "?", "foreign": "!"}


def shown(text, language, **options):
    syllables = read_transcript(text, language, **options).syllables
    return " ".join(each.text + SIGNS[each.doubt] for each in syllables)


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("cmn", "sil ni3 hao3 sp shi4 jie4 sil", "ni3 hao3 shi4 jie4"),
        ("cmn", "<s>我[NOISE]走sp1了</s>", "wo3 zou3 le5"),
        ("cmn", "做SP和pause", "zuo4 SP! he2 pause!"),
        ("cmn", "好（笑）<UNK>[laughter] spn", "hao3 （笑）! <UNK>! [laughter]! spn!"),
        ("cmn", "写给li_2@a-b.com吧", "xie2 gei3 li_2@a-b.com! ba5"),
        ("tha", "sil ดี <sil> ดู https://a.org/x/12?b=3", "dii duu https://a.org/x/12?b=3!"),
        ("vie", "xin chào sp bạn (cười)", "xin chào bạn (cười)!"),
        ("other", "sil ba1 sp spa2 sil3a", "ba1 spa2 sil3 a"),
    ],
)
def test_pauses_are_no_words_and_a_laugh_or_an_address_is_one_stretch(language, text, expected):
    assert shown(text, language) == expected


def test_a_written_pause_ends_a_phrase():
    first, _ = read_transcript("我 sp 走", "cmn").syllables
    assert (first.tone, first.break_after) == ("3", 2)
    with pytest.raises(InputError, match="no syllables"):
        read_transcript("sil [cough] sil", "cmn")


def test_an_address_can_be_listed():
    assert shown("上www.a.cn", "cmn", words={"www.a.cn": "wang3"}) == "shang4 wang3"


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("cmn", "二○○八年", "er4 ling2 ling2 ba1 nian2"),
        ("cmn", "在那儿", "zai4 nar4"),
        ("cmn", "他一动不动", "ta1 yi2 dong4 bu2 dong4"),
        ("cmn", "唯一一个", "wei2 yi1 yi2 ge5"),
        ("cmn", "数一数二", "shu3 yi1 shu3 er4"),
        ("cmn", "举一反三", "ju3 yi1 fan3 san1"),
        ("cmn", "一年级", "yi1 nian2 ji2"),
        ("cmn", "3个人", "san1~ ge5 ren2"),
        ("yue", "我o既書", "ngo5 ge3 syu1"),
        ("yue", "衫干咗", "saam1 gon1? zo2"),
        ("tha", "ดีมากกกกเลย", "dii mâak~ lɤɤy"),
        ("tha", "แบบบบบ", "bɛ̀ɛp~"),
        ("tha", "แบบบ้าน", "bɛ̀ɛp bâan"),
        ("tha", "รุ่น-9", "rûn kâaw~"),
        ("tha", "รุ่น -9", "rûn lóp~ kâaw~"),
        ("vie", "\u00d0à Nẵng", "Đà Nẵng"),
        ("vie", "môt ngày hòc hòá ñi", "môt? ngày hòc? hòá? ñi?"),
        ("vie", "Chào em. hom nay troi mua to", "Chào em hom? nay? troi? mua? to?"),
        ("vie", "Chào em, anh ra ga", "Chào em anh ra ga"),
    ],
)
def test_it_is_read_as_it_was_meant_or_marked(language, text, expected):
    assert shown(text, language) == expected


def test_a_vietnamese_final_stop_is_offered_its_two_tones():
    (said,) = read_transcript("biêt", "vie").syllables
    assert said.others == ("biết", "biệt")
    assert [profile("vie").split_tone(each)[1] for each in said.others] == ["sac", "nang"]


def test_the_word_list_reaches_a_mistyped_word():
    assert may_affect("Đắk", "\u00d0ắk Lắk", "vie")
    assert shown("Đắk Lắk", "vie", words={"\u00d0ắk": "đắc"}) == "đắc Lắk"


@pytest.mark.parametrize("word", ["ผลไม้", "แสดง", "วิศวกรรมศาสตร์", "อิสระ", "ธนวัฒน์"])
def test_a_thai_word_keeps_its_spelling_though_its_syllables_share_letters(word):
    read = read_transcript(word, "tha")
    assert "".join(read.words) == word
    line = " ".join(each.text for each in read.syllables)
    assert read_transcript(word, "tha", reading=line).words == read.words
