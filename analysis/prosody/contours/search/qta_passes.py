"""The compiled passes of the qTA search over a stretch of syllables.

Given every λ, F0 is linear in the slopes, the heights and the starting level, and a syllable
hands only three numbers to the next. So what precedes a syllable is summed up in a Gaussian
`belief` about its onset state, as in a Kalman filter, and what follows in a quadratic `future`
cost of its final state. Between the two, each λ is searched with all slopes and heights at their
joint optimum, in time that does not depend on the length of the stretch.

A syllable's unknowns are z = (level, velocity, acceleration, m, b). A quadratic cost is a
symmetric matrix over (z, 1), or over (state, 1). A belief is a covariance with the mean as a
fourth column. A plan has a row per syllable: start, end, λ, its mean F0, the factor of the
penalties, then the firmness and the centre of the springs that hold m and b within their bounds.
"""

import numpy as np
from numba import njit

from analysis.prosody.contour import Floats
from analysis.prosody.contours.qta import FITTED_STRENGTHS

compiled = njit(cache=True, nogil=True, error_model="numpy")

# Penalties, in squared semitones of one frame: per (st/s)² of slope, per st² from the middle of
# the target to the syllable's mean F0, per st² by which F0 ends short of the target, and per
# (ln λ − ln 40)².
_SLOPE_COST, _HEIGHT_COST, _SHORTFALL_COST, _STRENGTH_COST = 5e-5, 0.04, 0.1, 0.03
_USUAL_STRENGTH = 40.0
_STRENGTHS = np.geomspace(*FITTED_STRENGTHS, 12)
# In seconds: the least that a free boundary leaves of a syllable.
_SHORTEST = 0.04


@compiled
def _own_cost(frames: Floats, row: Floats) -> Floats:
    """The squared error of a syllable's frames, with the penalties on its target."""
    start, end, rate = row[0], row[1], row[2]
    cost, h = np.zeros((6, 6)), np.empty(6)
    for frame in range(np.searchsorted(frames[0], start), np.searchsorted(frames[0], end)):
        t = frames[0, frame] - start
        x = rate * t
        decay = np.exp(-x)
        h[0], h[1], h[2] = (1 + x + x * x / 2) * decay, t * (1 + x) * decay, t * t / 2 * decay
        h[3], h[4], h[5] = t - h[1], 1 - h[0], -frames[1, frame]
        for i in range(6):
            weighted = frames[2, frame] * h[i]
            for j in range(6):
                cost[i, j] += weighted * h[j]
    h[3], h[4], h[5] = (end - start) / 2, 1.0, -row[3]
    cost[3, 3] += row[4] * _SLOPE_COST
    cost[5, 5] += row[4] * _STRENGTH_COST * np.log(rate / _USUAL_STRENGTH) ** 2
    for i in range(3, 6):
        for j in range(3, 6):
            cost[i, j] += row[4] * _HEIGHT_COST * h[i] * h[j]
    t, x = end - start, rate * (end - start)
    h[0], h[1], h[2] = 1 + x + x * x / 2, t * (1 + x), t * t / 2
    h[3], h[4], weight = -h[1], -h[0], row[4] * _SHORTFALL_COST * np.exp(-2 * x)
    for i in range(5):
        for j in range(5):
            cost[i, j] += weight * h[i] * h[j]
    return cost


@compiled
def own_costs(frames: Floats, plan: Floats) -> Floats:
    costs = np.empty((len(plan), 6, 6))
    for index in range(len(plan)):
        cost = _own_cost(frames, plan[index])
        for i in range(6):
            for j in range(6):
                costs[index, i, j] = cost[i, j]
    return costs


@compiled
def _with_springs(own: Floats, row: Floats) -> Floats:
    cost = own.copy()
    for i in range(3, 5):
        firmness, centre = row[i + 2], row[i + 4]
        cost[i, i] += firmness
        cost[i, 5] -= firmness * centre
        cost[5, i] -= firmness * centre
        cost[5, 5] += firmness * centre * centre
    return cost


