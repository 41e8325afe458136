"""Changes of duration."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analysis.prosody.contour import Floats
from analysis.prosody.errors import InputError

MAX_STRETCH = 10.0


@dataclass(frozen=True, eq=False)
class TimeMap:
    """Where times of a recording fall in the result, in seconds.

    Both start at 0. The map is linear between its points and keeps the tempo after the last.
    """

    before: Floats
    after: Floats

    def __post_init__(self) -> None:
        old, new = np.diff(self.before), np.diff(self.after)
        starts = len(self.before) == len(self.after) > 0 and self.before[0] == self.after[0] == 0
        if not (starts and np.isfinite([old, new]).all() and (old > 0).all()):
            raise InputError("The times of a duration change must start at 0 and increase.")
        if not (np.maximum(new, old) <= (MAX_STRETCH + 1e-6) * np.minimum(new, old)).all():
            raise InputError(
                f"A duration can change by a factor of at most {MAX_STRETCH:g}; ask for less."
            )

    @classmethod
    def stretching(cls, spans: Iterable[tuple[float, float, float]]) -> "TimeMap":
        """Multiply the duration of each (start, end, factor) span. Spans must not overlap."""
        before, after = [0.0], [0.0]
        for start, end, factor in sorted(spans):
            if abs(start - before[-1]) > 1e-9:
                after.append(after[-1] + start - before[-1])
                before.append(start)
            after.append(after[-1] + factor * (end - start))
            before.append(end)
        return cls(np.array(before), np.array(after))

    def __call__(self, times: ArrayLike) -> Floats:
        times = np.asarray(times, dtype=np.float64)
        return times + np.interp(times, self.before, self.after - self.before)

    @property
    def inverse(self) -> "TimeMap":
        return TimeMap(self.after, self.before)
