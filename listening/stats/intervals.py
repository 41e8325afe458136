"""Means and rates, with intervals that allow for shared listeners and utterances.

scipy is imported inside functions, because the web server loads this module at start.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.prosody.statistics import t_quantile

Floats = NDArray[np.float64]
Codes = NDArray[np.int64]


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


@dataclass(frozen=True)
class Rate:
    """`count` out of `total`. The bounds are None with fewer than two listeners or utterances."""

    count: int
    total: int
    listeners: int
    utterances: int
    low: float | None = None
    high: float | None = None

    @property
    def rate(self) -> float | None:
        return self.count / self.total if self.total else None


def codes(labels: ArrayLike) -> Codes:
    """Any labels as small whole numbers; those that already are stay as they are."""
    array = np.asarray(labels)
    if array.dtype.kind == "i" and array.size and 0 <= array.min() <= array.max() < 200_000:
        return array.astype(np.int64, copy=False)
    return np.unique(array, return_inverse=True)[1].astype(np.int64)


def distinct(groups: Codes) -> int:
    return int(np.count_nonzero(np.bincount(groups)))


def cluster_variance(influence: Floats, groups: Codes, clusters: int) -> float:
    """The variance of an estimate, from each answer's share in its error, summed by cluster."""
    sums = np.bincount(groups, influence)
    return clusters / (clusters - 1) * float(sums @ sums)


def two_way(v_l: float, v_u: float, v_0: float) -> float:
    # The two-way estimate can fall below its own parts in a small sample.
    variance = max(v_l + v_u - v_0, v_l, v_u, v_0)
    # Below this it is rounding error, which must not pass for precision.
    return variance if variance > 1e-20 else 0.0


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
    people, sentences, variance = _spread((values - mean) / count, listeners, utterances)
    if variance is None:
        return Estimate(count, people, sentences, mean, None)
    half_width = t_quantile(level, min(people, sentences) - 1) * variance**0.5
    return Estimate(count, people, sentences, mean, half_width)


def clustered_rate(
    counts: ArrayLike,
    totals: ArrayLike,
    listeners: ArrayLike,
    utterances: ArrayLike,
    *,
    level: float = 0.95,
) -> Rate:
    """Marks over syllables judged, from one entry per trial.

    The clustered variance sets the number of independent judgements that the data are worth, and
    the interval is Wilson's for that number. It is lopsided near 0 and 1, as a rate's should be.
    """
    size = np.asarray(totals, dtype=np.float64)
    judged = size > 0
    size, hits = size[judged], np.asarray(counts, dtype=np.float64)[judged]
    count, total = int(hits.sum()), int(size.sum())
    if not total:
        return Rate(0, 0, 0, 0)
    share = count / total
    people, sentences, variance = _spread(
        (hits - share * size) / total, np.asarray(listeners)[judged], np.asarray(utterances)[judged]
    )
    if variance is None:
        return Rate(count, total, people, sentences)
    if count in (0, total):
        return Rate(count, total, people, sentences, *wilson(share, total, z_quantile(level)))
    worth = min(total, share * (1 - share) / variance) if variance else total
    quantile = t_quantile(level, min(people, sentences) - 1)
    return Rate(count, total, people, sentences, *wilson(share, worth, quantile))


def listener_rate(counts: ArrayLike, totals: ArrayLike, *, level: float = 0.95) -> Rate:
    """A share of answers, from one entry per listener, where the stimuli are not a sample."""
    size = np.asarray(totals, dtype=np.float64)
    hits, size = np.asarray(counts, dtype=np.float64)[size > 0], size[size > 0]
    count, total, people = int(hits.sum()), int(size.sum()), len(size)
    if people < 2:
        return Rate(count, total, people, 0)
    share = count / total
    variance = cluster_variance((hits - share * size) / total, np.arange(people), people)
    if variance < 1e-20:
        # Unanimous listeners show nothing of their spread, so each counts once.
        return Rate(count, total, people, 0, *wilson(share, people, z_quantile(level)))
    worth = min(total, share * (1 - share) / variance)
    return Rate(count, total, people, 0, *wilson(share, worth, t_quantile(level, people - 1)))


def wilson(share: float, count: float, quantile: float) -> tuple[float, float]:
    pull = quantile**2 / count
    centre = (share + pull / 2) / (1 + pull)
    reach = (pull * share * (1 - share) + pull**2 / 4) ** 0.5 / (1 + pull)
    return 0.0 if share == 0 else centre - reach, 1.0 if share == 1 else centre + reach


def naive_half_width(scores: ArrayLike, *, level: float = 0.95) -> float | None:
    """Student's interval, as if every rating were independent."""
    values = np.asarray(scores, dtype=np.float64)
    if len(values) < 2:
        return None
    return t_quantile(level, len(values) - 1) * float(values.var(ddof=1) / len(values)) ** 0.5


def crowdmos_half_width(
    scores: ArrayLike,
    listeners: ArrayLike,
    utterances: ArrayLike,
    *,
    degrees: int,
    level: float = 0.95,
) -> float | None:
    """The interval of CrowdMOS (Ribeiro et al. 2011).

    `degrees` is one less than the fewer of the whole test's listeners and utterances. None unless
    some listener and some utterance each have two ratings.
    """
    values = np.asarray(scores, dtype=np.float64)
    if degrees < 1 or len(values) < 2:
        return None
    per_listener, a = _within(values, codes(listeners))
    per_utterance, b = _within(values, codes(utterances))
    if a is None or b is None:
        return None
    c, count = float(values.var()), len(values)
    # Listeners differ by what is left once they are held fixed, and so do utterances.
    variance = (
        max(c - b, 0) * float(per_utterance @ per_utterance) / count**2
        + max(c - a, 0) * float(per_listener @ per_listener) / count**2
        + max(a + b - c, 0) / count
    )
    return t_quantile(level, degrees) * variance**0.5


def _within(values: Floats, groups: Codes) -> tuple[Codes, float | None]:
    """Each group's size, and the mean variance inside the groups of two or more."""
    sizes = np.bincount(groups)
    means = np.bincount(groups, values) / np.maximum(sizes, 1)
    squares = np.bincount(groups, (values - means[groups]) ** 2)
    several = sizes > 1
    return sizes, float((squares[several] / sizes[several]).mean()) if several.any() else None


def _spread(
    influence: Floats, listeners: ArrayLike, utterances: ArrayLike
) -> tuple[int, int, float | None]:
    """How many listeners and utterances there are, and the two-way variance if they suffice."""
    by_listener, by_utterance = codes(listeners), codes(utterances)
    people, sentences, count = distinct(by_listener), distinct(by_utterance), len(influence)
    if min(people, sentences) < 2:
        return people, sentences, None
    variance = two_way(
        cluster_variance(influence, by_listener, people),
        cluster_variance(influence, by_utterance, sentences),
        count / (count - 1) * float(np.square(influence).sum()),
    )
    return people, sentences, variance


def z_quantile(level: float) -> float:
    from scipy.special import ndtri

    return float(ndtri((1 + level) / 2))
