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
# Seconds, and the blocks of that length in a pause.
_BLOCK, _PAUSE_BLOCKS = 4 * FRAME_STEP, _PAUSE // 4
# Decibels within which a steady background keeps, and by which speech may dip under it.
_STEADY, _DIP = 1.5, 2.0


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


def noisy_stretches(sound: Sound, voiced: Floats) -> list[NoisyStretch]:
    """The stretches whose signal-to-noise ratio is under `NOISY`. `voiced` is the times with F0."""
    hop = FRAME_STEP * sound.rate
    found = []
    for frames in stretches(int(len(sound.samples) / hop)):
        start, end = frames.start * FRAME_STEP, frames.stop * FRAME_STEP
        part = sound.part(start, end)
        power = _block_power(part)
        ratio = _over_quietest(part, power)
        if ratio is None or round(ratio) >= NOISY:
            own = voiced[slice(*np.searchsorted(voiced, [start, end]))]
            ratio = _over_steady(part, power, own - start)
        if ratio is not None and round(ratio) < NOISY:
            found.append(NoisyStretch(start, end, ratio))
    return found


def signal_to_noise(sound: Sound) -> float | None:
    """Decibels of the speech while it lasts, over the noise in its pauses.

    None where the noise is faint, or where there is no pause or no speech.
    """
    return _over_quietest(sound, _block_power(sound))


def _block_power(sound: Sound) -> Floats:
    """Of each block less its mean: an offset or a slow rumble masks nothing."""
    size = round(_BLOCK * sound.rate)
    blocks = sound.samples[: len(sound.samples) // size * size].reshape(-1, size)
    power = np.einsum("ij,ij->i", blocks, blocks).astype(np.float64)
    return np.maximum(power - blocks.sum(axis=1, dtype=np.float32) ** 2 / size, 0)


def _over_steady(sound: Sound, power: Floats, voiced: Floats) -> float | None:
    """Decibels of the voice over a steady, unvoiced sound that lies under all of it.

    That finds a hum outside the pitch range, and noise that begins after a quiet lead-in.
    """
    if not len(voiced) or len(power) < 2 * _PAUSE_BLOCKS:
        return None
    seconds = round(_BLOCK * sound.rate) / sound.rate
    at = np.minimum((voiced / seconds).astype(int), len(power) - 1)
    speech, floor = power[at].mean(), percentile(power[at[0] : at[-1] + 1], 3)
    if speech >= floor * 10 ** ((NOISY + _DIP) / 10):
        return None
    # Over 100 ms, a hum of 50 or of 60 Hz has whole periods.
    smooth = np.convolve(power, np.full(5, 0.2), "valid")
    levels = sliding_window_view(10 * np.log10(smooth + 1e-20), _PAUSE_BLOCKS - 4)
    with_voice = np.convolve(np.bincount(at, minlength=len(power)), np.ones(_PAUSE_BLOCKS), "valid")
    steady = (with_voice == 0) & (np.ptp(levels, axis=1) < _STEADY)
    decibels = levels.mean(axis=1)
    steady &= decibels < 10 * np.log10(floor) + _DIP
    # The loudest of them, since a lead-in is steady too.
    steady &= decibels > decibels[steady].max(initial=-np.inf) - _DIP
    # What is heard only briefly before the voice may be aspiration.
    if not steady[at[0] :].any() and np.count_nonzero(steady) < _PAUSE_BLOCKS:
        return None
    pauses = np.flatnonzero(steady) + _PAUSE_BLOCKS // 2
    background = smooth[pauses - 2].mean()
    # A long fricative is as steady, but leaves the band of F0 empty.
    low = frame_power(low_pass(speech_band(sound, 50), 1000))
    under, over = (
        low[np.minimum(((each + 0.5) * seconds / FRAME_STEP).astype(int), len(low) - 1)].mean()
        for each in (pauses, at)
    )
    if speech <= background or under <= over * 10 ** (-(NOISY + 5) / 10):
        return None
    return float(10 * np.log10(speech / background - 1))


def _over_quietest(sound: Sound, power: Floats) -> float | None:
    if not may_be_noisy(power):
        return None
    size = round(_BLOCK * sound.rate)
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
