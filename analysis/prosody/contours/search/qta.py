"""The search for qTA targets over a stretch of syllables without a pause.

Given every λ, F0 is linear in the slopes, the heights and the starting level, and a syllable
hands only three numbers to the next. So what precedes a syllable is summed up in a Gaussian
`belief` about its onset state, as in a Kalman filter, and what follows in a quadratic `future`
cost of its final state. Between the two, each λ is searched with all slopes and heights at their
joint optimum, in time that does not depend on the length of the stretch.

A syllable's unknowns are z = (level, velocity, acceleration, m, b). A quadratic cost is a
symmetric matrix over (z, 1), or over (state, 1). A belief is a covariance with the mean as a
fourth column.
"""

import numpy as np
from numba import njit

from analysis.prosody.contour import Floats
from analysis.prosody.contours.qta import HEIGHT_BOUNDS, SLOPE_BOUNDS, STRENGTH_BOUNDS

compiled = njit(cache=True, nogil=True, error_model="numpy")

# Penalties, in squared semitones of one frame: per (st/s)² of slope, per st² from the middle of
# the target to the syllable's mean F0, and per (ln λ − ln 40)².
_SLOPE_COST, _HEIGHT_COST, _STRENGTH_COST = 1e-4, 1e-2, 0.1
_USUAL_STRENGTH = 40.0
_STRENGTHS = np.geomspace(4.0, STRENGTH_BOUNDS[1], 12)
_STARTS = (15.0, 40.0, 80.0)
_SHORTEST = 0.04


def fit_stretch(
    frames: Floats, spans: Floats, voiced: Floats, *, regularisation: float, shift: float
) -> tuple[Floats, Floats, float]:
    """The spans, a row of (m, b, λ) for each, and the starting level.

    `frames` has rows of times, semitones from the mean and weights, and `voiced` holds the
    measured semitones alone. A boundary may move by `shift` seconds.
    """
    count = len(spans)
    # A row per syllable: start, end, λ, its mean F0, and its penalties on slope and height.
    plan = np.zeros((count, 6))
    plan[:, :2] = spans
    for row, (first, last) in zip(plan, np.searchsorted(frames[0], spans), strict=True):
        if last > first:
            row[3] = np.average(frames[1, first:last], weights=frames[2, first:last])
    plan[:, 4:] = max(regularisation, 1e-4) * np.array([_SLOPE_COST, _HEIGHT_COST])
    onset = np.zeros((3, 4))
    onset[0, 0], onset[0, 3] = 100 / max(regularisation, 1e-4), plan[0, 3]
    if len(voiced):
        onset[0, 3] = voiced[0]
    pull = regularisation * _STRENGTH_COST

    def settle(plan: Floats, sweeps: int, shift: float) -> float:
        best = np.inf
        for _ in range(sweeps):
            cost = _sweep(frames, plan, _futures(frames, plan), onset, pull, spans, shift)
            if best - cost < 1e-4 * count:
                break
            best = cost
        return cost

    def rein_in(plan: Floats) -> tuple[Floats, float]:
        """Raise the penalties of targets that meet a bound, so that their neighbours adapt."""
        for _ in range(8):
            targets, initial, excess = _targets(frames, plan, _futures(frames, plan), onset)
            if excess.max() < 1.02:
                break
            plan[:, 4:] *= np.where(excess < 1.02, 1, np.clip(excess**3, 1.5, 30))
            settle(plan, 1, 0.0)
        else:
            targets, initial, _ = _targets(frames, plan, _futures(frames, plan), onset)
        return targets, initial

    trials = [plan.copy() for _ in _STARTS]
    for trial, strength in zip(trials, _STARTS, strict=True):
        trial[:, 2] = strength
    plan = min(trials, key=lambda trial: settle(trial, 2, 0.0))
    settle(plan, 6, 0.0)
    if shift:
        settle(plan, 5, shift)
    targets, initial = rein_in(plan)
    return plan[:, :2], targets, initial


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
    cost[3, 3] += row[4]
    for i in range(3, 6):
        for j in range(3, 6):
            cost[i, j] += row[5] * h[i] * h[j]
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
def _total_cost(frames: Floats, row: Floats, future: Floats) -> Floats:
    cost, a = _own_cost(frames, row), _transition(row)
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
def _futures(frames: Floats, plan: Floats) -> Floats:
    """For each syllable, the least cost from it to the end, by its onset state."""
    futures = np.zeros((len(plan) + 1, 4, 4))
    for index in range(len(plan) - 1, -1, -1):
        cost = _total_cost(frames, plan[index], futures[index + 1])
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
def _least(frames: Floats, row: Floats, belief: Floats, future: Floats, pull: float) -> float:
    cost = _total_cost(frames, row, future)
    _add_belief(cost, belief)
    for pivot in range(5):
        _eliminate(cost, pivot)
    return cost[5, 5] + pull * np.log(row[2] / _USUAL_STRENGTH) ** 2


