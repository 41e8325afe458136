import numpy as np
import pytest

from analysis.prosody.contour import Contour
from analysis.prosody.contours.xu import METHOD, XuSettings, fit_linear
from tests.utterances import make_example, make_utterance

T = np.arange(1.0, 61)
TIMES = np.round(0.1 + 0.005 * (T - 1), 6)
SYLLABLE = make_utterance("ma1", duration=0.3)


def test_equation_2_recovers_its_parameters():
    a, b, k, [c0] = fit_linear(0.8 * T + 180 + 40 * 0.9**T)
    assert (a, b, k, c0) == pytest.approx((0.8, 180, 0.9, 40))


def test_k_stays_below_1_when_the_contour_runs_away():
    fit = METHOD.fit(Contour(TIMES, 150 + 1.07**T), SYLLABLE, XuSettings(form="linear"))
    assert fit.parameters["syllables"][0]["k"] == 0.98
    assert "held at a bound" in fit.notes[0]


def test_the_polynomial_of_algorithm_2_is_recovered():
    hertz = 1.5 * T + 160 + 0.85**T * (-0.9 * T**2 + 4 * T + 50)
    fit = METHOD.fit(Contour(TIMES, hertz), SYLLABLE)
    assert fit.columns == ("syllable", "start", "end", "a", "b", "k", "c0", "c1", "c2", "scale")
    assert fit.rows[0][:9] == pytest.approx((1, 0.1, 0.395, 1.5, 160, 0.85, 50, 4, -0.9), rel=0.04)
    assert fit.score.rmse_hz < 0.05


def test_a_broken_tone_needs_the_polynomial():
    contour = Contour(TIMES, 200 + T - 60 * np.exp(-(((T - 22) / 9) ** 2)))
    errors = [
        METHOD.fit(contour, SYLLABLE, XuSettings(restraint=0, **settings)).score.rmse_hz
        for settings in ({"form": "linear"}, {"degree": 2}, {"degree": 5})
    ]
    assert errors[0] > 1.5 * errors[1] > 3 * errors[2]


def test_restraint_keeps_the_target_near_the_contour():
    contour = Contour(TIMES, 200 + 30 * np.sin(T / 9) + 4 * np.sin(T))
    distances = []
    for restraint in (0, 1):
        [row] = METHOD.fit(contour, SYLLABLE, XuSettings(restraint=restraint)).rows
        distances.append(np.abs(row[3] * T + row[4] - contour.hertz).mean())
    assert distances[1] < distances[0] / 2


def test_a_joined_word_is_continuous_across_its_unvoiced_onset():
    example = make_example(make_utterance("ma4 shu1"))
    contour = example.contour.within([(0.1, 0.3), (0.355, 0.5)])
    published = [XuSettings(join=j, join_gaps=True) for j in (1, 0)]
    joined, apart = (METHOD.fit(contour, example.utterance, each) for each in published)
    assert joined.rows[0][2] == joined.rows[1][1] == 0.325
    assert len(joined.contour.runs()) == 1
    assert np.abs(np.diff(joined.contour.semitones)).max() < 0.8
    assert joined.score.rmse_st < 0.3
    assert len(apart.contour.runs()) == 2


def test_words_are_not_joined_to_each_other():
    example = make_example(make_utterance("ma4 shu1 ni2", breaks=[0, 1, 4]))
    first, second, third = METHOD.fit(example.contour, example.utterance).rows
    assert first[2] == second[1]
    assert second[2] < third[1]


def test_an_unvoiced_syllable_has_no_row():
    example = make_example(make_utterance("ma1 shu3 ni1"))
    fit = METHOD.fit(example.contour.within(example.utterance.spans[::2]), example.utterance)
    assert [row[0] for row in fit.rows] == [1, 3]
    assert "shu3 at 0.30 s" in fit.notes[0]
