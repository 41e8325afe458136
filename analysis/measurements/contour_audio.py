"""A contour that belongs to no recording, such as a tone's mean, as a hum."""

from collections.abc import Sequence
from urllib.parse import urlencode

import numpy as np
from django.urls import reverse
from numpy.typing import ArrayLike

from analysis.prosody.contour import to_hertz
from analysis.prosody.errors import InputError
from analysis.prosody.sound import Sound

RATE = 16_000
LOWEST, HIGHEST = 40, 1000
MAX_POINTS = 50
SECONDS = 0.45
# 180 Hz, for a contour that has no pitch of its own.
MIDDLE = 10.0


def address(semitones: ArrayLike) -> str:
    """Of the hum through these equally spaced levels, in semitones re 100 Hz."""
    levels = np.asarray(semitones, dtype=np.float64)
    places = np.linspace(0, len(levels) - 1, min(len(levels), MAX_POINTS))
    hertz = to_hertz(np.interp(places, np.arange(len(levels)), levels)).clip(LOWEST, HIGHEST)
    query = urlencode({"hertz": " ".join(f"{each:.1f}" for each in hertz)})
    return f"{reverse('experiments:hum')}?{query}"


def hum(hertz: Sequence[float]) -> Sound:
    shares = np.linspace(0, 1, round(SECONDS * RATE))
    phase = 2 * np.pi * np.cumsum(np.interp(shares, np.linspace(0, 1, len(hertz)), hertz)) / RATE
    # A phone's loudspeaker cannot give a low fundamental, so the harmonics carry the pitch.
    wave = np.sum([np.sin(number * phase) / number**1.5 for number in range(1, 8)], axis=0)
    fade = np.minimum(1, np.minimum(shares, 1 - shares) / 0.06)
    return Sound((0.2 * wave * fade).astype(np.float32), RATE)


def parse(text: str) -> list[float]:
    try:
        hertz = [float(word) for word in text.split()]
    except ValueError:
        hertz = []
    if not 0 < len(hertz) <= MAX_POINTS or not all(LOWEST <= each <= HIGHEST for each in hertz):
        raise InputError(f"Give 1 to {MAX_POINTS} values from {LOWEST} to {HIGHEST} Hz.")
    return hertz
