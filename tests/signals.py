"""Synthetic voices whose F0 and glottal closures are known."""

from dataclasses import dataclass

import numpy as np

from analysis.prosody.contour import FRAME_STEP, Contour
from analysis.prosody.sound import Sound

# Frequency and bandwidth in hertz.
FORMANTS = ((700, 90), (1200, 110), (2600, 160))


@dataclass(frozen=True, eq=False)
class Voice:
    sound: Sound
    contour: Contour
    closures: np.ndarray


def pulse_train(closures, duration, *, rate=16_000, gains=None, formants=FORMANTS, seed=0):
    """A vowel that rings after each closure, over faint noise."""
    samples = np.zeros(round(duration * rate))
    gains = np.ones(len(closures)) if gains is None else gains
    for closure, gain in zip(closures, gains, strict=True):
        first = int(np.ceil(closure * rate))
        t = np.arange(first, min(first + round(0.03 * rate), len(samples))) / rate - closure
        # The first term stands for the glottal flow, which gives a voice its fundamental.
        ring = 0.6 * np.exp(-500 * t) * np.sin(2 * np.pi * 150 * t)
        for number, (hertz, width) in enumerate(formants, 1):
            ring += np.exp(-np.pi * width * t) * np.sin(2 * np.pi * hertz * t) / number**2
        samples[first : first + len(t)] += gain * ring
    samples *= 0.5 / max(np.abs(samples).max(), 1e-9)
    samples += np.random.default_rng(seed).normal(0, 2e-4, len(samples))
    return Sound(samples.astype(np.float32), rate)


def voice(f0=150.0, duration=1.0, *, spans=None, rate=16_000, seed=0):
    """A vowel with a known contour, voiced in the (start, end) `spans`.

    `f0` is hertz, a sequence of hertz spread evenly over the duration, a Contour or a function
    of time. Without `spans`, all but the first and last 0.1 s is voiced.
    """

    def hertz(times):
        if isinstance(f0, Contour):
            return np.interp(times, f0.times, f0.hertz)
        if callable(f0):
            return np.broadcast_to(f0(times), times.shape).astype(float)
        points = np.atleast_1d(f0)
        return np.interp(times, np.linspace(0, duration, len(points)), points)

    spans = [(0.1, duration - 0.1)] if spans is None else spans
    closures = []
    for start, end in spans:
        times = np.arange(start, end, 1e-4)
        phase = np.concatenate([[0], np.cumsum(hertz(times[:-1] + 5e-5)) * 1e-4])
        closures.extend(np.interp(np.arange(int(phase[-1]) + 1), phase, times))
    frames = np.arange(0, duration, FRAME_STEP)
    return Voice(
        pulse_train(closures, duration, rate=rate, seed=seed),
        Contour(frames, hertz(frames)).within(spans),
        np.array(closures),
    )


def noise(duration=1.0, *, level=0.1, rate=16_000, seed=0):
    samples = np.random.default_rng(seed).normal(0, level, round(duration * rate))
    return Sound(samples.astype(np.float32), rate)


def silence(duration=1.0, *, rate=16_000):
    return Sound(np.zeros(round(duration * rate), dtype=np.float32), rate)


def creaky_voice(f0=200.0, *, rate=16_000, seed=1):
    """A second of vowel whose middle is irregular creak, and the creak's pulses."""
    pulses = 0.4 + np.cumsum(np.random.default_rng(seed).uniform(0.012, 0.028, 9))
    modal = voice(f0, spans=[(0.1, 0.4), (pulses[-1] + 0.015, 0.9)])
    return pulse_train(np.sort([*modal.closures, *pulses]), 1, rate=rate), pulses
