"""A check for headphones: which of three tones is the quietest?

One tone is 6 dB softer. Another has opposite phase in the two channels, so that over
loudspeakers it partly cancels and seems the quietest instead.
"""

import io
import random
import wave
from functools import cache
from itertools import permutations
from typing import Any

import numpy as np

KIND = "headphones"
ORDERS = list(permutations(("plain", "soft", "antiphase")))
ROUNDS = len(ORDERS)
NEEDED = 5
CHOICES = ["1", "2", "3"]

RATE, HERTZ = 8000, 200
TONE, GAP, RAMP = 1.0, 0.5, 0.1
SECONDS = 3 * TONE + 2 * GAP
# Near the speech's −23 LUFS, so that the volume set here suits the test.
_GAINS = {"plain": (0.1, 0.1), "soft": (0.05, 0.05), "antiphase": (0.1, -0.1)}

Order = tuple[str, ...]


def order(seed: str, number: int) -> Order:
    """Every order comes once in a listener's rounds."""
    return random.Random(seed).sample(ORDERS, ROUNDS)[number]


def right_choice(tones: Order) -> str:
    return CHOICES[tones.index("soft")]


def tally(answers: list[str], seed: str) -> dict[str, Any]:
    """A session's `headphones` after these answers."""
    correct = sum(given == right_choice(order(seed, i)) for i, given in enumerate(answers))
    passed = correct >= NEEDED if len(answers) == ROUNDS else None
    return {"answers": answers, "correct": correct, "rounds": ROUNDS, "passed": passed}


@cache
def wav(tones: Order) -> bytes:
    times = np.arange(round(TONE * RATE)) / RATE
    fade = np.sin(np.pi / 2 * np.clip(np.minimum(times, TONE - times) / RAMP, 0, 1)) ** 2
    tone = fade * np.sin(2 * np.pi * HERTZ * times)
    gap = np.zeros((round(GAP * RATE), 2))
    parts = [part for name in tones for part in (np.outer(tone, _GAINS[name]), gap)][:-1]
    file = io.BytesIO()
    with wave.open(file, "wb") as out:
        out.setparams((2, 2, RATE, 0, "NONE", ""))
        out.writeframes(np.round(np.concatenate(parts) * 32767).astype(np.int16).tobytes())
    return file.getvalue()
