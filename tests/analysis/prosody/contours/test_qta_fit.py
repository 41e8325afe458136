from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import lsq_linear

from analysis.prosody.contour import Contour
from analysis.prosody.contours import qta
from analysis.prosody.contours.qta_fit import METHOD, QtaSettings
from analysis.prosody.errors import InputError
from tests.utterances import TARGETS, make_corpus, make_example, make_utterance


def test_known_targets_are_recovered_across_a_pause():
    example = make_example(make_utterance("ma1 ni2 lan4 sil shu3 yi1", duration=0.25))
    fit = METHOD.fit(example.contour, example.utterance)
    assert fit.columns == ("start", "end", "m", "b", "lambda", "initial")
    for row, syllable in zip(fit.rows, example.utterance.syllables, strict=True):
        slope, height, strength = TARGETS[syllable.tone]
        assert row[:2] == (syllable.start, syllable.end)
        assert row[2] == pytest.approx(slope, abs=1)
        assert row[3] == pytest.approx(height + 12, abs=0.2)
        assert row[4] == pytest.approx(strength, rel=0.03)
    assert [fit.rows[0][5], fit.rows[3][5]] == pytest.approx([12, 12], abs=0.02)
    assert fit.score.rmse_st < 0.01


def test_free_boundaries_find_a_misplaced_one():
    example = make_example(make_utterance("ma1 ni2 lan4"))
    one, two, three = example.utterance.syllables
    moved = (replace(one, end=0.33), replace(two, start=0.33), three)
    utterance = replace(example.utterance, syllables=moved)
    fixed = METHOD.fit(example.contour, utterance)
    free = METHOD.fit(example.contour, utterance, QtaSettings(free_boundaries=True))
    assert fixed.rows[0][1] == 0.33
    assert np.array(free.rows)[:, :2] == pytest.approx(np.array(example.utterance.spans), abs=0.006)
    assert free.score.rmse_st < fixed.score.rmse_st / 5


def test_at_its_bounds_the_fit_matches_bounded_least_squares():
    utterance = make_utterance("ma1 ma1 ma1 ma1", duration=0.12)
    steep = [(250, -5, 60), (-250, 25, 60), (200, -5, 50), (0, 10, 40)]
    contour = qta.synthesise(utterance.spans, steep, 5.0)
    fit = METHOD.fit(contour, utterance, QtaSettings(tolerance=0))
    rows, mean = np.array(fit.rows), contour.semitones.mean()
    assert np.abs(rows[:, 2]).max() == pytest.approx(100, abs=0.1)

    def curve(values):
        targets = np.column_stack([values[:4], values[4:8], rows[:, 4]])
        return qta.synthesise(utterance.spans, targets, values[8]).semitones

    bounds = np.repeat([100, 30, np.inf], [4, 4, 1])
    design = np.column_stack([curve(unit) for unit in np.eye(9)])
    best = lsq_linear(design, contour.semitones - mean, (-bounds, bounds))
    assert fit.score.rmse_st == pytest.approx(np.sqrt(np.mean(best.fun**2)), rel=0.01)


def test_tolerance_buys_plainer_targets_at_no_more_than_its_price():
    [example] = make_corpus(1, syllables=12)
    times = example.contour.times
    wavy = Contour.from_semitones(times, example.contour.semitones + np.sin(45 * times))
    closest, plain = (
        METHOD.fit(wavy, example.utterance, QtaSettings(tolerance=each)) for each in (0, 10)
    )
    assert closest.score.rmse_st < plain.score.rmse_st <= 1.1 * closest.score.rmse_st
    assert np.abs(plain.rows)[:, 2].mean() < np.abs(closest.rows)[:, 2].mean()


@pytest.mark.parametrize("labels", ["ma1 shu3 ni1", "ma1 sil shu3 sil ni1"])
def test_an_unvoiced_syllable_gets_a_tame_target_and_a_note(labels):
    example = make_example(make_utterance(labels))
    fit = METHOD.fit(example.contour.within(example.utterance.spans[::2]), example.utterance)
    assert len(fit.rows) == 3
    assert "shu3" in fit.notes[0]
    assert fit.contour.semitones.min() > 4
    assert fit.contour.semitones.max() < 17


def test_an_edited_target_moves_its_syllable_and_not_the_one_before():
    example = make_example(make_utterance("ma1 ni1"))
    fit = METHOD.fit(example.contour, example.utterance)
    fit.parameters["targets"][1].update({"b": 20, "m": 0, "lambda": 80})
    edited = METHOD.synthesise(fit.parameters)
    assert edited.between(0, 0.3).hertz == pytest.approx(fit.contour.between(0, 0.3).hertz)
    assert edited.semitones[-1] == pytest.approx(20, abs=0.01)
    fit.parameters["targets"][1]["start"] = 0.2
    with pytest.raises(InputError, match="target 2 are out of order"):
        METHOD.synthesise(fit.parameters)
