"""Praat's tracker and pulses. Praat is not thread-safe: call these in workers and commands."""

import numpy as np
import parselmouth
from parselmouth.praat import call

from analysis.prosody.contour import FRAME_STEP, Contour, Floats
from analysis.prosody.sound import Sound


def track(sound: Sound, floor: float, ceiling: float) -> Contour:
    """F0 by Praat's autocorrelation method, with its standard thresholds."""
    # Praat refuses a sound shorter than its window of three periods.
    if sound.duration <= 3 / floor + FRAME_STEP:
        return Contour(np.empty(0), np.empty(0))
    pitch = _praat_sound(sound).to_pitch_ac(FRAME_STEP, floor, pitch_ceiling=ceiling)
    hertz = pitch.selected_array["frequency"]
    return Contour(pitch.xs()[hertz > 0], hertz[hertz > 0])


def pulses(sound: Sound, contour: Contour) -> Floats:
    """Praat's cross-correlation pulses, guided by a contour with a point per frame."""
    if not len(contour):
        return np.empty(0)
    first = contour.times[0] % FRAME_STEP
    frames = np.rint((contour.times - first) / FRAME_STEP).astype(int)
    count = int(frames[-1]) + 2
    grid = (0, sound.duration, count, FRAME_STEP, float(first))
    matrix = call("Create Matrix", "f0", *grid, 1, 1, 1, 1, 1, "0")
    matrix.values[0, frames] = contour.hertz
    points = call([_praat_sound(sound), call(matrix, "To Pitch")], "To PointProcess (cc)")
    # Praat cannot make a matrix without columns.
    pulse_count = call(points, "Get number of points")
    return call(points, "To Matrix").values.flatten() if pulse_count else np.empty(0)


def _praat_sound(sound: Sound) -> parselmouth.Sound:
    return parselmouth.Sound(sound.samples.astype(np.float64), sound.rate)
