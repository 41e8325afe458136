import numpy as np
from pytest import approx

from analysis.prosody.contour import Contour
from analysis.prosody.scoring import Score, mean_score, score, syllable_scores
from analysis.prosody.utterance import Example
from tests.utterances import make_utterance

UTTERANCE = make_utterance("ma1 ma2")


def contour(times, hertz):
    return Contour(np.array(times, dtype=float), np.array(hertz, dtype=float))


def test_an_octave_error_in_every_unit_on_frames_inside_syllables_only():
    measured = contour([0.05, 0.15, 0.25, 0.35, 0.55], [999, 100, 200, 200, 999])
    result = score(contour([0.15, 0.25, 0.35], [200, 400, 400]), Example(UTTERANCE, measured))
    assert result == Score(3, approx(12), approx(np.sqrt(30000)), approx(np.log(2)), approx(1))


def test_undefined_figures_are_none():
    rising, empty = contour([0.15, 0.25, 0.35], [100, 150, 200]), contour([], [])
    assert score(contour([0.2], [150]), Example(UTTERANCE, rising)).correlation is None
    assert score(rising, Example(UTTERANCE, empty)) == Score(0, None, None, None, None)
    assert score(empty, Example(UTTERANCE, rising)).rmse_st is None


def test_syllables_are_scored_against_the_whole_prediction():
    example = Example(UTTERANCE, contour([0.2], [100]))
    first, second = syllable_scores(contour([0.0, 0.4], [100, 400]), example)
    assert (first.rmse_st, second.rmse_st) == (approx(12), None)


def test_the_mean_is_over_utterances_and_skips_undefined_figures():
    scores = [Score(1, 1, 10, 0.1, None), Score(99, 3, 30, 0.3, 0.5), Score(0, *[None] * 4)]
    assert mean_score(scores) == Score(100, 2, 20, approx(0.2), 0.5)
