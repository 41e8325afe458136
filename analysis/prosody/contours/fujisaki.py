"""The Fujisaki model: ln F0 is a base, plus the responses to phrase and tone commands.

ln F0(t) = ln base + Σ amplitude·Gp(t − time) + Σ amplitude·(Ga(t − start) − Ga(t − end))
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analysis.prosody.contour import Contour, Floats, to_semitones
from analysis.prosody.contours import checks
from analysis.prosody.contours.fits import grid
from analysis.prosody.errors import InputError
from analysis.prosody.options import option

_ALPHA, _BETA, _GAMMA = (0.5, 10.0), (5.0, 60.0), (0.5, 1.0)
PHRASE = {"time": checks.TIME, "amplitude": (-3.0, 3.0)}
TONE = {"start": checks.TIME, "end": checks.TIME, "amplitude": (-3.0, 3.0)}
SEMITONES_PER_LN = 12 / np.log(2)
# After this many time constants, a response has settled to within a millionth.
_SETTLED = 20
# Of a fit: the largest amplitude, and the shortest tone command in seconds.
LARGEST, SHORTEST = 1.0, 0.05


@dataclass(frozen=True)
class FujisakiSettings:
    alpha: float = option(
        2.0, "α (1/s)", "The speed of the phrase response.", minimum=_ALPHA[0], maximum=_ALPHA[1]
    )
    beta: float = option(
        20.0, "β (1/s)", "The speed of the tone response.", minimum=_BETA[0], maximum=_BETA[1]
    )
    gamma: float = option(
        0.9, "γ", "The ceiling of the tone response.", minimum=_GAMMA[0], maximum=_GAMMA[1]
    )
    base: float = option(
        0.0,
        "Base frequency (Hz)",
        "0 fits it to each recording. Fix it to compare one speaker's recordings.",
        minimum=0,
        maximum=2000,
    )
    commands: int = option(2, "Tone commands per syllable", "At most.", minimum=1, maximum=2)
    negative: bool = option(
        True, "Negative tone commands", "Tone languages need them; accent languages may not."
    )


def base_bounds(measured: Floats, settings: FujisakiSettings) -> tuple[float, float]:
    """Between which a fit's base lies. They and `measured` are in ln F0."""
    if settings.base:
        return np.log(settings.base), np.log(settings.base)
    low, middle = np.percentile(measured, [2, 50])
    return (low - 0.1, middle) if settings.negative else (low - 0.2, low)


def phrase_response(times: ArrayLike, alpha: float) -> Floats:
    """Gp."""
    t = np.maximum(np.asarray(times, dtype=np.float64), 0)
    return alpha**2 * t * np.exp(-alpha * t)


def tone_response(times: ArrayLike, beta: float, gamma: float) -> Floats:
    """Ga."""
    t = np.maximum(np.asarray(times, dtype=np.float64), 0)
    return np.minimum(1 - (1 + beta * t) * np.exp(-beta * t), gamma)


def synthesise(parameters: Any) -> Contour:
    first = checks.number(parameters, "start", checks.TIME)
    times = grid(first, checks.number(parameters, "end", (first, checks.TIME[1])))
    base = checks.number(parameters, "base", (10, 2000))
    alpha = checks.number(parameters, "alpha", _ALPHA)
    beta = checks.number(parameters, "beta", _BETA)
    gamma = checks.number(parameters, "gamma", _GAMMA)
    phrases = checks.columns(parameters, "phrases", "phrase command", PHRASE, fewest=0)
    tones = checks.columns(parameters, "tones", "tone command", TONE, fewest=0)
    if (wrong := (tones[1] <= tones[0]) | (tones[1] > tones[0] + 60)).any():
        raise InputError(f"Tone command {wrong.argmax() + 1} must end within 60 s after it starts.")
    total = np.zeros(len(times))
    for time, amplitude in phrases.T:
        part = slice(*np.searchsorted(times, [time, time + _SETTLED / alpha]))
        total[part] += amplitude * phrase_response(times[part] - time, alpha)
    for start, end, amplitude in tones.T:
        part = slice(*np.searchsorted(times, [start, end + _SETTLED / beta]))
        on, off = tone_response(times[part] - [[start], [end]], beta, gamma)
        total[part] += amplitude * (on - off)
    return checks.audible(times, to_semitones(base) + SEMITONES_PER_LN * total)
