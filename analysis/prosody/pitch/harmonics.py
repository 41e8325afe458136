"""Undoes a tracker's locking onto a harmonic.

Where a recording lacks its bass, one harmonic near the first formant can drown the others, and
the wave then repeats at that harmonic's period. With the formants taken out, it does not.
"""

from typing import Any

import numpy as np
from numba import njit

from analysis.prosody.contour import Contour, Floats
from analysis.prosody.pitch.filters import RATE, Samples, best_lag, low_pass
from analysis.prosody.pitch.pulses import Indices, Source

_HIGHEST_HARMONIC, _FRAMES_TRIED = 5, 8
# The true period correlates at least this well, and by this much better than a fraction of it.
_PERIODIC, _BETTER = 0.3, 0.25
# A tracked period that correlates this well is left alone.
_TRUSTED = 0.5
_BAND, _WINDOW = 1800, round(0.02 * RATE)


def line_starts(contour: Contour) -> Indices:
    """The index at which each stretch without a gap or a jump begins, and last the length."""
    breaks = (np.diff(contour.times) > 0.02) | (np.abs(np.diff(contour.semitones)) > 5)
    return np.concatenate([[0], np.flatnonzero(breaks) + 1, [len(contour)]])


def fundamental(source: Source, contour: Contour, floor: float) -> Contour:
    """`contour`, with each stretch that follows a harmonic divided by that harmonic's number."""
    if source.laryngograph or not len(contour):
        return contour
    hertz, fits = contour.hertz.astype(np.float64), np.zeros(_HIGHEST_HARMONIC + 1)
    _divide(
        low_pass(source.residual, _BAND),
        contour.times * RATE,
        line_starts(contour),
        floor,
        fits,
        hertz,
    )
    return Contour(contour.times, hertz)


@njit(cache=True, nogil=True, error_model="numpy")
def _divide(
    residual: Samples, centres: Floats, starts: Indices, floor: float, fits: Floats, hertz: Floats
) -> None:
    # Plain numbers would make numba compile best_lag again for those values.
    width: Any = np.int64(_WINDOW)
    reach: Any = np.int64(2)
    for line in range(len(starts) - 1):
        first, last = starts[line], starts[line + 1]
        count, lowest = min(last - first, _FRAMES_TRIED), np.inf
        if count < 3:
            continue
        for at in range(first, last):
            lowest = min(lowest, hertz[at])
        chosen = 1
        for number in range(1, _HIGHEST_HARMONIC + 1):
            if lowest / number < floor or (number > 1 and fits[1] > _TRUSTED):
                break
            fits[number] = 0
            for step in range(count):
                at = first + (2 * step + 1) * (last - first) // (2 * count)
                lag = round(number * RATE / hertz[at])
                start = int(centres[at]) - (lag + _WINDOW) // 2
                fits[number] += best_lag(residual, start, lag, width, reach)[1] / count
            if fits[number] > max(_PERIODIC, fits[chosen] + _BETTER):
                chosen = number
        for at in range(first, last):
            hertz[at] /= chosen
