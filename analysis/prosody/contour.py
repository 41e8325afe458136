"""F0 over time."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

FRAME_STEP = 0.005


def to_semitones(hertz: ArrayLike) -> Floats:
    """Semitones re 100 Hz."""
    return 12 * np.log2(np.asarray(hertz, dtype=np.float64) / 100)


def to_hertz(semitones: ArrayLike) -> Floats:
    return 100 * 2 ** (np.asarray(semitones, dtype=np.float64) / 12)


@dataclass(frozen=True, eq=False)
class Contour:
    """F0 in hertz at increasing times in seconds. Unvoiced frames are absent, as in a PitchTier."""

    times: Floats
    hertz: Floats

    @classmethod
    def from_semitones(cls, times: ArrayLike, semitones: ArrayLike) -> "Contour":
        return cls(np.asarray(times, dtype=np.float64), to_hertz(semitones))

    @classmethod
    def from_bytes(cls, data: bytes) -> "Contour":
        times, hertz = np.frombuffer(data, dtype="<f8").reshape(2, -1)
        return cls(times.copy(), hertz.copy())

    def to_bytes(self) -> bytes:
        """The stored form: all times, then all F0 values, as little-endian doubles."""
        return np.stack([self.times, self.hertz]).astype("<f8").tobytes()

    def __len__(self) -> int:
        return len(self.times)

    @property
    def semitones(self) -> Floats:
        return to_semitones(self.hertz)

    def semitones_at(self, times: ArrayLike) -> Floats:
        """Linear between points and level beyond the ends. The contour must have a point."""
        return np.interp(np.asarray(times, dtype=np.float64), self.times, self.semitones)

    def between(self, start: float, end: float) -> "Contour":
        """The frames with start ≤ time < end."""
        first, last = self.times.searchsorted((start, end)).tolist()
        return Contour(self.times[first:last], self.hertz[first:last])

    def within(self, spans: Iterable[tuple[float, float]]) -> "Contour":
        """The frames inside any of the (start, end) spans."""
        inside = np.zeros(len(self), dtype=bool)
        for span in spans:
            inside[slice(*self.times.searchsorted(span).tolist())] = True
        return Contour(self.times[inside], self.hertz[inside])

    def without(self, spans: Iterable[tuple[float, float]]) -> "Contour":
        """The frames outside all of the (start, end) spans."""
        outside = ~np.isin(self.times, self.within(spans).times)
        return Contour(self.times[outside], self.hertz[outside])

    def joined(self, other: "Contour") -> "Contour":
        """The frames of both, which share no time."""
        times = np.concatenate([self.times, other.times])
        order = times.argsort()
        return Contour(times[order], np.concatenate([self.hertz, other.hertz])[order])

    def runs(self, *, gap: float = 0.012) -> list["Contour"]:
        """The voiced stretches: points at most `gap` seconds apart belong together."""
        if not len(self):
            return []
        cuts = np.flatnonzero(np.diff(self.times) > gap) + 1
        return [
            Contour(times, hertz)
            for times, hertz in zip(
                np.split(self.times, cuts), np.split(self.hertz, cuts), strict=True
            )
        ]
