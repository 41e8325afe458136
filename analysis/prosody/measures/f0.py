"""The height, range and speed of F0 in a syllable."""

import numpy as np

from analysis.prosody.contour import Contour, Floats
from analysis.prosody.tone_bearing import ToneSpan, sample

# In seconds: a velocity's window, and how far before the end "final" lies, as in ProsodyPro.
VELOCITY_WINDOW, FINAL_OFFSET = 0.03, 0.03


def velocities(contour: Contour, step: float) -> tuple[Floats, Floats]:
    """Times, and the least-squares slope in st/s around each. No window spans a break."""
    half = max(round(VELOCITY_WINDOW / 2 / step + 1e-6), 1)
    if len(contour) <= 2 * half:
        return np.empty(0), np.empty(0)
    times, weights = contour.times, np.arange(-half, half + 1.0)
    whole = times[2 * half :] - times[: -2 * half] < (2 * half + 0.5) * step
    slopes = np.correlate(contour.semitones, weights) / np.correlate(times, weights)
    return times[half:-half][whole], slopes[whole]


def f0_measures(span: ToneSpan, start: float, end: float, step: float) -> dict[str, float]:
    """By column, for the syllable from `start` to `end`. What cannot be measured is absent."""
    hertz, levels = span.voiced.hertz, span.voiced.semitones
    peak = span.voiced.times[hertz.argmax()] - start
    found = {
        "mean_f0_hz": hertz.mean(),
        "mean_f0_st": levels.mean(),
        "min_f0_hz": hertz.min(),
        "max_f0_hz": hertz.max(),
        "excursion_st": levels.max() - levels.min(),
        "peak_time": peak,
        "peak_share": peak / (end - start),
    }
    final = span.end - FINAL_OFFSET
    point = sample(span.voiced, final - 2 * step, final + 2 * step, 1, step=step)
    if not point.interpolated[0]:
        found["final_f0_hz"] = point.hertz[0]
    times, slopes = velocities(span.voiced, step)
    if len(times):
        found["peak_velocity"] = slopes[np.abs(slopes).argmax()]
        if np.abs(times - final).min() <= step:
            found["final_velocity"] = np.interp(final, times, slopes)
    return found
