import numpy as np
import pytest
from scipy.special import gammainccinv

from analysis.prosody.contour import Contour
from analysis.prosody.contours import target_points as model
from analysis.prosody.contours.target_points import METHOD, TargetPointSettings
from analysis.prosody.errors import InputError
from tests.utterances import make_corpus, make_example, make_utterance


def parameters(*points):
    rows = [dict(zip(("time", "f0", "k"), point, strict=True)) for point in points]
    return {"floor": 50, "ceiling": 250, "points": rows}


def test_table_2_of_the_paper():
    ratios = model.hertz_to_lambda([176, 89, 133], 50, 250)
    assert ratios == pytest.approx([1.20, 1.48, 1.30], abs=0.006)
    assert model.lambda_to_hertz(ratios, 50, 250) == pytest.approx([176, 89, 133])
    assert model.lambda_to_hertz([1, 2], 50, 250) == pytest.approx([250, 50])


def test_table_1_of_the_paper_with_its_misprint_mended():
    assert model.rates()[[0, 3, 10, 19]] == pytest.approx([2.30, 6.68, 15.41, 25.90], abs=0.005)
    assert model.rates() == pytest.approx(gammainccinv(np.arange(20) + 1, 0.1))


def test_the_contour_passes_through_its_points_and_k_delays_it():
    early, late = (METHOD.synthesise(parameters((0.16, 176, k), (0.51, 89, 3))) for k in (2, 15))
    assert early.hertz[[0, -1]] == pytest.approx([176, 89])
    assert late.hertz[[0, -1]] == pytest.approx([176, 89])
    assert (late.hertz[1:40] > early.hertz[1:40]).all()


@pytest.mark.parametrize("extraction", ["published", "refined"])
def test_known_points_are_recovered(extraction):
    points = [(0.16, 176, 3), (0.51, 89, 8), (0.73, 133, 2), (0.9, 110, 3)]
    contour = METHOD.synthesise(parameters(*points))
    settings = TargetPointSettings(extraction, floor=50, ceiling=250)
    fit = METHOD.fit(contour, make_utterance("ma4 ni2", duration=0.4), settings)
    assert fit.columns == ("time", "f0", "k")
    times, hertz, ks = np.array(fit.rows).T
    assert times == pytest.approx([point[0] for point in points], abs=0.021)
    assert hertz == pytest.approx([point[1] for point in points], abs=1)
    # A point that is free to move can trade its time against k.
    assert ks[:3] == pytest.approx([3, 8, 2], abs=0 if extraction == "published" else 3)
    assert fit.score.rmse_hz < 0.5


def test_weights_favour_steady_frames():
    hertz = np.array([100, 100, 100, 110, 110, 110.0])
    weights = model.stability(hertz, np.array([1, 1, 1, 1, 0], dtype=bool), 10)
    assert weights == pytest.approx([0, 1, 1.05**-10, 1.05**-10, 0, 0])


def test_candidates_are_turns_and_the_edges_of_voicing():
    hertz = np.array([1, 2, 3, 4, 5, 4, 3, 3, 3, 4, 5, 6, 7.0])
    assert model.candidates(hertz, np.ones(12, dtype=bool)).tolist() == [0, 1, 4, 6, 8, 11, 12]


@pytest.mark.parametrize(("language", "count"), [("cmn", 4), ("yue", 6)])
def test_only_mandarins_fifth_tone_has_no_points(language, count):
    contour = make_example(make_utterance("ma2 ni4 ma2")).contour
    assert len(METHOD.fit(contour, make_utterance("ma2 ni4 ma5", language=language)).rows) == count


def test_refined_points_are_closer_and_pass_over_an_octave_error():
    [example] = make_corpus(1, noise=0.1)
    hertz = example.contour.hertz.copy()
    hertz[100:103] /= 2
    contour = Contour(example.contour.times, hertz)
    refined, published = (
        METHOD.fit(contour, example.utterance, TargetPointSettings(each))
        for each in ("refined", "published")
    )
    assert len(refined.rows) == len(published.rows) == 16
    assert np.median(np.abs(refined.errors)) < np.median(np.abs(published.errors))
    assert refined.contour.hertz.min() > 0.9 * example.contour.hertz.min()


def test_frames_outside_a_given_range_are_noted():
    example = make_example(make_utterance("ma1 ni4"))
    fit = METHOD.fit(example.contour, example.utterance, TargetPointSettings(ceiling=220))
    assert fit.contour.hertz.max() <= 220.001
    assert "outside the vocal range" in fit.notes[0]


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ((0.1, 90, 3), "Point 2 must come later"),
        ((1, 300, 3), "f0 of point 2"),
        ((1, 90, 2.5), "whole"),
    ],
)
def test_impossible_points_are_named(second, message):
    with pytest.raises(InputError, match=message):
        METHOD.synthesise(parameters((0.2, 100, 3), second))
