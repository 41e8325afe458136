"""The sentences and their readings are model-made."""

import pytest

from analysis.prosody.languages import profile
from analysis.prosody.languages.base import UNCERTAIN
from analysis.prosody.languages.transcripts import read_transcript, romanise_labels


def syllables(text):
    return read_transcript(text, "cmn").syllables


def spoken(text):
    return " ".join(each.text for each in syllables(text))


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("他还没还钱", "ta1 hai2 mei2 huan2 qian2"),
        ("这只猫只吃鱼", "zhe4 zhi1 mao1 zhi3 chi1 yu2"),
        ("孩子长得很高", "hai2 zi5 zhang3 de5 hen3 gao1"),
        ("头发很长", "tou2 fa5 hen3 chang2"),
        ("他得去", "ta1 dei3 qu4"),
        ("他得了第一名", "ta1 de2 le5 di4 yi1 ming2"),
        ("跑得快", "pao3 de5 kuai4"),
        ("慢慢地走", "man4 man4 de5 zou3"),
        ("这块地很大", "zhe4 kuai4 di4 hen3 da4"),
        ("他种了一棵树", "ta1 zhong4 le5 yi4 ke1 shu4"),
        ("他们都会来", "ta1 men5 dou1 hui4 lai2"),
        ("到了北京", "dao4 le5 bei3 jing1"),
        ("他背着包", "ta1 bei1 zhe5 bao1"),
        ("曾先生", "zeng1 xian1 sheng5"),
        ("这是一幢楼", "zhe4 shi4 yi2 zhuang4 lou2"),
        ("他看著一隻貓", "ta1 kan4 zhe5 yi4 zhi1 mao1"),
    ],
)
def test_a_character_with_two_readings_is_read_in_its_context(text, labels):
    assert spoken(text) == labels


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("三个人", "san1 ge5 ren2"),
        ("吃个饭", "chi1 ge5 fan4"),
        ("一个", "yi2 ge5"),
        ("个人意见", "ge4 ren2 yi4 jian4"),
        ("对不起", "dui4 bu5 qi3"),
        ("听不懂", "ting1 bu5 dong3"),
        ("吃不了", "chi1 bu5 liao3"),
        ("他不去", "ta1 bu2 qu4"),
        ("看看", "kan4 kan5"),
        ("你尝尝", "ni3 chang2 chang5"),
        ("想想", "xiang2 xiang5"),
        ("姐姐", "jie3 jie5"),
        ("常常", "chang2 chang2"),
        ("走走停停", "zou2 zou3 ting2 ting2"),
        ("电子", "dian4 zi3"),
    ],
)
def test_neutral_tones(text, labels):
    assert spoken(text) == labels


@pytest.mark.parametrize(
    "text", ["小儿科", "新生儿", "婴儿车", "托儿所", "幸运儿", "一儿一女", "少儿节目", "儿"]
)
def test_er_stays_a_syllable_where_it_means_a_child(text):
    assert [each.text for each in syllables(text) if "儿" in each.script] == ["er2"] * text.count(
        "儿"
    )


@pytest.mark.parametrize(
    ("text", "labels"),
    [("小孩儿", "xiao3 hair2"), ("這兒", "zher4"), ("早点儿来", "zao2 dianr3 lai2")],
)
def test_erhua(text, labels):
    assert spoken(text) == labels


@pytest.mark.parametrize(
    ("text", "tone"), [("一点五", "1"), ("三点一米", "1"), ("五月一日", "1"), ("一点一滴", "4")]
)
def test_yi_keeps_its_tone_as_a_digit(text, tone):
    assert next(each.tone for each in syllables(text) if each.script == "一") == tone


@pytest.mark.parametrize("text", ["很 长", "很#1长", "头发 很 长", "很 长。大家"])
def test_context_reaches_across_spaces_and_marks(text):
    assert "chang2" in spoken(text)


def test_a_space_after_every_character_does_not_hide_words():
    assert spoken("银 行 的 东 西") == spoken("银行的东西")
    assert romanise_labels(profile("cmn"), ["两", "只", "猫"], [1, 1, 4])[1] == "zhi1"


def test_only_an_uncertain_reading_is_marked_and_has_the_others():
    marked = [
        (each.text, each.doubt, each.others) for each in syllables("我们买东西") if each.doubt
    ]
    assert marked == [("xi5", UNCERTAIN, ("xi1",))]
    assert not any(each.doubt for each in syllables("妈妈的朋友还在银行工作"))


def test_radicals_and_the_repeat_sign_are_read_and_kept_as_written():
    assert [(each.script, each.text) for each in syllables("⼈々")] == [
        ("⼈", "ren2"),
        ("々", "ren2"),
    ]
