"""The `epm-guided` marker: peaks of the cumulative signal, spaced by a contour's periods.

The peaks are those of Thai et al. (2019). Dynamic programming takes the place of their rules.
"""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

from analysis.prosody.contour import FRAME_STEP, Contour, Floats
from analysis.prosody.pitch.filters import (
    RATE,
    Samples,
    best_lag,
    high_pass,
    percentile,
    speech_band,
    vertex,
)
from analysis.prosody.sound import Sound

Indices = NDArray[np.int64]

# A cycle's length, in the contour's periods.
_SHORTEST, _LONGEST = 0.5, 1.6
# A cycle earns its correlation with the next, and these.
_VOICED_GAIN, _UNVOICED_GAIN = 1.0, -0.1
_LOW_PEAK_COST = 0.5
_SPACING_COST = 1.2
# Voice fades out beyond the last frame with a usable F0, and PSOLA must move that too. Marks
# follow it for this many seconds, down to this share of the tall peaks' height.
_REACH, _FAINTEST = 0.07, 0.01
# How much more the lag between two cycles counts than the place of their peaks.
_LAG_WEIGHT = 100.0


def guided_marks(sound: Sound, contour: Contour) -> Floats:
    """A time in seconds for each glottal cycle, whatever the recording's polarity."""
    if not len(contour):
        return np.empty(0)
    cutoff = 0.7 * percentile(contour.hertz, 10)
    samples = speech_band(sound, cutoff)
    cumulative = cumulative_signal(samples, cutoff)
    # Of peaks and valleys, the steadier lie just after the closures, where speech is strongest.
    peaks, periods, linked = max(
        (_chain(samples, sign * cumulative, contour) for sign in (1, -1)),
        key=lambda chain: _energy_near(samples, chain[0]),
    )
    # A running sum peaks half a sample before the signal crosses zero.
    marks = peaks.astype(np.float64) + 0.5
    _line_up(samples, peaks, periods, linked, np.zeros((3, len(peaks))), marks)
    return np.unique(np.clip(marks / RATE, 0, sound.duration))


def closures(laryngograph: Sound, contour: Contour) -> Floats:
    """The time in each cycle at which a laryngograph signal changes fastest: the folds close."""
    if not len(contour):
        return np.empty(0)
    samples = speech_band(laryngograph, 0.7 * percentile(contour.hertz, 10))
    slope = np.diff(samples, append=samples[-1:])
    # The folds close faster than they open, whichever way up the signal is.
    slope *= np.copysign(1, np.power(slope, 3, dtype=np.float64).sum())
    peaks, _, _ = _chain(samples, slope, contour)
    offsets = [vertex(*slope[peak - 1 : peak + 2].tolist())[0] for peak in peaks]
    return np.unique((peaks + 0.5 + offsets) / RATE)


def cumulative_signal(samples: Samples, cutoff: float) -> Samples:
    """The running sum of samples at `RATE`, without its drift below `cutoff` hertz."""
    return high_pass(np.cumsum(samples), cutoff)


