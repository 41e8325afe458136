"""Glottal pulses found one at a time, with no help from periodicity, which creak lacks."""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from analysis.prosody.contour import Floats
from analysis.prosody.pitch.filters import RATE, Samples, speech_band
from analysis.prosody.sound import Sound

Indices = NDArray[np.int64]

_ORDER, _HOP = 10, RATE // 100
_WINDOW = np.hanning(4 * _HOP).astype(np.float32)
_SMOOTHING = np.hanning(13)[1:-1].astype(np.float32)
# Samples. The opening of the folds can excite the tract too, this close to their closing.
_APART = round(0.0044 * RATE)
_LONGEST = round(0.08 * RATE)
# Ratios of power: of the weaker pulse to all between the two, in a clear cycle and in an empty
# one; and the most by which the second pulse may be weaker, or stronger, than the first.
_CLEAR, _EMPTY, _FALL, _RISE = 6.0, 20.0, 16.0, 100.0
# The power of the sound in the first half of a certain cycle, over that in the second.
_DECAY = 2.0


class Pulses(NamedTuple):
    """Peaks of the excitation. Many are noise, but not those at the ends of a clear cycle."""

    times: Floats
    power: Floats
    # For each, the index of the next pulse if the cycle between them is clear, and otherwise 0.
    following: Indices
    # And whether that cycle is certain: no weak pulse may lie in it, and its sound dies away.
    certain: NDArray[np.bool_]
    # And whether nothing at all stirs between its pulses.
    empty: NDArray[np.bool_]


class Source(NamedTuple):
    """A sound at `RATE`, and what is left of it without the vocal tract's ringing."""

    samples: Samples
    residual: Samples
    laryngograph: bool


def source_of(sound: Sound, *, laryngograph: bool = False) -> Source:
    """Speech is inverse-filtered by linear prediction. A laryngograph's signal gives its slope."""
    # Creak is weak under 150 Hz, where a stop's voicing and a microphone's rumble are strong.
    samples = speech_band(sound, 40 if laryngograph else 150)
    if laryngograph:
        slope = np.diff(samples, append=samples[-1:])
        # The folds close faster than they open, whichever way up the signal is.
        slope *= np.copysign(1, np.power(slope, 3, dtype=np.float64).sum())
        return Source(samples, np.maximum(slope, 0), laryngograph)
    residual, padded = np.zeros_like(samples), np.zeros(len(samples) + 2 * len(_WINDOW), np.float32)
    padded[len(_WINDOW) : -len(_WINDOW)] = samples
    _whiten(padded, _WINDOW, np.zeros_like(_WINDOW), np.zeros((3, _ORDER + 1)), residual)
    return Source(samples, residual, laryngograph)


def find_pulses(source: Source) -> Pulses:
    power = np.convolve(np.square(source.residual), _SMOOTHING)[5:-5]
    peaks = np.zeros(len(power) // _APART + 1, dtype=np.int64)
    peaks = peaks[: _pick(power, peaks)]
    following, empty = np.zeros_like(peaks), np.zeros(len(peaks), dtype=np.bool_)
    _link(power, peaks, following, empty)
    certain = empty | (following == np.arange(1, len(peaks) + 1))
    if not source.laryngograph:
        _require_decay(source.samples, peaks, following, certain)
    return Pulses(peaks / RATE, power[peaks].astype(np.float64), following, certain, empty)


@njit(cache=True, nogil=True)
def _pick(power: Samples, peaks: Indices) -> int:
    """Fill `peaks` with the highest points within `_APART`, and count them."""
    count, at = 0, 0
    while at < len(power):
        best, ahead = at, at + 1
        while ahead < len(power) and ahead <= best + _APART:
            if power[np.uint64(ahead)] > power[np.uint64(best)]:
                best = ahead
            ahead += 1
        at, highest = ahead, power[best] > 0
        for before in range(max(best - _APART, 0), best):
            highest &= power[np.uint64(before)] <= power[best]
        if highest:
            peaks[count] = best
            count += 1
    return count


@njit(cache=True, nogil=True)
def _link(power: Samples, peaks: Indices, following: Indices, empty: NDArray[np.bool_]) -> None:
    at = 0
    while at < len(peaks):
        own, between = power[peaks[at]], 0.0
        for later in range(at + 1, len(peaks)):
            gap, other = peaks[later] - peaks[at], power[peaks[later]]
            if gap > _LONGEST or between * _CLEAR > own:
                break
            if own < _FALL * other and other < _RISE * own:
                # A pulse takes a few milliseconds to build up and to die away.
                first = peaks[at] + min(gap * 2 // 5, 3 * _APART // 2)
                for inside in range(first, peaks[later] - min(gap // 3, _APART)):
                    between = max(between, power[np.uint64(inside)])
                if between * _CLEAR <= min(own, other):
                    following[at] = later
                    empty[at] = between * _EMPTY <= min(own, other)
                    break
            between = max(between, other)
        at = max(following[at], at + 1)


@njit(cache=True, nogil=True)
def _require_decay(
    samples: Samples, peaks: Indices, following: Indices, certain: NDArray[np.bool_]
) -> None:
    for at in range(len(peaks)):
        if certain[at]:
            first, half = max(peaks[at] - RATE // 1000, 0), (peaks[following[at]] - peaks[at]) // 2
            early = late = 0.0
            for index in range(first, first + half):
                early += samples[np.uint64(index)] ** 2
                late += samples[np.uint64(index + half)] ** 2
            certain[at] = early > _DECAY * late


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _whiten(
    padded: Samples, window: Samples, frame: Samples, rows: Floats, residual: Samples
) -> None:
    size = len(window)
    lags, taps, earlier = rows[0], rows[1], rows[2]
    for first in range(0, len(residual), _HOP):
        start = size + first + (_HOP - size) // 2
        for step in range(size):
            frame[np.uint64(step)] = padded[np.uint64(start + step)] * window[np.uint64(step)]
        for lag in range(_ORDER + 1):
            total = np.float32(0)
            for step in range(size - lag):
                total += frame[np.uint64(step)] * frame[np.uint64(step + lag)]
            lags[lag], taps[lag] = total, 0
        taps[0], error = 1, lags[0] * 1.004 + 1e-12
        for order in range(1, _ORDER + 1):
            reflection = 0.0
            for tap in range(order):
                reflection -= taps[tap] * lags[order - tap] / error
                earlier[tap] = taps[tap]
            for tap in range(1, order + 1):
                taps[tap] += reflection * earlier[order - tap]
            error *= 1 - reflection * reflection
        for tap in range(_ORDER + 1):
            weight = np.float32(taps[tap])
            for at in range(first, min(first + _HOP, len(residual))):
                residual[np.uint64(at)] += weight * padded[np.uint64(size + at - tap)]
