"""Ni and Nakamura's functional model: F0 as transitions between tonal target points.

F0 maps to λ, which is 1 at the ceiling of the vocal range and 2 at its floor, along a resonance
curve. From one point to the next, λ is λ₀ + (λ₁ − λ₀)·transition(u, k), where u runs from 0 to 1.
F0 is level before the first point and after the last.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analysis.prosody.contour import FRAME_STEP, Contour, Floats
from analysis.prosody.contours import checks, fits
from analysis.prosody.contours.fits import Estimate, Method, Parameters, Table
from analysis.prosody.contours.named_rows import at_bounds, syllables_at
from analysis.prosody.contours.search import FITTED_K
from analysis.prosody.errors import InputError
from analysis.prosody.options import option
from analysis.prosody.utterance import Utterance

ZETA = 0.156
DELTA = 0.1
# The paper tabulates c(k) this far.
LARGEST_K = 19
# How many frames outside the voice a refined point may lie.
_MARGIN = 6
_COLUMNS = ("time", "f0", "k")


@dataclass(frozen=True)
class TargetPointSettings:
    extraction: str = option(
        "refined",
        "Extraction",
        "As published, points are turns of the measured contour. Refined points move freely.",
        choices=("refined", "published"),
    )
    points: int = option(
        0, "Points", "How many in all; 0 takes two for each syllable with a tone.", minimum=0
    )
    floor: float = option(
        0.0, "Vocal floor (Hz)", "0 chooses it from the contour.", minimum=0, maximum=2000
    )
    ceiling: float = option(
        0.0, "Vocal ceiling (Hz)", "0 chooses it from the contour.", minimum=0, maximum=4000
    )
    alpha: float = option(
        20.0,
        "Decay α",
        "As published: how much less a frame counts where F0 is changing fast.",
        minimum=0,
        maximum=500,
    )


def resonance(ratio: ArrayLike) -> Floats:
    """A(λ, ζ)."""
    scaled = (1 - 2 * ZETA**2) * np.asarray(ratio, dtype=np.float64)
    return 1 / np.sqrt((1 - scaled) ** 2 + 4 * ZETA**2 * scaled)


def lambda_to_hertz(ratio: ArrayLike, floor: float, ceiling: float) -> Floats:
    height = (resonance(ratio) - resonance(2)) / (resonance(1) - resonance(2))
    return floor * (ceiling / floor) ** height


def hertz_to_lambda(hertz: ArrayLike, floor: float, ceiling: float) -> Floats:
    height = np.log(np.asarray(hertz, dtype=np.float64) / floor) / np.log(ceiling / floor)
    amplitude = resonance(2) + height * (resonance(1) - resonance(2))
    return 1 + np.sqrt(np.maximum(amplitude**-2 - resonance(1) ** -2, 0)) / (1 - 2 * ZETA**2)


def _poisson(mean: ArrayLike, k: ArrayLike) -> Floats:
    """The chance of at most k events."""
    term = total = np.exp(-np.asarray(mean, dtype=np.float64))
    for count in range(1, int(np.max(k)) + 1):
        term = term * np.asarray(mean) / count
        total = total + term * (count <= np.asarray(k))
    return total


@cache
def rates() -> Floats:
    """c(k) for k from 0 to 19: the mean at which at most k events have a chance of δ."""
    # Bisection spares every fit the import of scipy.special for `gammainccinv`.
    ks = np.arange(LARGEST_K + 1)
    found = np.zeros(len(ks))
    for step in 32 / 2 ** np.arange(52):
        found += step * (_poisson(found + step, ks) > DELTA)
    return found


def transition(progress: ArrayLike, k: ArrayLike) -> Floats:
    """The share of the way to the next point. A larger k holds the first point for longer."""
    return (1 - _poisson(rates()[np.asarray(k)] * np.asarray(progress), k)) / (1 - DELTA)


def synthesise(parameters: Any) -> Contour:
    floor = checks.number(parameters, "floor", (10, 4000))
    ceiling = checks.number(parameters, "ceiling", (floor + 1, 4001))
    limits = {"time": checks.TIME, "f0": (floor, ceiling), "k": (0, LARGEST_K)}
    times, hertz, ks = checks.columns(parameters, "points", "point", limits, fewest=2)
    if (ks % 1).any():
        raise InputError(f"The k of point {(ks % 1).argmax() + 1} must be a whole number.")
    if (early := np.diff(times) <= 0).any():
        raise InputError(f"Point {early.argmax() + 2} must come later than the one before it.")
    frames = fits.grid(times[0], times[-1])
    left = (np.searchsorted(times, frames, side="right") - 1).clip(0, len(times) - 2)
    progress = ((frames - times[left]) / np.diff(times)[left]).clip(0, 1)
    ratios = hertz_to_lambda(hertz, floor, ceiling)
    curve = ratios[left] + np.diff(ratios)[left] * transition(progress, ks.astype(int)[left])
    return Contour(frames, lambda_to_hertz(curve, floor, ceiling))


def estimate(contour: Contour, utterance: Utterance, settings: TargetPointSettings) -> Estimate:
    from analysis.prosody.contours.search import target_points as search

    floor, ceiling = _vocal_range(contour, settings)
    count, notes = _budget(contour, utterance, settings)
    if outside := np.count_nonzero((contour.hertz < floor) | (contour.hertz > ceiling)):
        notes.append(f"{outside} frames lie outside the vocal range, where no point can be.")
    frames, follows = _every_5_ms(contour)
    published = settings.extraction == "published"
    curve = lambda_to_hertz(np.linspace(1, 2, 1025), floor, ceiling)
    shapes = transition(np.linspace(0, 1, 257), np.arange(LARGEST_K + 1)[:, None])
    heights = hertz_to_lambda(frames.hertz.clip(floor, ceiling), floor, ceiling)
    if published:
        weights = stability(frames.hertz, follows, settings.alpha)
        data = np.stack([frames.times, frames.hertz, weights])
        chosen = candidates(frames.hertz, follows)
        found = search.as_published((data, shapes, curve, False), heights, chosen, count)
    else:
        frames, weights = _with_margins(frames, follows)
        heights = hertz_to_lambda(frames.hertz.clip(floor, ceiling), floor, ceiling)
        # Errors count in hertz, as in the paper, but in units of a semitone at the median F0.
        unit = np.median(contour.hertz) * np.log(2) / 12
        data = np.stack([frames.times, frames.hertz / unit, weights])
        found = search.refined((data, shapes, curve / unit, True), heights, count)
    at, ratios, ks = found
    hertz = lambda_to_hertz(ratios, floor, ceiling).round(3).clip(floor, ceiling)
    rows = zip(frames.times[at].round(6).tolist(), hertz.tolist(), ks.tolist(), strict=True)
    points = [dict(zip(_COLUMNS, row, strict=True)) for row in rows]
    return {"floor": floor, "ceiling": ceiling, "points": points}, notes


def stability(hertz: Floats, follows: Any, alpha: float) -> Floats:
    """The weight w(j). `follows` is true where a frame is 5 ms after the one before."""
    ratio = np.maximum(hertz[1:], hertz[:-1]) / np.minimum(hertz[1:], hertz[:-1])
    ratios = np.concatenate([[np.inf], np.where(follows, ratio, np.inf), [np.inf]])
    fluctuation = (ratios[1:] + ratios[:-1]) / 2
    return np.where(np.isfinite(fluctuation), fluctuation**-alpha, 0.0)


def candidates(hertz: Floats, follows: Any) -> Any:
    """The frames that turn, or lie within two frames of an unvoiced one."""
    joined = np.concatenate([[False, False], follows, [False, False]])
    inner = joined[:-3] & joined[1:-2] & joined[2:-1] & joined[3:]
    direction = np.sign(np.diff(hertz).round(6))
    turns = np.concatenate([[False], direction[1:] != direction[:-1], [False]])
    return np.flatnonzero(turns | ~inner)


def _every_5_ms(contour: Contour) -> tuple[Contour, Any]:
    """The voiced stretches interpolated at 5 ms, as in the paper, and which frames adjoin."""
    runs = contour.runs(gap=max(1.5 * fits.frame_step(contour), 1.5 * FRAME_STEP))
    times = np.concatenate(
        [np.arange(run.times[0], run.times[-1] + 1e-4, FRAME_STEP) for run in runs]
    )
    if len(times) < 3:
        raise InputError("There is too little voice to place points in; use a longer recording.")
    follows = np.diff(times) < 1.01 * FRAME_STEP
    return Contour.from_semitones(times, contour.semitones_at(times)), follows


def _with_margins(frames: Contour, follows: Any) -> tuple[Contour, Floats]:
    """The frames, and their weights, with a few of no weight around each voiced stretch.

    A transition starts and ends slowly. So where the voice sets in or stops while F0 is moving
    fast, the point belongs just outside it.
    """
    firsts, lasts = np.flatnonzero(np.r_[True, ~follows]), np.flatnonzero(np.r_[~follows, True])
    room = np.r_[
        2 * max(frames.times[0], 0), frames.times[firsts[1:]] - frames.times[lasts[:-1]], np.inf
    ]
    steps = FRAME_STEP * np.arange(1, _MARGIN + 1)
    times, hertz = [frames.times], [frames.hertz]
    for edges, gaps, side in ((firsts, room[:-1], -1), (lasts, room[1:], 1)):
        edge, step = np.nonzero(steps < gaps[:, None] / 2 - 0.001)
        times.append(frames.times[edges[edge]] + side * steps[step])
        hertz.append(frames.hertz[edges[edge]])
    order = np.argsort(np.concatenate(times))
    padded = Contour(np.concatenate(times)[order], np.concatenate(hertz)[order])
    return padded, (order < len(frames)).astype(np.float64)


def _vocal_range(contour: Contour, settings: TargetPointSettings) -> tuple[float, float]:
    """The paper's range for a woman or a man, widened to hold every frame."""
    low, high = (100, 450) if np.median(contour.hertz) > 165 else (50, 250)
    floor = settings.floor or min(low, np.floor(0.95 * contour.hertz.min()))
    ceiling = settings.ceiling or max(high, np.ceil(1.05 * contour.hertz.max()))
    if not 10 <= floor <= ceiling - 1:
        raise InputError(
            f"A vocal range of {floor:g} to {ceiling:g} Hz cannot be used; give a floor of at "
            "least 10 Hz and a ceiling above it."
        )
    return float(floor), float(ceiling)


