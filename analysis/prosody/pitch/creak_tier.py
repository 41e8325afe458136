"""A recording's creaky stretches. None in their place means that creak was not looked for."""

from collections.abc import Iterable, Sequence

# The start and end of each in seconds, in order and apart.
Stretches = tuple[tuple[float, float], ...]


def from_json(stored: Iterable[Sequence[float]] | None) -> Stretches | None:
    return None if stored is None else tuple((start, end) for start, end in stored)


def to_json(creak: Stretches | None) -> list[list[float]] | None:
    return None if creak is None else [[start, end] for start, end in creak]


def within(creak: Stretches, start: float, end: float) -> Stretches:
    """The parts that lie between two times."""
    return tuple((max(a, start), min(b, end)) for a, b in creak if max(a, start) < min(b, end))


def creaky_share(creak: Stretches | None, start: float, end: float) -> float | None:
    """How much of the time from `start` to `end` is creak, from 0 to 1."""
    if creak is None or end <= start:
        return None
    return sum(b - a for a, b in within(creak, start, end)) / (end - start)
