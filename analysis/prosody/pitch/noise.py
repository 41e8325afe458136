"""Where a recording holds only its background noise, and how loud that is beside the speech."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from analysis.prosody.contour import FRAME_STEP, Floats
from analysis.prosody.pitch.filters import (
    HOP,
    RATE,
    Samples,
    frame_power,
    high_pass,
    low_pass,
    percentile,
    speech_band,
)
from analysis.prosody.sound import Sound

# Decibels of signal-to-noise ratio. Under this, weak voice begins to be lost.
NOISY = 20.0
# Noise comes and goes, so a long recording is judged in stretches of about this many frames.
_STRETCH = round(10 / FRAME_STEP)
# Frames. A level is the mean of this many, and less than `_PAUSE` of quiet may be a consonant.
_SMOOTH, _PAUSE = 16, round(0.2 / FRAME_STEP)
# Decibels under the loudest speech. A background below this needs no attention.
_FAINT = 32.0
# Quiet frames that repeat better than this are voice or a hum. Long and uneven ones may be babble.
_PERIODIC, _PERIODIC_BABBLE = 0.8, 0.88


@dataclass(frozen=True, eq=False)
class Noise:
    # The frames that hold nothing else.
    pauses: NDArray[np.bool_]
    # Decibels by which its level wanders: under 1 for a hiss, about 2 for babble.
    spread: float


@dataclass(frozen=True)
class NoisyStretch:
    start: float
    end: float
    # Decibels, over the recording's whole band.
    signal_to_noise: float


def stretches(frames: int) -> Iterator[slice]:
    edges = np.linspace(0, frames, max(round(frames / _STRETCH), 1) + 1).astype(int)
    return (slice(first, last) for first, last in pairwise(edges.tolist()))


def may_be_noisy(power: Floats, faint: float = _FAINT) -> bool:
    """A quick test that spares clean speech the rest: is little `faint` decibels under its peak?"""
    heard = power[power > max(1e-9 * power.max(initial=0), 1e-11)]
    return len(heard) > 0 and percentile(heard, 5) > heard.max() * 10 ** (-(faint + 5) / 10)


def find_noise(samples: Samples, faint: float = _FAINT) -> Noise | None:
    """The noise of a stretch at `RATE`.

    None if it is `faint` decibels under the speech, or if there is no pause to hear it in, as in
    a tightly cut syllable.
    """
    samples = _vowel_band(samples)
    found = _quietest(frame_power(samples), faint)
    if found is None:
        return None
    talk = found.spread > 1 and np.count_nonzero(found.pauses) > 2 * _PAUSE
    limit = _PERIODIC_BABBLE if talk else _PERIODIC
    return found if _periodicity(samples, found.pauses) < limit else None


def noisy_stretches(sound: Sound) -> list[NoisyStretch]:
    """The stretches whose signal-to-noise ratio is under `NOISY`."""
    hop = FRAME_STEP * sound.rate
    found = []
    for frames in stretches(int(len(sound.samples) / hop)):
        start, end = frames.start * FRAME_STEP, frames.stop * FRAME_STEP
        ratio = signal_to_noise(sound.part(start, end))
        if ratio is not None and round(ratio) < NOISY:
            found.append(NoisyStretch(start, end, ratio))
    return found


def signal_to_noise(sound: Sound) -> float | None:
    """Decibels of the speech while it lasts, over the noise in its pauses.

    None where the noise is faint, or where there is no pause or no speech.
    """
    # Blocks of four frames, each less its mean: an offset or a slow rumble masks nothing.
    size = round(4 * FRAME_STEP * sound.rate)
    blocks = sound.samples[: len(sound.samples) // size * size].reshape(-1, size)
    power = np.einsum("ij,ij->i", blocks, blocks).astype(np.float64)
    power = np.maximum(power - blocks.sum(axis=1, dtype=np.float32) ** 2 / size, 0)
    if not may_be_noisy(power):
        return None
    samples = speech_band(sound, 50)
    if (noise := find_noise(samples, faint=np.inf)) is None:
        return None
    low = frame_power(_vowel_band(samples))
    at = np.minimum(((np.arange(len(power)) + 0.5) * size / sound.rate / FRAME_STEP), len(low) - 1)
    frames = at.astype(int)
    # The median, since a pause in the band of F0 may hold a fricative above it.
    background = percentile(power[noise.pauses[frames]], 50)
    margin = 10 ** (max(1.5, 3 * noise.spread) / 10)
    above = _smoothed(low) > margin * low[noise.pauses].mean()
    # The ends of words sink into the noise, and are speech all the same.
    speaking = (np.convolve(above, np.ones(5), "same") > 0)[frames]
    # Noise alone has its louder moments, but they are brief.
    lasts = np.convolve(above, np.ones(_SMOOTH)).max() == _SMOOTH
    if not lasts or (speech := power[speaking].mean() - background) <= 0:
        return None
    return float(10 * np.log10(speech / background))


def _vowel_band(samples: Samples) -> Samples:
    """Where vowels stand out most from rumble and from hiss."""
    return low_pass(high_pass(samples, 150), 1000)


def _smoothed(power: Floats) -> Floats:
    padded = np.pad(power, (_SMOOTH // 2, _SMOOTH // 2 - 1), mode="reflect")
    return np.convolve(padded, np.full(_SMOOTH, 1 / _SMOOTH), "valid")


def _quietest(power: Floats, faint: float) -> Noise | None:
    """The frames at the lowest level that lasts, if that is not faint."""
    if len(power) < _PAUSE:
        return None
    levels = 10 * np.log10(_smoothed(power))
    # Digital silence was put there by an editor, and says nothing of the room.
    silent = power < max(1e-9 * power.max(), 1e-11)
    heard = ~np.convolve(silent, np.ones(2 * _SMOOTH + 1, dtype=bool), "same")
    if np.count_nonzero(heard) < _PAUSE:
        return None
    lowest = percentile(levels[heard], 2)
    if lowest < levels.max() - faint:
        return None
    # The lower tail is free of speech, and tells how far up the noise's own levels reach.
    tail = percentile(levels[heard], 15) - lowest
    # With few pauses that tail does hold speech, so stay in the lower part of the whole range.
    most = np.clip(0.35 * (percentile(levels[heard], 95) - lowest), 3, 7)
    pauses = heard & (levels <= lowest + min(4 * tail, most))
    count, spread = np.count_nonzero(pauses), float(levels[pauses].std())
    places = np.count_nonzero(np.diff(np.flatnonzero(pauses)) > _PAUSE) + 1
    # One short, uneven stretch is likelier the breath or creak in which a syllable ends.
    if count < _PAUSE - _SMOOTH or (count < 2 * _PAUSE and places == 1 and spread > 1):
        return None
    # More than babble's spread means that weak speech was counted in.
    return Noise(pauses, min(spread, 1.9))


def _periodicity(samples: Samples, frames: NDArray[np.bool_]) -> float:
    """The median, over some of the frames, of the best correlation at any period of a voice."""
    width, shortest, longest = round(0.03 * RATE), RATE // 600, RATE // 50
    starts = np.flatnonzero(frames) * HOP - (width + longest) // 2
    starts = np.clip(starts[:: max(len(starts) // 15, 1)], 0, len(samples) - width - longest)
    pieces = sliding_window_view(samples, width + longest)[starts]
    shifted = sliding_window_view(pieces, width, axis=1)
    products = np.einsum("flw,fw->fl", shifted, shifted[:, 0])
    energies = np.einsum("flw,flw->fl", shifted, shifted).astype(np.float64)
    fits = products / np.sqrt(energies * energies[:, :1] + 1e-30)
    return percentile(fits[:, shortest:].max(axis=1), 50)
