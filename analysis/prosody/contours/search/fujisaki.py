"""The search for Fujisaki commands: phrases take the slow movement, and tones what is left.

`frames` has rows of times, residual ln F0 and weights. Each step changes commands and the
residual together, in place, and looks only at the frames that those commands reach.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from analysis.prosody.contour import Floats
from analysis.prosody.contours.fujisaki import (
    LARGEST,
    SHORTEST,
    FujisakiSettings,
    base_bounds,
    tone_response,
)

compiled = njit(cache=True, nogil=True, error_model="numpy")

# How far ahead of its syllable a tone command may start, in seconds.
_LEAD = 0.15
# Penalties in squared ln F0 of one frame: per squared amplitude, and for having a command.
_RIDGE, _PRICE = 0.08, 0.006
_STEP = 0.001


def find_commands(
    frames: Floats, spans: Floats, onsets: Floats, settings: FujisakiSettings
) -> tuple[float, Floats, Floats]:
    """The base in hertz, rows of (time, amplitude), and rows of (start, end, amplitude)."""
    measured = frames[1, frames[2] == frames[2].max()]
    lowest, highest = base_bounds(measured, settings)
    base = float(np.clip(np.percentile(measured, 10), lowest, highest))
    frames[1] -= base
    # A phrase row is time, amplitude and the phrase's onset.
    phrases = np.column_stack([onsets - 0.2, np.zeros(len(onsets)), onsets])

    def fit_phrases(rounds: int) -> None:
        nonlocal base
        for _ in range(rounds):
            _fit_phrases(frames, phrases, settings.alpha)
            moved = np.clip(base + np.average(frames[1], weights=frames[2]), lowest, highest)
            frames[1] -= moved - base
            base = float(moved)

    if settings.negative:
        fit_phrases(6)
    else:
        # Commands that only raise F0 need a phrase curve along the valleys.
        weights = frames[2].copy()
        for _ in range(6):
            frames[2] = weights * np.where(frames[1] > 0, 0.05, 1)
            fit_phrases(1)
        frames[2] = weights
    response = tone_response(np.arange(0, 14 / settings.beta, _STEP), settings.beta, settings.gamma)
    response = response[: int(response.argmax()) + 1]
    tones = _first_tones(spans, settings.commands)
    least = -LARGEST if settings.negative else 0.0
    for index in range(7):
        _fit_tones(frames, tones, response, least, 0.04 if index < 4 else 0.01)
        if index in (2, 4, 5):
            tones = tones[_drop_weak(frames, tones, response, least)]
        fit_phrases(1)
    return (
        float(np.exp(base)),
        phrases[phrases[:, 1] > 1e-3, :2],
        tones[np.abs(tones[:, 2]) > 1e-3, :3],
    )


def _first_tones(spans: Floats, most: int) -> Floats:
    """Rows of start, end, amplitude, earliest start and latest end, which tile the syllables."""
    rows = []
    for start, end in spans:
        count = most if end - start >= most * SHORTEST else 1
        # F0 lags its command, by about this much.
        edges = np.linspace(start, end, count + 1) - 0.07
        rows += [(edges[i], edges[i + 1], 0.0, start - _LEAD, end) for i in range(count)]
    return np.array([row for row in rows if row[1] - row[0] >= 0.001]).reshape(-1, 5)


@compiled
def _phrase(t: float, alpha: float) -> float:
    return alpha * alpha * t * np.exp(-alpha * t) if t > 0 else 0.0


@compiled
def _fit_phrases(frames: Floats, phrases: Floats, alpha: float) -> None:
    for row in phrases:
        first = np.searchsorted(frames[0], row[2] - 0.5)
        last = np.searchsorted(frames[0], row[2] + 12 / alpha)
        for frame in range(first, last):
            frames[1, frame] += row[1] * _phrase(frames[0, frame] - row[0], alpha)
        best, row[1] = _PRICE, 0.0
        for step in range(10):
            time, energy, overlap = row[2] - 0.05 * step, _RIDGE, 0.0
            for frame in range(first, last):
                value = _phrase(frames[0, frame] - time, alpha)
                energy += frames[2, frame] * value * value
                overlap += frames[2, frame] * value * frames[1, frame]
            amplitude = min(max(overlap / energy, 0.0), LARGEST)
            gain = amplitude * (2 * overlap - amplitude * energy)
            if gain > best:
                best, row[0], row[1] = gain, time, amplitude
        for frame in range(first, last):
            frames[1, frame] -= row[1] * _phrase(frames[0, frame] - row[0], alpha)


@compiled
def _step(t: float, response: Floats) -> float:
    if t <= 0:
        return 0.0
    place = t / _STEP
    index = int(place)
    if index >= len(response) - 1:
        return response[-1]
    return response[index] + (place - index) * (response[index + 1] - response[index])


@compiled
def _add(frames: Floats, row: Floats, response: Floats, sign: float) -> None:
    last = np.searchsorted(frames[0], row[1] + len(response) * _STEP)
    for frame in range(np.searchsorted(frames[0], row[0]), last):
        t = frames[0, frame]
        frames[1, frame] += (
            sign * row[2] * (_step(t - row[0], response) - _step(t - row[1], response))
        )


@compiled
def _pair(
    frames: Floats, edges: Floats, response: Floats, least: float
) -> tuple[float, float, float]:
    """The gain of two commands with these four times, and their best amplitudes."""
    aa, bb, ab, ay, by = _RIDGE, _RIDGE, 0.0, 0.0, 0.0
    last = np.searchsorted(frames[0], edges[3] + len(response) * _STEP)
    for frame in range(np.searchsorted(frames[0], edges[0]), last):
        t, y, weight = frames[0, frame], frames[1, frame], frames[2, frame]
        a = _step(t - edges[0], response) - _step(t - edges[1], response)
        b = _step(t - edges[2], response) - _step(t - edges[3], response)
        aa, bb, ab = aa + weight * a * a, bb + weight * b * b, ab + weight * a * b
        ay, by = ay + weight * a * y, by + weight * b * y
    one = min(max((ay * bb - by * ab) / (aa * bb - ab * ab), least), LARGEST)
    two = min(max((by - one * ab) / bb, least), LARGEST)
    one = min(max((ay - two * ab) / aa, least), LARGEST)
    return 2 * (one * ay + two * by - one * two * ab) - one * one * aa - two * two * bb, one, two


# How a trial moves the start and end of two neighbouring commands.
_MOVES = np.array(
    [
        [1, 0, 0, 0],
        [0, 1, 0, 0],
        [0, 0, 1, 0],
        [0, 0, 0, 1],
        [0, 1, 1, 0],
        [1, 1, 0, 0],
        [0, 0, 1, 1],
    ]
)


@compiled
def _fit_tones(frames: Floats, tones: Floats, response: Floats, least: float, size: float) -> None:
    """Move each two neighbouring commands, by ever smaller steps, while the fit improves."""
    edges, trial = np.empty(4), np.empty(4)
    for index in range(max(len(tones) - 1, min(len(tones), 1))):
        one = tones[index]
        # A lone command is paired with one that has no length.
        alone = len(tones) == 1
        two = np.zeros(5) if alone else tones[index + 1]
        if alone:
            two[0] = two[1] = two[3] = two[4] = one[4]
        earliest = max(one[3], tones[index - 1, 1]) if index else one[3]
        latest = min(two[4], tones[index + 2, 0]) if index + 2 < len(tones) else two[4]
        _add(frames, one, response, 1.0)
        _add(frames, two, response, 1.0)
        edges[0], edges[1], edges[2], edges[3] = one[0], one[1], two[0], two[1]
        best, one[2], two[2] = _pair(frames, edges, response, least)
        for step in (size, size / 2, size / 4):
            for move in range(2 * len(_MOVES)):
                for _ in range(4):
                    for i in range(4):
                        trial[i] = edges[i] + _MOVES[move // 2, i] * (step if move % 2 else -step)
                    slack = min(trial[0] - earliest, one[4] - trial[1], trial[2] - trial[1])
                    slack = min(slack, trial[2] - two[3], latest - trial[3])
                    slack = min(slack, trial[1] - trial[0] - min(SHORTEST, one[1] - one[0]))
                    slack = min(slack, trial[3] - trial[2] - min(SHORTEST, two[1] - two[0]))
                    if slack < -1e-9:
                        break
                    gain, first, second = _pair(frames, trial, response, least)
                    if gain <= best + 1e-9:
                        break
                    best, one[2], two[2] = gain, first, second
                    edges, trial = trial, edges
        one[0], one[1], two[0], two[1] = edges[0], edges[1], edges[2], edges[3]
        _add(frames, one, response, -1.0)
        _add(frames, two, response, -1.0)


@compiled
def _drop_weak(frames: Floats, tones: Floats, response: Floats, least: float) -> NDArray[np.bool_]:
    """Take out the commands that do not earn their place, and return which are kept."""
    kept, edges = np.ones(len(tones), dtype=np.bool_), np.empty(4)
    for index in range(len(tones)):
        row = tones[index]
        _add(frames, row, response, 1.0)
        edges[0], edges[1], edges[2], edges[3] = row[0], row[1], row[1], row[1]
        gain, row[2], _ = _pair(frames, edges, response, least)
        kept[index] = gain > _PRICE and abs(row[2]) > 0.03
        if kept[index]:
            _add(frames, row, response, -1.0)
    return kept
