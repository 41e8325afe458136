"""Brings out a voice's harmonics for the tracker: less noise, and the bass that a telephone cuts.

Only the tracker hears the result. Marks, measures and resynthesis use the recording as it is.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from analysis.prosody.contour import Floats
from analysis.prosody.pitch.filters import HOP, RATE, Samples, frame_power, low_pass
from analysis.prosody.pitch.noise import Noise, find_noise, may_be_noisy, stretches

# Samples. 64 ms keep a low voice's harmonics apart, so that the noise between them can go.
_SIZE, _STEP = 512, 128
_WINDOW = np.hanning(_SIZE + 1)[:-1].astype(np.float32)
_HERTZ = np.fft.rfftfreq(_SIZE, 1 / RATE)
# The Wiener filter takes the noise for this much stronger than measured, and has a least gain.
_OVERSUBTRACTION, _LEAST_GAIN = 1.4, 0.07
# Speech is thin if under this share of its power lies below `_BASS` hertz.
_BASS, _THIN = 250, 0.07
# The most that the bass is raised, as a gain.
_MOST_BOOST = 30.0


@dataclass(frozen=True, eq=False)
class Enhanced:
    samples: Samples
    # Each stretch of frames in which noise was turned down, and that noise.
    noises: list[tuple[slice, Noise]]


def enhance(samples: Samples, low: Samples) -> Enhanced | None:
    """None for clean speech with its bass. `low` is the band of `samples` that F0 is sought in."""
    power = frame_power(low)
    result, noises = None, []
    for frames in stretches(len(power)):
        first, last = frames.start * HOP, frames.stop * HOP
        noise = find_noise(samples[first:last]) if may_be_noisy(power[frames]) else None
        if noise is None and not _is_thin(low[first:last]):
            continue
        if result is None:
            result = samples.copy()
        spectra = _spectra(samples, first, last)
        gains = _gains(np.abs(spectra).astype(np.float64) ** 2, noise)
        result[first:last] = _overlap_add(spectra * gains.astype(np.float32))[: last - first]
        if noise:
            noises.append((frames, noise))
    return None if result is None else Enhanced(result, noises)


def _is_thin(low: Samples) -> bool:
    # At a quarter of the rate, this test costs clean speech next to nothing.
    sparse = low[::4]
    bass = low_pass(sparse, 4 * _BASS)
    return bool(np.einsum("i,i", bass, bass) < _THIN * np.einsum("i,i", sparse, sparse))


def _gains(power: Floats, noise: Noise | None) -> Floats:
    """A gain for each frequency, or for each frequency of each spectrum."""
    usual = _running_mean(power.mean(axis=0), 3) + 1e-12
    if noise is None:
        total = power.sum(axis=1)
        return _bass_boost(usual, power[total <= np.percentile(total, 10)].mean(axis=0))
    centres = (np.arange(len(power)) * _STEP - _SIZE // 2) // HOP
    inside = (centres >= 0) & (centres < len(noise.pauses))
    background = _noise_spectrum(power[inside][noise.pauses[centres[inside]]])
    wiener = 1 - _OVERSUBTRACTION * background / (_running_mean(power, 5) + 1e-12)
    # Where the noise is strongest, what is left of it would pass for a voice.
    peak = np.argmax(usual - background)
    evening = np.minimum(background[peak] / background, 10) ** 0.15
    return np.maximum(wiener, _LEAST_GAIN) * evening


def _noise_spectrum(pauses: Floats) -> Floats:
    """The mean of the pauses' spectra, without those in which weak speech shows."""
    first = _running_mean(pauses.mean(axis=0), 3) + 1e-12
    excess = _running_mean((pauses / first)[:, (_HERTZ > 90) & (_HERTZ < 1250)].mean(axis=1), 5)
    return _running_mean(pauses[excess <= np.percentile(excess, 70)].mean(axis=0), 3) + 1e-12


def _bass_boost(usual: Floats, background: Floats) -> Floats:
    """Halfway, in decibels, to the level of the strongest frequency; less where it is noise."""
    room = usual.max() / (300 * _running_mean(background, 3) + 1e-12)
    gains = np.sqrt(np.minimum(np.sqrt(usual.max() / usual), room))
    gains = np.where(_HERTZ < 350, np.clip(gains, 1, _MOST_BOOST), 1)
    # A sharp filter would ring before the voice begins.
    return np.exp(_running_mean(_running_mean(np.log(gains), 7), 7))


def _running_mean(values: Floats, count: int) -> Floats:
    """Along the first axis, over an odd `count`."""
    padded = np.concatenate([values[:1]] * (count // 2) + [values] + [values[-1:]] * (count // 2))
    return np.add.reduce([padded[at : at + len(values)] for at in range(count)]) / count


def _spectra(samples: Samples, first: int, last: int) -> NDArray[np.complexfloating]:
    """Of windows that begin `_SIZE` before `first`, and go on until `last` is covered."""
    start, end = first - _SIZE, last + _SIZE
    padded = np.pad(samples[max(start, 0) : end], (max(-start, 0), max(end - len(samples), 0)))
    return np.fft.rfft(sliding_window_view(padded, _SIZE)[::_STEP] * _WINDOW)


def _overlap_add(spectra: NDArray[np.complexfloating]) -> Samples:
    parts = (np.fft.irfft(spectra) * _WINDOW).reshape(len(spectra), -1, _STEP)
    total = np.zeros((len(parts) + parts.shape[1], _STEP), dtype=np.float32)
    for part in range(parts.shape[1]):
        total[part : part + len(parts)] += parts[:, part]
    return total.ravel()[_SIZE:] / np.float32(np.sum(_WINDOW**2) / _STEP)
