"""The search for qTA targets over a stretch of syllables without a pause."""

from typing import NamedTuple

import numpy as np

from analysis.prosody.contour import Floats
from analysis.prosody.contours.qta import HEIGHT_BOUNDS, INITIAL_REACH, SLOPE_BOUNDS
from analysis.prosody.contours.search import qta_passes as passes

# The penalties are multiplied by each of these in turn, for as long as the fit stays close.
_LADDER = (0.05, 0.2, 0.5, 1.2, 3.0, 8.0)
# The penalty per st² from the starting level to the first frame.
_ONSET_COST = 0.04
_STARTS = (15.0, 40.0, 80.0)
_BOUNDS = np.array([SLOPE_BOUNDS[1], HEIGHT_BOUNDS[1]])


class _Solution(NamedTuple):
    plan: Floats
    futures: Floats
    # A row of m and b per syllable.
    targets: Floats
    initial: float
    onset: Floats
    cost: float

    @property
    def rows(self) -> Floats:
        return np.column_stack([self.targets, self.plan[:, 2]])


def fit_stretch(
    frames: Floats, spans: Floats, *, tolerance: float, shift: float
) -> tuple[Floats, Floats, float]:
    """The spans, a row of (m, b, λ) for each, and the starting level.

    `frames` has rows of times, semitones from the mean, and weights. Plainer targets may raise the
    RMSE by the share `tolerance`. A boundary may move by `shift` seconds.
    """
    plan = np.zeros((len(spans), 9))
    plan[:, :2], plan[:, 4] = spans, _LADDER[0]
    for row, (first, last) in zip(plan, np.searchsorted(frames[0], spans), strict=True):
        if last > first:
            row[3] = np.average(frames[1, first:last], weights=frames[2, first:last])

    def settle(best: _Solution, sweeps: int, shift: float = 0.0) -> _Solution:
        """A sweep does not see a bound that it newly meets, so it can also do harm."""
        latest = best
        for _ in range(sweeps):
            plan, before = latest.plan.copy(), latest.cost
            passes.sweep(frames, plan, latest.futures, latest.onset, spans, shift)
            latest = _solve(frames, plan)
            best = latest if latest.cost < best.cost else best
            if abs(before - latest.cost) < 2e-3 * before:
                break
        return best

    def changed(plan: Floats, column: int, value: float) -> _Solution:
        plan = plan.copy()
        plan[:, column] = value
        return _solve(frames, plan)

    trials = [settle(changed(plan, 2, strength), 2) for strength in _STARTS]
    best = settle(min(trials, key=lambda trial: trial.cost), 5)
    if shift:
        best = settle(best, 3, shift)
    allowed = _squared_error(frames, best) * (1 + tolerance) ** 2
    for factor in _LADDER[1:] if tolerance else ():
        plainer = settle(changed(best.plan, 4, factor), 1)
        if _squared_error(frames, plainer) > allowed:
            break
        best = plainer
    return best.plan[:, :2], best.rows, best.initial


def _squared_error(frames: Floats, solution: _Solution) -> float:
    plan = solution.plan.copy()
    plan[:, 4] = 0
    return passes.total_error(
        passes.own_costs(frames, plan), plan, solution.targets, solution.initial
    )


def _solve(frames: Floats, plan: Floats) -> _Solution:
    """The best starting level, slopes and heights for the plan's boundaries and λs."""
    own, onset = passes.own_costs(frames, plan), np.zeros((3, 4))
    levels = frames[1] if frames.shape[1] else np.zeros(1)
    onset[0, 0], onset[0, 3] = 1 / (plan[0, 4] * _ONSET_COST), levels[0]
    solution = _bounded(own, plan, onset)
    # F0 starts within an octave of what was measured.
    initial = np.clip(solution.initial, levels.min() - INITIAL_REACH, levels.max() + INITIAL_REACH)
    if initial != solution.initial:
        onset[0, 0], onset[0, 3] = 1e-9, initial
        solution = _bounded(own, plan, onset)
    return solution


def _bounded(own: Floats, plan: Floats, onset: Floats) -> _Solution:
    plan[:, 5:] = 0
    futures = passes.future_costs(own, plan)
    targets, initial = passes.best_targets(own, plan, futures, onset)
    if (np.abs(targets) > _BOUNDS).any():
        # A primal-dual interior-point method, whose Newton step is a fit with springs.
        place, sides = np.zeros_like(targets), np.array([1.0, -1.0])[:, None, None]
        duals = np.ones((2, *place.shape))
        for _ in range(30):
            slack = 1 - sides * place
            gap = np.mean(duals * slack)
            barrier = 0.1 * gap
            firmness = (duals / slack).sum(axis=0) / 2
            centre = place - (sides * barrier / slack).sum(axis=0) / (2 * firmness)
            plan[:, 5:7], plan[:, 7:] = firmness / _BOUNDS**2, centre * _BOUNDS
            futures = passes.future_costs(own, plan)
            targets, initial = passes.best_targets(own, plan, futures, onset)
            move = sides * (targets / _BOUNDS - place)
            if gap < 2e-3 and (move < slack).all():
                break
            change = (barrier + duals * move) / slack - duals
            step = 1 / max(1, 1.02 * (move / slack).max(), 1.02 * (-change / duals).max())
            place, duals = place + step * move[0], duals + step * change
        targets = targets.clip(-_BOUNDS, _BOUNDS)
    cost = passes.total_error(own, plan, targets, initial)
    return _Solution(plan, futures, targets, initial, onset, cost)
