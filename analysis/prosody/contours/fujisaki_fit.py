"""Fujisaki commands for a measured contour."""

from typing import Any

import numpy as np

from analysis.prosody.contour import Contour, Floats
from analysis.prosody.contours import fits, fujisaki
from analysis.prosody.contours.fits import Estimate, Method, Parameters, Remarks, Spans, Table
from analysis.prosody.contours.fujisaki import PHRASE, SEMITONES_PER_LN, TONE, FujisakiSettings
from analysis.prosody.contours.named_rows import at_bounds, syllables_at
from analysis.prosody.contours.qta import frames
from analysis.prosody.errors import InputError
from analysis.prosody.utterance import Utterance

_UNVOICED_WEIGHT = 0.02
# In seconds: a pause that starts a phrase, and the usual least and most between two commands.
_PAUSE, _SHORTEST_PHRASE, _LONGEST_PHRASE = 0.15, 0.6, 2.0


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
        spans = fits.assumed_syllables(contour)
        breaks = [0] * len(spans)
        notes.append("No syllable is labelled, so the commands were placed from the voicing.")
    times, levels, weights = fits.bridged(contour, frames(spans)[0], _UNVOICED_WEIGHT)
    base, phrases, tones = find_commands(
        np.stack([times, levels / SEMITONES_PER_LN + np.log(100), weights]),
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
        "phrases": [dict(zip(PHRASE, row, strict=True)) for row in phrases.round(4).tolist()],
        "tones": [dict(zip(TONE, row, strict=True)) for row in tones.round(4).tolist()],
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
    commands += [("tone", *(each[key] for key in TONE)) for each in parameters["tones"]]
    commands.sort(key=lambda row: row[1])
    rows = [(*row, *(parameters[key] for key in constants)) for row in commands]
    return ("command", "start", "end", "amplitude", *constants), rows


def _remarks(
    parameters: Parameters, contour: Contour, utterance: Utterance, settings: FujisakiSettings
) -> Remarks:
    """A phrase command is no syllable's."""
    ends = np.array(fujisaki.base_bounds(np.log(contour.hertz), settings))
    held = not settings.base and np.abs(ends - np.log(parameters["base"])).min() < 1e-4
    bounds = {"amplitude": (-fujisaki.LARGEST, fujisaki.LARGEST)}
    bounds["duration"] = (fujisaki.SHORTEST, fits.LONGEST)
    rows = _table(parameters)[1]
    owners = iter(syllables_at(utterance, [row[1:3] for row in rows if row[0] == "tone"]))
    remarks: Remarks = []
    for command, start, end, amplitude, *_ in rows:
        owner, duration = (next(owners), end - start) if command == "tone" else (None, 1.0)
        names = at_bounds({"amplitude": amplitude, "duration": duration}, bounds)
        remarks.append((owner, [*names, "base"] if held else names))
    return remarks


METHOD = Method(
    "fujisaki",
    "Fujisaki commands",
    "A base frequency, phrase commands, and up to two tone commands for each syllable.",
    FujisakiSettings,
    estimate,
    fujisaki.synthesise,
    _table,
    remarks=_remarks,
)
