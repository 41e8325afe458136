"""The mean of ratings, with an interval that allows for shared listeners and utterances."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True)
class Estimate:
    """`half_width` is None with fewer than two listeners or utterances, `mean` with no rating."""

    n: int
    listeners: int
    utterances: int
    mean: float | None
    half_width: float | None

    @property
    def low(self) -> float | None:
        return None if self.mean is None or self.half_width is None else self.mean - self.half_width

    @property
    def high(self) -> float | None:
        return None if self.mean is None or self.half_width is None else self.mean + self.half_width


def clustered_mean(
    scores: ArrayLike, listeners: ArrayLike, utterances: ArrayLike, *, level: float = 0.95
) -> Estimate:
    """The mean score, with its interval clustered by listener and by utterance.

    The three arrays have one entry per rating. Listeners and utterances are any labels.
    """
    values = np.asarray(scores, dtype=np.float64)
    count = len(values)
    if not count:
        return Estimate(0, 0, 0, None, None)
    mean = float(values.mean())
    residuals = values - mean
    by_listener, by_utterance = _sums(residuals, listeners), _sums(residuals, utterances)
    clusters = min(len(by_listener), len(by_utterance))
    half_width = None
    if clusters >= 2:
        v_l, v_u, v_0 = (_variance(sums, count) for sums in (by_listener, by_utterance, residuals))
        # The two-way estimate can fall below its own parts in a small sample.
        variance = max(v_l + v_u - v_0, v_l, v_u, v_0)
        half_width = _t_quantile(level, clusters - 1) * variance**0.5
    return Estimate(count, len(by_listener), len(by_utterance), mean, half_width)


def _sums(residuals: NDArray[np.float64], labels: ArrayLike) -> NDArray[np.float64]:
    groups = np.unique(np.asarray(labels), return_inverse=True)[1]
    return np.bincount(groups, residuals).astype(np.float64)


def _variance(sums: NDArray[np.float64], count: int) -> float:
    """The variance of a mean of `count` ratings, from each cluster's sum of residuals."""
    return len(sums) / (len(sums) - 1) * float(sums @ sums) / count**2


def _t_quantile(level: float, degrees: int) -> float:
    # Imported here because the web server loads this module at start.
    from scipy.special import stdtrit

    return float(stdtrit(degrees, (1 + level) / 2))
