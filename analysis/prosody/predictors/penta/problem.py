"""A corpus as flat arrays, with the error of a set of targets and its derivatives."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from analysis.prosody.contour import Floats
from analysis.prosody.contours import qta
from analysis.prosody.predictors.base import first_f0
from analysis.prosody.utterance import Example

Indices = NDArray[np.intp]

# Syllables handled at once, so that their frames stay in the processor's cache.
_BLOCK = 512
# A syllable's effect on those after it is followed until it is this small.
_NEGLIGIBLE = 1e-4
_MEMORY = 12


@dataclass(frozen=True, eq=False)
class Problem:
    """Parameters are given as a row per syllable: slope, height, strength and initial."""

    durations: Floats
    restart: NDArray[np.bool_]
    # The F0 that a syllable is given to start from, or NaN where that is learned.
    given: Floats
    # How many voiced frames each syllable has.
    counts: Indices
    # For each frame: seconds from its syllable's start, and semitones from the reference.
    times: Floats
    levels: Floats

    @classmethod
    def of(
        cls, examples: Sequence[Example], references: Sequence[float], *, given_start: bool
    ) -> "Problem":
        parts = []
        for example, reference in zip(examples, references, strict=True):
            spans, contour = example.utterance.spans, example.contour
            starts, ends = np.transpose(spans)
            owners = np.searchsorted(starts, contour.times, side="right") - 1
            given = np.full(len(spans), np.nan)
            if given_start and (first := first_f0(example)) is not None:
                given[0] = first - reference
            counts = np.bincount(owners, minlength=len(spans))
            times, levels = contour.times - starts[owners], contour.semitones - reference
            parts.append((ends - starts, qta.restarts(spans), given, counts, times, levels))
        return cls(*(np.concatenate(column) for column in zip(*parts, strict=True)))

    def squared_error(self, parameters: Floats) -> float:
        """The sum over all frames, in semitones squared."""
        return sum(
            float(np.square(_level(curve, times, np.exp(-curve[2] * times)) - levels).sum())
            for _, curve, times, levels in self._blocks(parameters, self._states(parameters))
        )

    def normal_equations(
        self, parameters: Floats, groups: Indices, size: int
    ) -> tuple[sparse.csr_array, Floats]:
        """JᵀJ and Jᵀr for `size` rows of parameters, of which each syllable uses row `groups[i]`.

        A frame depends on six numbers: its syllable's target and onset state. Products are summed
        over those six for each syllable, and the chain rule then carries them to the parameters.
        """
        states, count = self._states(parameters), len(groups)
        sums = np.zeros((count, 7, 7))
        for voiced, curve, times, levels in self._blocks(parameters, states):
            decay = np.exp(-curve[2] * times)
            columns = [*_derivatives(curve, times, decay), _level(curve, times, decay) - levels]
            edges = np.cumsum(self.counts[voiced]) - self.counts[voiced]
            for row in range(6):
                for column in range(row, 7):
                    total = np.add.reduceat(columns[row] * columns[column], edges)
                    sums[voiced, row, column] = sums[voiced, column, row] = total
        chain = self._chain(parameters, states, groups, size)
        products = sparse.bsr_array((sums[:, :6, :6], np.arange(count), np.arange(count + 1)))
        return chain.T.tocsr() @ (products.tocsr() @ chain), chain.T @ sums[:, :6, 6].ravel()

    def _states(self, parameters: Floats) -> Floats:
        initials = np.where(np.isnan(self.given), parameters[:, 3], self.given)
        return qta.onset_states(parameters[:, :3].T, self.durations, initials, self.restart)

    def _blocks(
        self, parameters: Floats, states: Floats
    ) -> Iterator[tuple[Indices, Floats, Floats, Floats]]:
        """Voiced syllables, and for their frames: (m, b, λ, c1, c2, c3), times and levels."""
        targets = parameters[:, :3].T
        curves = np.vstack([targets, *qta.transient(targets, states)])
        voiced, first = np.flatnonzero(self.counts), 0
        for offset in range(0, len(voiced), _BLOCK):
            block = voiced[offset : offset + _BLOCK]
            curve = np.repeat(curves[:, block], self.counts[block], axis=1)
            span = slice(first, first + curve.shape[1])
            yield block, curve, self.times[span], self.levels[span]
            first = span.stop

    def _chain(
        self, parameters: Floats, states: Floats, groups: Indices, size: int
    ) -> sparse.csr_array:
        """The derivative of each syllable's target and onset state by the parameters."""
        count, three = len(groups), np.arange(3)
        # How each syllable's final state moves with its target and its onset state.
        inputs = np.vstack([parameters[:, :3].T, states])
        moves = np.empty((count, 3, 6))
        for index, step in enumerate(1e-4 * np.eye(6)[:, :, None]):
            above, below = (
                qta.state_at(each[:3], each[3:], self.durations)
                for each in (inputs + step, inputs - step)
            )
            moves[:, :, index] = (above - below).T / 2e-4
        everyone = np.arange(count)
        learned = np.flatnonzero(self.restart & np.isnan(self.given))
        entries = [
            (6 * everyone[:, None] + three, 4 * groups[:, None] + three, np.ones(1)),
            (6 * learned + 3, 4 * groups[learned] + 3, np.ones(1)),
        ]
        effect = moves[:, :, :4].copy()
        effect[:, :, 3] *= (self.restart & np.isnan(self.given))[:, None]
        continues = np.append(~self.restart[1:], False)
        source = reached = everyone
        for _ in range(_MEMORY):
            alive = continues[reached] & (np.abs(effect[:, 0]).max(axis=1) > _NEGLIGIBLE)
            source, reached, effect = source[alive], reached[alive] + 1, effect[alive]
            rows = 6 * reached[:, None, None] + 3 + three[:, None]
            entries.append((rows, 4 * groups[source][:, None, None] + np.arange(4), effect))
            effect = moves[reached, :, 3:] @ effect
        rows, columns, values = (
            np.concatenate([each.ravel() for each in part])
            for part in zip(*(np.broadcast_arrays(*entry) for entry in entries), strict=True)
        )
        return sparse.csr_array((values, (rows, columns)), shape=(6 * count, 4 * size))


def _level(curve: Floats, t: Floats, decay: Floats) -> Floats:
    slope, height, _, c1, c2, c3 = curve
    return slope * t + height + (c1 + (c2 + c3 * t) * t) * decay


def _derivatives(curve: Floats, t: Floats, decay: Floats) -> list[Floats]:
    """Of F0 by slope, height, strength, and the onset's level, velocity and acceleration."""
    strength, c3 = curve[2], curve[5]
    by_acceleration = t * t * decay / 2
    by_velocity = t * decay + 2 * strength * by_acceleration
    by_level = decay + strength * (by_velocity - strength * by_acceleration)
    by_strength = -2 * c3 * t * by_acceleration
    return [t - by_velocity, 1 - by_level, by_strength, by_level, by_velocity, by_acceleration]
