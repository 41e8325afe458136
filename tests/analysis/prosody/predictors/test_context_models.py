"""Known answers for PENTA with CART, the tone nucleus models and the ensemble."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from analysis.prosody.contour import Contour
from analysis.prosody.contours import qta
from analysis.prosody.errors import InputError
from analysis.prosody.predictors import PREDICTORS, diagnose, diagnostic_tables, overlays
from analysis.prosody.predictors.base import Estimate
from analysis.prosody.predictors.context_models import middles
from analysis.prosody.predictors.nucleus.extraction import extract, rising_tones
from analysis.prosody.predictors.nucleus.settings import NucleusSettings, WholeSyllableSettings
from analysis.prosody.predictors.penta_cart import voicing
from analysis.prosody.predictors.penta_cart.learning import fit_target
from analysis.prosody.scoring import mean_score, score
from analysis.prosody.utterance import Example
from benchmarks.models import PUBLISHED
from tests.utterances import make_corpus, make_example, make_utterance

CORPUS = make_corpus(40, noise=0.1)
TRAINING, HELD_OUT = CORPUS[:32], CORPUS[32:]


def train(name, examples=TRAINING, **settings):
    return PREDICTORS[name].train(examples, PREDICTORS[name].settings(**settings), seed=0)


def error(model, examples=HELD_OUT):
    return mean_score(score(model.predict(e.utterance).contour, e) for e in examples).rmse_st


def drawn(label, shares, levels, **layout):
    utterance = make_utterance(label, **layout)
    times, _ = qta.frames(utterance.spans)
    return Example(
        utterance, Contour.from_semitones(times, np.interp((times - 0.1) / 0.2, shares, levels))
    )


@pytest.mark.parametrize(("label", "sign"), [("ma4", 1), ("ma2", -1)])
def test_a_nucleus_runs_between_the_turning_points_of_the_rhyme(label, sign):
    example = drawn(label, [0, 0.2, 0.4, 0.8, 1], sign * np.array([9, 3, 6, 0, 2]))
    (nucleus,) = extract(example, 0, rising_tones([example])[0], NucleusSettings())
    assert (nucleus.onset, nucleus.duration) == approx((0.4, 0.4))
    assert nucleus.levels == approx(sign * np.linspace(6, 0, 11))


def test_the_whole_syllable_is_its_voiced_part_or_all_of_it():
    example = drawn("sha4", [0, 1], [8, 0])
    example = replace(example, contour=example.contour.between(0.2, 0.3))
    onsets = [
        extract(example, 0, {}, WholeSyllableSettings(span=span))[0].onset
        for span in ("voiced", "syllable")
    ]
    assert onsets == approx([0.5, 0])


def test_without_a_profile_the_corpus_tells_how_tones_end():
    corpus = [
        drawn(f"ma{tone}", [0, 1], levels, language="other", name=tone)
        for tone, levels in (("7", [5, 0]), ("8", [0, 5]))
    ]
    assert "'7' falls, '8' rises" in " ".join(train("tn", corpus).notes)


@pytest.mark.parametrize("name", PUBLISHED)
def test_the_published_settings_learn_the_tones(name):
    spread = np.mean([each.contour.semitones.std() for each in HELD_OUT])
    assert error(train(name, **PUBLISHED[name])) < 0.7 * spread


def test_each_tone_has_five_trees_and_the_contour_passes_through_its_nuclei():
    model, example = train("mtn"), HELD_OUT[0]
    assert len(model.trees()) == 5 * len(model.plots()) == 20
    contour = model.predict(example.utterance).contour
    measured, predicted = overlays(model, example)
    assert len(measured.pieces) == len(predicted.pieces) == 8
    for piece in predicted.pieces:
        assert contour.semitones_at(piece.times[1:-1]) == approx(piece.semitones[1:-1], abs=0.1)


def test_held_out_parameters_are_tabled_side_by_side():
    tallies = {name: diagnose(train(name), HELD_OUT) for name in ("tn", "mtn")}
    errors, _ = diagnostic_tables(tallies)
    row = next(row for row in errors.rows if row[:2] == ("F0 mean (ln Hz)", "all"))
    cells = dict(zip(errors.columns, row, strict=True))
    assert cells["tn n"] == cells["mtn n"] == 64
    assert 0 < cells["mtn RMSE"] < 0.08 and cells["mtn r"] > 0.9


def test_diagnostics_pool_over_folds_exactly():
    class Fixed:
        def estimates(self, pair):
            return [
                Estimate(("e", "E"), "x", "1", *pair),
                Estimate(("c", "C"), "x", "1", *pair, categorical=True),
            ]

    pairs = [(1, 1), (2, 4), (5, 3), (7, 8)]
    tables = diagnostic_tables({"m": diagnose(Fixed(), pairs[:1]) + diagnose(Fixed(), pairs[1:])})
    assert tables[0].rows[-1][2:] == approx((4, 1.5, np.corrcoef(np.transpose(pairs))[0, 1]))
    assert tables[1].rows[-1] == ("x", "all", 4, 25.0)


def test_a_leaf_target_redraws_its_contour():
    levels = qta.level_at((-30, 5, 25), (0, 0, 0), 0.3 * middles(50))
    redrawn = qta.level_at(fit_target(levels, 0.3), (0, 0, 0), 0.3 * middles(50))
    assert redrawn == approx(levels, abs=0.2)


def test_f0_restarts_at_voiceless_onsets_and_boundaries():
    utterance = make_utterance("ma1 ni2 shu1 lan2 yi1", breaks=[1, 0, 2, 0, 4])
    assert voicing.discontinuities(utterance, "phrase").tolist() == [1, 0, 1, 1, 0]
    assert voicing.discontinuities(utterance, "word").tolist() == [1, 1, 1, 1, 0]


def stepped(example):
    """Level tones, which fall by 4 st over the utterance."""
    utterance = example.utterance
    times, owners = qta.frames(utterance.spans)
    heights = np.array([10 + 2 * int(each.tone) for each in utterance.syllables])
    fall = np.interp(times, np.mean(utterance.spans, axis=1), -4 * middles(8))
    return Example(utterance, Contour.from_semitones(times, heights[owners] + fall))


def test_declination_and_starting_f0_are_learned():
    corpus = [stepped(each) for each in CORPUS]
    model = train("penta-cart", corpus[:32], shrinkage=0, leaf_size=10)
    assert model.slopes == approx((0, 0, -4), abs=0.3)
    (table,) = diagnostic_tables({"penta-cart": diagnose(model, corpus[32:])})
    *_, rmse, r = table.rows[-1]
    assert rmse < 0.3 and r > 0.99
    assert [len(plot.curves) for plot in model.plots()] == [9] * 4


def test_the_ensemble_learns_an_effect_that_tones_alone_miss():
    corpus = [stepped(each) for each in CORPUS]
    ours, baseline = (error(train(n, corpus[:32]), corpus[32:]) for n in ("ensemble", "tone-mean"))
    assert ours < 0.6 * baseline


def test_an_ensemble_of_one_speaker_gives_another_the_same_tones():
    model, utterance = train("ensemble", CORPUS[:3]), HELD_OUT[0].utterance
    own, other = (model.predict(replace(utterance, speaker=s)).contour.hertz for s in "AB")
    assert np.array_equal(own, other)


def test_a_recording_that_lacks_what_the_model_uses_is_named():
    notes = train("ensemble", CORPUS[:3]).predict(make_utterance("ꆈ1 ꌠ4")).notes
    assert any("no onsets, vowels and codas" in note for note in notes)


def test_a_tier_of_something_other_than_tones_is_refused():
    example = make_example(make_utterance("ma1 " * 101))
    syllables = tuple(replace(s, tone=f"t{n}") for n, s in enumerate(example.utterance.syllables))
    with pytest.raises(InputError, match="101 different tones"):
        train("tn", [replace(example, utterance=replace(example.utterance, syllables=syllables))])
