"""Groups of like contours, found without their labels."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.prosody.contour import Floats
from analysis.prosody.errors import InputError
from analysis.prosody.predictors import kmeans
from analysis.prosody.tone_statistics import mean_contour

MOST_CLUSTERS = 10
# The centres are found on a fixed sample, so that a large corpus takes no longer.
_SAMPLE, _STARTS = 1000, 5


@dataclass(frozen=True, eq=False)
class Clusters:
    # Each contour's cluster, from 0 for the one that is highest in its second half.
    codes: NDArray[np.intp]
    # The share of the contours' variance that the centres account for.
    explained: float
    # The mean of 1 − a/b, with a and b the distances to the nearest centre and the next.
    silhouette: float


def find_clusters(levels: Floats, count: int, *, shape_only: bool = False) -> Clusters:
    """K-means, the best of several seeded starts. `shape_only` takes away each contour's mean."""
    if not 2 <= count <= MOST_CLUSTERS:
        raise InputError(f"Ask for 2 to {MOST_CLUSTERS} clusters, not {count}.")
    if len(levels) < count:
        raise InputError(f"{len(levels)} syllables cannot make {count} clusters; ask for fewer.")
    vectors = _held(levels)
    if shape_only:
        vectors -= vectors.mean(axis=1, keepdims=True)
    random = np.random.default_rng(0)
    some = vectors[random.permutation(len(vectors))[:_SAMPLE]]
    tries = [_centres(some, kmeans.cluster(some, count, random)) for _ in range(_STARTS)]
    centres = min(tries, key=lambda each: _squares(some, each).min(axis=1).sum())
    if len(centres) < count:
        raise InputError(f"These contours are too alike for {count} clusters; ask for fewer.")
    centres = centres[np.argsort(-centres[:, centres.shape[1] // 2 :].mean(axis=1))]
    squares = _squares(vectors, centres)
    nearest, second = np.sort(squares, axis=1)[:, :2].T
    return Clusters(
        squares.argmin(axis=1),
        float(1 - nearest.mean() / _squares(vectors, mean_contour(vectors)[None]).mean()),
        float(1 - np.sqrt(nearest / second).mean()),
    )


def _held(levels: Floats) -> Floats:
    """A copy in which a point without F0, as in final creak, takes the nearest value."""
    filled, places = levels.copy(), np.arange(levels.shape[1])
    for row in np.unique(np.flatnonzero(np.isnan(levels)) // len(places)):
        known = np.isfinite(levels[row])
        filled[row] = np.interp(places, places[known], levels[row, known])
    return filled


def _centres(vectors: Floats, codes: NDArray[np.intp]) -> Floats:
    return np.array([vectors[codes == each].mean(axis=0) for each in np.unique(codes)])


def _squares(vectors: Floats, centres: Floats) -> Floats:
    own = np.einsum("ij,ij->i", vectors, vectors)[:, None]
    # A threaded matrix product costs more than it saves on a busy machine.
    products = np.einsum("ij,kj->ik", vectors, centres)
    return np.maximum(own - 2 * products + np.square(centres).sum(axis=1), 0)
