"""Recordings in a bad state, and with a laryngograph."""

import io

import numpy as np
import soundfile

from analysis.prosody.sound import Sound
from tests import signals


def _voice(hertz=150, change=lambda samples: samples, rate=16_000):
    return Sound(change(signals.voice(hertz, 0.7, rate=rate).sound.samples), rate), hertz


# Each with words of its warning.
NO_VOICE = {
    "silence": (signals.silence(0.7), "silent"),
    "noise": (signals.noise(0.7), "No voiced speech"),
    "20 ms": (signals.voice().sound.part(0.3, 0.32), "too short"),
}
# Each with its F0, from 0.1 to 0.6 s.
BAD_VOICES = {
    "8 kHz": _voice(rate=8000),
    "clipped": _voice(change=lambda samples: np.clip(8 * samples, -1, 1)),
    "offset": _voice(change=lambda samples: samples + np.float32(0.3)),
    "inverted": _voice(change=np.negative),
    "50 Hz": _voice(50),
    "600 Hz": _voice(600),
}


def with_laryngograph(speech, voice, sign=1):
    """A stereo WAV: `speech`, and the contact of folds that snap shut at `voice`'s closures."""
    times = np.arange(len(speech.samples)) / speech.rate
    since = times[:, None] - voice.closures
    contact = (1 + np.tanh(since / 2e-4)) * np.exp(-((np.maximum(since, 0) / 0.0025) ** 2))
    drifting = 0.2 * sign * contact.sum(axis=1) + 0.2 * np.sin(2 * np.pi * 3 * times)
    file = io.BytesIO()
    soundfile.write(file, np.column_stack([speech.samples, drifting]), speech.rate, format="WAV")
    return file.getvalue()
