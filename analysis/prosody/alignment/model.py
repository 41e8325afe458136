"""Each state's sound and length: what phonetics expects, moved towards what the corpus shows."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from analysis.prosody.alignment.frames import CUES, DIMENSIONS, STEP, Floats, Frames
from analysis.prosody.alignment.search import Ints, likelihoods
from analysis.prosody.alignment.states import ECHO, LEAD, MANNERS, NOISE, PAUSE, Chain, State

Array = NDArray[np.float64]

# The weights of log likelihoods, which count overlapping frames and rows as independent. The
# expected cues keep a say after training, or boundaries drift as the model fits its own errors.
_UNTRAINED, _EXPECTED, _LEARNED = 0.5, 0.3, 0.15
# How many frames the broader estimate counts for: in a mean, by key; in a variance; and how many
# states it counts for in a length.
_MEAN_TRUST, _VARIANCE_TRUST, _LENGTH_TRUST = (10, 20, 30), 200, 8
_LENGTH_SPREAD = 0.45
# The frames at each end of a pause that are its echo and its lead.
_EDGE = 3


@dataclass(eq=False)
class Take:
    """A recording's frames and chain, and the frame at which each state was last found to end."""

    frames: Frames
    chain: Chain
    ends: Ints = field(default_factory=lambda: np.zeros(0, np.int64))

    @cached_property
    def tempo(self) -> float:
        """The log of how much longer its speech lasts than its states are expected to."""
        expected = sum(MANNERS[s.manner].seconds for s in self.chain.states if s != PAUSE)
        return float(np.log(max(self.frames.sounding.sum(), 5) * STEP / expected))


@dataclass(eq=False)
class Model:
    """Rows of means and variances by a state's keys. The last column is the log length in frames.

    With no rows, it knows only what `MANNERS` expects of the cues.
    """

    means: dict[str, Array] = field(default_factory=dict)
    variances: dict[str, Array] = field(default_factory=dict)

    def rows(self, states: Sequence[State]) -> tuple[Array, Array]:
        known = {state: self._row(state) for state in set(states)}
        means, variances = zip(*(known[state] for state in states), strict=True)
        return np.array(means), np.array(variances)

    def _row(self, state: State) -> tuple[Array, Array]:
        for key in reversed(state.keys):
            if key in self.means:
                return self.means[key], self.variances[key]
        manner = MANNERS[state.manner]
        return (
            np.array([*manner.cues, np.log(manner.seconds / STEP)]),
            np.array([*manner.spreads, _LENGTH_SPREAD]) ** 2,
        )

    def values(self, frames: Frames) -> Floats:
        cues = frames.values[:CUES]
        return np.concatenate([cues, frames.with_slopes()]) if self.means else cues

    def gaussians(self, states: Sequence[State]) -> tuple[Floats, Floats, Floats]:
        """Means, weights and peaks: a frame of `values` scores peak - Σ weight (value - mean)²."""
        means, variances = (each[:, :-1] for each in Model().rows(states))
        shares = np.full(CUES, _UNTRAINED)
        if self.means:
            learned = self.rows(states)
            means = np.hstack([means, learned[0][:, :-1]])
            variances = np.hstack([variances, learned[1][:, :-1]])
            shares = np.repeat([_EXPECTED, _LEARNED], [CUES, DIMENSIONS])
        weights, peaks = 0.5 * shares / variances, -0.5 * np.log(variances) @ shares
        return means.astype(np.float32), weights.astype(np.float32), peaks.astype(np.float32)

    def best_of(self, states: Sequence[State], values: Floats) -> Floats:
        """Each frame's score in the state that suits it best."""
        gaussians = zip(*self.gaussians(states), strict=True)
        return np.max([likelihoods(values, *each, 0, values.shape[1]) for each in gaussians], 0)

    def quiet(self, values: Floats) -> Floats:
        """Each frame's score as part of a pause."""
        return np.maximum(
            self.best_of([PAUSE], values), self.best_of([ECHO, LEAD, NOISE], values) - 1
        )


def estimate(takes: Iterable[Take]) -> Model:
    """The model of takes whose states have been placed."""
    pooled = {manner: np.zeros((3, DIMENSIONS + 1)) for manner in MANNERS}
    lineage = dict.fromkeys(MANNERS, ("", 0))
    for state, moments in _moments(takes).items():
        for depth, key in enumerate(state.keys):
            pooled[key] = pooled.get(key, 0) + moments
            lineage[key] = state.keys[depth - 1], depth

    count, total, squares = np.sum([pooled[manner] for manner in MANNERS], axis=0)
    overall = total / count
    spread = np.maximum(squares / count - overall**2, 1e-6)
    least = np.append(0.05 * spread[:-1], 0.1)
    model, expected = Model(), [*range(CUES), -1]
    for key, (count, total, squares) in pooled.items():
        parent, depth = lineage[key]
        if depth:
            mean, variance = model.means[parent], model.variances[parent]
        else:
            mean, variance = overall.copy(), spread.copy()
            (mean[expected],), (variance[expected],) = Model().rows([State(key, "", "")])
        trust = np.repeat([_MEAN_TRUST[depth], _LENGTH_TRUST], [DIMENSIONS, 1])
        centre = (total + trust * mean) / (count + trust)
        scatter = squares - 2 * centre * total + count * centre**2
        trust[:-1] = _VARIANCE_TRUST
        model.means[key] = centre
        model.variances[key] = np.maximum((scatter + trust * variance) / (count + trust), least)
    return model


def _moments(takes: Iterable[Take]) -> dict[State, Array]:
    """For each state: the count, sum and sum of squares of each column."""
    totals: dict[State, Array] = {}
    for take in takes:
        states, starts = zip(*_stretches(take), strict=True)
        lengths, values = np.diff(starts, append=len(take.frames)), take.frames.with_slopes()
        moments = np.ones((len(states), 3, DIMENSIONS + 1))
        moments[:, 0, :-1] = lengths[:, None]
        moments[:, 1, :-1] = np.add.reduceat(values, starts, axis=1, dtype=float).T
        moments[:, 2, :-1] = np.add.reduceat(values**2, starts, axis=1, dtype=float).T
        moments[:, 1, -1] = np.log(lengths) - take.tempo
        moments[:, 2, -1] = moments[:, 1, -1] ** 2
        for state, own in zip(states, moments, strict=True):
            totals[state] = totals.get(state, 0) + own
    return totals


def _stretches(take: Take) -> Iterator[tuple[State, int]]:
    """Each state that has frames and its first one, with pauses divided by what they hold."""
    start = 0
    for state, end in zip(take.chain.states, take.ends.tolist(), strict=True):
        if state == PAUSE and end - start > 2 * _EDGE:
            yield (ECHO if start else PAUSE), start
            noisy = take.frames.values[:3, start + _EDGE : end - _EDGE].max(axis=0) > 0.25
            for step in np.flatnonzero(np.diff(noisy, prepend=~noisy[0])):
                yield (NOISE if noisy[step] else PAUSE), start + _EDGE + int(step)
            yield (LEAD if end < len(take.frames) else PAUSE), end - _EDGE
        elif end > start:
            yield state, start
        start = end
