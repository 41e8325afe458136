import numpy as np
import pytest
from scipy import stats

from analysis.prosody.statistics import two_sided_p
from listening.stats.agreement import nominal_alpha, ordinal_alpha
from listening.stats.comparisons import (
    Sample,
    difference,
    effect_size,
    signed_ranks,
    utterance_ranks,
)
from listening.stats.conclusions import about_ratings
from listening.stats.intervals import clustered_mean
from listening.stats.ratings import Condition, Ratings, summarise


def sample(grid, order=slice(None)):
    """From a row per listener and a column per utterance, with NaN where there is no rating."""
    grid = np.array(grid, dtype=float)
    who, what = (each[order] for each in np.nonzero(~np.isnan(grid)))
    return Sample(grid[who, what], np.ones(len(who)), who, what)


def summary(kind="mos", **grids):
    samples = [sample(each) for each in grids.values()]
    columns = [
        np.concatenate([getattr(each, name) for each in samples])
        for name in ("listeners", "utterances", "values")
    ]
    condition = np.repeat(range(len(grids)), [len(each.values) for each in samples])
    return summarise(Ratings(kind, [Condition(name) for name in grids], condition, *columns))


def test_the_studys_figures():
    scores = np.repeat([2, 1, 0, -1, -2], [19, 27, 37, 14, 3]).reshape(10, 10)
    assert summary("cmos", mtn=scores).systems[0].estimate.mean == pytest.approx(0.45)
    assert effect_size(-2.36, 30) == pytest.approx(0.43, abs=0.005)
    assert two_sided_p(2.67, 29) == pytest.approx(0.012, abs=0.0005)


def test_a_full_design_gives_the_paired_differences_in_any_row_order():
    rng = np.random.default_rng(0)
    a, b = rng.integers(1, 6, (2, 8, 5))
    found = difference(sample(a), sample(b, rng.permutation(40)))
    paired = clustered_mean((a - b).ravel(), *np.indices((8, 5)).reshape(2, -1))
    assert (found.difference, found.half_width) == pytest.approx((paired.mean, paired.half_width))
    assert found.p == pytest.approx(2 * stats.t.sf(abs(found.t), 4))
    assert abs(found.t) == pytest.approx(abs(paired.mean) / paired.half_width * 2.776445)


def test_a_sparse_design_worked_by_hand():
    # Shares of error: A ∓0.5, B ±0.5 with its sign turned. V_L = 4, V_U = 0, V_0 = 4/3.
    nan = np.nan
    found = difference(sample([[3, nan], [nan, 5]]), sample([[nan, 3], [1, nan]]))
    assert (found.difference, found.t, found.degrees) == (2, 1, 1)


@pytest.mark.parametrize("count", [25, 60])
def test_wilcoxon_with_ties_and_zeros_matches_scipy(count):
    values = np.random.default_rng(count).integers(-4, 7, count) / 3
    found = signed_ranks(values)
    expected = stats.wilcoxon(values, method="asymptotic", correction=False)
    assert found.zeros == np.sum(values == 0) > 0
    assert (abs(found.z), found.p) == pytest.approx((-expected.zstatistic, expected.pvalue))
    assert found.r == pytest.approx(abs(found.z) / count**0.5)
    assert signed_ranks(values + 1).z > 0


@pytest.mark.parametrize("values", [[1, 1, 1, 1, 1], [2, -1, 1, 3, 3, 0, 2, -2, 4], [1, -1]])
def test_wilcoxon_is_exact_for_few_sentences(values):
    expected = stats.wilcoxon(values, method=stats.PermutationMethod(n_resamples=np.inf))
    assert signed_ranks(values).p == pytest.approx(expected.pvalue)


def test_wilcoxon_ties_equal_means_and_pairs_by_utterance():
    assert signed_ranks([0.1 + 0.2 - 0.3, 0]).z is None
    assert signed_ranks([0.1 + 0.2, -0.3]).z == 0
    found = utterance_ranks(sample([[np.nan, 4, 2, 5]]), sample([[1, 3, 2, np.nan]]))
    assert (found.n, found.zeros, found.z) == (2, 1, 1)


def test_krippendorffs_own_example():
    # Krippendorff (2011), Computing Krippendorff's Alpha-Reliability: four observers, 12 units.
    observers = ["123321412...", "1233224125.3", ".3332342251.", "12332441251."]
    given = [(unit, int(x)) for row in observers for unit, x in enumerate(row) if x != "."]
    units, values = np.array(given).T
    counts = np.zeros((12, 6))
    np.add.at(counts, (units, values), 1)
    assert nominal_alpha(counts) == pytest.approx(0.743, abs=0.0005)
    assert ordinal_alpha(values, units) == pytest.approx(0.815, abs=0.0005)


def test_agreement_is_undefined_without_variation_or_pairs():
    assert nominal_alpha([[3, 0], [2, 0]]) is None
    assert nominal_alpha([[1, 0], [0, 1]]) is None
    assert ordinal_alpha([4, 4, 2], [0, 0, 1]) is None
    assert nominal_alpha([[3, 0], [0, 3]]) == 1


def noisy(mean, listeners=12, sentences=12, seed=0):
    return np.random.default_rng([seed, int(10 * mean)]).normal(mean, 0.5, (listeners, sentences))


def test_conclusions_follow_holms_p():
    found = summary(b=noisy(3), a=noisy(4), c=noisy(3, seed=1))
    assert found.systems[0].condition.system == "a"
    assert [each.significant for each in found.pairs] == [True, True, False]
    assert min(e.p_holm for e in found.pairs) == 3 * min(e.test.p for e in found.pairs)
    said = about_ratings(found)
    assert said[0].startswith("Listeners rate a above")
    assert said[2].startswith("No difference is shown between")


def test_many_systems_are_summed_up():
    found = summary(a=noisy(4), b=noisy(4, seed=1), c=noisy(3), d=noisy(2), e=noisy(1))
    counted, leader, _ = about_ratings(found)
    assert counted.startswith("9 of the 10 comparisons")
    assert leader[1:-2] == " comes first, but is not shown to differ from "


def test_no_differences_take_one_sentence():
    said = about_ratings(summary(a=noisy(3), b=noisy(3, seed=1), c=noisy(3, seed=2)))
    assert said == [
        "None of the 3 comparisons shows a difference.",
        "Where no difference is shown, the systems may still differ.",
    ]


def test_a_negative_cmos_prefers_the_reference():
    assert "prefer the reference to a" in about_ratings(summary("cmos", a=noisy(3) - 4))[0]


def test_few_listeners_never_give_a_finding():
    found = summary(a=noisy(5, listeners=5), b=noisy(1, listeners=5))
    assert found.pairs[0].p_holm < 0.001
    assert not found.pairs[0].significant
    assert "5 listeners, there are too few" in about_ratings(found)[0]
    lopsided = summary(a=noisy(5), b=noisy(1, listeners=2))
    assert about_ratings(lopsided)[0] == "Too few listeners to compare a with b."


def test_answers_that_never_vary_get_a_sign_test():
    def pair(listeners, sentences, other):
        shape = (listeners, sentences)
        return summary(a=np.full(shape, 5), b=np.full(shape, other)).pairs[0]

    assert (pair(9, 3, 4).test.p, pair(9, 3, 4).significant) == (0.25, False)
    assert (pair(9, 8, 4).test.p, pair(9, 8, 4).test.t) == (2 / 2**8, None)
    assert pair(9, 8, 5).test.p == 1
    assert pair(9, 1, 4).test.p is None
