"""Gives a resynthesis the level of its source. Fewer pulses a second would be a softer voice."""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

from analysis.prosody.contour import Floats

Samples = NDArray[np.float32]
Indices = NDArray[np.int64]

# Levels are compared over this many seconds to each side, or periods if that is longer. Over
# less, the gain would follow single pulses.
_REACH, _PERIODS = 0.02, 4.0
# Beyond this gain, or its inverse, grains have cancelled and only noise is left to raise.
_MOST = 10.0
_FULL_SCALE = 0.999


def match_level(
    source: Samples, result: Samples, rate: int, *, old: Floats, new: Floats, periods: Floats
) -> Floats:
    """Scale `result` in place. Returns by how many decibels full scale held each grain down.

    Each grain lies at `new` seconds, which were `old` in the source. `periods` is the longer of
    its periods in the two, and 0 for an unvoiced one.
    """
    before, after = (
        np.clip(np.rint(times * rate), 0, len(samples)).astype(np.int64)
        for times, samples in ((old, source), (new, result))
    )
    rows = np.zeros((5, len(after)))
    wanted, made, peaks, gains, again = rows
    _measure(source, before, wanted, peaks)
    _measure(result, after, made, peaks)
    # Stretched sound keeps its power, not its energy.
    wanted[:-1] *= np.diff(after) / np.maximum(np.diff(before), 1)
    _gains(new, periods, wanted, made, gains)
    # Where the gain changes fast, as at a syllable's edge, one round leaves some error.
    made[:-1] *= gains[:-1] * gains[1:]
    _gains(new, periods, wanted, made, again)
    gains = np.clip(gains * again, 1 / _MOST, _MOST)
    allowed = _FULL_SCALE / np.maximum(np.maximum(peaks, np.append(0, peaks[:-1])), 1e-9)
    _apply(result, after, np.minimum(gains, allowed))
    return 20 * np.log10(np.maximum(gains / allowed, 1))


@njit(cache=True, nogil=True, fastmath=True)
def _measure(samples: Samples, edges: Indices, energies: Floats, peaks: Floats) -> None:
    """The energy from each edge to the next, and the peak where it may come near full scale."""
    for at in range(len(edges) - 1):
        energy = peak = np.float32(0)
        for index in range(edges[at], edges[at + 1]):
            energy += samples[np.uint64(index)] * samples[np.uint64(index)]
        if energy * _MOST**2 > 0.9:
            for index in range(edges[at], edges[at + 1]):
                peak = max(peak, abs(samples[np.uint64(index)]))
        energies[at], peaks[at] = energy, peak


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _gains(times: Floats, periods: Floats, wanted: Floats, made: Floats, gains: Floats) -> None:
    """Voiced and unvoiced sound are weighed apart, so that a consonant keeps its own level."""
    for grain in range(len(times)):
        voiced, reach = periods[grain] > 0, max(_REACH, _PERIODS * periods[grain])
        above = below = 1e-12
        for step in range(-1, 2, 2):
            at = grain + min(step, 0)
            while 0 <= at < len(times) - 1 and (periods[at] + periods[at + 1] > 0) == voiced:
                x = abs((times[at] + times[at + 1]) / 2 - times[grain]) / reach
                if x >= 1:
                    break
                weight = 1 - x * x * (3 - 2 * x)
                above += weight * wanted[at]
                below += weight * made[at]
                at += step
        gains[grain] = math.sqrt(above / below)


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _apply(samples: Samples, edges: Indices, gains: Floats) -> None:
    for at in range(len(edges) - 1):
        count, gain = edges[at + 1] - edges[at], np.float32(gains[at])
        slope = np.float32((gains[at + 1] - gains[at]) / max(count, 1))
        for step in range(count):
            samples[np.uint64(edges[at] + step)] *= gain + slope * np.float32(np.int32(step))
