"""Xu's model as Thai et al. fit it: a linear target and a decaying polynomial per syllable.

F(t) = a·t + b + kᵗ·(c0 + c1·t + c2·t² + …), where t counts 5 ms frames and is 1 at `start`.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval

from analysis.prosody.contour import FRAME_STEP, Contour, Floats, to_hertz, to_semitones
from analysis.prosody.contours import checks
from analysis.prosody.contours.fits import (
    FEWEST_FRAMES,
    Estimate,
    Method,
    Parameters,
    Remarks,
    Spans,
    Table,
    named_syllables,
    sparse_notes,
)
from analysis.prosody.contours.named_rows import at_bounds, syllables_at
from analysis.prosody.errors import InputError
from analysis.prosody.options import option
from analysis.prosody.tone_bearing import own_frames, step_of
from analysis.prosody.utterance import Utterance

SCALES = ("hertz", "semitones")
HIGHEST_DEGREE = 5
# Nearer to 1, the target and the transient cancel, and both grow without meaning.
K_BOUNDS = (0.05, 0.98)
# The largest −ln k of a polynomial fit, which is qTA's λ of 120 per second.
_FASTEST = 0.6
# The share by which the squared error may rise to save a squared semitone of transient.
_TRANSIENT_COST = 0.01
# Frames further apart than this, in seconds, have a break in the voice between them.
_GAP = 0.03
_ANY = (-1e6, 1e6)
_LIMITS = {"start": checks.TIME, "end": checks.TIME, "a": _ANY, "b": _ANY, "k": (1e-6, 1 - 1e-6)}


@dataclass(frozen=True)
class XuSettings:
    form: str = option(
        "polynomial",
        "Form",
        "Linear is the paper's Equation 2. Polynomial is its extension for complex tones.",
        choices=("polynomial", "linear"),
    )
    degree: int = option(
        2, "Degree", "Of the polynomial; the paper uses 2.", minimum=0, maximum=HIGHEST_DEGREE
    )
    restraint: float = option(
        1.0,
        "Restraint",
        "More keeps a polynomial fit's target near the contour; 0 is plain least squares.",
        minimum=0,
        maximum=100,
    )
    join: bool = option(
        True, "Join words", "Make the contour of a word continuous before fitting its syllables."
    )
    scale: str = option("hertz", "Scale", "The paper fits hertz.", choices=SCALES)
    join_gaps: bool = option(
        False,
        "Join across consonants",
        "Also draw a word's contour through a break in the voice, as the paper does.",
    )


def curve(t: Floats, a: float, b: float, k: float, coefficients: Any) -> Floats:
    return a * t + b + k**t * polyval(t, coefficients)


def fit_linear(values: Floats) -> tuple[float, float, float, list[float]]:
    """a, b, k and [c0] by Equation 2, a regression of F[i+1] on F[i], i and 1."""
    t = np.arange(1.0, len(values) + 1)
    line = np.column_stack([t[:-1], np.ones(len(t) - 1)])
    solution, _, rank, _ = np.linalg.lstsq(np.column_stack([values[:-1], line]), values[1:], 1e-10)
    # On a straight line every k fits alike.
    k = float(np.clip(solution[0] if rank == 3 else 0.5, *K_BOUNDS))
    p, q = np.linalg.lstsq(line, values[1:] - k * values[:-1], None)[0]
    a = p / (1 - k)
    b = (q - a) / (1 - k)
    return a, b, k, [k**t @ (values - a * t - b) / (k**t @ k**t)]


def _rate_bounds(frames: int, coefficients: int) -> tuple[float, float]:
    """Of −ln k. By the paper's pitch target constraint, the transient is dying out at the end."""
    slowest = max((1 + coefficients) / frames, -np.log(K_BOUNDS[1]))
    return slowest, max(_FASTEST, slowest)


