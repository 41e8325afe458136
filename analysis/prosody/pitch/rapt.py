"""F0 tracking after Talkin's RAPT.

Two passes of normalised cross-correlation (NCCF) propose periods for each frame. Dynamic
programming then chooses among them, and decides voicing with them.
"""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

from analysis.prosody.contour import FRAME_STEP, Contour, Floats
from analysis.prosody.pitch.enhancement import enhance
from analysis.prosody.pitch.filters import (
    HOP,
    RATE,
    Samples,
    best_lag,
    correlation,
    frame_power,
    low_pass,
    speech_band,
    vertex,
)
from analysis.prosody.pitch.voicing import Voicing
from analysis.prosody.sound import Sound

_CANDIDATES = 6
# Seconds. A shorter sound holds too few cycles to judge.
_SHORTEST = 0.05
# The correlation window is one period, and at least this many seconds.
_WINDOW, _WINDOW_IN_NOISE = 0.0075, 0.012
# Hertz. Periodicity is clearest below the second formant, and friction lies above it.
_COARSE_BAND, _FINE_BAND = 600, 1000
# Most noise is strongest in the bass, so there the higher harmonics count too.
_COARSE_BAND_IN_NOISE = 900

# Costs are in units of correlation, per frame of FRAME_STEP.
_SUBHARMONIC_COST = 0.08  # per octave below the highest F0 that fits about as well as the best
_JUMP_COST = 1.2  # per octave between frames
_SWITCH_COST = 0.4  # between voiced and unvoiced


def track(sound: Sound, floor: float, ceiling: float, *, stride: int = 1) -> Contour:
    """F0 between `floor` and `ceiling` hertz, at every `stride`th multiple of FRAME_STEP."""
    if sound.duration < max(_SHORTEST, 2 * stride * FRAME_STEP):
        return Contour(np.empty(0), np.empty(0))
    samples = speech_band(sound, 0.7 * floor)
    coarse, noises = low_pass(samples, _COARSE_BAND), []
    if enhanced := enhance(samples, coarse):
        samples, noises = enhanced.samples, enhanced.noises
        coarse = low_pass(samples, _COARSE_BAND_IN_NOISE if noises else _COARSE_BAND)
    voicing = Voicing(frame_power(coarse), noises, stride)
    # In a wide range, a short window would take a low voice's first formant for its F0.
    seconds = max(_WINDOW * min(ceiling / floor / 6, 3), _WINDOW_IN_NOISE if noises else _WINDOW)
    periods, scores = _candidates(
        samples, coarse, voicing.possible, stride, seconds, floor, ceiling
    )
    hertz = voicing.decide(lambda unvoiced: _choose(periods, scores, unvoiced, stride))
    voiced = np.flatnonzero(hertz)
    return Contour(voiced * stride * HOP / RATE, hertz[voiced])


def _candidates(
    samples: Samples,
    coarse: Samples,
    wanted: NDArray[np.bool_],
    stride: int,
    seconds: float,
    floor: float,
    ceiling: float,
) -> tuple[Floats, Floats]:
    """Each wanted frame's likeliest periods in samples, and how well they fit."""
    periods = np.ones((len(wanted), _CANDIDATES))
    scores = np.full_like(periods, -np.inf)
    hop, window = stride * HOP, round(RATE * seconds)
    shortest, longest = RATE / ceiling, RATE / floor
    frames, nccf = np.flatnonzero(wanted), np.zeros(int(longest) + 4)
    _first_pass(coarse[::2].copy(), frames, hop, window, shortest, longest, nccf, periods, scores)
    _second_pass(low_pass(samples, _FINE_BAND), hop, window, periods, scores)
    scores[(periods < shortest) | (periods > longest)] = -np.inf
    return periods, scores


def _choose(periods: Floats, scores: Floats, unvoiced: Floats, stride: int) -> Floats:
    """Each frame's F0 on the cheapest path, or 0."""
    octaves = np.log2(periods)
    good = scores >= scores.max(axis=1, keepdims=True) - 0.1
    below = octaves - np.where(good, octaves, np.inf).min(axis=1, keepdims=True)
    costs = stride * np.column_stack([unvoiced, 1 - scores + _SUBHARMONIC_COST * below])
    path = np.zeros(len(costs), dtype=np.int64)
    _cheapest_path(costs, octaves, np.zeros(costs.shape, dtype=np.int8), path)
    return np.where(path, RATE / periods[np.arange(len(path)), path - 1], 0)


@njit(cache=True, nogil=True)
def _inside(start: int, length: int, total: int) -> int:
    """Move a window in from either end, since a tightly cut voice runs right up to them."""
    return max(min(start, total - length), 0)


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
            start = _inside((frame * hop - lag - width) // 2, lag + width, len(halved))
            nccf[lag] = correlation(halved, start, lag, width)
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
            start = _inside(frame * hop - (lag + width) // 2, lag + width + 3, len(samples))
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
