"""Intervals and tests on independent observations, such as the errors of held-out utterances."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

Key = TypeVar("Key", bound=Hashable)

LEVEL = 0.95


@dataclass(frozen=True)
class Mean:
    """The mean of `n` values with its interval. What is undefined is None."""

    n: int
    mean: float | None
    half_width: float | None

    @property
    def bounds(self) -> tuple[float | None, float | None]:
        if self.mean is None or self.half_width is None:
            return None, None
        return self.mean - self.half_width, self.mean + self.half_width


@dataclass(frozen=True)
class PairedTest:
    """First minus second. There is no t or p without two pairs whose differences vary."""

    difference: Mean
    t: float | None
    df: int | None
    p: float | None


def mean_interval(values: ArrayLike, *, level: float = LEVEL) -> Mean:
    """Student's t interval of the mean. Values that are None or NaN are left out."""
    data = np.asarray(values, dtype=np.float64)
    data = data[np.isfinite(data)]
    if len(data) < 2:
        return Mean(len(data), float(data[0]) if len(data) else None, None)
    error = data.std(ddof=1) / math.sqrt(len(data))
    return Mean(len(data), float(data.mean()), float(t_quantile(level, len(data) - 1) * error))


def clustered_interval(values: ArrayLike, clusters: ArrayLike, *, level: float = LEVEL) -> Mean:
    """The mean of values that are independent only between clusters, as syllables by utterance.

    With G clusters the variance is G/(G − 1) · Σ(a cluster's summed residuals)²/n², and at least
    that of independent values. t has G − 1 degrees of freedom.
    """
    data = np.asarray(values, dtype=np.float64)
    if not len(data):
        return Mean(0, None, None)
    mean = float(data.mean())
    sums = np.bincount(np.unique(np.asarray(clusters), return_inverse=True)[1], data - mean)
    if (count := len(sums)) < 2:
        return Mean(len(data), mean, None)
    between = count / (count - 1) * np.square(sums).sum() / len(data) ** 2
    variance = max(between, data.var(ddof=1) / len(data))
    return Mean(len(data), mean, t_quantile(level, count - 1) * math.sqrt(variance))


def paired_t(
    first: Mapping[Key, float], second: Mapping[Key, float], *, level: float = LEVEL
) -> PairedTest:
    """The two-sided paired t-test over the keys that both have."""
    # Sorted, since a sum's last digit depends on its order.
    differences = np.sort([value - second[key] for key, value in first.items() if key in second])
    difference = mean_interval(differences, level=level)
    if (n := len(differences)) < 2:
        return PairedTest(difference, None, None, None)
    # Differences that vary by rounding alone would give an arbitrary t.
    if (spread := differences.std(ddof=1)) < 1e-10:
        return PairedTest(difference, None, n - 1, None)
    t = float(differences.mean() / spread * math.sqrt(n))
    return PairedTest(difference, t, n - 1, two_sided_p(t, n - 1))


def two_sided_p(t: float, df: float) -> float:
    from scipy.special import stdtr

    return float(2 * stdtr(df, -abs(t)))


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Holm's step-down adjustment, in the order given. None stays None and is not counted."""
    known = sorted((p, index) for index, p in enumerate(p_values) if p is not None)
    adjusted: list[float | None] = [None] * len(p_values)
    highest = 0.0
    for rank, (p, index) in enumerate(known):
        highest = adjusted[index] = min(1.0, max(highest, (len(known) - rank) * p))
    return adjusted


def t_quantile(level: float, degrees: int) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(degrees, (1 + level) / 2))
