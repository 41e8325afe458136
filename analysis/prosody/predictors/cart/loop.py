"""The inner loops of growing a tree, on features that have been coded as small numbers."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from analysis.prosody.contour import Floats

Codes = NDArray[np.uint8]
Integers = NDArray[np.int64]

# The columns of the table of nodes. A leaf's feature is -1, and `no` is the node after `yes`.
FEATURE, CODE, YES, COUNT, _FIRST, _DEPTH = range(6)


@njit(cache=True, nogil=True, error_model="numpy")
def grow(
    codes: Codes,
    categorical: NDArray[np.bool_],
    features: Integers,
    rows: Integers,
    targets: Floats,
    weights: Floats,
    least: int,
    depth: int,
    shrinkage: float,
) -> tuple[Integers, Floats]:
    """The nodes, and each one's mean, drawn to its parent's as by `shrinkage` more syllables."""
    rows, width = rows.copy(), targets.shape[1]
    nodes = np.zeros((2 * (len(rows) // least) + 1, 6), np.int64)
    values = np.zeros((len(nodes), width))
    nodes[0, COUNT] = len(rows)
    # Until a node is reached, its value is its parent's.
    node, size, sums = 0, 1, np.zeros((256, 2 * width + 1))
    while node < size:
        own = rows[nodes[node, _FIRST] : nodes[node, _FIRST] + nodes[node, COUNT]]
        errors = np.ones((len(own), 2 * width + 1))
        totals = np.zeros(2 * width + 1)
        totals[-1] = len(own)
        for k in range(width):
            pull = 0.0
            for row in own:
                pull += weights[row, k] * (targets[row, k] - values[node, k])
                totals[width + k] += weights[row, k]
            values[node, k] += pull / (totals[width + k] + (shrinkage if node else 0.0) + 1e-9)
            for i, row in enumerate(own):
                errors[i, k] = weights[row, k] * (targets[row, k] - values[node, k])
                errors[i, width + k] = weights[row, k]
                totals[k] += errors[i, k]
        best, feature, code = _gain(totals, totals, shrinkage) + 1e-6, -1, 0
        if len(own) >= 2 * least and nodes[node, _DEPTH] < depth:
            for candidate in features:
                highest = np.int64(0)
                for i, row in enumerate(own):
                    at = np.int64(codes[row, candidate])
                    highest = max(highest, at)
                    for k in range(2 * width + 1):
                        sums[at, k] += errors[i, k]
                for each in range(highest + 1):
                    present = sums[each, -1] > 0
                    if each and not categorical[candidate]:
                        for k in range(2 * width + 1):
                            sums[each, k] += sums[each - 1, k]
                    if present and each < 255 and least <= sums[each, -1] <= len(own) - least:
                        gain = _gain(sums[each], totals, shrinkage)
                        # The margin gives a tie to the earlier feature, whatever the rounding.
                        if gain > best * (1 + 1e-9):
                            best, feature, code = gain, candidate, each
                sums[: highest + 1] = 0.0
        nodes[node, FEATURE], nodes[node, CODE], nodes[node, YES] = feature, code, size
        if feature >= 0:
            agreed = 0
            for i in range(len(own)):
                if _agrees(codes[own[i], feature], code, categorical[feature]):
                    own[i], own[agreed] = own[agreed], own[i]
                    agreed += 1
            for child in (size, size + 1):
                nodes[child, _DEPTH] = nodes[node, _DEPTH] + 1
                nodes[child, _FIRST] = nodes[node, _FIRST] + (0 if child == size else agreed)
                nodes[child, COUNT] = agreed if child == size else len(own) - agreed
                for k in range(width):
                    values[child, k] = values[node, k]
            size += 2
        node += 1
    return nodes[:size], values[:size]


@njit(cache=True, nogil=True, error_model="numpy")
def leaves(
    codes: Codes, categorical: NDArray[np.bool_], nodes: Integers, rows: Integers
) -> Integers:
    """The node at which each row ends."""
    found = np.zeros(len(rows), np.int64)
    for i, row in enumerate(rows):
        node = 0
        while nodes[node, FEATURE] >= 0:
            feature = nodes[node, FEATURE]
            agrees = _agrees(codes[row, feature], nodes[node, CODE], categorical[feature])
            node = nodes[node, YES] + (0 if agrees else 1)
        found[i] = node
    return found


@njit(cache=True, nogil=True, error_model="numpy")
def _agrees(value: int, code: int, categorical: bool) -> bool:
    return value == code if categorical else value <= code


@njit(cache=True, nogil=True, error_model="numpy")
def _gain(part: Floats, totals: Floats, shrinkage: float) -> float:
    """The squared error that is saved by giving `part` and the rest their own means."""
    width, gain = len(totals) // 2, 0.0
    for k in range(width):
        gain += part[k] ** 2 / (part[width + k] + shrinkage + 1e-6)
        gain += (totals[k] - part[k]) ** 2 / (
            totals[width + k] - part[width + k] + shrinkage + 1e-6
        )
    return gain
