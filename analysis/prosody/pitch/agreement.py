"""How closely two sets of pitch marks agree: D_PM, K and ED of Thai et al. (2019)."""

from typing import NamedTuple

import numpy as np
from numba import njit

from analysis.prosody.contour import Contour, Floats
from analysis.prosody.pitch.epm import segment


class Agreement(NamedTuple):
    # K, the voiced segments in which both sets have a mark.
    segments: int
    # ED, their mean D_PM in seconds. None without a segment.
    distance: float | None
    # The voiced segments in which either set has none, where D_PM is undefined.
    unmarked: int


def agreement(first: Floats, second: Floats, contour: Contour) -> Agreement:
    """Compare two sets of marks, in seconds, on each voiced segment of `contour`."""
    distances, runs = [], contour.runs()
    for run in runs:
        ours, theirs = (
            each[slice(*np.searchsorted(each, segment(run)))] for each in (first, second)
        )
        if len(ours) and len(theirs):
            distances.append(mark_distance(ours, theirs))
    mean = float(np.mean(distances)) if distances else None
    return Agreement(len(distances), mean, len(runs) - len(distances))


@njit(cache=True, nogil=True)
def mark_distance(first: Floats, second: Floats) -> float:
    """D_PM: dynamic time warping over the times, divided by the shorter length."""
    row = np.full(len(second), np.inf)
    for i in range(len(first)):
        diagonal, left = (np.inf if i else 0.0), np.inf
        for j in range(len(second)):
            left = abs(first[i] - second[j]) + min(left, row[j], diagonal)
            diagonal, row[j] = row[j], left
    return row[-1] / min(len(first), len(second))
