"""A recording's creaky stretches. None in their place means that creak was not looked for."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from analysis.prosody.contour import Contour, Floats

# The start and end of each in seconds, in order and apart.
Stretches = tuple[tuple[float, float], ...]


def from_json(stored: Iterable[Sequence[float]] | None) -> Stretches | None:
    return None if stored is None else tuple((start, end) for start, end in stored)


def to_json(creak: Stretches | None) -> list[list[float]] | None:
    return None if creak is None else [[start, end] for start, end in creak]


def merged(spans: Iterable[Sequence[float]], gap: float = 0.0) -> Stretches:
    """In order, and joined where they overlap or lie up to `gap` seconds apart."""
    found: list[tuple[float, float]] = []
    for start, end in sorted(map(tuple, spans)):
        if found and start - found[-1][1] <= gap:
            found[-1] = found[-1][0], max(found[-1][1], end)
        else:
            found.append((start, end))
    return tuple(found)


def inside(creak: Stretches, times: Floats) -> NDArray[np.bool_]:
    """Which of the times lie in a stretch."""
    return np.searchsorted(np.ravel(creak), times, "right") % 2 == 1


def outside(creak: Stretches, contour: Contour, margin: float = 0.0) -> Contour:
    """The frames that lie more than `margin` seconds from all of the stretches."""
    if not creak:
        return contour
    kept = ~inside(merged((a - margin, b + margin) for a, b in creak), contour.times)
    return Contour(contour.times[kept], contour.hertz[kept])


def without_deep(creak: Stretches | None, contour: Contour, floor: float) -> Contour:
    """Without creak under the pitch floor, which no tone aims at and would rule any errors."""
    kept = ~inside(creak or (), contour.times) | (contour.hertz >= floor)
    return Contour(contour.times[kept], contour.hertz[kept])


def to_fit(tonal: Contour, whole: Contour) -> Contour:
    """A voice that is nearly all deep creak is fitted as it is, since nothing else is left."""
    return tonal if 4 * len(tonal) >= len(whole) else whole


def within(creak: Stretches, start: float, end: float) -> Stretches:
    """The parts that lie between two times."""
    return tuple((max(a, start), min(b, end)) for a, b in creak if max(a, start) < min(b, end))


def cut(creak: Stretches | None, start: float, end: float) -> Stretches | None:
    """The creak of a part of the recording, timed from that part's start."""
    return creak and tuple((a - start, b - start) for a, b in within(creak, start, end))


def creaky_share(creak: Stretches | None, start: float, end: float) -> float | None:
    """How much of the time from `start` to `end` is creak, from 0 to 1."""
    if creak is None or end <= start:
        return None
    return sum(b - a for a, b in within(creak, start, end)) / (end - start)
