"""The range of F0 that a speaker uses."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from analysis.prosody.contour import Contour, Floats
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

    lines = [line for sound in sounds for line in _lines(rapt.track(sound, 45, 900, stride=3))]
    if not lines:
        return PitchRange(60, 600)
    # Quartiles ignore the search's octave errors. Low tones end an octave under the lower one.
    low, high = np.percentile(np.concatenate(lines), [25, 75])
    # A rising tone said alone can end far above the rest, but it gets there without a jump.
    usual = [line for line in lines if line.min() <= high and line.max() >= low] or lines
    lowest, highest = np.percentile(np.concatenate(usual), [0.2, 99.8])
    floor, ceiling = min(0.48 * low, 0.8 * lowest), max(1.9 * high, 1.25 * highest)
    return PitchRange(max(round(floor), 40), min(round(ceiling), int(HIGHEST)))


def _lines(contour: Contour) -> list[Floats]:
    """F0 in each stretch without a gap or a jump."""
    breaks = (np.diff(contour.times) > 0.02) | (np.abs(np.diff(contour.semitones)) > 5)
    return np.split(contour.hertz, np.flatnonzero(breaks) + 1) if len(contour) else []