def fit_polynomial(
    values: Floats, degree: int, *, restraint: float = 0.0, weights: Floats | None = None
) -> tuple[float, float, float, list[float]]:
    """a, b, k and the coefficients by least squares. Only k needs a search.

    Least squares alone lets a far target and a large transient cancel. So its mean square is
    penalised by `restraint` times the error of the closest fit: an exact contour is left exact.
    """
    count = len(values)
    powers = np.arange(max(min(degree, count // 3 - 2), 0) + 1)
    t, relative = np.arange(1.0, count + 1), values - values[-1]
    weights = np.ones(count) if weights is None else weights

    def closest(rates: Floats, penalty: float) -> tuple[int, Floats, float]:
        x = rates[:, None, None] * t[:, None]
        design = np.empty((len(rates), count, len(powers) + 2))
        design[..., 0], design[..., 1], design[..., 2:] = t / count - 1, 1, x**powers * np.exp(-x)
        across = design.transpose(0, 2, 1)
        normal, moments = (across * weights) @ design, across @ (weights * relative)
        # The last frame counts as much as all the others: a target is where F0 is heading.
        size = across[:, 2:] * np.r_[np.ones(count - 1), count] @ design[..., 2:]
        normal[:, 2:, 2:] += penalty * size / count
        normal += 1e-9 * np.eye(len(powers) + 2)
        solutions = np.linalg.solve(normal, moments[..., None])[..., 0]
        costs = weights @ relative**2 - (solutions * moments).sum(axis=1)
        best = int(costs.argmin())
        return best, solutions[best], max(float(costs[best]), 0.0)

    rates = np.geomspace(*_rate_bounds(count, len(powers)), 16)
    penalty = closest(rates, 0.0)[2] * restraint
    for _ in range(3):
        best, solution, _ = closest(rates, penalty)
        rate = rates[best]
        rates = np.linspace(rates[max(best - 1, 0)], rates[min(best + 1, len(rates) - 1)], 9)
    b = values[-1] + solution[1] - solution[0]
    return solution[0] / count, b, float(np.exp(-rate)), (solution[2:] * rate**powers).tolist()


def estimate(contour: Contour, utterance: Utterance, settings: XuSettings) -> Estimate:
    step = step_of(contour)
    parts = [own_frames(contour, *span, step) for span in utterance.spans]
    usable = [len(part) >= FEWEST_FRAMES and float(np.ptp(part.times)) > 0.0099 for part in parts]
    if not any(usable):
        raise InputError("No syllable has enough voiced frames to fit; check the syllable tier.")
    joins = _joins(utterance, parts, usable, settings.join_gaps) if settings.join else {}
    rows, held = [], []
    for index in np.flatnonzero(usable).tolist():
        times, levels = parts[index].times, parts[index].semitones
        before, after = joins.get(index - 1), joins.get(index)
        if before:
            times, levels = np.r_[before[0], times], np.r_[before[1], levels]
        if after:
            times, levels = np.r_[times, after[0]], np.r_[levels, after[1]]
        start, end = round(float(times[0]), 6), round(float(times[-1]), 6)
        values = np.interp(_frames(start, end), times, levels)
        values = to_hertz(values) if settings.scale == "hertz" else values
        if settings.form == "linear":
            a, b, k, coefficients = fit_linear(values)
            held += [index] if k in K_BOUNDS else []
        else:
            # Both sides of a join are held to it, so that the fitted word is continuous too.
            weights = np.r_[100 if before else 1, np.ones(len(values) - 2), 100 if after else 1]
            semitone = values.mean() * np.log(2) / 12 if settings.scale == "hertz" else 1.0
            restraint = settings.restraint * _TRANSIENT_COST / semitone**2
            a, b, k, coefficients = fit_polynomial(
                values, settings.degree, restraint=restraint, weights=weights
            )
        a, b, k, *coefficients = (float(f"{each:.8g}") for each in (a, b, k, *coefficients))
        row = dict(zip(_LIMITS, (start, end, a, b, k), strict=True))
        rows.append({"syllable": index + 1, **row, "coefficients": coefficients})
    notes = sparse_notes(contour, utterance)
    if edges := len(contour.within(utterance.spans)) - sum(map(len, parts)):
        notes.append(
            f"Frames at syllables' edges that are stray or a neighbour's are not fitted: {edges}."
        )
    if broken := [index for index, part in enumerate(parts) if len(part.runs(gap=_GAP)) > 1]:
        notes.append(
            f"F0 is interpolated across a break in the voice: {named_syllables(utterance, broken)}."
        )
    if skipped := [index for index, fitted in enumerate(usable) if not fitted]:
        notes.append(
            f"Syllables with too little voice have no row: {named_syllables(utterance, skipped)}."
        )
    if held:
        notes.append(
            f"No decay was found, so k is held at a bound: {named_syllables(utterance, held)}."
        )
    return {"scale": settings.scale, "syllables": rows}, notes


def _joins(
    utterance: Utterance, parts: list[Contour], usable: list[bool], across_gaps: bool
) -> dict[int, tuple[float, float]]:
    """The time and semitones at which each syllable meets the next of its word."""
    joins = {}
    for index, syllable in enumerate(utterance.syllables[:-1]):
        if usable[index] and usable[index + 1] and (not syllable.break_after or len(parts) == 2):
            left, right = parts[index], parts[index + 1]
            if right.times[0] - left.times[-1] > _GAP and not across_gaps:
                continue
            time = float(left.times[-1] + right.times[0]) / 2
            joins[index] = time, float(left.semitones[-1] + right.semitones[0]) / 2
    return joins


def _frames(start: float, end: float) -> Floats:
    return start + FRAME_STEP * np.arange(int((end - start) / FRAME_STEP + 0.02) + 1)


def synthesise(parameters: Any) -> Contour:
    values = checks.columns(parameters, "syllables", "syllable", _LIMITS)
    checks.check_order(values[0], values[1], "syllable")
    if parameters.get("scale") not in SCALES:
        raise InputError(f"The scale of the parameters must be {' or '.join(SCALES)}.")
    times, levels = [], []
    for index, (start, end, a, b, k) in enumerate(values.T):
        given = parameters["syllables"][index].get("coefficients")
        if not isinstance(given, list) or not 1 <= len(given) <= HIGHEST_DEGREE + 1:
            raise InputError(
                f"Syllable {index + 1} needs a list of 1 to {HIGHEST_DEGREE + 1} coefficients."
            )
        name = f"coefficient of syllable {index + 1}"
        coefficients = [checks.checked(each, name, _ANY) for each in given]
        times.append(_frames(start, end))
        levels.append(curve(np.arange(1.0, len(times[-1]) + 1), a, b, k, coefficients))
    # Where two syllables share a frame, it is the later one's.
    frames, last = np.unique(np.concatenate(times).round(6)[::-1], return_index=True)
    level = np.concatenate(levels)[::-1][last]
    # A fit in hertz to a contour with an octave jump can dip below zero.
    hertz = parameters["scale"] == "hertz"
    return checks.audible(frames, to_semitones(np.maximum(level, 10)) if hertz else level)


def _spans(parameters: Parameters) -> Spans:
    return [(each["start"] - 1e-6, each["end"] + 1e-6) for each in parameters["syllables"]]


def _table(parameters: Parameters) -> Table:
    syllables = parameters["syllables"]
    width = max(len(each["coefficients"]) for each in syllables)
    rows = [
        (
            each.get("syllable", index),
            *(each[key] for key in _LIMITS),
            *(each["coefficients"] + [0.0] * width)[:width],
            parameters["scale"],
        )
        for index, each in enumerate(syllables, 1)
    ]
    return ("syllable", *_LIMITS, *(f"c{power}" for power in range(width)), "scale"), rows


def _remarks(
    parameters: Parameters, contour: Contour, utterance: Utterance, settings: XuSettings
) -> Remarks:
    remarks: Remarks = []
    owners = syllables_at(utterance, _spans(parameters))
    for owner, each in zip(owners, parameters["syllables"], strict=True):
        rates = _rate_bounds(len(_frames(each["start"], each["end"])), len(each["coefficients"]))
        if settings.form == "linear":
            rates = -np.log(K_BOUNDS[1]), -np.log(K_BOUNDS[0])
        remarks.append((owner, at_bounds({"k": -np.log(each["k"])}, {"k": rates})))
    return remarks


METHOD = Method(
    "xu",
    "Xu's model",
    "Thai et al.'s least-squares fit of a linear target and a decaying polynomial per syllable.",
    XuSettings,
    estimate,
    synthesise,
    _table,
    _spans,
    _remarks,
)
