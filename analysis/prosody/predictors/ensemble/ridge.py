"""Ridge regression of contours, with each group's penalty learned from the training data."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator, cg

from analysis.prosody.contour import Floats
from analysis.prosody.predictors.ensemble.model import BASIS

_ROUNDS = 4
_PROBES = 32
# Penalties are learned for height, slope and curvature. Finer components take the last.
_LEARNED = 3


def penalties(
    design: sparse.csr_array,
    groups: NDArray[np.intp],
    contours: Floats,
    random: np.random.Generator,
) -> Floats:
    """For each column and each component of `BASIS`, the noise variance over the prior variance.

    The cost is cubic in the rows, so give it a sample. Group 0 is expected to matter most.
    """
    used = np.unique(design.indices)
    narrow = design[:, used]
    dense, probes = narrow.toarray(), random.choice([-1.0, 1.0], (len(contours), _PROBES))
    found = [
        _evidence(dense, groups[used], int(groups.max()) + 1, contours @ component, probes)
        for component in BASIS[:_LEARNED]
    ]
    return np.transpose(found + found[-1:] * (len(BASIS) - _LEARNED))[groups]


def _evidence(
    design: Floats, groups: NDArray[np.intp], size: int, targets: Floats, probes: Floats
) -> Floats:
    """MacKay's updates. Random probes estimate how many weights of a group the data determine."""
    scale = float(np.mean(np.square(targets))) + 0.1
    prior = np.full(size, 0.003 * scale)
    prior[0] = noise = 0.3 * scale
    variances = prior
    for _ in range(_ROUNDS):
        own = variances[groups]
        scaled = design * np.sqrt(own)
        kernel = scaled @ scaled.T + noise * np.eye(len(targets))
        lower = linalg.cholesky(kernel, lower=True, check_finite=False)
        dual = linalg.cho_solve((lower, True), targets)
        whitened = linalg.solve_triangular(lower, probes, lower=True, trans="T")
        weights, determined = own * (dual @ design), own * np.square(whitened.T @ design).mean(0)
        # One imagined weight at the prior keeps a small group from vanishing.
        squares = np.bincount(groups, np.square(weights), size) + prior
        variances = squares / (np.bincount(groups, determined, size) + 1)
        free = max(len(targets) - determined.sum(), 1)
        noise = max(np.square(noise * dual).sum() / free, 0.01 * scale)
    return noise / variances


@dataclass(frozen=True, eq=False)
class Ridge:
    design: sparse.csr_array
    contours: Floats
    penalties: Floats
    # Called at each iteration.
    pause: Callable[[], object]

    def fit(self, weights: Floats, start: Floats | None = None) -> Floats:
        """Each column's components, given each point's weight. Conjugate gradients: linear time."""
        rows = np.flatnonzero(weights.any(axis=1))
        design, weights, shape = self.design[rows], weights[rows], self.penalties.shape

        def normal(flat: Floats) -> Floats:
            self.pause()
            values = flat.reshape(shape)
            fitted = (design @ values) @ BASIS * weights
            return (design.T @ (fitted @ BASIS.T) + self.penalties * values).ravel()

        diagonal = design.power(2).T @ (weights @ np.square(BASIS).T) + self.penalties
        solution, _ = cg(
            LinearOperator((diagonal.size, diagonal.size), normal, dtype=np.float64),
            (design.T @ ((self.contours[rows] * weights) @ BASIS.T)).ravel(),
            None if start is None else start.ravel(),
            rtol=1e-3,
            maxiter=80,
            M=sparse.diags_array(1 / diagonal.ravel()),
        )
        return solution.reshape(shape)
