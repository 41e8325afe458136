"""Clean recordings as they would be in noise, in a crowd and on the telephone."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import soxr
from scipy import signal

from analysis.prosody.contour import Floats
from analysis.prosody.sound import Sound

RATE = 16_000
MIXTURES = (("pink", 20), ("pink", 10), ("pink", 0), ("white", 0), ("babble", 10))


def degraded(sounds: list[Sound], talkers: Iterable[Sound], seed: int) -> dict[str, list[Sound]]:
    """Each condition's version of the sounds. Babble is eight of the talkers at once."""
    random, versions = np.random.default_rng(seed), defaultdict(list)
    crowd = np.concatenate([each / each.std() for each in map(_samples, talkers)])
    telephone = signal.butter(4, [300, 3400], "band", fs=RATE, output="sos")
    for clean in map(_samples, sounds):
        size = len(clean)
        white = random.standard_normal(size)
        slope = np.sqrt(np.maximum(np.fft.rfftfreq(size, 1 / RATE), 50))
        starts = random.integers(0, len(crowd) - size, 8)
        noises = {
            "white": white,
            "pink": np.fft.irfft(np.fft.rfft(white) / slope, size),
            "babble": np.sum([crowd[start : start + size] for start in starts], axis=0),
        }
        for kind, decibels in MIXTURES:
            gain = _active_level(clean) / 10 ** (decibels / 20) / noises[kind].std()
            versions[f"{kind} at {decibels} dB"].append(clean + gain * noises[kind])
        versions["telephone"].append(signal.sosfiltfilt(telephone, clean))
    return {
        name: [Sound(each.astype(np.float32), RATE) for each in samples]
        for name, samples in versions.items()
    }


def _samples(sound: Sound) -> Floats:
    return soxr.resample(sound.samples.astype(np.float64), sound.rate, RATE)


def _active_level(samples: Floats) -> float:
    """The RMS of the 20 ms blocks within 30 dB of the loudest."""
    size = RATE // 50
    power = np.mean(samples[: len(samples) // size * size].reshape(-1, size) ** 2, axis=1)
    return float(np.sqrt(power[power > power.max() / 1000].mean()))
