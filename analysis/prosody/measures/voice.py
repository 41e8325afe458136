"""Intensity and voice quality. F0 is given, so that these follow a corrected contour."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from analysis.prosody.contour import Contour, Floats
from analysis.prosody.sound import Sound

Samples = NDArray[np.float32]

# Praat's reference, with a sample of 1 taken as 1 Pa.
_REFERENCE = 2e-5
# Fixed rates make recordings of any rate comparable.
_HARMONICS_RATE, _CEPSTRUM_RATE, _HARMONICITY_RATE = 4000, 8000, 16_000
_PERIODS = 4
_CEPSTRUM_SECONDS, _TREND_FROM = 0.04, 0.001
# Praat's standard window for harmonicity is one period of this F0.
_FLOOR = 75.0
# How far from the given F0 a harmonic or a period is looked for.
_LEEWAY = 0.1
_TAPS, _FINE = 16, 64
# Frames at a time: few enough to stay in the processor's cache.
_BLOCK = 128


def intensity(sound: Sound, start: float, end: float) -> float:
    """The mean power in dB re 20 µPa, less any DC offset. NaN in digital silence."""
    samples = sound.part(start, end).samples
    if len(samples) < 2 or samples.min() == samples.max():
        return np.nan
    return float(10 * np.log10(samples.var(dtype=np.float64) / _REFERENCE**2))


def is_clipped(sound: Sound, start: float, end: float) -> bool:
    """Whether two samples in a row are equal and at full scale."""
    samples = sound.part(start, end).samples
    return bool(((np.abs(samples[1:]) > 0.999) & (samples[1:] == samples[:-1])).any())


def h1_h2(sound: Sound, frames: Contour) -> Floats:
    """The first harmonic less the second at each frame, in dB, with no formant correction.

    Both are spectral peaks under a Hann window of four periods.
    """
    return _by_block(_h1_h2, sound, _HARMONICS_RATE, frames, (20, 800))


def cepstral_peak_prominence(sound: Sound, frames: Contour) -> Floats:
    """In dB at each frame: the power cepstrum's peak at the period, above its regression line.

    After Hillenbrand, Cleveland and Erickson (1994), on the band up to 4 kHz and unsmoothed.
    """
    return _by_block(_prominence, sound, _CEPSTRUM_RATE, frames, (50, 900))


def harmonicity(sound: Sound, frames: Contour) -> Floats:
    """The harmonics-to-noise ratio in dB at each frame, by cross-correlation (Boersma 1993)."""
    return _by_block(_harmonicity, sound, _HARMONICITY_RATE, frames, (20, 900))


def at_rate(sound: Sound, rate: int) -> Samples:
    import soxr

    return sound.samples if sound.rate == rate else soxr.resample(sound.samples, sound.rate, rate)


def _by_block(
    measure: Callable[[Samples, Floats, Floats], Floats],
    sound: Sound,
    rate: int,
    frames: Contour,
    hertz: tuple[float, float],
) -> Floats:
    """`measure(samples, centres, periods)`, all in samples. NaN for an F0 outside `hertz`."""
    values = np.full(len(frames), np.nan)
    usable = np.flatnonzero((frames.hertz >= hertz[0]) & (frames.hertz <= hertz[1]))
    if not len(usable):
        return values
    samples = at_rate(sound, rate)
    samples = samples - samples.mean()
    with np.errstate(divide="ignore", invalid="ignore"):
        for first in range(0, len(usable), _BLOCK):
            own = usable[first : first + _BLOCK]
            values[own] = measure(samples, frames.times[own] * rate, rate / frames.hertz[own])
    return np.where(np.isfinite(values), values, np.nan)


def _cut(samples: Samples, starts: Floats, lengths: Floats | int, width: int) -> Samples:
    """`width` samples from each start. A row is NaN if silent, or not there for its `lengths`."""
    firsts = np.rint(starts).astype(int)
    low, high = firsts.min(), firsts.max() + width
    padded = np.zeros(high - low, dtype=np.float32)
    there = samples[max(low, 0) : max(high, 0)]
    padded[max(-low, 0) :][: len(there)] = there
    rows = sliding_window_view(padded, width)[firsts - low]
    silent = rows.min(axis=1) == rows.max(axis=1)
    rows[(firsts < 0) | (firsts + lengths > len(samples)) | silent] = np.nan
    return rows


def _peak(values: NDArray[np.floating], near: Floats, reach: Floats) -> NDArray[np.intp]:
    """In each row, the column of the largest value within `reach` of `near`."""
    reach = np.maximum(reach, 1)[:, None]
    widest = int(reach.max()) + 1
    columns = np.rint(near).astype(int)[:, None] + np.arange(-widest, widest + 1)
    inside = np.abs(columns - near[:, None]) <= reach
    columns = columns.clip(1, values.shape[1] - 2)
    best = np.where(inside, np.take_along_axis(values, columns, 1), -np.inf).argmax(axis=1)
    return columns[np.arange(len(best)), best]


def _h1_h2(samples: Samples, centres: Floats, periods: Floats) -> Floats:
    from scipy.fft import rfft

    lengths = _PERIODS * periods
    # Padded so far that no peak loses over 0.1 dB between two bins.
    size = 1 << int(4 * lengths.max()).bit_length()
    rows = _cut(samples, centres - lengths / 2, lengths, int(lengths.max()) + 1)
    shares = np.minimum(np.arange(rows.shape[1]) / lengths[:, None], 1, dtype=np.float32)
    window = np.sin(np.pi * shares) ** 2
    rows -= ((rows * window).sum(axis=1) / window.sum(axis=1))[:, None]
    spectra, bins = np.abs(rfft(rows * window, size)), size / periods
    first, second = (
        spectra[np.arange(len(rows)), _peak(spectra, n * bins, n * bins * _LEEWAY)] for n in (1, 2)
    )
    return 20 * np.log10(first / second)


def _prominence(samples: Samples, centres: Floats, periods: Floats) -> Floats:
    from scipy.fft import irfft, rfft

    size, width = 512, round(_CEPSTRUM_SECONDS * _CEPSTRUM_RATE)
    rows = _cut(samples, centres - width / 2, width, width)
    spectra = np.abs(rfft(rows * np.hanning(width).astype(np.float32), size))
    # The floors are at the limit of single precision.
    cepstra = irfft(np.log(spectra + 1e-8 * spectra.max(axis=1, keepdims=True)))
    levels = 20 * np.log10(np.abs(cepstra[:, : size // 2 + 1]) + 1e-9)
    at = _peak(levels, periods, periods * _LEEWAY)
    left, top, right = (levels[np.arange(len(at)), at + side] for side in (-1, 0, 1))
    summit = (top > left) & (top > right)
    shift = np.where(summit, (left - right) / (left - 2 * top + right) / 2, 0)
    fitted = np.arange(round(_TREND_FROM * _CEPSTRUM_RATE), levels.shape[1])
    tail, centred = levels[:, fitted[0] :], fitted - fitted.mean()
    slopes = (tail * centred).sum(axis=1) / (centred**2).sum()
    trend = tail.mean(axis=1) + slopes * (at + shift - fitted.mean())
    return top - (left - right) * shift / 4 - trend


def _harmonicity(samples: Samples, centres: Floats, periods: Floats) -> Floats:
    from scipy.fft import irfft, next_fast_len, rfft

    # A window is compared with the stretch one period later, from lag −_TAPS on.
    windows = np.maximum(periods, _HARMONICITY_RATE / _FLOOR).astype(int)
    lags = int(periods.max() * (1 + _LEEWAY)) + 2 * _TAPS + 3
    width, needed = int(windows.max()) + lags, windows + periods * (1 + _LEEWAY) + 2 * _TAPS
    rows = _cut(samples, centres - (windows + periods) / 2 - _TAPS, needed, width)
    inside = np.arange(-_TAPS, width - _TAPS)
    mask = (inside >= 0) & (inside < windows[:, None])
    rows -= ((rows * mask).sum(axis=1) / windows)[:, None].astype(np.float32)
    size = next_fast_len(width, real=True)
    products = irfft(rfft(rows, size) * rfft((rows * mask)[:, _TAPS:], size).conj(), size)[:, :lags]
    sums = np.zeros((len(rows), width + 1))
    np.cumsum(rows**2, axis=1, dtype=np.float64, out=sums[:, 1:])
    energies = np.take_along_axis(sums, windows[:, None] + np.arange(lags), 1) - sums[:, :lags]
    correlations = products / np.sqrt(energies * energies[:, _TAPS, None])
    # A period is no whole number of samples, and a parabola would cap the result near 25 dB.
    taps = np.arange(-_TAPS, _TAPS + 1)
    at = _peak(correlations, periods + _TAPS, periods * _LEEWAY)
    around = np.take_along_axis(correlations, at[:, None] + taps, 1)
    best = (around @ _sinc_kernel()).max(axis=1)
    best = np.minimum(best, 1 - 1e-6)
    return 10 * np.log10(best / (1 - best))


@cache
def _sinc_kernel() -> Floats:
    """From the samples around a peak to values at fine steps between its neighbours."""
    apart = np.arange(-_TAPS, _TAPS + 1)[:, None] - np.linspace(-0.75, 0.75, _FINE + 1)
    kernel = np.sinc(apart) * np.i0(8 * np.sqrt(1 - (apart / (_TAPS + 1)) ** 2))
    return kernel / kernel.sum(axis=0)
