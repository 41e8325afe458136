"""F0 tracking after Talkin's RAPT.

Two passes of normalised cross-correlation (NCCF) propose periods for each frame. Dynamic
programming then chooses among them, and decides voicing with them.
"""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

from analysis.prosody.contour import FRAME_STEP, Contour, Floats
from analysis.prosody.pitch.filters import (
    RATE,
    Samples,
    best_lag,
    correlation,
    low_pass,
    percentile,
    speech_band,
    vertex,
)
from analysis.prosody.sound import Sound

_CANDIDATES = 6
# The correlation window is one period, and at least 7.5 ms.
_WINDOW = 0.0075
_HOP = round(FRAME_STEP * RATE)
# Hertz. Periodicity is clearest below the second formant, and friction lies above it.
_COARSE_BAND, _FINE_BAND = 600, 1000

# Costs are in units of correlation, per frame of FRAME_STEP.
_SUBHARMONIC_COST = 0.08  # per octave below the highest F0 that fits about as well as the best
_JUMP_COST = 1.2  # per octave between frames
_SWITCH_COST = 0.4  # between voiced and unvoiced
# What it costs to call a frame unvoiced, by its decibels under the loudest speech nearby.
# A quiet frame must be more periodic than a loud one to count as voiced.
_LEVELS, _UNVOICED_COSTS = (-45, -35, -25, -15, 0), (-0.1, 0.05, 0.17, 0.35, 0.5)
# That cost falls again within this many decibels of the background.
_BACKGROUND_MARGIN, _BACKGROUND_RELIEF = 12, 0.35


def track(sound: Sound, floor: float, ceiling: float, *, stride: int = 1) -> Contour:
    """F0 between `floor` and `ceiling` hertz, at every `stride`th multiple of FRAME_STEP."""
    if sound.duration < 2 * stride * FRAME_STEP:
        return Contour(np.empty(0), np.empty(0))
    samples = speech_band(sound, 0.7 * floor)
    coarse = low_pass(samples, _COARSE_BAND)
    unvoiced = _unvoiced_costs(coarse)[::stride]

    periods = np.ones((len(unvoiced), _CANDIDATES))
    scores = np.full_like(periods, -np.inf)
    hop, shortest, longest = stride * _HOP, RATE / ceiling, RATE / floor
    frames = np.flatnonzero(unvoiced > _UNVOICED_COSTS[0])
    # In a wide range, a short window would take a low voice's first formant for its F0.
    window = round(RATE * _WINDOW * min(max(ceiling / floor / 6, 1), 3))
    nccf = np.zeros(int(longest) + 4)
    _first_pass(coarse[::2].copy(), frames, hop, window, shortest, longest, nccf, periods, scores)
    _second_pass(low_pass(samples, _FINE_BAND), hop, window, periods, scores)
    scores[(periods < shortest) | (periods > longest)] = -np.inf

    octaves = np.log2(periods)
    good = scores >= scores.max(axis=1, keepdims=True) - 0.1
    below = octaves - np.where(good, octaves, np.inf).min(axis=1, keepdims=True)
    costs = stride * np.column_stack([unvoiced, 1 - scores + _SUBHARMONIC_COST * below])
    path = np.zeros(len(costs), dtype=np.int64)
    _cheapest_path(costs, octaves, np.zeros(costs.shape, dtype=np.int8), path)
    voiced = np.flatnonzero(path)
    return Contour(voiced * hop / RATE, RATE / periods[voiced, path[voiced] - 1])


