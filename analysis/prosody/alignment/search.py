"""The best path through a chain of states that have explicit durations."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

Floats = NDArray[np.float32]
Ints = NDArray[np.int64]

IMPOSSIBLE = -1e30
# A choice is a length in frames or _STAYED, and may have the bit _SKIPPED.
_STAYED, _SKIPPED, _LENGTH = 0, 128, 127


@njit(cache=True, fastmath=True)
def likelihoods(
    values: Floats, mean: Floats, weight: Floats, peak: float, first: int, last: int
) -> Floats:
    """Log likelihoods of the frames from `first` to `last`. `weight` is 1 / (2 variance)."""
    total = np.full(last - first, peak, np.float32)
    for row in range(len(mean)):
        line, centre, scale = values[row, first:last], mean[row], weight[row]
        for frame in range(last - first):
            total[frame] -= scale * (line[frame] - centre) ** 2
    return total


@njit(cache=True)
def best_path(
    values: Floats,
    means: Floats,
    weights: Floats,
    peaks: Floats,
    quiet: Floats,
    durations: NDArray[np.float64],
    stay: NDArray[np.float64],
    skip: NDArray[np.float64],
    onsets: NDArray[np.float64],
    earliest: Ints,
    latest: Ints,
) -> Ints:
    """The frame at which each state ends, or nothing if the chain does not fit.

    For each state: `durations` scores a length of 1, 2... frames, `stay` each further frame and
    `skip` no frames at all, and the state ends between `earliest` and `latest`. A state that may be
    skipped is a pause, and `quiet` scores its frames. `onsets` scores starting the state after it.
    """
    count, longest = durations.shape
    offsets = np.zeros(count + 1, np.int64)
    offsets[1:] = np.cumsum(latest - earliest + 1)
    choices = np.zeros(offsets[-1], np.uint8)
    before, origin = np.zeros(1), 0
    for state in range(count):
        # Scores run from where the last state could first end to where this one can last.
        width = latest[state] - origin + 1
        if skip[state] > IMPOSSIBLE:
            heard = quiet[origin : latest[state]]
        else:
            heard = likelihoods(
                values, means[state], weights[state], peaks[state], origin, latest[state]
            )
        sums = np.zeros(width)
        for step in range(1, width):
            sums[step] = sums[step - 1] + heard[step - 1]
        entry = before - sums[: len(before)]
        if state and skip[state - 1] > IMPOSSIBLE:
            entry += onsets[origin : origin + len(before)]
        scores = np.full(width, IMPOSSIBLE)
        chosen = np.zeros(width, np.int32)
        for length in range(1, min(longest, width - 1) + 1):
            cost = durations[state, length - 1]
            if cost > IMPOSSIBLE:
                ahead, noted = scores[length:], chosen[length:]
                for step in range(min(len(entry), width - length)):
                    better = entry[step] + cost > ahead[step]
                    ahead[step] = entry[step] + cost if better else ahead[step]
                    noted[step] = length if better else noted[step]
        first = earliest[state] - origin
        for step in range(first + 1, width):
            if scores[step - 1] + stay[state] > scores[step]:
                scores[step], chosen[step] = scores[step - 1] + stay[state], _STAYED
        scores += sums
        kept = choices[offsets[state] : offsets[state + 1]]
        kept[:] = chosen[first:]
        for step in range(first, len(before)):
            # A skip cannot be stayed in, so both choices are kept.
            if before[step] + skip[state] > scores[step]:
                scores[step] = before[step] + skip[state]
                kept[step - first] |= _SKIPPED
        before, origin = scores[first:], earliest[state]

    ends = np.zeros(count, np.int64)
    if before[-1] < IMPOSSIBLE / 2:
        return ends[:0]
    frame = latest[-1]
    for state in range(count - 1, -1, -1):
        ends[state] = frame
        base = offsets[state] - earliest[state]
        if choices[base + frame] < _SKIPPED:
            while choices[base + frame] & _LENGTH == _STAYED:
                frame -= 1
            frame -= choices[base + frame] & _LENGTH
    return ends
