import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.errors import InputError
from analysis.prosody.languages import LANGUAGES, profile
from analysis.prosody.languages.features import (
    EDGE,
    FEATURES,
    contexts,
    layer_labels,
    missing_features,
)
from analysis.prosody.languages.syllables import utterance_of
from tests.utterances import make_annotation, make_utterance

PARTS = {
    "cmn": "zhuang4=zh.ua.ng yu2=.v. xue2=x.ve. lü4=l.v. LU:4=l.v. nǚ=n.v. you3=.iou. liu2=l.iou. "
    "wen4=.ue.n dun4=d.ue.n jun1=j.v.n er2=.e.r ma³=m.a. wanr2=.ua.nr 马=..",
    "vie": "nghiêng=ng.iê.ng Quốc=qu.ô.c gì=gi.i. giếng=gi.iê.ng già=gi.a. người=ng.ươ.i "
    "thuỷ=th.uy. đẹp=đ.e.p ăn=.ă.n kem=c.e.m",
    "yue": "gwong2=gw.o.ng jyut6=j.yu.t ng5=..ng ngo5=ng.o. sai3=s.a.i",
    "tha": "baang_mid=b.aa.ng yaa=y.aa. khâaw=kh.aa.w ข้าว=kh.aa.w หมา=m.aa. คน=kh.o.n "
    "เรียน=r.ia.n กลับ=kl.a.p น้ำ3=n.a.m ไป=p.a.y อยู่=y.uu. สวน=s.ua.n ใคร=khr.a.y ผล=ph.o.n "
    "เพลง=phl.ee.ng เลย=l.ɤɤ.y แก้ว=k.ɛɛ.w ความ=khw.aa.m",
    "other": "stan2=st.a.n",
}


@pytest.mark.parametrize("form", ["NFC", "NFD"])
@pytest.mark.parametrize("language", PARTS)
def test_a_label_is_split_into_onset_vowel_and_coda(language, form):
    wanted = dict(pair.split("=") for pair in PARTS[language].split())
    split = profile(language).split
    assert {each: ".".join(split(unicodedata.normalize(form, each))) for each in wanted} == wanted


@pytest.mark.parametrize(
    ("language", "label", "tone"),
    [
        ("cmn", "0", "5"),
        ("cmn", " T3 ", "3"),
        ("cmn", "３", "3"),
        ("vie", "Huyền", "huyen"),
        ("vie", "3", "3"),
        ("tha", "T2", "falling"),
        ("tha", "โท", "falling"),
        ("yue", "9", "6"),
        ("other", "Hé", "Hé"),
    ],
)
def test_tone_labels_are_normalised(language, label, tone):
    assert profile(language).normalise_tone(label) == tone


def test_tones_sort_in_the_profiles_order():
    assert profile("tha").sort_tones(["x", "high", "mid", "high"]) == ["mid", "high", "x"]


def test_an_unknown_language_is_named():
    with pytest.raises(InputError, match="'thai'; choose from tha"):
        profile("thai")


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.text("aeiuyngwhr1_ \u0301ก่เอหวัำร์") | st.text(), st.sampled_from(list(LANGUAGES)))
def test_any_label_gives_every_feature(label, language):
    annotation = Annotation((Tier("syllable", (Interval(0, 1, label),)),), 0, 1)
    for row in contexts(utterance_of(annotation, name="u", speaker="A", language=language)):
        assert {name: isinstance(value, str) for name, value in row.items()} == {
            name: feature.categorical for name, feature in FEATURES.items()
        }


def syllables(labels, *tiers):
    annotation = make_annotation(labels)
    for each in tiers:
        annotation = annotation.with_tier(each)
    return utterance_of(annotation, name="u", speaker="A", language="cmn").syllables


def tier(name, *entries):
    return Tier(name, tuple(Interval(*entry) for entry in entries))


def points(name, *entries):
    return Tier(name, tuple(Interval(time, time, label) for time, label in entries), "point")


def test_silences_are_not_syllables():
    found = syllables("sil ma1 sp1 <SIL> ， si4 pau spa1")
    assert [each.text for each in found] == ["ma1", "si4", "spa1"]


def test_the_tone_tier_comes_before_the_label():
    found = syllables("ni3 hao3 mā ma", tier("Tone", (0.2, 0.3, "T2")))
    assert [each.tone for each in found] == ["2", "3", "1", ""]


def test_a_bare_syllable_is_neutral_only_among_marked_ones():
    assert [each.tone for each in syllables("mā ma")] == ["1", "5"]
    assert [each.tone for each in syllables("ma ma")] == ["", ""]


def test_tone_letters_are_tones():
    assert syllables("ma", tier("tone", (0.1, 0.3, "˥˩")))[0].tone == "˥˩"


def test_layers_come_from_tiers_of_any_span():
    focus = tier("focus", (0.29, 0.71, "on"))
    accents = points("accent", (0.3, "H*"), (0.9, "L%"))
    found = syllables("a1 a2 a3 a4", focus, accents)
    assert [each.layers["focus"] for each in found] == ["", "on", "on", ""]
    assert [each.layers["accent"] for each in found] == ["", "H*", "", "L%"]


@pytest.mark.parametrize(
    "marks",
    [
        tier("break", (0.1, 0.5, "1"), (0.5, 0.7, "#2")),
        points("break", (0.51, "1"), (0.69, "2-")),
    ],
)
def test_breaks_come_from_their_tier(marks):
    assert [each.break_after for each in syllables("a1 a1 a1 a1", marks)] == [0, 1, 2, 4]


def test_breaks_come_from_words_and_pauses_without_it():
    words = tier("word", (0.1, 0.5, "w"), (0.5, 0.7, "w"))
    found = syllables("a1 a1 a1 sp a1 sp sp a1", words)
    assert [each.break_after for each in found] == [0, 1, 2, 3, 4]


def test_a_missing_syllable_tier_is_named():
    with pytest.raises(InputError, match="take1 has no interval tier named syllable"):
        utterance_of(Annotation((), 0, 1), name="take1", speaker="A", language="cmn")


def test_context_features():
    rows = contexts(make_utterance("wo3 men5 qu4 bei3 jing1", breaks=[0, 2, 1, 0, 4]))
    columns = {name: [row[name] for row in rows] for name in FEATURES}
    assert columns["previous_tone"] == [EDGE, "3", "5", "4", "3"]
    assert columns["syllable_in_phrase"] == ["initial", "final", "initial", "medial", "final"]
    assert columns["word_in_phrase"] == ["single", "single", "initial", "final", "final"]
    assert columns["syllables_in_word"] == [2, 2, 1, 2, 2]
    assert columns["words_in_utterance"] == [3] * 5
    assert columns["rhyme_class"] == ["open", "nasal", "protruded", "stretched", "nasal"]
    assert columns["next_onset_class"][1:3] == ["aspirated affricate", "plosive"]


def test_a_layer_is_a_tier_or_a_feature():
    utterance = make_utterance("ma1 ma2", breaks=[1, 4])
    assert layer_labels(utterance, "Break") == ["1", "4"]
    assert layer_labels(utterance, "next_tone") == ["2", EDGE]
    assert layer_labels(utterance, "focus") is None


def test_features_that_lack_their_tier_are_reported():
    def needs(**layout):
        return {each.needs for each in missing_features([make_utterance("ma1 ma2", **layout)])}

    assert needs() == {"pos", "words"}
    assert needs(breaks=[1, 4]) == {"pos"}
