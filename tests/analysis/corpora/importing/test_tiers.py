from itertools import accumulate

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.corpora.importing.canonical import canonical
from analysis.corpora.importing.isolated import UNNAMED, is_tone_list, named_syllable
from analysis.corpora.importing.tiers import choose_tiers
from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.errors import InputError
from analysis.prosody.languages import profile


def annotation(**tiers):
    """Each tier's labels share one second equally."""

    def spread(labels):
        count = len(labels)
        return tuple(Interval(n / count, (n + 1) / count, label) for n, label in enumerate(labels))

    return Annotation(tuple(Tier(name, spread(text.split())) for name, text in tiers.items()), 0, 1)


def stored(given, language="cmn", **names):
    notes = []
    made = canonical(given, choose_tiers(given, language, **names), language, report=notes.append)
    return {tier.name: " ".join(e.label for e in tier.intervals) for tier in made.tiers}, notes


@pytest.mark.parametrize(
    ("language", "tiers", "syllables", "tones"),
    [
        ("cmn", {"Syllables": "ma1 sil ni3"}, "ma1 sil ni3", "1 3"),
        ("cmn", {"syllable": "ni3 hao3", "Tone": "T2 T3"}, "ni3 hao3", "2 3"),
        ("cmn", {"syl": "ni3 hao3", "tones": "H* L%"}, "ni3 hao3", "3 3"),
        ("cmn", {"Word": "你好4", "phone": "n i2 h ao3", "py": "ni2 hao3"}, "ni2 hao3", "2 3"),
        ("cmn", {"sentence": "你好", "hanzi": "你 好", "tone": "2 3"}, "你 好", "2 3"),
        ("tha", {"text": "maa maa", "T": "falling Rising"}, "maa maa", "falling rising"),
        ("vie", {"words": "má ma", "phones": "m a m a"}, "má ma", "sac ngang"),
        ("other", {"syllable": "ba ba", "tones": "H L"}, "ba ba", "H L"),
    ],
)
def test_syllables_and_tones_are_found(language, tiers, syllables, tones):
    made, _ = stored(annotation(**tiers), language)
    assert (made["syllable"], made["tone"]) == (syllables, tones)
    assert set(tiers.values()) <= set(made.values())


def test_words_are_not_taken_for_syllables():
    made, notes = stored(annotation(Word="你好4", B="ni2hao3"))
    assert list(made) == ["Word", "B"]
    assert "No tier of syllables" in notes[0]


def test_a_chosen_tier_displaces_the_one_of_that_name():
    given = annotation(syllable="ni3 hao3", sandhi="ni2 hao3")
    made, _ = stored(given, syllable="Sandhi")
    assert (made["tone"], made["original syllable"]) == ("2 3", "ni3 hao3")
    with pytest.raises(InputError, match="choose from “syllable”, “sandhi”"):
        stored(given, tone="pitch")


def test_missing_and_unknown_tones_are_reported():
    _, notes = stored(annotation(syllable="ᚠ ma9 ma1"))
    assert "1 of 3 syllables" in notes[0]
    assert "no tone 9" in notes[1]


def test_a_stored_annotation_imports_as_itself():
    given = annotation(py="ni2 sil hao3", word="你 好")
    once = canonical(given, choose_tiers(given, "cmn"), "cmn")
    assert canonical(once, choose_tiers(once, "cmn"), "cmn") == once


def timed(**tiers):
    """Each label lasts 0.1 s for every dot after it, or 0.1 s without any."""

    def spread(labels):
        ends = list(accumulate(max(1, label.count(".")) for label in labels))
        spans = zip([0, *ends], ends, labels, strict=False)
        return tuple(Interval(a / 10, b / 10, label.strip("._")) for a, b, label in spans)

    return Annotation(tuple(Tier(name, spread(text.split())) for name, text in tiers.items()), 0, 9)


@pytest.mark.parametrize("names", [("Phon", "Word"), ("a", "b"), ("Word", "Phon")])
def test_phones_merge_and_digits_on_characters_are_breaks(names):
    phones, words = "sil n i2 h ao3 sp1 uanr1 x ve2", "_ “你.. 好2”.. _ 弯儿 学4。.."
    given = timed(**dict(zip(names, (phones, words), strict=True)))
    if names[1] == "Phon":  # a name that misleads is overruled by the user
        made, _ = stored(given, syllable="1", breaks="2", word="-")
    else:
        made, _ = stored(given)
    assert made["syllable"] == "ni2 hao3 wanr1 xue2"
    assert (made["tone"], made["break"]) == ("2 3 1 2", "0 2 0 4")
    assert (made["script"], made["word"]) == ("你 好 弯儿 学", "你好 弯儿学")


