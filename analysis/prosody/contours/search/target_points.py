"""The search for target points. A point is a frame's index, a height as λ, and a k."""

import heapq
from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from analysis.prosody.contour import Floats
from analysis.prosody.contours.search import FITTED_K

compiled = njit(cache=True, nogil=True, error_model="numpy")

Indices = NDArray[np.int64]
Points = tuple[Indices, Floats, Indices]
# Rows of times, F0 and weights; each k's transition; F0 for λ from 1 to 2; whether the loss is
# robust rather than squared.
Problem = tuple[Floats, Floats, Floats, bool]

_K_LOW, _K_HIGH = FITTED_K
_K_USUAL = 3
# Past an error of about this many semitones, the robust loss grows only at this slope.
_TOLERANCE, _TAIL = 0.75, 0.1
# The first choice of points is among every third frame, and spans at most this many of them.
_STRIDE, _REACH = 3, 36


def as_published(problem: Problem, heights: Floats, candidates: Any, count: int) -> Points:
    at = candidates.astype(np.int64)
    return _with_ks(problem, *_prune(problem, at, heights[at], count))


def refined(problem: Problem, heights: Floats, count: int) -> Points:
    """The best path through measured frames, whose points then move in time and height."""
    times = problem[0][0]
    gaps = np.flatnonzero(np.diff(times) > 0.008)
    stride = _STRIDE if len(times) > 2 * _STRIDE * count else 1
    first, last = np.flatnonzero(problem[0][2])[[0, -1]]
    at = np.unique(np.r_[first:last:stride, gaps, gaps + 1, last]).astype(np.int64)
    costs = _links(problem, at, heights[at])
    # A point or so to spare, since the best places change once heights are free.
    wanted = count + max(count // 20, 1)
    path, low, high = np.arange(len(at)), -6.0, 4.0
    for _ in range(14):
        middle = (low + high) / 2
        trial = _cheapest_path(costs, 10**middle)
        if len(trial) >= wanted:
            path, low = trial, middle
        else:
            high = middle
    at = at[path]
    ratios = heights[at]
    for remaining in (wanted, count):
        at, ratios = _prune(problem, at, ratios, remaining)
        for _ in range(4 if remaining == count else 1):
            _move(problem, heights, *_with_ks(problem, at, ratios))
    return _with_ks(problem, at, ratios)


@compiled
def _error(problem: Problem, first: int, last: int, start: float, end: float, k: int) -> float:
    """The loss from frame `first` up to `last`, with heights `start` and `end`.

    A `first` of -1 stands for the level part before the first point, and a `last` past the end
    for the level part after the last.
    """
    data, shapes, curve, robust = problem
    frames, steps = data.shape[1], shapes.shape[1] - 1
    origin = scale = 0.0
    if first < 0:
        start = end
    elif last < frames:
        origin, scale = data[0, first], steps / (data[0, last] - data[0, first])
    total = 0.0
    for frame in range(max(first, 0), last):
        place = (data[0, frame] - origin) * scale
        index = min(int(place), steps - 1)
        share = shapes[k, index] + (place - index) * (shapes[k, index + 1] - shapes[k, index])
        place = (start + (end - start) * share - 1) * (len(curve) - 1)
        index = min(max(int(place), 0), len(curve) - 2)
        error = curve[index] + (place - index) * (curve[index + 1] - curve[index]) - data[1, frame]
        if robust:
            square = error * error
            total += data[2, frame] * square / (square + _TOLERANCE**2) * (1 + _TAIL * abs(error))
        else:
            total += data[2, frame] * error * error
    return total


@compiled
def _best_k(problem: Problem, first: int, last: int, start: float, end: float) -> tuple[float, int]:
    best, chosen = _error(problem, first, last, start, end, _K_USUAL), _K_USUAL
    for k in range(_K_LOW, _K_HIGH + 1):
        error = _error(problem, first, last, start, end, k)
        if error < best - 1e-9:
            best, chosen = error, k
    return best, chosen


def _with_ks(problem: Problem, at: Indices, ratios: Floats) -> Points:
    return at, ratios, _ks(problem, at, ratios)


@compiled
def _ks(problem: Problem, at: Indices, ratios: Floats) -> Indices:
    ks = np.empty(len(at), dtype=np.int64)
    ks[-1] = _K_USUAL
    for point in range(len(at) - 1):
        ks[point] = _best_k(problem, at[point], at[point + 1], ratios[point], ratios[point + 1])[1]
    return ks


def _prune(problem: Problem, at: Indices, ratios: Floats, count: int) -> tuple[Indices, Floats]:
    """Delete the point that is missed least, again and again, until `count` are left."""
    if len(at) <= count:
        return at, ratios
    # Two stand-ins mark the ends.
    frames, heights = [-1, *at.tolist(), problem[0].shape[1]], [1.0, *ratios.tolist(), 1.0]
    end = len(frames) - 1
    before, after = list(range(-1, end)), list(range(1, end + 2))

    def link(left: int, right: int) -> float:
        return _best_k(problem, frames[left], frames[right], heights[left], heights[right])[0]

    def entry(point: int) -> tuple[float, int, int, int, float]:
        left, right = before[point], after[point]
        merged = link(left, right)
        # Among equals the shortest goes first, which keeps a level contour from taking long.
        rise = merged - errors[left] - errors[point] + 1e-9 * (frames[right] - frames[left])
        return rise, point, left, right, merged

    errors = [link(point, point + 1) for point in range(end)]
    queue = [entry(point) for point in range(1, end)]
    heapq.heapify(queue)
    kept, remaining = np.ones(len(frames), dtype=bool), len(at)
    while remaining > count:
        _, point, left, right, merged = heapq.heappop(queue)
        if kept[point] and (before[point], after[point]) == (left, right):
            kept[point], after[left], before[right], errors[left] = False, right, left, merged
            remaining -= 1
            for neighbour in (left, right):
                if 0 < neighbour < end:
                    heapq.heappush(queue, entry(neighbour))
    return at[kept[1:-1]], ratios[kept[1:-1]]


@compiled
def _links(problem: Problem, at: Indices, ratios: Floats) -> Floats:
    """The loss of reaching each candidate from each of those shortly before it."""
    costs = np.empty((len(at), _REACH))
    for right in range(len(at)):
        for back in range(min(_REACH, right)):
            left, best = right - back - 1, np.inf
            for k in (2, 5, 12):
                best = min(
                    best, _error(problem, at[left], at[right], ratios[left], ratios[right], k)
                )
            costs[right, back] = best
    return costs


@compiled
def _cheapest_path(costs: Floats, price: float) -> Indices:
    """The candidates, from the first to the last, with the least loss plus `price` for each."""
    count = len(costs)
    totals, sources = np.zeros(count), np.zeros(count, dtype=np.int64)
    for right in range(1, count):
        totals[right] = np.inf
        for back in range(min(_REACH, right)):
            total = totals[right - back - 1] + costs[right, back] + price
            if total < totals[right]:
                totals[right], sources[right] = total, right - back - 1
    path, first = np.empty(count, dtype=np.int64), count - 1
    path[first] = count - 1
    while path[first] > 0:
        path[first - 1] = sources[path[first]]
        first -= 1
    return path[first:]


@compiled
def _move(problem: Problem, heights: Floats, at: Indices, ratios: Floats, ks: Indices) -> None:
    """Move each point in turn, in place, to where its two transitions fit best."""
    frames, final = len(heights), len(at) - 1
    for point in range(len(at)):
        first, last = at[point - 1] if point else -1, at[point + 1] if point < final else frames
        start, end = ratios[max(point - 1, 0)], ratios[min(point + 1, final)]
        # A point stays near what was measured around it, so that it reads as a peak or a valley.
        low, high = 2.0, 1.0
        for frame in range(max(first, 0), min(last + 1, frames)):
            low, high = min(low, heights[frame]), max(high, heights[frame])
        low, high = max(low - 0.01, 1.0), min(high + 0.01, 2.0)
        k_in, k_out = ks[max(point - 1, 0)], ks[point]
        best = np.inf
        for size in (8, 4, 2, 1):
            for _ in range(4):
                frame_now, ratio_now, before = at[point], ratios[point], best
                for trial in range(11):
                    frame = frame_now + size * ((trial + 1) % 3 - 1)
                    if not first < frame < last:
                        continue
                    ratio = ratio_now + 0.002 * size * ((trial // 3 + 1) % 3 - 1)
                    if trial > 8:
                        ratio = heights[frame]
                    ratio = min(max(ratio, low), high)
                    error = _error(problem, first, frame, start, ratio, k_in)
                    error += _error(problem, frame, last, ratio, end, k_out)
                    if error < best - 1e-9:
                        best, at[point], ratios[point] = error, frame, ratio
                if best == before:
                    break
            if size == 4:
                error, k_in = _best_k(problem, first, at[point], start, ratios[point])
                best, k_out = _best_k(problem, at[point], last, ratios[point], end)
                best += error
        ks[point] = k_out
