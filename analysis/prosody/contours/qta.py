"""Quantitative target approximation (Prom-on and Xu): a critically damped third-order system.

Within a syllable, F0 is m·t + b + (c1 + c2·t + c3·t²)·exp(−λ·t), in semitones, with t in seconds
from the syllable's start. A target is (m, b, λ) and a state is (level, velocity, acceleration).
Arrays hold those three on their first axis, and broadcast over the rest.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.prosody.contour import FRAME_STEP, Contour, Floats

# After a gap this long, in seconds, F0 starts afresh and at rest.
RESTART_GAP = 0.05

SLOPE_BOUNDS = (-100.0, 100.0)
HEIGHT_BOUNDS = (-30.0, 30.0)
STRENGTH_BOUNDS = (1.0, 120.0)
# In a fit to one contour: the strengths tried, and how far in semitones F0 may start from it.
FITTED_STRENGTHS = (4.0, STRENGTH_BOUNDS[1])
INITIAL_REACH = 12.0

Spans = Sequence[tuple[float, float]]


class Target(NamedTuple):
    # m, in semitones per second.
    slope: float
    # b, in semitones at the syllable's start.
    height: float
    # λ, per second.
    strength: float


def transient(target: ArrayLike, state: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """c1, c2 and c3."""
    slope, height, strength = np.asarray(target, dtype=np.float64)
    level, velocity, acceleration = np.asarray(state, dtype=np.float64)
    c1 = level - height
    c2 = velocity + c1 * strength - slope
    return c1, c2, (acceleration + 2 * c2 * strength - c1 * strength**2) / 2


def level_at(target: ArrayLike, state: ArrayLike, times: ArrayLike) -> Floats:
    """F0 at times from the start of a syllable that begins in `state`."""
    slope, height, strength = np.asarray(target, dtype=np.float64)
    c1, c2, c3 = transient(target, state)
    t = np.asarray(times, dtype=np.float64)
    return slope * t + height + (c1 + (c2 + c3 * t) * t) * np.exp(-strength * t)


def state_at(target: ArrayLike, state: ArrayLike, times: ArrayLike) -> Floats:
    """Level, velocity and acceleration at times from the syllable's start."""
    slope, height, strength = np.asarray(target, dtype=np.float64)
    c1, c2, c3 = transient(target, state)
    t = np.asarray(times, dtype=np.float64)
    decay, value, rate = np.exp(-strength * t), c1 + (c2 + c3 * t) * t, c2 + 2 * c3 * t
    return np.array(
        [
            slope * t + height + value * decay,
            slope + (rate - strength * value) * decay,
            (2 * c3 - 2 * strength * rate + strength**2 * value) * decay,
        ]
    )


def restarts(spans: Spans) -> NDArray[np.bool_]:
    """True for the first syllable and for each one after a gap of `RESTART_GAP` or more."""
    starts, ends = np.reshape(spans, (-1, 2)).T
    return starts - np.concatenate([[-np.inf], ends])[:-1] >= RESTART_GAP


def onset_states(
    targets: Floats, durations: Floats, initials: Floats, restart: NDArray[np.bool_]
) -> Floats:
    """The state at the start of each syllable, with shape (3, syllables) like `targets`.

    Where `restart` is true, as it must be first, F0 rests at that syllable's value in `initials`.
    """
    states = np.zeros((3, len(durations)))
    states[0, restart] = initials[restart]
    continues = np.append(~restart[1:], False)
    # All stretches between pauses advance together, a syllable at a time.
    current = np.flatnonzero(restart)
    while len(current := current[continues[current]]):
        states[:, current + 1] = state_at(
            targets[:, current], states[:, current], durations[current]
        )
        current = current + 1
    return states


def frames(spans: Spans) -> tuple[Floats, NDArray[np.intp]]:
    """The multiples of 5 ms inside the spans, and the index of the span that each is in.

    A span that holds none gets its middle, so that every syllable has a point.
    """
    times: list[Floats] = []
    covered = -np.inf
    for start, end in spans:
        start = max(start, covered)
        steps = np.arange(np.floor(start / FRAME_STEP), np.ceil(end / FRAME_STEP) + 1)
        grid = np.round(steps * FRAME_STEP, 6)
        inside = grid[(grid >= start) & (grid < end)]
        times.append(inside if len(inside) or end <= start else np.array([(start + end) / 2]))
        covered = max(covered, end)
    owners = np.repeat(np.arange(len(times)), [len(each) for each in times])
    return np.concatenate([np.empty(0), *times]), owners


def synthesise(
    spans: Spans,
    targets: ArrayLike,
    initials: ArrayLike,
    *,
    restart: NDArray[np.bool_] | None = None,
) -> Contour:
    """A point each 5 ms over the spans, from a `Target` per span in semitones re 100 Hz.

    `initials` is the F0 to start from, one for all or one per span. It is read only where
    `restart` is true: by default, at the start and after each pause.
    """
    starts, ends = np.reshape(spans, (-1, 2)).T
    columns = np.reshape(np.asarray(targets, dtype=np.float64), (-1, 3)).T
    states = onset_states(
        columns,
        ends - starts,
        np.broadcast_to(np.asarray(initials, dtype=np.float64), starts.shape),
        restarts(spans) if restart is None else restart,
    )
    times, owners = frames(spans)
    levels = level_at(columns[:, owners], states[:, owners], times - starts[owners])
    return Contour.from_semitones(times, levels)