@compiled
def _advance(frames: Floats, row: Floats, belief: Floats) -> tuple[Floats, float]:
    """The belief about the next syllable's onset state, and the cost that this one adds."""
    cost, a = _own_cost(frames, row), _transition(row)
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
def _choose_strength(
    frames: Floats, row: Floats, belief: Floats, future: Floats, pull: float
) -> float:
    """Set the row's λ to the best of a grid and of ever smaller steps, and return its cost."""
    best, chosen = _least(frames, row, belief, future, pull), row[2]
    for trial in range(len(_STRENGTHS) + 12):
        step = trial - len(_STRENGTHS)
        if step < 0:
            row[2] = _STRENGTHS[trial]
        else:
            factor = np.exp((0.16 if step % 2 else -0.16) / 2.0 ** (step // 2))
            row[2] = min(max(chosen * factor, _STRENGTHS[0]), _STRENGTHS[-1])
        cost = _least(frames, row, belief, future, pull)
        if cost < best:
            best, chosen = cost, row[2]
    row[2] = chosen
    return best


@compiled
def _sweep(
    frames: Floats,
    plan: Floats,
    futures: Floats,
    belief: Floats,
    pull: float,
    labelled: Floats,
    shift: float,
) -> float:
    """Improve each λ and boundary in turn, in place, and return the stretch's cost."""
    total = 0.0
    for index in range(len(plan)):
        row = plan[index]
        _choose_strength(frames, row, belief, futures[index + 1], pull)
        if shift > 0 and index + 1 < len(plan) and abs(plan[index + 1, 0] - row[1]) < 1e-6:
            following = plan[index + 1]
            best, chosen, strength = np.inf, row[1], following[2]
            now = row[1]
            for step in range(-11, 11):
                time = labelled[index, 1] + shift * step / 10 if step > -11 else now
                if step == -11 or min(time - row[0], following[1] - time) >= _SHORTEST:
                    row[1] = following[0] = time
                    after, cost = _advance(frames, row, belief)
                    cost += _choose_strength(frames, following, after, futures[index + 2], pull)
                    if cost < best - 1e-6:
                        best, chosen, strength = cost, time, following[2]
                    following[2] = strength
            row[1] = following[0] = chosen
        belief, cost = _advance(frames, row, belief)
        total += cost + pull * np.log(row[2] / _USUAL_STRENGTH) ** 2
    return total


@compiled
def _targets(
    frames: Floats, plan: Floats, futures: Floats, onset: Floats
) -> tuple[Floats, float, Floats]:
    """The targets within their bounds, the starting level, and each free m and b over its bound."""
    initial = (onset[0, 3] / onset[0, 0] - futures[0, 0, 3]) / (1 / onset[0, 0] + futures[0, 0, 0])
    initial = min(max(initial, HEIGHT_BOUNDS[0]), HEIGHT_BOUNDS[1])
    targets, excess, z = np.empty((len(plan), 3)), np.empty((len(plan), 2)), np.zeros(6)
    z[0], z[5] = initial, 1.0
    for index in range(len(plan)):
        cost = _total_cost(frames, plan[index], futures[index + 1])
        _eliminate(cost, 4)
        z[3] = z[4] = 0.0
        for unknown in range(3, 5):
            bound = SLOPE_BOUNDS[1] if unknown == 3 else HEIGHT_BOUNDS[1]
            free = 0.0
            for j in range(6):
                free -= cost[unknown, j] * z[j] / cost[unknown, unknown]
            z[unknown] = targets[index, unknown - 3] = min(max(free, -bound), bound)
            excess[index, unknown - 3] = abs(free) / bound
        targets[index, 2] = plan[index, 2]
        a, before = _transition(plan[index]), z.copy()
        for i in range(3):
            z[i] = 0.0
            for j in range(6):
                z[i] += a[i, j] * before[j]
    return targets, initial, excess