def _unvoiced_costs(samples: Samples) -> Floats:
    blocks = samples[: len(samples) // _HOP * _HOP].reshape(-1, _HOP)
    power = np.einsum("ij,ij->i", blocks, blocks).astype(np.float64) + 1e-12
    levels = 10 * np.log10(np.convolve(power, [0.1, 0.4, 0.4, 0.1])[1:-2])
    background = 10 * np.log10(percentile(np.convolve(power, np.full(10, 0.1))[4:-5], 5))
    nearness = np.clip(1 - (levels - background) / _BACKGROUND_MARGIN, 0, 1)
    costs = np.interp(levels - _loudest_near(levels), _LEVELS, _UNVOICED_COSTS)
    return costs - _BACKGROUND_RELIEF * nearness


def _loudest_near(levels: Floats) -> Floats:
    """The peak within a second or two, so that a loud passage does not mute a quiet one."""
    size = round(1 / FRAME_STEP)
    peaks = np.pad(np.maximum.reduceat(levels, np.arange(0, len(levels), size)), 1, mode="edge")
    near = np.maximum.reduce([peaks[:-2], peaks[1:-1], peaks[2:]])
    # In a long pause the peak nearby is only noise.
    return np.repeat(np.maximum(near, peaks.max() - 15), size)[: len(levels)]


@njit(cache=True, nogil=True, error_model="numpy")
def _first_pass(
    halved: Samples,
    frames: NDArray[np.int64],
    hop: int,
    window: int,
    shortest: float,
    longest: float,
    nccf: Floats,
    periods: Floats,
    scores: Floats,
) -> None:
    """Keep each frame's highest peaks of the NCCF over all lags, at half the rate."""
    first, last = max(int(shortest / 2), 2), int(longest / 2) + 1
    for frame in frames:
        for lag in range(first - 1, last + 2):
            width = max(window // 2, lag)
            nccf[lag] = correlation(halved, (frame * hop - lag - width) // 2, lag, width)
        for lag in range(first, last + 1):
            if nccf[lag] > 0.2 and nccf[lag - 1] <= nccf[lag] > nccf[lag + 1]:
                offset, height = vertex(nccf[lag - 1], nccf[lag], nccf[lag + 1])
                # A period's multiples fit as well as it does, and must not crowd it out.
                height -= 0.05 * math.log(lag)
                worst = 0
                for slot in range(_CANDIDATES):
                    if scores[frame, slot] < scores[frame, worst]:
                        worst = slot
                if height > scores[frame, worst]:
                    periods[frame, worst], scores[frame, worst] = 2 * (lag + offset), height


@njit(cache=True, nogil=True, error_model="numpy")
def _second_pass(samples: Samples, hop: int, window: int, periods: Floats, scores: Floats) -> None:
    """Measure each candidate again at the full rate, to a fraction of a sample."""
    for frame in range(len(periods)):
        for slot in range(_CANDIDATES):
            if scores[frame, slot] == -np.inf:
                continue
            lag = int(periods[frame, slot] + 0.5)
            width = max(window, lag)
            start = frame * hop - (lag + width) // 2
            # A plain 2 would make numba compile best_lag again for that one value.
            found = best_lag(samples, start, lag, width, np.int64(2))  # type: ignore[arg-type]
            periods[frame, slot], scores[frame, slot] = found


@njit(cache=True, nogil=True)
def _cheapest_path(
    costs: Floats, octaves: Floats, back: NDArray[np.int8], path: NDArray[np.int64]
) -> None:
    """Viterbi search, in which state 0 is unvoiced. `costs` becomes the running totals."""
    count, states = costs.shape
    for frame in range(1, count):
        for state in range(states):
            if costs[frame, state] == np.inf:
                continue
            best = np.inf
            for earlier in range(states):
                total = costs[frame - 1, earlier]
                if state and earlier:
                    jump = octaves[frame, state - 1] - octaves[frame - 1, earlier - 1]
                    total += _JUMP_COST * abs(jump)
                elif state or earlier:
                    total += _SWITCH_COST
                if total < best:
                    best, back[frame, state] = total, earlier
            costs[frame, state] += best
    for state in range(states):
        if costs[count - 1, state] < costs[count - 1, path[count - 1]]:
            path[count - 1] = state
    for frame in range(count - 1, 0, -1):
        path[frame - 1] = back[frame, path[frame]]
