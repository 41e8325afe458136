"""K-means under Euclidean or correlation distance. The libraries offer only the first."""

import numpy as np
from numpy.typing import NDArray

from analysis.prosody.contour import Floats

_ROUNDS = 50


def standardised(vectors: Floats) -> Floats:
    """Rows of mean 0 and length 1, between which squared distance is 2(1 − r)."""
    centred = vectors - vectors.mean(axis=1, keepdims=True)
    return centred / np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), 1e-9)


def nearest(vectors: Floats, centres: Floats) -> NDArray[np.intp]:
    return np.argmin(np.square(centres).sum(axis=1) - 2 * vectors @ centres.T, axis=1)


def cluster(
    vectors: Floats, most: int, random: np.random.Generator, *, correlation: bool = False
) -> NDArray[np.intp]:
    """Each row's cluster, numbered from the largest. Starts are drawn as in k-means++."""
    if correlation:
        vectors = standardised(vectors)
    starts = [vectors[random.integers(len(vectors))]]
    distances = np.square(vectors - starts[0]).sum(axis=1)
    while len(starts) < most and distances.max() > 1e-9:
        starts.append(vectors[random.choice(len(vectors), p=distances / distances.sum())])
        distances = np.minimum(distances, np.square(vectors - starts[-1]).sum(axis=1))
    labels = nearest(vectors, np.array(starts))
    for _ in range(_ROUNDS):
        centres = np.array([vectors[labels == each].mean(axis=0) for each in np.unique(labels)])
        before, labels = labels, nearest(vectors, standardised(centres) if correlation else centres)
        if np.array_equal(before, labels):
            break
    return np.argsort(np.argsort(-np.bincount(labels), kind="stable"))[labels]