@compiled
def _transition(row: Floats) -> Floats:
    """The matrix from (z, 1) to (final state, 1)."""
    t, rate = row[1] - row[0], row[2]
    x = rate * t
    decay = np.exp(-x)
    a = np.zeros((4, 6))
    a[0, 0], a[0, 1], a[0, 2] = 1 + x + x * x / 2, t * (1 + x), t * t / 2
    a[1, 0], a[1, 1], a[1, 2] = -rate * x * x / 2, 1 + x - x * x, t * (1 - x / 2)
    a[2, 0], a[2, 1] = rate * rate * x * (x / 2 - 1), rate * x * (x - 3)
    a[2, 2] = 1 - 2 * x + x * x / 2
    for i in range(3):
        for j in range(3):
            a[i, j] *= decay
        a[i, 3], a[i, 4] = -a[i, 1], -a[i, 0]
    a[0, 3] += t
    a[0, 4] += 1
    a[1, 3] += 1
    a[3, 5] = 1
    return a


@compiled
def _total_cost(own: Floats, row: Floats, future: Floats) -> Floats:
    cost, a = _with_springs(own, row), _transition(row)
    for p in range(4):
        for j in range(6):
            value = 0.0
            for q in range(4):
                value += future[p, q] * a[q, j]
            for i in range(6):
                cost[i, j] += a[p, i] * value
    return cost


@compiled
def _eliminate(cost: Floats, pivot: int) -> None:
    """Minimise over one unknown, in place. Its own row stays, to solve for it later."""
    for i in range(6):
        if i != pivot:
            ratio = cost[i, pivot] / cost[pivot, pivot]
            for j in range(6):
                cost[i, j] -= ratio * cost[pivot, j]


@compiled
def future_costs(own: Floats, plan: Floats) -> Floats:
    """For each syllable, the least cost from it to the end, by its onset state."""
    futures = np.zeros((len(plan) + 1, 4, 4))
    for index in range(len(plan) - 1, -1, -1):
        cost = _total_cost(own[index], plan[index], futures[index + 1])
        _eliminate(cost, 4)
        _eliminate(cost, 3)
        for i in range(4):
            for j in range(4):
                futures[index, i, j] = cost[i if i < 3 else 5, j if j < 3 else 5]
    return futures


@compiled
def _add_belief(cost: Floats, belief: Floats) -> Floats:
    """Add the belief to the cost, in place, as a cost over (u, m, b, 1).

    The onset state is written as mean + L·u, where L·Lᵀ is the covariance, which may be
    singular. Returns the map from (u, m, b, 1) to (z, 1).
    """
    basis = np.zeros((6, 6))
    for j in range(3):
        basis[j, 5], basis[j + 3, j + 3] = belief[j, 3], 1.0
        for i in range(j, 3):
            rest = belief[i, j]
            for p in range(j):
                rest -= basis[i, p] * basis[j, p]
            if i > j:
                basis[i, j] = rest / basis[j, j]
            elif rest > 1e-10 * belief[j, j]:
                basis[j, j] = np.sqrt(rest)
            else:
                break
    half = np.zeros((6, 6))
    for i in range(6):
        for p in range(6):
            for j in range(6):
                half[i, j] += cost[i, p] * basis[p, j]
    for i in range(6):
        for j in range(6):
            cost[i, j] = 1.0 if i == j and i < 3 else 0.0
            for p in range(6):
                cost[i, j] += basis[p, i] * half[p, j]
    return basis


@compiled
def _least(frames: Floats, row: Floats, belief: Floats, future: Floats) -> float:
    cost = _total_cost(_own_cost(frames, row), row, future)
    _add_belief(cost, belief)
    for pivot in range(5):
        _eliminate(cost, pivot)
    return cost[5, 5]


