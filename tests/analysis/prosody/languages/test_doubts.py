"""Doubts and foreign words, from a transcript through tiers to what models read."""

from dataclasses import replace

import numpy as np
import pytest

from analysis.corpora.importing.canonical import canonical
from analysis.corpora.importing.tiers import choose_tiers
from analysis.prosody.alignment.tiers import annotation_of
from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.contour import Contour
from analysis.prosody.formats.textgrid import read_textgrid, textgrid_text
from analysis.prosody.languages import doubts
from analysis.prosody.languages.base import FOREIGN, GUESSED, UNCERTAIN
from analysis.prosody.languages.features import FOREIGN_WORD, contexts, positions
from analysis.prosody.languages.syllables import utterance_of
from analysis.prosody.languages.transcripts import Spelled, Transcript
from analysis.prosody.scoring import score
from analysis.prosody.tone_shapes import ToneShapes, neighbours
from analysis.prosody.utterance import Example

SPANS = [(0.1, 0.3), (0.3, 1.1), (1.1, 1.3), (1.3, 1.5)]


def sentence(word="MP3"):
    syllables = (
        Spelled("san1", "三", "1", "s", "a", "n", 0, 1, GUESSED),
        Spelled(word, word, "", "", "", "", 1, 1, FOREIGN),
        Spelled("xing2", "行", "2", "x", "i", "ng", 2, 1, UNCERTAIN, ("hang2", "heng2")),
        Spelled("ma5", "吗", "5", "m", "a", "", 3, 4),
    )
    return annotation_of(Transcript("cmn", syllables, ("三", word, "行", "吗")), SPANS, 1.6)


def said(annotation):
    return utterance_of(annotation, name="a", speaker="s", language="cmn")


@pytest.mark.parametrize("word", ["MP3", "café", "SP", "ma"])
def test_a_foreign_word_has_no_tone_and_doubts_survive_a_textgrid(word):
    read = read_textgrid(textgrid_text(sentence(word)).encode())
    notes = []
    again = canonical(read, choose_tiers(read, "cmn"), "cmn", report=notes.append)
    for annotation in (sentence(word), again):
        found = said(annotation)
        assert [each.label for each in annotation.tier("tone").labelled] == ["1", "2", "5"]
        assert [(each.text, each.tone) for each in found.foreign] == [(word, "")]
        assert doubts.count(found.spoken) == {GUESSED: 1, UNCERTAIN: 1, FOREIGN: 1}
        assert found.syllables[1].others == ("hang2", "heng2")
        assert "reading" not in found.syllables[0].layers
    assert notes == []


def test_a_foreign_word_is_a_neighbour_and_no_pause():
    found = said(sentence())
    first, second, _ = contexts(found)
    assert (first["next_tone"], first["pause_after"]) == (FOREIGN_WORD, 0)
    assert (second["previous_tone"], second["pause_before"]) == (FOREIGN_WORD, 0)
    assert second["previous_duration"] == pytest.approx(0.2)
    assert positions(found) == ["initial", "medial", "final"]
    assert neighbours(found) == (["(pause)", FOREIGN_WORD, "2"], [FOREIGN_WORD, "5", "(pause)"])


def test_its_frames_are_neither_scored_nor_charted():
    times = np.arange(0.1025, 1.5, 0.005)
    measured = Contour(times, np.where((times > 0.3) & (times < 1.1), 400.0, 200.0))
    example = Example(said(sentence()), measured)
    result = score(Contour(times, np.full(len(times), 200.0)), example)
    assert (result.frames, result.rmse_st) == (120, 0)
    shapes = ToneShapes.measure([(1, example)])
    assert (len(shapes), shapes.left_out.tolist()) == (3, [0, 0])


def test_a_tone_given_by_a_person_makes_it_a_syllable():
    tones = Tier("tone", tuple(Interval(*span, "4") for span in SPANS))
    found = said(sentence("ma").with_tier(tones))
    assert (len(found.syllables), found.foreign, found.syllables[1].doubt) == (4, (), "")


def test_a_corpus_may_have_its_own_tier_named_reading():
    syllables = Tier("syllable", (Interval(0, 1, "ma1"),))
    annotation = Annotation((syllables, replace(syllables, name="reading")), 0, 1)
    assert said(annotation).syllables[0].layers["reading"] == "ma1"


def test_counts_in_words():
    assert doubts.in_words({GUESSED: 2, UNCERTAIN: 0, FOREIGN: 1}) == (
        "2 guessed readings, 1 foreign word"
    )
