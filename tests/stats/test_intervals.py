import numpy as np
import pytest

from listening.stats.intervals import clustered_mean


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


def test_interval_covers_the_truth():
    rng = np.random.default_rng(0)
    listeners, utterances = np.indices((30, 20)).reshape(2, -1)
    covered = 0
    for _ in range(2000):
        effects = rng.normal(0, 0.3, 30)[listeners] + rng.normal(0, 0.3, 20)[utterances]
        found = clustered_mean(3 + effects + rng.normal(0, 0.7, 600), listeners, utterances)
        covered += found.low <= 3 <= found.high
    assert 0.93 <= covered / 2000 <= 0.98
