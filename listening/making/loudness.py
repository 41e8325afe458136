"""Bring a test's stimuli to one sampling rate and one loudness."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.prosody.errors import InputError
from analysis.prosody.sound import Sound

TARGET_LUFS = -23.0
LOWEST_LUFS = -40.0
# Leaves room for the overshoot of resampling.
PEAK_DB = -1.0
HIGHEST_RATE = 48_000


@dataclass(frozen=True)
class Level:
    rate: int
    lufs: float
    peak_db: float

    @property
    def ceiling(self) -> float:
        """The greatest loudness that the sound can be given without clipping."""
        return self.lufs + PEAK_DB - self.peak_db


def measure(sound: Sound) -> Level:
    """Integrated loudness by ITU-R BS.1770. Raises InputError if it cannot be evened."""
    import pyloudnorm

    peak = float(np.abs(sound.samples).max(initial=0))
    lufs = -math.inf
    if peak:
        # At full scale, so that the meter's absolute gate drops no part of a quiet recording.
        samples = sound.samples.astype(np.float64) / peak
        # The meter needs 400 ms, which most single syllables lack; repeating keeps the level.
        if sound.duration < 0.5:
            samples = np.tile(samples, math.ceil(2 / sound.duration))
        lufs = float(pyloudnorm.Meter(sound.rate).integrated_loudness(samples))
    if not lufs + PEAK_DB >= LOWEST_LUFS:
        raise InputError("The sound is silent or holds only clicks; leave it out of the test.")
    peak_db = 20 * math.log10(peak)
    return Level(sound.rate, lufs + peak_db, peak_db)


def common_format(levels: Sequence[Level]) -> tuple[int, float]:
    """The rate at which no sound loses bandwidth, and the loudness at which none clips."""
    rate = min(max(level.rate for level in levels), HIGHEST_RATE)
    return rate, min(TARGET_LUFS, *(level.ceiling for level in levels))


def even(sound: Sound, level: Level, rate: int, lufs: float) -> Sound:
    import soxr

    samples = sound.samples * 10 ** ((lufs - level.lufs) / 20)
    if rate != sound.rate:
        samples = soxr.resample(samples, sound.rate, rate)
    return Sound(samples.astype(np.float32), rate)
