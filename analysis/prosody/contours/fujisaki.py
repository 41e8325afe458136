"""The Fujisaki model: ln F0 is a base, plus the responses to phrase and tone commands.

ln F0(t) = ln base + Σ amplitude·Gp(t − time) + Σ amplitude·(Ga(t − start) − Ga(t − end))
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analysis.prosody.contour import Contour, Floats, to_semitones
from analysis.prosody.contours import edited
from analysis.prosody.contours.fits import (
    Estimate,
    Method,
    Parameters,
    Spans,
    Table,
    assumed_syllables,
    bridged,
    grid,
)
from analysis.prosody.contours.qta import frames
from analysis.prosody.errors import InputError
from analysis.prosody.options import option
from analysis.prosody.utterance import Utterance

_ALPHA, _BETA, _GAMMA = (0.5, 10.0), (5.0, 60.0), (0.5, 1.0)
_PHRASE = {"time": edited.TIME, "amplitude": (-3.0, 3.0)}
_TONE = {"start": edited.TIME, "end": edited.TIME, "amplitude": (-3.0, 3.0)}
_SEMITONES_PER_LN = 12 / np.log(2)
# After this many time constants, a response has settled to within a millionth.
_SETTLED = 20
_UNVOICED_WEIGHT = 0.02
# In seconds: a pause that starts a phrase, and the usual least and most between two commands.
_PAUSE, _SHORTEST_PHRASE, _LONGEST_PHRASE = 0.15, 0.6, 2.0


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


def phrase_response(times: ArrayLike, alpha: float) -> Floats:
    """Gp."""
    t = np.maximum(np.asarray(times, dtype=np.float64), 0)
    return alpha**2 * t * np.exp(-alpha * t)


def tone_response(times: ArrayLike, beta: float, gamma: float) -> Floats:
    """Ga."""
    t = np.maximum(np.asarray(times, dtype=np.float64), 0)
    return np.minimum(1 - (1 + beta * t) * np.exp(-beta * t), gamma)


def synthesise(parameters: Any) -> Contour:
    first = edited.number(parameters, "start", edited.TIME)
    times = grid(first, edited.number(parameters, "end", (first, edited.TIME[1])))
    base = edited.number(parameters, "base", (10, 2000))
    alpha = edited.number(parameters, "alpha", _ALPHA)
    beta = edited.number(parameters, "beta", _BETA)
    gamma = edited.number(parameters, "gamma", _GAMMA)
    phrases = edited.columns(parameters, "phrases", "phrase command", _PHRASE, fewest=0)
    tones = edited.columns(parameters, "tones", "tone command", _TONE, fewest=0)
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
    return edited.audible(times, to_semitones(base) + _SEMITONES_PER_LN * total)


def estimate(contour: Contour, utterance: Utterance, settings: FujisakiSettings) -> Estimate:
    from analysis.prosody.contours.search.fujisaki import find_commands

    if 0 < settings.base < 10:
        raise InputError("A base frequency must be at least 10 Hz; give 0 to have it fitted.")
    notes = []
    if utterance.syllables:
        voiced = [
            each for each in utterance.syllables if len(contour.between(each.start, each.end))
        ]
        spans = [(each.start, each.end) for each in voiced]
        breaks = [each.break_after for each in voiced]
    else:
        spans = assumed_syllables(contour)
        breaks = [0] * len(spans)
        notes.append("No syllable is labelled, so the commands were placed from the voicing.")
    times, levels, weights = bridged(contour, frames(spans)[0], _UNVOICED_WEIGHT)
    base, phrases, tones = find_commands(
        np.stack([times, levels / _SEMITONES_PER_LN + np.log(100), weights]),
        np.array(spans),
        _phrase_onsets(spans, breaks),
        settings,
    )
    return {
        "start": float(min(times[0], spans[0][0])),
        "end": float(max(times[-1], spans[-1][1])),
        "base": round(base, 3),
        "alpha": settings.alpha,
        "beta": settings.beta,
        "gamma": settings.gamma,
        "phrases": [dict(zip(_PHRASE, row, strict=True)) for row in phrases.round(4).tolist()],
        "tones": [dict(zip(_TONE, row, strict=True)) for row in tones.round(4).tolist()],
    }, notes


def _phrase_onsets(spans: Spans, breaks: list[int]) -> Floats:
    """The start of each syllable that may begin a phrase."""
    onsets = [spans[0][0]]
    for (_, end), (start, _), level in zip(spans, spans[1:], breaks, strict=False):
        marked = level >= 2 or start - end >= _PAUSE
        if start - onsets[-1] >= (_SHORTEST_PHRASE if marked else _LONGEST_PHRASE):
            onsets.append(start)
    return np.array(onsets)


def _table(parameters: Parameters) -> Table:
    """Every row carries the constants, so that the table alone gives the contour."""
    constants = ("base", "alpha", "beta", "gamma")
    commands: list[tuple[Any, ...]] = [
        ("phrase", each["time"], None, each["amplitude"]) for each in parameters["phrases"]
    ]
    commands += [("tone", *(each[key] for key in _TONE)) for each in parameters["tones"]]
    commands.sort(key=lambda row: row[1])
    rows = [(*row, *(parameters[key] for key in constants)) for row in commands]
    return ("command", "start", "end", "amplitude", *constants), rows


METHOD = Method(
    "fujisaki",
    "Fujisaki commands",
    "A base frequency, phrase commands, and up to two tone commands for each syllable.",
    FujisakiSettings,
    estimate,
    synthesise,
    _table,
)
