import pytest

from analysis.prosody.statistics import (
    clustered_interval,
    holm,
    mean_interval,
    paired_t,
    two_sided_p,
)

# Student's (1908) hours of sleep gained under two drugs, by patient.
FIRST = dict(enumerate([0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0]))
SECOND = dict(enumerate([1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4]))


def test_students_sleep_data_paired_by_key():
    test = paired_t(FIRST | {"only here": 9}, dict(reversed(SECOND.items())))
    assert (test.t, test.df, test.p) == pytest.approx((-4.0621, 9, 0.002833), rel=1e-4)
    assert test.difference.bounds == pytest.approx((-2.4598858, -0.7001142))


def test_the_thai_studys_t():
    assert round(two_sided_p(2.67, 29), 3) == 0.012


@pytest.mark.parametrize("second", [FIRST, {k: v + 0.1 for k, v in FIRST.items()}, {0: 1}, {}])
def test_no_test_without_varying_differences(second):
    test = paired_t(FIRST, second)
    assert (test.t, test.p) == (None, None)


def test_holm_keeps_order_and_never_falls():
    assert holm([0.01, 0.04, None, 0.03, 0.005]) == pytest.approx([0.03, 0.06, None, 0.06, 0.02])
    assert holm([0.6, 0.9]) == [1, 1]


def test_intervals():
    assert mean_interval([1, None, 3]).half_width == pytest.approx(12.7062, rel=1e-5)
    assert mean_interval([2]).bounds == (None, None)
    # Repeating a value within its cluster adds no evidence.
    repeated = clustered_interval([1, 1, 1, 3, 3, 3], list("aaabbb"))
    assert (repeated.n, repeated.half_width) == pytest.approx((6, 12.7062), rel=1e-5)
    assert clustered_interval([1, 3], [0, 0]).half_width is None