def _energy_near(samples: Samples, peaks: Indices) -> float:
    millisecond = np.arange(-RATE // 1000, RATE // 1000 + 1)
    return float(np.square(samples.take(peaks[:, None] + millisecond, mode="clip")).sum())


def _chain(
    samples: Samples, cumulative: Samples, contour: Contour
) -> tuple[Indices, Floats, NDArray[np.bool_]]:
    """The chosen peaks, the period at each, and whether each is a cycle after the one before."""
    middle = cumulative[1:-1]
    peaks = 1 + np.flatnonzero(
        (middle > 0) & (middle > cumulative[:-2]) & (middle >= cumulative[2:])
    )
    nearest = np.searchsorted((contour.times[1:] + contour.times[:-1]) / 2, peaks / RATE)
    distances = np.abs(peaks / RATE - contour.times[nearest])
    periods = RATE / contour.hertz[nearest]
    heights = cumulative[peaks].astype(np.float64)
    voiced = distances <= FRAME_STEP / 2 + periods / RATE / 4
    if not voiced.any():
        return peaks[:0], periods[:0], voiced[:0]
    audible = heights >= _FAINTEST * percentile(heights[voiced], 90)
    kept = voiced | (audible & (distances <= _REACH))
    peaks, periods, heights, voiced = peaks[kept], periods[kept], heights[kept], voiced[kept]

    rivals = np.searchsorted(peaks, peaks[:, None] + periods[:, None] * [-0.6, 0.6])
    tallest = np.maximum.reduceat(np.append(heights, 0), rivals.ravel())[::2]
    gains = np.where(voiced, _VOICED_GAIN, _UNVOICED_GAIN)
    gains -= _LOW_PEAK_COST * (1 - heights / tallest)

    totals, back = np.zeros(len(peaks)), np.full(len(peaks), -1)
    linked, chosen = np.zeros((2, len(peaks)), dtype=np.bool_)
    _best_chain(samples, peaks, periods, gains, totals, back, linked, chosen)
    chosen[chosen] = linked[chosen] | np.append(linked[chosen][1:], False)
    return peaks[chosen], periods[chosen], linked[chosen]


@njit(cache=True, nogil=True, error_model="numpy")
def _best_chain(
    samples: Samples,
    peaks: Indices,
    periods: Floats,
    gains: Floats,
    totals: Floats,
    back: Indices,
    linked: NDArray[np.bool_],
    chosen: NDArray[np.bool_],
) -> None:
    """Each peak either ends a cycle, or starts a new stretch after the best chain so far."""
    settled, best, last = 0, -1, 0
    for peak in range(len(peaks)):
        period, width = periods[peak], int(periods[peak])
        while peaks[peak] - peaks[settled] > _LONGEST * period:
            if best < 0 or totals[settled] > totals[best]:
                best = settled
            settled += 1
        if best >= 0:
            totals[peak], back[peak] = totals[best], best
        for earlier in range(settled, peak):
            gap = peaks[peak] - peaks[earlier]
            if gap < _SHORTEST * period:
                break
            _, fit = best_lag(samples, peaks[earlier] - width // 2, gap, width, 1 + width // 12)
            # Short cycles earn less, or more of them would always pay.
            total = totals[earlier] + min(gap / period, 1.0) * (
                min(gains[peak], gains[earlier]) + fit
            )
            total -= _SPACING_COST * abs(math.log(gap / period))
            if total > totals[peak]:
                totals[peak], back[peak], linked[peak] = total, earlier, True
        if totals[peak] > totals[last]:
            last = peak
    while last >= 0:
        chosen[last] = True
        last = back[last]


@njit(cache=True, nogil=True, error_model="numpy")
def _line_up(
    samples: Samples,
    peaks: Indices,
    periods: Floats,
    linked: NDArray[np.bool_],
    scratch: Floats,
    marks: Floats,
) -> None:
    """Nudge the marks until their spacing is the lag at which the waveform repeats.

    A peak wanders within its cycle as the vowel changes, and PSOLA would turn that into pitch.
    This is least squares over the chain, solved forward and then back.
    """
    lags, weights, certainty = scratch[0], scratch[1], scratch[2]
    for at in range(len(marks)):
        certainty[at] = 1
        if linked[at]:
            width, gap = int(periods[at]), peaks[at] - peaks[at - 1]
            lag, _ = best_lag(samples, peaks[at - 1] - width // 2, gap, width, 1 + width // 12)
            start = peaks[at - 1] - 3 * width // 2
            lags[at], fit = best_lag(samples, start, int(lag + 0.5), 3 * width, 1 + width // 20)
            weights[at] = _LAG_WEIGHT * fit * fit if fit > 0 else 0.0
            carried = certainty[at - 1] * weights[at] / (certainty[at - 1] + weights[at])
            certainty[at] += carried
            marks[at] = (marks[at] + carried * (marks[at - 1] + lags[at])) / certainty[at]
    for at in range(len(marks) - 2, -1, -1):
        pull = weights[at + 1] / (certainty[at] + weights[at + 1])
        marks[at] += pull * (marks[at + 1] - lags[at + 1] - marks[at])
