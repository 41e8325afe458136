"""The logistic curve of an identification test over a continuum: its boundary and slope."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from analysis.prosody.statistics import t_quantile
from listening.stats.intervals import Floats

# fitted: the curve crosses 50 % inside the continuum. outside: it crosses beyond its ends.
# flat: no slope is shown. separated: the answers switch so sharply that no slope fits best.
Shape = Literal["fitted", "outside", "flat", "separated", "one-answer", "too-few-steps"]


@dataclass(frozen=True)
class Curve:
    """`slope` is in logits per step. If `separated`, the boundary's bounds are steps."""

    shape: Shape
    listeners: int
    boundary: float | None = None
    boundary_low: float | None = None
    boundary_high: float | None = None
    slope: float | None = None
    slope_low: float | None = None
    slope_high: float | None = None
    intercept: float | None = None

    @property
    def width(self) -> float | None:
        """Steps from 25 to 75 %."""
        if self.shape != "fitted" or not self.slope:
            return None
        return float(2 * np.log(3) / abs(self.slope))

    def at(self, steps: ArrayLike) -> Floats | None:
        if self.slope is None or self.intercept is None:
            return None
        return _logistic(self.intercept + self.slope * np.asarray(steps, dtype=np.float64))


def fit_curve(
    steps: ArrayLike, chosen: ArrayLike, totals: ArrayLike, *, level: float = 0.95
) -> Curve:
    """The maximum-likelihood curve through all answers, with intervals clustered by listener.

    `chosen` and `totals` have a row per listener and a column per step, in rising order.
    """
    trials = np.atleast_2d(np.asarray(totals, dtype=np.float64))
    kept = np.ix_(trials.any(axis=1), trials.any(axis=0))
    x = np.asarray(steps, dtype=np.float64)[trials.any(axis=0)]
    hits, trials = np.atleast_2d(np.asarray(chosen, dtype=np.float64))[kept], trials[kept]
    people, yes, count = len(trials), hits.sum(axis=0), trials.sum(axis=0)
    if len(x) < 2:
        return Curve("too-few-steps", people)
    if yes.sum() in (0, count.sum()):
        return Curve("one-answer", people)
    if separated := _separated(x, yes, count, people):
        return separated

    centre, scale = x.mean(), x.std()
    design = np.column_stack([np.ones(len(x)), (x - centre) / scale])
    a, b = beta = _maximise(design, yes, count)
    slope, intercept = float(b / scale), float(a - b * centre / scale)
    if abs(b) < 1e-9:
        slope, b = 0.0, 0.0
    boundary = float(centre - scale * a / b) if b else np.inf
    shape: Shape = "fitted" if x[0] <= boundary <= x[-1] else "outside" if b else "flat"
    if people < 2:
        found = boundary if shape == "fitted" else None
        return Curve(shape, people, found, slope=slope, intercept=intercept)

    p = _logistic(design @ beta)
    model = np.linalg.inv(design.T * (count * p * (1 - p)) @ design)
    shifts = (hits - trials * p) @ design @ model
    clustered = people / (people - 1) * shifts.T @ shifts

    def half_width(*gradient: float) -> float:
        # As for means: never narrower than for independent answers.
        g = np.array(gradient)
        return t_quantile(level, people - 1) * float(max(g @ clustered @ g, g @ model @ g)) ** 0.5

    reach = half_width(0, 1 / scale)
    line = (slope, slope - reach, slope + reach, intercept)
    if reach >= abs(slope):
        return Curve("flat", people, None, None, None, *line)
    if shape == "outside":
        return Curve(shape, people, None, None, None, *line)
    reach = half_width(-scale / b, scale * a / b**2)
    return Curve(shape, people, boundary, boundary - reach, boundary + reach, *line)


def _separated(x: Floats, yes: Floats, count: Floats, people: int) -> Curve | None:
    """Where the answers switch, if the two kinds share at most one step."""
    with_yes, with_no = np.flatnonzero(yes > 0), np.flatnonzero(yes < count)
    for before, after in ((with_no, with_yes), (with_yes, with_no)):
        last, first = before[-1], after[0]
        if last < first:
            low, high = float(x[last]), float(x[first])
            return Curve("separated", people, (low + high) / 2, low, high)
        if last == first:
            # One step has both answers: the 50 % point is read off straight lines.
            near = slice(max(last - 1, 0), last + 2)
            shares = (yes / count)[near] if before is with_no else 1 - (yes / count)[near]
            if not shares[0] <= 0.5 <= shares[-1]:
                return Curve("outside", people)
            boundary = float(np.interp(0.5, shares, x[near]))
            return Curve("separated", people, boundary, float(x[near][0]), float(x[near][-1]))
    return None


def _maximise(design: Floats, yes: Floats, count: Floats) -> Floats:
    """Newton's method, halving any step that would lower the likelihood."""

    def likelihood(beta: Floats) -> float:
        logit = design @ beta
        return float(yes @ logit - count @ np.logaddexp(0, logit))

    beta = np.zeros(2)
    for _ in range(100):
        p = _logistic(design @ beta)
        information = design.T * (count * p * (1 - p)) @ design
        step = np.linalg.solve(information, design.T @ (yes - count * p))
        floor = likelihood(beta) - 1e-9
        while likelihood(beta + step) < floor:
            step /= 2
        beta = beta + step
        if np.abs(step).max() < 1e-9:
            break
    return beta


def _logistic(logit: Floats) -> Floats:
    return (1 + np.tanh(logit / 2)) / 2
