"""The range of F0 that a speaker uses."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from analysis.prosody.errors import InputError
from analysis.prosody.sound import Sound

LOWEST, HIGHEST = 30.0, 1200.0


@dataclass(frozen=True)
class PitchRange:
    """The lowest and highest F0 to look for, in hertz."""

    floor: float
    ceiling: float

    def __post_init__(self) -> None:
        if not LOWEST <= self.floor < self.ceiling <= HIGHEST:
            raise InputError(
                f"A pitch range of {self.floor:g} to {self.ceiling:g} Hz cannot be used; give a "
                f"floor below the ceiling, both from {LOWEST:g} to {HIGHEST:g} Hz."
            )


def find_range(sounds: Iterable[Sound]) -> PitchRange:
    """One speaker's range, from a first, wide search. Holds one sound in memory at a time."""
    from analysis.prosody.pitch import rapt

    hertz = np.concatenate([[], *(rapt.track(sound, 45, 900, stride=3).hertz for sound in sounds)])
    if not len(hertz):
        return PitchRange(60, 600)
    # Quartiles ignore the search's octave errors. Low tones end an octave under the lower one.
    low, high = np.percentile(hertz, [25, 75])
    return PitchRange(max(round(0.48 * low), 40), min(round(1.9 * high), int(HIGHEST)))
