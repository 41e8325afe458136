"""Tests of differences: clustered by listener and utterance, and Wilcoxon's signed ranks."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from analysis.prosody.statistics import t_quantile, two_sided_p
from listening.stats.intervals import Codes, Floats, cluster_variance, distinct, two_way

EXACT_BELOW = 20


@dataclass(frozen=True, eq=False)
class Sample:
    """One system's answers. A rating has size 1; a count of marks has its syllables as size.

    Listeners and utterances are numbered from 0, alike in all samples that are compared.
    """

    values: Floats
    sizes: Floats
    listeners: Codes
    utterances: Codes

    @cached_property
    def mean(self) -> float:
        return float(self.values.sum() / self.sizes.sum())

    @cached_property
    def influence(self) -> Floats:
        return (self.values - self.mean * self.sizes) / self.sizes.sum()

    @cached_property
    def clusters(self) -> tuple[int, int]:
        return distinct(self.listeners), distinct(self.utterances)

    @cached_property
    def utterance_means(self) -> tuple[Codes, Floats]:
        """The utterances that were judged, and the mean of each."""
        sizes = np.bincount(self.utterances, self.sizes)
        judged = np.flatnonzero(sizes)
        return judged, np.bincount(self.utterances, self.values)[judged] / sizes[judged]


@dataclass(frozen=True)
class Difference:
    """`listeners` and `utterances` are those of the side that has fewer."""

    difference: float
    listeners: int
    utterances: int
    half_width: float | None = None
    t: float | None = None
    p: float | None = None

    @property
    def degrees(self) -> int:
        return min(self.listeners, self.utterances) - 1

    @property
    def low(self) -> float | None:
        return None if self.half_width is None else self.difference - self.half_width

    @property
    def high(self) -> float | None:
        return None if self.half_width is None else self.difference + self.half_width


@dataclass(frozen=True)
class SignedRanks:
    """`z` is positive when the positive differences weigh more. `n` includes the `zeros`."""

    n: int
    zeros: int
    z: float | None
    p: float | None

    @property
    def r(self) -> float | None:
        return None if self.z is None else effect_size(self.z, self.n)


def effect_size(z: float, count: int) -> float:
    return abs(z) / math.sqrt(count)


def difference(first: Sample, second: Sample | None = None, *, level: float = 0.95) -> Difference:
    """The first mean less the second, or less zero, clustered by listener and by utterance.

    Answers meet by their listener and utterance. So where everyone judged everything this is the
    clustered mean of paired differences, and it still holds where nobody heard a sentence twice.
    """
    sides = [first] if second is None else [first, second]
    gap = first.mean - (second.mean if second else 0)
    people, sentences = (min(each.clusters[axis] for each in sides) for axis in (0, 1))
    clusters = min(people, sentences)
    if clusters < 2:
        return Difference(gap, people, sentences)
    influence = np.concatenate([first.influence, *(-each.influence for each in sides[1:])])
    listeners = np.concatenate([each.listeners for each in sides])
    utterances = np.concatenate([each.utterances for each in sides])
    cells = np.arange(len(influence))
    if second is not None:
        cells = np.unique(listeners * (utterances.max() + 1) + utterances, return_inverse=True)[1]
    variance = two_way(
        cluster_variance(influence, listeners, people),
        cluster_variance(influence, utterances, sentences),
        cluster_variance(influence, cells, int(cells.max()) + 1),
    )
    if not variance:
        # No t exists. What is left is the sign test: the chance that all clusters agree.
        p = 1.0 if abs(gap) < 1e-12 else 2.0 ** (1 - clusters)
        return Difference(gap, people, sentences, p=p)
    error = math.sqrt(variance)
    half_width, t = t_quantile(level, clusters - 1) * error, gap / error
    return Difference(gap, people, sentences, half_width, t, two_sided_p(t, clusters - 1))


def utterance_ranks(first: Sample, second: Sample | None = None) -> SignedRanks:
    """Wilcoxon's test on utterance means: against zero, or paired by utterance."""
    judged, means = first.utterance_means
    if second is None:
        return signed_ranks(means)
    others, other_means = second.utterance_means
    _, here, there = np.intersect1d(judged, others, assume_unique=True, return_indices=True)
    return signed_ranks(means[here] - other_means[there])


def signed_ranks(differences: ArrayLike) -> SignedRanks:
    """Zeros are dropped, ties share their ranks, and there is no continuity correction.

    p is two-sided: from Z, or exact for fewer than `EXACT_BELOW` differences other than zero.
    """
    # Rounded, so that means which are equal on paper tie.
    values = np.round(np.asarray(differences, dtype=np.float64), 9)
    signed = values[values != 0]
    count, zeros = len(values), len(values) - len(signed)
    if not len(signed):
        return SignedRanks(count, zeros, None, None)
    ranks = midranks(np.abs(signed))
    balance = float(ranks @ np.sign(signed))
    z = balance / math.sqrt(ranks @ ranks)
    if len(signed) >= EXACT_BELOW:
        return SignedRanks(count, zeros, z, math.erfc(abs(z) / math.sqrt(2)))
    doubled = np.rint(2 * ranks).astype(int)
    ways = np.zeros(doubled.sum() + 1)
    ways[0] = 1
    for rank in doubled:
        ways[rank:] = ways[rank:] + ways[:-rank]
    lighter = round(ranks.sum() - abs(balance))
    return SignedRanks(count, zeros, z, min(1.0, float(2 * ways[: lighter + 1].sum() / ways.sum())))


def midranks(values: Floats) -> Floats:
    _, place, ties = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(ties) - (ties - 1) / 2)[place]
