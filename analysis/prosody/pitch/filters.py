"""The signal work that the tracker and the marker share. It spares them scipy's slow import."""

import math
from typing import Any

import numpy as np
import soxr
from numba import njit
from numpy.typing import NDArray

from analysis.prosody.contour import FRAME_STEP, Floats
from analysis.prosody.sound import Sound

Samples = NDArray[np.float32]

# F0 and marks are found at this rate, whatever the recording's.
RATE = 8000
# Samples in a frame.
HOP = round(FRAME_STEP * RATE)


def speech_band(sound: Sound, cutoff: float) -> Samples:
    """`sound` at `RATE` with a peak near 1, without offset or rumble below `cutoff` hertz."""
    samples = np.asarray(sound.samples, dtype=np.float32)
    if not len(samples) or not (spread := float(samples.max()) - float(samples.min())) > 1e-9:
        return np.zeros(round(sound.duration * RATE), dtype=np.float32)
    samples = samples - samples.mean()
    samples *= 2 / spread
    if sound.rate != RATE:
        samples = soxr.resample(samples, sound.rate, RATE, quality="LQ")
    return high_pass(samples, cutoff)


def frame_power(samples: Samples) -> Floats:
    """The energy of each whole frame, which is never 0."""
    blocks = samples[: len(samples) // HOP * HOP].reshape(-1, HOP)
    return np.einsum("ij,ij->i", blocks, blocks).astype(np.float64) + 1e-12


def high_pass(samples: Samples, cutoff: float, rate: int = RATE) -> Samples:
    """Second-order Butterworth, forward and back so that nothing is delayed."""
    _, scale, a1, a2 = _butterworth(cutoff * RATE / rate)
    return _both_ways(samples, scale, -2 * scale, a1, a2)


def low_pass(samples: Samples, cutoff: float) -> Samples:
    """The counterpart of `high_pass`."""
    k, scale, a1, a2 = _butterworth(cutoff)
    return _both_ways(samples, k * k * scale, 2 * k * k * scale, a1, a2)


def _butterworth(cutoff: float) -> tuple[float, float, float, float]:
    k = math.tan(math.pi * cutoff / RATE)
    scale = 1 / (1 + math.sqrt(2) * k + k * k)
    return k, scale, 2 * (k * k - 1) * scale, (1 - math.sqrt(2) * k + k * k) * scale


def _both_ways(samples: Samples, b0: float, b1: float, a1: float, a2: float) -> Samples:
    result = np.array(samples, dtype=np.float32)
    _biquad(result, b0, b1, a1, a2)
    return result


@njit(cache=True, nogil=True)
def _biquad(samples: Samples, b0: float, b1: float, a1: float, a2: float) -> None:
    for backward in range(2):
        x1 = x2 = y1 = y2 = 0.0
        for step in range(len(samples)):
            index = len(samples) - 1 - step if backward else step
            x = samples[index]
            # The small term keeps digital silence from decaying into slow subnormal numbers.
            y = b0 * (x + x2) + b1 * x1 + 1e-15 - a2 * y2 - a1 * y1
            x2, x1, y2, y1 = x1, x, y1, y
            samples[index] = y


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def correlation(samples: Samples, start: int, lag: int, width: int) -> float:
    """Normalised cross-correlation of `width` samples with those `lag` later; 0 off the ends."""
    if start < 0 or start + lag + width > len(samples):
        return 0.0
    product = early = late = np.float32(0)
    for step in range(width):
        # Unsigned indices cannot wrap around, which lets the loop be vectorised.
        a, b = samples[np.uint64(start + step)], samples[np.uint64(start + lag + step)]
        product += a * b
        early += a * a
        late += b * b
    return float(product) / math.sqrt(float(early) * float(late) + 1e-18)


@njit(cache=True, nogil=True, error_model="numpy")
def vertex(before: float, at: float, after: float) -> tuple[float, float]:
    """The offset and height of the peak of a parabola through three neighbouring values."""
    bend = before - 2 * at + after
    if bend >= 0 or at < before or at < after:
        return 0.0, at
    offset = 0.5 * (before - after) / bend
    return offset, at - 0.25 * (before - after) * offset


@njit(cache=True, nogil=True, error_model="numpy")
def best_lag(samples: Samples, start: int, lag: int, width: int, reach: int) -> tuple[float, float]:
    """Climb at most `reach` samples from `lag` to a peak of the correlation: its lag and height."""
    before = correlation(samples, start, lag - 1, width)
    at = correlation(samples, start, lag, width)
    after = correlation(samples, start, lag + 1, width)
    for _ in range(reach):
        if before > at and before > after:
            lag -= 1
            before, at, after = correlation(samples, start, lag - 1, width), before, at
        elif after > at:
            lag += 1
            before, at, after = at, after, correlation(samples, start, lag + 1, width)
    offset, height = vertex(before, at, after)
    return lag + offset, height


@njit(cache=True, nogil=True, error_model="numpy")
def fractions_that_fit(
    samples: Samples, centres: Floats, periods: Floats, scratch: Samples, multiples: Floats
) -> None:
    """Set `multiples` to 2 or 3 where that fraction of a period repeats as well as the whole.

    Centres and periods are in samples, and `scratch` has room for four periods.
    """
    # Plain numbers would make numba compile best_lag again for those values.
    start: Any = np.int64(0)
    for at in range(len(periods)):
        period = periods[at]
        first = max(round(centres[at] - 2 * period), 0)
        count = min(round(centres[at] + 2 * period), len(samples)) - first
        if count < 3.9 * period:
            continue
        mean = 0.0
        for step in range(count):
            mean += samples[first + step] / count
        for step in range(count):
            scratch[step] = samples[first + step] - mean
        needed = 0.8
        for n in range(1, 4):
            _, fit = best_lag(
                scratch[:count], start, round(period / n), round(2 * period), start + 2
            )
            if n == 1:
                needed = max(fit - 0.03, needed)
            elif fit > needed:
                needed, multiples[at] = fit, n


def percentile(values: Floats, share: float) -> float:
    """As `np.percentile`, whose overhead would be a tenth of a sentence's analysis."""
    place = share / 100 * (len(values) - 1)
    below, above = math.floor(place), math.ceil(place)
    ordered = np.sort(values)
    return float(ordered[below] + (place - below) * (ordered[above] - ordered[below]))
