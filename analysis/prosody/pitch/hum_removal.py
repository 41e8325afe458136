"""A steady hum in the background, which a tracker takes for voice."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analysis.prosody.contour import FRAME_STEP, Contour, Floats
from analysis.prosody.sound import Sound

# For this many seconds, a hum's F0 and level deviate less than this, in semitones and decibels.
_STEADY_SECONDS, _STEADY_F0, _STEADY_LEVEL = 0.3, 0.4, 0.7
# Decibels. A hum lies well under the speech, and is about the quietest thing in the recording.
_UNDER_SPEECH, _OVER_QUIETEST = 8.0, 15.0
# Frames up to this many decibels over the hum hold nothing else.
_MARGIN = 4.0
# A nasal on a level tone is as steady as a hum. It lies within this many seconds and semitones
# of its vowel, and lasts less than this many seconds.
_BESIDE, _SAME_PITCH, _LONGEST_NASAL = 0.6, 2.5, 0.9
# Hertz, and the semitones within which the mains keeps to them. No voice is so exact.
_MAINS, _MAINS_DRIFT = np.array([50, 60, 100, 120, 150, 180]), 0.06


def without_hum(sound: Sound, contour: Contour, *, stride: int = 1) -> tuple[Contour, float | None]:
    """The contour without the frames of a hum, and the hum's frequency if there is one.

    The contour has a point at every `stride`th voiced frame.
    """
    size = round(_STEADY_SECONDS / FRAME_STEP / stride)
    if len(contour) < size:
        return contour, None
    starts = np.arange(0, len(contour) - size + 1, size // 4)
    unbroken = contour.times[starts + size - 1] - contour.times[starts] < 1.1 * _STEADY_SECONDS
    starts = starts[unbroken]
    starts = starts[sliding_window_view(contour.semitones, size)[starts].std(axis=1) < _STEADY_F0]
    if not len(starts):
        return contour, None

    times, levels = _levels(sound, 0.05)
    voiced_levels = np.interp(contour.times, times, levels)
    windows = sliding_window_view(voiced_levels, size)[starts]
    loudest, quietest = levels.max(), np.percentile(levels, 5)
    limit = min(loudest - _UNDER_SPEECH, quietest + _OVER_QUIETEST, (loudest + quietest) / 2)
    humming = (windows.std(axis=1) < _STEADY_LEVEL) & (windows.mean(axis=1) < limit)
    # Nothing is quieter than a hum, so time above the recording's floor is no sign of one.
    at_floor = starts[humming & (windows.mean(axis=1) < quietest + _MARGIN)]
    frames = np.unique(at_floor[:, None] + np.arange(size))
    if len(frames) * stride * FRAME_STEP < _LONGEST_NASAL:
        for at in np.flatnonzero(humming):
            window = slice(starts[at], starts[at] + size)
            humming[at] = _is_mains(contour, window) or not _continues_a_vowel(
                contour, voiced_levels, window
            )
    if not humming.any():
        return contour, None
    kept = np.interp(contour.times, *_levels(sound, 0.02)) > np.median(windows[humming]) + _MARGIN
    hertz = float(np.median(contour.hertz[starts[humming] + size // 2]))
    return Contour(contour.times[kept], contour.hertz[kept]), hertz


def _is_mains(contour: Contour, window: slice) -> bool:
    """Whether these frames keep to a frequency of the mains, which the rest of the voice leaves."""
    hertz = _MAINS[np.argmin(np.abs(_MAINS - np.median(contour.hertz[window])))]
    off = np.abs(12 * np.log2(contour.hertz / hertz))
    return bool(np.median(off[window]) < _MAINS_DRIFT and np.mean(off > 1) > 0.1)


def _continues_a_vowel(contour: Contour, levels: Floats, window: slice) -> bool:
    """Whether the louder voice just before or after these frames has their pitch."""
    start, end = contour.times[window][[0, -1]]
    first, last = np.searchsorted(contour.times, [start - _BESIDE, end + _BESIDE])
    semitones = 12 * np.log2(contour.hertz[first:last] / np.median(contour.hertz[window]))
    louder = levels[first:last] > levels[window].mean() + _MARGIN
    times, semitones = contour.times[first:last][louder], semitones[louder]
    before, after = times < start, times > end
    sides = (
        semitones[before & (times > times[before].max(initial=0) - 0.1)],
        semitones[after & (times < times[after].min(initial=np.inf) + 0.1)],
    )
    return any(len(side) and abs(np.median(side)) < _SAME_PITCH for side in sides)


def _levels(sound: Sound, seconds: float) -> tuple[Floats, Floats]:
    """Times, and the decibels of the `seconds` around each."""
    hop, count = round(FRAME_STEP * sound.rate), round(seconds / FRAME_STEP)
    blocks = sound.samples[: len(sound.samples) // hop * hop].reshape(-1, hop)
    blocks = blocks - blocks.mean()
    power = np.einsum("ij,ij->i", blocks, blocks).astype(np.float64) / hop
    power, offset = (
        np.convolve(each, np.full(count, 1 / count), mode="valid")
        for each in (power, blocks.mean(axis=1))
    )
    smooth = np.maximum(power - offset**2, 0)
    return (np.arange(len(smooth)) + count / 2) * hop / sound.rate, 10 * np.log10(smooth + 1e-20)
