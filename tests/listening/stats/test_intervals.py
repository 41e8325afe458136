import numpy as np
import pytest
from scipy import stats

from listening.stats.intervals import (
    clustered_mean,
    clustered_rate,
    crowdmos_half_width,
    listener_rate,
    naive_half_width,
)


def test_interval_worked_by_hand():
    # Residuals -2 -1 0 | 0 1 2: V_L = 2·18/36 = 1, V_U = 1.5·8/36 = 1/3, V_0 = 2/6 = 1/3.
    found = clustered_mean([1, 2, 3, 3, 4, 5], list("aaabbb"), list("xyzxyz"))
    assert (found.n, found.listeners, found.utterances, found.mean) == (6, 2, 3, 3)
    assert found.half_width == pytest.approx(12.7062, abs=1e-4)
    narrower = clustered_mean([1, 2, 3, 3, 4, 5], list("aaabbb"), list("xyzxyz"), level=0.9)
    assert narrower.half_width == pytest.approx(6.3138, abs=1e-4)


def test_interval_is_never_narrower_than_for_independent_ratings():
    # Every listener and utterance has the same mean, so only V_0 = (4/3)/4 is left.
    found = clustered_mean([2, 4, 4, 2], list("aabb"), list("xyxy"))
    assert found.half_width == pytest.approx(12.7062 / 3**0.5, abs=1e-4)


def test_too_few_listeners_or_utterances_give_no_interval():
    assert clustered_mean([2, 4], ["a", "a"], ["x", "y"]).half_width is None
    assert clustered_mean([2, 4], ["a", "b"], ["x", "x"]).low is None
    assert clustered_mean([], [], []).mean is None


def test_naive_interval_is_students():
    scores = [1, 2, 3, 3, 4, 5]
    low, high = stats.ttest_1samp(scores, 0).confidence_interval(0.9)
    assert naive_half_width(scores, level=0.9) == pytest.approx((high - low) / 2)
    assert naive_half_width([3]) is None


def test_crowdmos_worked_by_hand():
    # a = 2/3, b = 1, c = 5/3: Var = (2/3)·12/36 + 1·18/36 + 0 = 13/18, and t(1) = 12.7062.
    found = crowdmos_half_width([1, 2, 3, 3, 4, 5], list("aaabbb"), list("xyzxyz"), degrees=1)
    assert found == pytest.approx(12.7062 * (13 / 18) ** 0.5, abs=1e-4)
    assert crowdmos_half_width([1, 2], list("ab"), list("xy"), degrees=1) is None


def test_equal_decimal_ratings_have_no_spread():
    assert clustered_mean([4.1] * 6, list("aaabbb"), list("xyzxyz")).half_width == 0


def test_the_studys_error_rate():
    listeners, utterances = np.indices((4, 10)).reshape(2, -1)
    found = clustered_rate([1] * 38 + [0, 0], [20] * 40, listeners, utterances)
    assert (found.count, found.total, found.rate) == (38, 800, 0.0475)


def test_rate_interval_worked_by_hand():
    # p = 0.2 and residuals -2 -1 | 1 2: V = V_L = 2·18/1600, worth 0.16/V = 64/9 judgements.
    found = clustered_rate([0, 1, 3, 4], [10] * 4, list("aabb"), list("xyxy"))
    for bound in (found.low, found.high):
        assert abs(bound - 0.2) / (bound * (1 - bound) * 9 / 64) ** 0.5 == pytest.approx(12.7062)
    assert 0 < found.low < 0.2 < found.high < 1


def test_no_errors_have_wilsons_bound():
    found = clustered_rate([0] * 4, [25] * 4, list("aabb"), list("xyxy"))
    expected = stats.binomtest(0, 100).proportion_ci(method="wilson")
    assert (found.low, found.high) == (0, pytest.approx(expected.high))
    assert clustered_rate([0, 0], [25, 25], list("aa"), list("xy")).high is None
    assert clustered_rate([0], [0], ["a"], ["x"]).rate is None


def test_unanimous_listeners_count_once_each():
    expected = stats.binomtest(8, 8).proportion_ci(method="wilson")
    assert listener_rate([5] * 8, [5] * 8).low == pytest.approx(expected.low)
