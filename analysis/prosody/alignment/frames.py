"""What the aligner hears in each frame: phonetic cues and cepstra."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft, ndimage

from analysis.prosody.errors import InputError
from analysis.prosody.sound import Sound

Floats = NDArray[np.float32]

STEP = 0.01
# Loudness in three bands, hiss and periodicity. These mean the same in every voice.
CUES = 5
_CEPSTRA = 13
DIMENSIONS = 3 * (CUES + _CEPSTRA)

_RATE, _HOP, _WINDOW, _LONG_WINDOW, _FFT = 16_000, 160, 320, 560, 512
_BLOCK = 2000
_MELS = 30
# The mel bands from 4.4 kHz up, and their share of the power in a recording without them.
_ABOVE_TELEPHONE, _NARROW_SHARE = 25, 1e-6
# Sound this many decibels under the loud frames is silence, however clean the recording.
_DEPTH = 50.0


@dataclass(frozen=True, eq=False)
class Frames:
    """A row for each cue and cepstral coefficient, and a column for each step."""

    values: Floats
    duration: float
    # Next to nothing lies above 4 kHz, whatever the sampling rate.
    narrow: bool = False

    def __len__(self) -> int:
        return self.values.shape[1]

    @cached_property
    def sounding(self) -> NDArray[np.bool_]:
        """Roughly the frames of speech, with its closures and without its pauses."""
        return ndimage.maximum_filter1d(self.values[:2].max(axis=0) > 0.5, 9)

    def change(self) -> NDArray[np.float64]:
        """How fast the spectrum changes at each frame's edge, from 0 to 1.5."""
        steps = np.linalg.norm(np.diff(self.values[CUES:], axis=1), axis=0)
        usual = np.median(steps[self.sounding[1:]] if self.sounding[1:].any() else steps)
        return np.pad(np.minimum(steps / (3 * usual + 1e-9), 1.5), 1).astype(float)

    def with_slopes(self) -> Floats:
        slopes = _slope(self.values)
        return np.concatenate([self.values, slopes, _slope(slopes)])


def frames_of(sound: Sound) -> Frames:
    samples = soxr.resample(sound.samples, sound.rate, _RATE)
    count = len(samples) // _HOP
    if count < 5 or np.ptp(samples) < 1e-5:
        raise InputError("The recording is silent or too short to align; record it again.")
    # Frame i is centred on the middle of step i.
    padded = np.pad(samples, ((_LONG_WINDOW - _HOP) // 2, _LONG_WINDOW), mode="reflect")
    windows = sliding_window_view(padded, _LONG_WINDOW)[::_HOP][:count]
    blocks = [_measure(windows[first : first + _BLOCK]) for first in range(0, count, _BLOCK)]
    mels, bands, periodicity = (np.concatenate(each) for each in zip(*blocks, strict=True))

    narrow = bool(mels[:, _ABOVE_TELEPHONE:].sum() < _NARROW_SHARE * mels.sum())
    total = _decibels(bands.sum(axis=1))
    loud = _loud(total)
    floor = 10 ** ((loud - _DEPTH - 15) / 10)
    low, middle, high = _decibels(bands + floor).T
    level = _scaled(total, loud)
    audible = np.clip(4 * level, 0, 1)
    hiss = np.clip(0.5 + (high - low) / 60, 0, 1)
    cues = [level, _scaled(middle, _loud(middle)), _scaled(high, _loud(high))]
    cues += [0.4 + audible * (hiss - 0.4), audible * periodicity]
    cepstra = fft.dct(_decibels(mels + floor) - loud, norm="ortho")[:, :_CEPSTRA] / 100
    cepstra -= cepstra[level >= min(0.5, level.max())].mean(axis=0)
    return Frames(np.vstack([*cues, cepstra.T]).astype(np.float32), sound.duration, narrow)


def _measure(windows: Floats) -> tuple[Floats, Floats, Floats]:
    """Each frame's power in the mel bands and in three wide bands, and its periodicity."""
    windows = windows - windows.mean(axis=1, keepdims=True)
    margin = (_LONG_WINDOW - _WINDOW) // 2
    taper = np.hanning(_WINDOW).astype(np.float32)
    power = np.abs(fft.rfft(windows[:, margin:-margin] * taper, _FFT)) ** 2
    bands = np.add.reduceat(power, np.array([80, 600, 3000]) * _FFT // _RATE, axis=1)

    taper = np.hanning(_LONG_WINDOW).astype(np.float32)
    voiced_band = np.abs(fft.rfft(windows * taper, 1024)[:, :129]) ** 2
    voiced_band[:, :4] = 0
    # At 4 kHz, lags from 8 to 60 are 500 to 67 Hz.
    lagged = fft.irfft(voiced_band)[:, :61]
    own = fft.irfft(np.abs(fft.rfft(taper, 1024)[:129]) ** 2)[:61]
    lagged /= np.maximum(own / own[0], 0.5)
    periodicity = np.clip(lagged[:, 8:].max(axis=1) / (lagged[:, 0] + 1e-12), 0, 1)
    return power @ _mel_filters(), bands, periodicity


@cache
def _mel_filters() -> Floats:
    mels = np.log1p(fft.rfftfreq(_FFT, 1 / _RATE) / 700)
    centres, width = np.linspace(np.log1p(60 / 700), np.log1p(7600 / 700), _MELS + 2, retstep=True)
    return np.maximum(0, 1 - np.abs(mels[:, None] - centres[1:-1]) / width).astype(np.float32)


def _decibels(power: Floats) -> Floats:
    return 10 * np.log10(power + 1e-12)


def _loud(decibels: Floats) -> float:
    """The level of the loud frames, whatever share of the recording is silence."""
    peak = ndimage.median_filter(decibels, 5).max()
    return float(np.percentile(decibels[decibels >= peak - 30], 90))


def _scaled(decibels: Floats, loud: float) -> Floats:
    """0 at the noise floor and 1 in the loud frames."""
    # Digital silence, such as an encoder's padding, is not the noise floor.
    heard = decibels[decibels > loud - 90]
    faint = heard[heard <= max(loud - 25, float(np.percentile(heard, 15)))]
    quiet = np.clip(np.percentile(faint, 35), loud - _DEPTH, loud - 20)
    return np.clip((decibels - quiet) / (loud - quiet), 0, 1.1)


def _slope(values: Floats) -> Floats:
    return ndimage.correlate1d(values, [-0.5, 0, 0.5], axis=1, mode="nearest")
