"""Where a recording has sound, by its level alone."""

from typing import NamedTuple

import numpy as np

from analysis.prosody.sound import Sound

FRAME = 0.01
# Sound is within this many decibels of the loud frames, and this far above the quiet ones.
BELOW_PEAK, ABOVE_NOISE = 32.0, 10.0


class Stretch(NamedTuple):
    start: float
    end: float
    energy: float


def loud_stretches(sound: Sound, pause: float) -> list[Stretch]:
    """The stretches of sound that are parted by at least `pause` seconds of quiet."""
    size = round(FRAME * sound.rate)
    frames = sound.samples[: len(sound.samples) // size * size].reshape(-1, size)
    if not len(frames):
        return []
    blocks = np.array_split(frames, len(frames) // 10_000 + 1)
    power = np.concatenate([block.var(axis=1, dtype=np.float64) for block in blocks])
    levels = 10 * np.log10(power + 1e-12)
    noise, peak = np.percentile(levels, [5, 99])
    # In a closely trimmed recording the quietest frames are speech too.
    threshold = max(peak - BELOW_PEAK, min(noise + ABOVE_NOISE, peak - 20), -90)
    loud = np.flatnonzero(levels > threshold)
    step = size / sound.rate
    runs = np.split(loud, np.flatnonzero((np.diff(loud) - 1) * step >= pause) + 1)
    return [
        Stretch(float(run[0] * step), float((run[-1] + 1) * step), float(power[run].sum()))
        for run in runs
        if len(run)
    ]
