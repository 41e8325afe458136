"""The range of F0 that a speaker uses."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from analysis.prosody.contour import Contour, Floats
from analysis.prosody.errors import InputError
from analysis.prosody.pitch.hum_removal import without_hum
from analysis.prosody.sound import Sound

LOWEST, HIGHEST = 30.0, 1200.0
# So few frames of the first search may be one pulse's ringing, and do not rule out a low voice.
_FEW_FRAMES = 6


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
    lines = [line for sound in sounds for line in _lines(_first_search(sound))]
    if not lines:
        return PitchRange(60, 600)
    # Quartiles ignore the search's octave errors. Low tones end an octave under the lower one.
    low, high = np.percentile(np.concatenate(lines), [25, 75])
    # A rising tone said alone can end far above the rest, but it gets there without a jump.
    usual = [line for line in lines if line.min() <= high and line.max() >= low] or lines
    lowest, highest = np.percentile(np.concatenate(usual), [0.2, 99.8])
    floor, ceiling = min(0.48 * low, 0.8 * lowest), max(1.9 * high, 1.25 * highest)
    if sum(map(len, lines)) < _FEW_FRAMES:
        floor = min(floor, 75)
    return PitchRange(max(round(floor), 40), min(round(ceiling), int(HIGHEST)))


def _first_search(sound: Sound) -> Contour:
    from analysis.prosody.pitch import rapt
    from analysis.prosody.pitch.creak import without_creak
    from analysis.prosody.pitch.harmonics import fundamental
    from analysis.prosody.pitch.pulses import source_of

    voice, _ = without_hum(sound, rapt.track(sound, 45, 900, stride=3), stride=3)
    source = source_of(sound)
    return fundamental(source, without_creak(source, voice), 45)


def above_ceiling(sound: Sound, contour: Contour, ceiling: float) -> float | None:
    """The voice's F0, if it lies above `ceiling` so that `contour` holds a fraction of it."""
    from analysis.prosody.pitch.filters import fractions_that_fit

    # A sample of the frames is enough to tell, and costs next to nothing.
    step = max(len(contour) // 40, 1)
    times, hertz = (each[::step].astype(np.float64) for each in (contour.times, contour.hertz))
    periods, multiples = sound.rate / hertz, np.zeros(len(hertz))
    samples = np.require(sound.samples, np.float32, ["C", "W"])
    scratch = np.empty(int(4 * periods.max(initial=0)) + 2, dtype=np.float32)
    fractions_that_fit(samples, times * sound.rate, periods, scratch, multiples)
    higher = (multiples * hertz)[multiples * hertz > ceiling]
    return float(higher.max()) if len(higher) > 0.06 * len(hertz) else None


def _lines(contour: Contour) -> list[Floats]:
    """F0 in each stretch without a gap or a jump."""
    from analysis.prosody.pitch.harmonics import line_starts

    return np.split(contour.hertz, line_starts(contour)[1:-1]) if len(contour) else []