@compiled
def _advance(frames: Floats, row: Floats, belief: Floats) -> tuple[Floats, float]:
    """The belief about the next syllable's onset state, and the cost that this one adds."""
    cost, a = _with_springs(_own_cost(frames, row), row), _transition(row)
    basis = _add_belief(cost, belief)
    final = np.zeros((3, 6))
    for i in range(3):
        for p in range(6):
            for j in range(6):
                final[i, j] += a[i, p] * basis[p, j]
    after = np.zeros((3, 4))
    for pivot in range(5):
        # Each unknown adds its own variance, and is then replaced by its best value.
        for i in range(3):
            for j in range(3):
                after[i, j] += final[i, pivot] * final[j, pivot] / cost[pivot, pivot]
        for i in range(3):
            ratio = final[i, pivot] / cost[pivot, pivot]
            for j in range(6):
                final[i, j] -= ratio * cost[pivot, j]
        _eliminate(cost, pivot)
    for i in range(3):
        after[i, 3] = final[i, 5]
    return after, cost[5, 5]


@compiled
def _choose_strength(frames: Floats, row: Floats, belief: Floats, future: Floats) -> float:
    """Set the row's λ to the best of a grid and of ever smaller steps, and return its cost."""
    best, chosen = _least(frames, row, belief, future), row[2]
    for trial in range(len(_STRENGTHS) + 12):
        step = trial - len(_STRENGTHS)
        if step < 0:
            row[2] = _STRENGTHS[trial]
        else:
            factor = np.exp((0.16 if step % 2 else -0.16) / 2.0 ** (step // 2))
            row[2] = min(max(chosen * factor, _STRENGTHS[0]), _STRENGTHS[-1])
        cost = _least(frames, row, belief, future)
        if cost < best:
            best, chosen = cost, row[2]
    row[2] = chosen
    return best


@compiled
def sweep(
    frames: Floats,
    plan: Floats,
    futures: Floats,
    belief: Floats,
    labelled: Floats,
    shift: float,
) -> None:
    """Improve each λ and boundary in turn, in place."""
    for index in range(len(plan)):
        row = plan[index]
        _choose_strength(frames, row, belief, futures[index + 1])
        if shift > 0 and index + 1 < len(plan) and abs(plan[index + 1, 0] - row[1]) < 1e-6:
            following = plan[index + 1]
            best, chosen, strength = np.inf, row[1], following[2]
            now = row[1]
            for step in range(-11, 11):
                time = labelled[index, 1] + shift * step / 10 if step > -11 else now
                if step == -11 or min(time - row[0], following[1] - time) >= _SHORTEST:
                    row[1] = following[0] = time
                    after, cost = _advance(frames, row, belief)
                    cost += _choose_strength(frames, following, after, futures[index + 2])
                    if cost < best - 1e-6:
                        best, chosen, strength = cost, time, following[2]
                    following[2] = strength
            row[1] = following[0] = chosen
        belief = _advance(frames, row, belief)[0]


@compiled
def best_targets(own: Floats, plan: Floats, futures: Floats, onset: Floats) -> tuple[Floats, float]:
    """The best m and b of each syllable, and the starting level."""
    initial = (onset[0, 3] / onset[0, 0] - futures[0, 0, 3]) / (1 / onset[0, 0] + futures[0, 0, 0])
    targets, z = np.empty((len(plan), 2)), np.zeros(6)
    z[0], z[5] = initial, 1.0
    for index in range(len(plan)):
        cost = _total_cost(own[index], plan[index], futures[index + 1])
        _eliminate(cost, 4)
        z[3] = z[4] = 0.0
        for unknown in range(3, 5):
            value = 0.0
            for j in range(6):
                value -= cost[unknown, j] * z[j] / cost[unknown, unknown]
            z[unknown] = targets[index, unknown - 3] = value
        _carry(z, plan[index])
    return targets, initial


@compiled
def total_error(own: Floats, plan: Floats, targets: Floats, initial: float) -> float:
    total, z = 0.0, np.zeros(6)
    z[0], z[5] = initial, 1.0
    for index in range(len(plan)):
        z[3], z[4] = targets[index, 0], targets[index, 1]
        for i in range(6):
            for j in range(6):
                total += z[i] * own[index, i, j] * z[j]
        _carry(z, plan[index])
    return total


@compiled
def _carry(z: Floats, row: Floats) -> None:
    """Replace the onset state in z by the final one."""
    a, before = _transition(row), z.copy()
    for i in range(3):
        z[i] = 0.0
        for j in range(6):
            z[i] += a[i, j] * before[j]
