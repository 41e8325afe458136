import pytest

from analysis.corpora.importing.canonical import canonical
from analysis.corpora.importing.tiers import choose_tiers
from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.errors import InputError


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