def _budget(
    contour: Contour, utterance: Utterance, settings: TargetPointSettings
) -> tuple[int, list[str]]:
    if settings.points == 1:
        raise InputError("One point makes no contour; ask for at least 2 points.")
    if settings.points:
        return min(settings.points, 10**9), []
    if not utterance.syllables:
        count = 2 * len(fits.assumed_syllables(contour))
        return count, [f"No syllable is labelled, so {count} points were sought from the voicing."]
    light = sum(utterance.language == "cmn" and each.tone == "5" for each in utterance.syllables)
    return max(2 * (len(utterance.syllables) - light), 2), []


def _table(parameters: Parameters) -> Table:
    return _COLUMNS, [tuple(each[key] for key in _COLUMNS) for each in parameters["points"]]


def _remarks(
    parameters: Parameters, contour: Contour, utterance: Utterance, settings: TargetPointSettings
) -> fits.Remarks:
    points = parameters["points"]
    bounds = {"f0": (parameters["floor"], parameters["ceiling"]), "k": FITTED_K}
    owners = syllables_at(utterance, [(each["time"], each["time"]) for each in points])
    return [(at, at_bounds(each, bounds)) for at, each in zip(owners, points, strict=True)]


METHOD = Method(
    "target-points",
    "Target points",
    "Ni and Nakamura's tonal peaks and valleys, two for each syllable, joined by smooth steps.",
    TargetPointSettings,
    estimate,
    synthesise,
    _table,
    remarks=_remarks,
)