def test_digits_on_every_character_are_breaks_only_if_they_are_not_the_tones():
    assert stored(timed(p="n i2 h ao3", w="你1.. 好4.."))[0]["break"] == "1 4"
    assert "break" not in stored(timed(p="n i2 h ao3", w="你2.. 好3.."))[0]
    assert stored(timed(w="你2 好3"))[0]["tone"] == "2 3"
    made, notes = stored(timed(w="妈 妈1 来4"))
    assert (made["syllable"], made["break"], made["tone"][0]) == ("妈 妈 来", "0 1 4", "1")
    assert "looked up" in notes[-1]


@pytest.mark.parametrize(
    ("language", "tiers", "syllables", "tones"),
    [
        ("cmn", {"x": "sh iii4 j v3 iou3 g uei4 er2"}, "shi4 ju3 you3 gui4 er2", "4 3 3 4 2"),
        ("cmn", {"x": "ii i1 uu uen2 l v4 vv van2"}, "yi1 wen2 lv4 yuan2", "1 2 4 2"),
        ("cmn", {"x": "t a1 ng a1 n m a5"}, "tang1 an1 ma5", "1 1 5"),
        ("cmn", {"x": "n2 i2 h3 ao3"}, "ni2 hao3", "2 3"),
        ("tha", {"x": "k aa0 n^ pl aa0 kh r a3 p"}, "kaan0 plaa0 khrap3", "mid mid high"),
        ("yue", {"x": "s i6 k f aa6 n"}, "sik6 faan6", "6 6"),
        ("yue", {"x": "s a1 m aa3", "word": "sam... aa"}, "sam1 aa3", "1 3"),
        ("tha", {"x": "m a a n a", "tone": "high... low.."}, "maa na", "high low"),
    ],
)
def test_phones_of_other_sets_merge(language, tiers, syllables, tones):
    made, _ = stored(timed(**tiers), language)
    assert (made["syllable"], made["tone"]) == (syllables, tones)


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(
    st.lists(
        st.tuples(
            st.sampled_from(["", "b", "zh", "n", "x", "sp"]),
            st.sampled_from(["a", "er", "uang", "iii", "ve", "iou"]),
            st.sampled_from("12345"),
        ),
        min_size=1,
        max_size=8,
    )
)
def test_any_initials_and_finals_keep_their_times_and_tones(parts):
    given = timed(phone=" ".join(f"{initial} {final}{tone}" for initial, final, tone in parts))
    expected, time = [], 0
    for initial, _, tone in parts:
        start, time = time + (initial == "sp"), time + 1 + bool(initial)
        expected.append(Interval(start / 10, time / 10, tone))
    made = canonical(given, choose_tiers(given, "cmn"), "cmn")
    assert list(made.tier("tone").intervals) == expected


def test_words_and_marks_are_found_without_their_names():
    made, _ = stored(timed(a="ni2 hao3#2 ma5#4", b="nihao.. ma"), syllable="a")
    assert (made["syllable"], made["word"], made["break"]) == ("ni2 hao3 ma5", "nihao ma", "0 2 4")


def test_a_transcript_gives_toneless_phones_their_tones_and_script():
    given, notes = timed(phone="n i h ao m a"), []
    choice = choose_tiers(given, "cmn")
    made = canonical(given, choice, "cmn", transcript="你好#2吗#4")
    labels = {tier.name: " ".join(e.label for e in tier.intervals) for tier in made.tiers}
    assert (labels["tone"], labels["script"], labels["break"]) == ("2 3 5", "你 好 吗", "0 2 4")
    assert made.tier("tone").automatic
    canonical(given, choice, "cmn", transcript="你好", report=notes.append)
    assert "has 2 syllables and the labels have 3" in notes[1]


@pytest.mark.parametrize(
    ("language", "stem", "named"),
    [
        ("cmn", "ma3", ("ma", "3")),
        ("cmn", "lv4_FV1_MP3", ("lv", "4")),
        ("cmn", "F1_MA_3", ("MA", "3")),
        ("cmn", "mǎ", ("mǎ", "3")),
        ("cmn", "马", ("马", "3")),
        ("tha", "maa_F_Low_02", ("maa", "low")),
        ("tha", "rising", (UNNAMED, "rising")),
        ("vie", "má (2)", ("má", "sac")),
        ("other", "ba_HL", ("ba", "HL")),
        ("cmn", "ni3_hao3", None),
        ("tha", "take1", None),
        ("tha", "test1", None),
        ("cmn", "000001", None),
    ],
)
def test_names_of_isolated_syllables(language, stem, named):
    found = named_syllable(stem, profile(language))
    assert (found and found[:2]) == named


def test_numbered_files_are_no_tone_list():
    for language, count in (("tha", 9), ("other", 4)):
        spoken = profile(language)
        assert not is_tone_list(
            [named_syllable(f"rec{n + 1}", spoken) for n in range(count)], spoken
        )
