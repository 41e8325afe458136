"""Audio in memory."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Sound:
    """One channel, with full scale at ±1."""

    samples: NDArray[np.float32]
    rate: int

    @property
    def duration(self) -> float:
        return len(self.samples) / self.rate

    def part(self, start: float, end: float) -> "Sound":
        """The stretch between two times in seconds."""
        first, last = (max(0, round(time * self.rate)) for time in (start, end))
        return Sound(self.samples[first:last], self.rate)
