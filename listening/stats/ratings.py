"""A table of MOS or CMOS ratings, and everything that is reported about it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from analysis.prosody.statistics import holm
from listening.stats import intervals
from listening.stats.agreement import ordinal_alpha
from listening.stats.comparisons import Difference, Sample, SignedRanks, difference, utterance_ranks
from listening.stats.intervals import Codes, Estimate, Floats

SIGNIFICANCE = 0.05
# Five listeners who all agree do so by chance more than 5 % of the time (2 / 2^5).
FEWEST_LISTENERS = 6
MOST_PAIRED_SYSTEMS = 50


class Condition(NamedTuple):
    """What is rated: a system, and in CMOS what it is compared with, if that is known."""

    system: str
    reference: str = ""

    def __str__(self) -> str:
        return f"{self.system} vs {self.reference}" if self.reference else self.system


@dataclass(frozen=True, eq=False)
class Ratings:
    """Arrays with an entry per rating. `condition` indexes `conditions`."""

    kind: str
    conditions: Sequence[Condition]
    condition: Codes
    listener: Codes
    utterance: Codes
    score: Floats


@dataclass(frozen=True)
class Comparison:
    """`first` less `second`, or less zero. `p_holm` is adjusted over its table."""

    first: Condition
    second: Condition | None
    test: Difference
    p_holm: float | None
    ranks: SignedRanks

    @property
    def significant(self) -> bool:
        enough = self.test.listeners >= FEWEST_LISTENERS
        return enough and self.p_holm is not None and self.p_holm < SIGNIFICANCE


@dataclass(frozen=True)
class Rated:
    """`counts` holds how often each score was given. `preference` tests a CMOS against zero."""

    condition: Condition
    estimate: Estimate
    naive_half_width: float | None
    crowdmos_half_width: float | None
    counts: dict[float, int]
    preference: Comparison | None


@dataclass(frozen=True)
class Summary:
    """`systems` has the best first. `alpha` is Krippendorff's, ordinal, over stimuli."""

    kind: str
    level: float
    listeners: int
    utterances: int
    systems: list[Rated]
    pairs: list[Comparison]
    alpha: float | None

    @property
    def n(self) -> int:
        return sum(each.estimate.n for each in self.systems)


def summarise(ratings: Ratings, *, level: float = 0.95) -> Summary:
    people, sentences = intervals.distinct(ratings.listener), intervals.distinct(ratings.utterance)
    samples = {
        name: Sample(
            ratings.score[own], np.ones(len(own)), ratings.listener[own], ratings.utterance[own]
        )
        for name, own in zip(
            ratings.conditions, members(ratings.condition, len(ratings.conditions)), strict=True
        )
    }
    order = sorted(samples, key=lambda n: (-samples[n].mean if len(samples[n].values) else 99, n))
    rated = {name: samples[name] for name in order if len(samples[name].values)}
    preferences = {}
    if ratings.kind == "cmos":
        preferences = {c.first: c for c in _compare(rated, [(name, None) for name in rated], level)}
    systems = []
    for name in order:
        own = samples[name]
        table = (own.values, own.listeners, own.utterances)
        scores, counts = np.unique(own.values, return_counts=True)
        degrees = min(people, sentences) - 1
        systems.append(
            Rated(
                name,
                intervals.clustered_mean(*table, level=level),
                intervals.naive_half_width(own.values, level=level),
                intervals.crowdmos_half_width(*table, degrees=degrees, level=level),
                dict(zip(scores.tolist(), counts.tolist(), strict=True)),
                preferences.get(name),
            )
        )
    stimuli = ratings.utterance * len(ratings.conditions) + ratings.condition
    alpha = ordinal_alpha(ratings.score, stimuli)
    pairs = compare_pairs(rated, level=level)
    return Summary(ratings.kind, level, people, sentences, systems, pairs, alpha)


def members(groups: Codes, count: int) -> list[Codes]:
    """The indices that belong to each of the groups 0 to `count` − 1."""
    ends = np.cumsum(np.bincount(groups, minlength=count))
    return np.split(np.argsort(groups, kind="stable"), ends)[:count]


def compare_pairs(samples: dict[Condition, Sample], *, level: float = 0.95) -> list[Comparison]:
    """Every two conditions with the same reference, in the order given."""
    if len(samples) > MOST_PAIRED_SYSTEMS:
        return []
    pairs = [(a, b) for a, b in combinations(samples, 2) if a.reference == b.reference]
    return _compare(samples, pairs, level)


def _compare(
    samples: dict[Condition, Sample],
    pairs: Sequence[tuple[Condition, Condition | None]],
    level: float,
) -> list[Comparison]:
    sides = [(samples[a], samples[b] if b else None) for a, b in pairs]
    tests = [difference(*each, level=level) for each in sides]
    adjusted = holm([each.p for each in tests])
    return [
        Comparison(*pair, test, p, utterance_ranks(*side))
        for pair, test, p, side in zip(pairs, tests, adjusted, sides, strict=True)
    ]
