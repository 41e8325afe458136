"""A qTA target for each syllable, fitted jointly over the utterance."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from analysis.prosody.contour import Contour
from analysis.prosody.contours import checks, fits, qta
from analysis.prosody.contours.fits import Estimate, Method, Parameters, Remarks, Spans, Table
from analysis.prosody.contours.named_rows import at_bounds
from analysis.prosody.options import option
from analysis.prosody.utterance import Utterance

_LIMITS = {
    "start": checks.TIME,
    "end": checks.TIME,
    "m": (-300.0, 300.0),
    "b": (-72.0, 90.0),
    "lambda": (1.0, 200.0),
    "initial": (-72.0, 90.0),
}
_UNVOICED_WEIGHT = 0.003


@dataclass(frozen=True)
class QtaSettings:
    free_boundaries: bool = option(
        False, "Free boundaries", "Let the boundary between two adjoining targets move."
    )
    boundary_shift: float = option(
        0.05, "Largest shift (s)", "How far a free boundary may move.", minimum=0.005, maximum=0.2
    )
    tolerance: float = option(
        5.0,
        "Tolerance (%)",
        "How much the error may rise for targets that lie nearer the contour and read more easily.",
        minimum=0,
        maximum=100,
    )


def estimate(contour: Contour, utterance: Utterance, settings: QtaSettings) -> Estimate:
    from analysis.prosody.contours.search.qta import fit_stretch

    spans = np.array(utterance.spans, dtype=np.float64)
    voiced = contour.within(utterance.spans)
    times, levels, weights = fits.bridged(voiced, qta.frames(utterance.spans)[0], _UNVOICED_WEIGHT)
    centre = float(voiced.semitones.mean())
    restart = qta.restarts(utterance.spans)
    targets, initials = np.zeros((len(spans), 3)), np.zeros(len(spans))
    for first, last in pairwise([*np.flatnonzero(restart), len(spans)]):
        part = slice(*np.searchsorted(times, [spans[first, 0], spans[last - 1, 1]]))
        spans[first:last], targets[first:last], initials[first] = fit_stretch(
            np.stack([times[part], levels[part] - centre, weights[part]]),
            spans[first:last],
            tolerance=settings.tolerance / 100,
            shift=settings.boundary_shift if settings.free_boundaries else 0.0,
        )
    targets[:, 1] += centre
    targets = targets.round(4)
    durations = spans[:, 1] - spans[:, 0]
    onsets = qta.onset_states(targets.T, durations, (initials + centre).round(4), restart)[0]
    rows = np.column_stack([spans, targets, onsets.round(4)]).tolist()
    notes = fits.sparse_notes(contour, utterance)
    if silent := [i for i, span in enumerate(utterance.spans) if not len(voiced.between(*span))]:
        notes.append(
            "The target of a syllable with no voiced frame only links its neighbours: "
            f"{fits.named_syllables(utterance, silent)}."
        )
    return {"targets": [dict(zip(_LIMITS, row, strict=True)) for row in rows]}, notes


def synthesise(parameters: Any) -> Contour:
    values = checks.columns(parameters, "targets", "target", _LIMITS)
    starts, ends, targets, initials = values[0], values[1], values[2:5], values[5]
    checks.check_order(starts, ends, "target")
    spans = _spans(parameters)
    states = qta.onset_states(targets, ends - starts, initials, qta.restarts(spans))
    times, owners = qta.frames(spans)
    levels = qta.level_at(targets[:, owners], states[:, owners], times - starts[owners])
    return checks.audible(times, levels)


def _spans(parameters: Parameters) -> Spans:
    return [(each["start"], each["end"]) for each in parameters["targets"]]


def _table(parameters: Parameters) -> Table:
    return tuple(_LIMITS), [tuple(each[key] for key in _LIMITS) for each in parameters["targets"]]


def _remarks(
    parameters: Parameters, contour: Contour, utterance: Utterance, settings: QtaSettings
) -> Remarks:
    spans, targets = utterance.spans, parameters["targets"]
    centre = float(contour.within(spans).semitones.mean())
    bounds = {"m": qta.SLOPE_BOUNDS, "b": qta.HEIGHT_BOUNDS, "lambda": qta.FITTED_STRENGTHS}
    if settings.free_boundaries:
        bounds |= dict.fromkeys(
            ("start", "end"), (-settings.boundary_shift, settings.boundary_shift)
        )
    remarks: Remarks = []
    for index, (target, (start, end)) in enumerate(zip(targets, spans, strict=True)):
        moved = {"start": target["start"] - start, "end": target["end"] - end}
        remarks.append((index, at_bounds(target | moved | {"b": target["b"] - centre}, bounds)))
    for first, last in pairwise([*np.flatnonzero(qta.restarts(spans)), len(spans)]):
        if len(levels := contour.between(spans[first][0], spans[last - 1][1]).semitones):
            initial = targets[first]["initial"]
            if max(levels.min() - initial, initial - levels.max()) > qta.INITIAL_REACH - 0.01:
                remarks[first][1].append("initial")
    return remarks


METHOD = Method(
    "qta",
    "qTA targets",
    "A sloping pitch target and a strength for each syllable, fitted over the whole utterance.",
    QtaSettings,
    estimate,
    synthesise,
    _table,
    _spans,
    _remarks,
)
