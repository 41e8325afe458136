import numpy as np
import pytest
from scipy import stats
from sklearn.linear_model import LogisticRegression

from listening.stats.psychometric import fit_curve


def fit(*rows, each=10):
    chosen = np.array(rows)
    return fit_curve(np.arange(1, chosen.shape[1] + 1), chosen, np.full(chosen.shape, each))


def test_an_exact_logistic_curve_is_recovered():
    # Odds of 1/9, 1/3, 1, 3 and 9.
    found = fit([2, 5, 10, 15, 18], each=20)
    assert (found.boundary, found.slope, found.width) == pytest.approx((3, np.log(3), 2))
    assert found.boundary_low is found.slope_low is None
    falling = fit([18, 15, 10, 5, 2], each=20)
    assert (falling.boundary, falling.slope) == pytest.approx((3, -np.log(3)))


def test_the_fit_matches_scikit_learn():
    rows = [[0, 1, 2, 7, 9, 10], [1, 0, 5, 9, 10, 9], [0, 2, 1, 3, 8, 10]]
    yes, x = np.sum(rows, axis=0), np.tile(np.arange(1, 7), 2)[:, None]
    model = LogisticRegression(C=1e12, tol=1e-10).fit(x, [1] * 6 + [0] * 6, [*yes, *(30 - yes)])
    found, slope = fit(*rows), model.coef_[0, 0]
    assert (found.slope, found.boundary) == pytest.approx((slope, -model.intercept_[0] / slope))


def test_identical_listeners_get_the_interval_of_independent_answers():
    # With two steps the slope is a log odds ratio, whose variance is the sum of 1/count.
    found = fit(*[[2, 8]] * 5)
    error = (2 / 10 + 2 / 40) ** 0.5
    assert found.slope == pytest.approx(np.log(16))
    assert found.slope_high - found.slope == pytest.approx(stats.t.ppf(0.975, 4) * error)


def test_repeating_trials_does_not_make_up_for_few_listeners():
    rows = np.array([[1, 5, 9, 10, 10], [0, 0, 1, 5, 9], [0, 1, 5, 9, 10]] * 3)
    once, often = fit(*rows), fit(*rows * 100, each=1000)
    assert once.boundary_low == pytest.approx(often.boundary_low)
    assert once.boundary_high - once.boundary_low > 1


@pytest.mark.parametrize(
    ("row", "shape", "boundary"),
    [
        ([0, 0, 10, 10], "separated", (2.5, 2, 3)),
        ([10, 0, 0, 0], "separated", (1.5, 1, 2)),
        ([0, 0, 5, 10], "separated", (3, 2, 4)),
        ([10, 8, 0, 0], "separated", (2.375, 1, 3)),
        ([0, 0, 0, 2], "outside", (None,) * 3),
        ([0, 1, 2, 4], "outside", (None,) * 3),
        ([5, 5, 5, 5], "flat", (None,) * 3),
        ([5, 4, 6, 5], "flat", (None,) * 3),
        ([10, 10, 10, 10], "one-answer", (None,) * 3),
        ([4], "too-few-steps", (None,) * 3),
    ],
)
def test_curves_without_an_ordinary_fit(row, shape, boundary):
    found = fit(*[row] * 8)
    assert found.shape == shape
    assert (found.boundary, found.boundary_low, found.boundary_high) == pytest.approx(boundary)
    assert found.width is None
    assert shape != "separated" or found.slope is None


def test_any_small_table_gives_finite_figures():
    rng = np.random.default_rng(0)
    for _ in range(400):
        totals = rng.integers(0, 3, (rng.integers(1, 4), 5)) * rng.choice([1, 300])
        found = fit_curve(range(5), rng.binomial(totals, rng.beta(0.2, 0.2, 5)), totals)
        assert all(np.isfinite(x) for x in vars(found).values() if isinstance(x, float))
        assert found.boundary is None or 0 <= found.boundary <= 4
