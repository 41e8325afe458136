"""Krippendorff's alpha: 1 where listeners agree fully, 0 where they agree as by chance.

It is None where no unit was judged twice, or where all those judgements are the same.
"""

import numpy as np
from numpy.typing import ArrayLike

from listening.stats.comparisons import midranks
from listening.stats.intervals import codes


def nominal_alpha(counts: ArrayLike) -> float | None:
    """From a row per unit and a column per category, holding how many chose it."""
    table = np.asarray(counts, dtype=np.float64)
    table = table[table.sum(axis=1) > 1]
    sizes, totals = table.sum(axis=1), table.sum(axis=0)
    expected = totals.sum() ** 2 - totals @ totals
    if not expected:
        return None
    observed = ((sizes**2 - (table**2).sum(axis=1)) / (sizes - 1)).sum()
    return float(1 - (totals.sum() - 1) * observed / expected)


def ordinal_alpha(scores: ArrayLike, units: ArrayLike) -> float | None:
    """From one entry per rating. The ordinal distance is that between mid-ranks."""
    groups = codes(units)
    pairable = np.bincount(groups)[groups] > 1
    groups, ranks = groups[pairable], midranks(np.asarray(scores, dtype=np.float64)[pairable])
    if not len(ranks) or not np.ptp(ranks):
        return None
    sizes = np.bincount(groups)[groups]
    squares = (ranks - np.bincount(groups, ranks)[groups] / sizes) ** 2
    return float(1 - (squares * sizes / (sizes - 1)).mean() / ranks.var(ddof=1))
