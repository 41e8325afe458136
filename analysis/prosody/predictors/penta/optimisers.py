"""Two ways to minimise the same error: bounded least squares and simulated annealing."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from analysis.prosody.contour import Floats
from analysis.prosody.predictors.penta.model import BOUNDS
from analysis.prosody.predictors.penta.problem import Indices, Problem

_LOW, _HIGH = np.transpose(BOUNDS)
# The change in slope, height, strength and initial that costs as much as a frame 1 st off.
_SCALES = np.array([3.0, 0.3, 1.0, 0.2])
_MAX_STEPS = 100
_TOLERANCE = 1e-4

# Told the share of the work that is done.
Report = Callable[[float], object]


@dataclass(frozen=True, eq=False)
class Objective:
    """The squared error of a row of parameters per combination, plus a pull towards `prior`."""

    problem: Problem
    groups: Indices
    prior: Floats
    shrinkage: float

    @property
    def weights(self) -> Floats:
        return np.broadcast_to(self.shrinkage / _SCALES**2, self.prior.shape)

    def cost(self, values: Floats) -> tuple[float, float]:
        """What is minimised, and the RMSE in semitones."""
        error = self.problem.squared_error(values[self.groups])
        penalty = float(np.sum(self.weights * (values - self.prior) ** 2))
        return error + penalty, float(np.sqrt(error / len(self.problem.times)))


def least_squares(objective: Objective, report: Report) -> tuple[Floats, list[float]]:
    """Levenberg–Marquardt within the bounds: the parameters and the learning curve.

    SciPy's solvers want the Jacobian itself, with a row for each of millions of frames. This works
    from the normal equations, which have a row for each parameter.
    """
    values, weights, damping = objective.prior.copy(), objective.weights.ravel(), 1e-3
    cost, rmse = objective.cost(values)
    curve = [rmse]
    for done in range(_MAX_STEPS):
        report(done / _MAX_STEPS)
        hessian, gradient = objective.problem.normal_equations(
            values[objective.groups], objective.groups, len(values)
        )
        gradient += weights * (values - objective.prior).ravel()
        outward = np.where(gradient > 0, (values <= _LOW).ravel(), (values >= _HIGH).ravel())
        free = np.flatnonzero(~outward)
        scale = hessian.diagonal() + 1e-3 / np.tile(_SCALES, len(values)) ** 2
        while True:
            system = (hessian + sparse.diags_array(weights + damping * scale))[free][:, free]
            step = np.zeros(values.size)
            step[free] = spsolve(system.tocsc(), -gradient[free])
            trial = np.clip(values + step.reshape(values.shape), _LOW, _HIGH)
            trial_cost, rmse = objective.cost(trial)
            if trial_cost < cost:
                break
            damping *= 10
            if damping > 1e6:
                return values, curve
        settled = cost - trial_cost < _TOLERANCE * cost
        values, cost, damping = trial, trial_cost, max(damping / 5, 1e-9)
        curve.append(rmse)
        if settled or rmse < 1e-6:
            break
    return values, curve


def anneal(
    objective: Objective, iterations: int, random: np.random.Generator, report: Report
) -> tuple[Floats, list[float]]:
    """The paper's section 2.3: the best parameters met, and the learning curve.

    An iteration proposes a change to each parameter in turn. A worse error is accepted with
    probability exp(−ΔE/T). Each parameter's step adapts so that about a third are accepted.
    """
    values = best = objective.prior.copy()
    cost, rmse = objective.cost(values)
    least, best_rmse, curve = cost, rmse, [rmse]
    steps = np.tile((_HIGH - _LOW) / 20, (len(values), 1))
    problem = objective.problem
    movable = np.ones(values.shape, dtype=bool)
    movable[:, 3] = False
    movable[objective.groups[problem.restart & np.isnan(problem.given)], 3] = True
    # A slope turns about the syllable's middle. About its start, it would move the whole syllable
    # up or down, and only tiny changes would be accepted.
    pivot = float(problem.times.mean())
    for done, heat in enumerate(np.geomspace(0.03, 3e-5, iterations)):
        # Relative to the error per parameter, so that one schedule suits a corpus of any size.
        temperature = heat * cost / movable.sum()
        for row, column in np.argwhere(movable):
            report((done + row / len(values)) / iterations)
            trial = values.copy()
            change = steps[row, column] * random.standard_normal()
            trial[row, column] += change
            if column == 0:
                trial[row, 1] -= change * pivot
            trial[row] = np.clip(trial[row], _LOW, _HIGH)
            trial_cost, trial_rmse = objective.cost(trial)
            accepted = trial_cost - cost <= temperature * random.standard_exponential()
            if accepted:
                values, cost, rmse = trial, trial_cost, trial_rmse
            if cost < least:
                best, least, best_rmse = values, cost, rmse
            widened = steps[row, column] * (1.2 if accepted else 0.91)
            steps[row, column] = min(widened, (_HIGH[column] - _LOW[column]) / 4)
        curve.append(best_rmse)
    return best, curve
