"""Time-domain pitch-synchronous overlap-add (TD-PSOLA). Safe to call from several threads."""

import math
from functools import cache

import numpy as np
from numba import njit
from numpy.typing import NDArray

from analysis.prosody.contour import Contour, Floats, to_hertz
from analysis.prosody.errors import InputError
from analysis.prosody.pitch.timing import TimeMap
from analysis.prosody.sound import Sound

Indices = NDArray[np.int64]

LOWEST_TARGET, HIGHEST_TARGET = 10.0, 2000.0
# Marks further apart than this, in seconds, belong to different voiced stretches.
LONGEST_PERIOD = 0.025
# A target this close to the measured F0, in semitones, asks for no change.
_SAME = 0.01
_UNVOICED_STEP = 0.005
_PHASES = 64
_SMOOTHING = np.hanning(13)[1:-1]


def resynthesize(
    sound: Sound,
    marks: Floats,
    target: Contour,
    *,
    original: Contour | None = None,
    time_map: TimeMap | None = None,
) -> Sound:
    """`sound` with the F0 of `target` wherever it has pitch marks; the rest passes through.

    `target` is on the time axis of `sound`, so `time_map` stretches it with the speech. An empty
    target keeps the pitch. Give the measured contour as `original`: where the target equals it,
    the periods are then kept exactly, with their jitter and creak.
    """
    _check(target)
    time_map = time_map or TimeMap(np.zeros(1), np.zeros(1))
    rate = sound.rate
    length = round(float(time_map(sound.duration)) * rate)
    if not length or not len(sound.samples):
        return Sound(np.zeros(length, dtype=np.float32), rate)

    source = np.require(sound.samples, np.float32, ["C", "W"])
    marks = _tidy(marks, sound.duration)
    voiced, runs = np.empty((0, 4)), np.empty(0, dtype=np.int64)
    starts = ends = np.empty(0)
    first, last = _voiced_runs(marks)
    if len(first):
        moved = time_map(marks)
        cycles = np.diff(moved) * _frequencies(marks, target, original)
        offsets = _energy_offsets(source, marks, rate)
        voiced, runs = _voiced_grains(marks, moved, cycles, offsets, first, last)
        heads, tails = voiced[np.diff(runs, prepend=-1) != 0], voiced[np.diff(runs, append=-1) != 0]
        starts = heads[:, 1] - heads[:, 2]
        ends = np.maximum(tails[:, 1], moved[last]) + tails[:, 3] / 2
    unvoiced, pauses = _unvoiced_grains(
        np.append(0, ends), np.append(starts, length / rate + _UNVOICED_STEP), time_map
    )
    # Pause 0 comes before run 0, and so on.
    order = np.argsort(np.concatenate([pauses, runs]), kind="stable")
    grains = np.concatenate([unvoiced, voiced])[order]

    samples = np.zeros(length, dtype=np.float32)
    windows = np.ascontiguousarray(_fit_windows(grains) * rate)
    cut = np.zeros(math.ceil(2 * windows[:, 2:].max()) + 1, dtype=np.float32)
    # A short filter dulls the top of the spectrum, which only high rates put beyond hearing.
    _overlap_add(source, windows, _delay_filters(32 if rate < 44_100 else 16), cut, samples)
    if (peak := max(samples.max(), -samples.min())) > 1:
        samples *= 0.99 / peak
    return Sound(samples, rate)


def _check(target: Contour) -> None:
    usable = (target.hertz >= LOWEST_TARGET) & (target.hertz <= HIGHEST_TARGET)
    if not usable.all():
        bad = np.argmin(usable)
        raise InputError(
            f"The contour asks for {target.hertz[bad]:g} Hz at {target.times[bad]:.3f} s; "
            f"keep it between {LOWEST_TARGET:g} and {HIGHEST_TARGET:g} Hz."
        )


def _tidy(marks: Floats, duration: float) -> Floats:
    """In order and inside the sound. A mark placed twice by hand is one mark."""
    marks = np.sort(np.asarray(marks, dtype=np.float64))
    marks = marks[(marks >= 0) & (marks <= duration)]
    return marks[np.diff(marks, prepend=-1) > 0.5 / HIGHEST_TARGET]


def _frequencies(marks: Floats, target: Contour, original: Contour | None) -> Floats:
    """The F0 wanted between each mark and the next."""
    periods = np.diff(marks)
    if not len(target):
        return 1 / periods
    inside = marks[:-1] + periods * np.array([[1 / 6], [1 / 2], [5 / 6]])
    wanted = target.semitones_at(inside)
    hertz = to_hertz(wanted).mean(axis=0)
    if original is None or not len(original):
        return hertz
    same = np.abs(wanted - original.semitones_at(inside)).max(axis=0) <= _SAME
    return np.where(same, 1 / periods, hertz)


def _voiced_runs(marks: Floats) -> tuple[Indices, Indices]:
    """The first and last mark of each voiced stretch."""
    gaps = np.diff(marks)
    beside = np.pad(np.where(gaps > LONGEST_PERIOD, 0, gaps), 1)
    usual = np.maximum(beside[:-2], beside[2:])
    # A gap much longer than the periods beside it is a short consonant, not a period.
    breaks = (gaps > LONGEST_PERIOD) | ((usual > 0) & (gaps > 2.2 * usual))
    edges = np.diff(np.concatenate([[0], ~breaks, [0]]))
    return np.flatnonzero(edges > 0), np.flatnonzero(edges < 0)


def _counted(counts: Indices) -> tuple[Indices, Indices]:
    """For groups of these sizes, each member's group and its place in the group."""
    groups = np.repeat(np.arange(len(counts)), counts)
    return groups, np.arange(len(groups)) - (counts.cumsum() - counts)[groups]


# A grain is a row of seconds: its centre in the source, its centre in the result, and how far
# it may reach to the left and to the right.


def _voiced_grains(
    marks: Floats, moved: Floats, cycles: Floats, offsets: Floats, first: Indices, last: Indices
) -> tuple[Floats, Indices]:
    """A grain per period of the result, each cut around the nearest mark, and each one's run.

    `moved` is the marks' place in the result, and `cycles` the periods wanted between them.
    """
    phase = np.append(0, cycles.cumsum())
    runs, steps = _counted(np.rint(phase[last] - phase[first]).astype(np.int64) + 1)
    first, last = first[runs], last[runs]
    wanted = phase[first] + steps
    # A run's last period may end up to half a period after its last mark.
    excess = np.maximum(wanted - phase[last], 0)
    overshoot = excess * (moved[last] - moved[last - 1]) / cycles[last - 1]
    centres = np.interp(wanted - excess, phase, moved) + np.minimum(overshoot, LONGEST_PERIOD / 2)
    nearest = np.clip(np.searchsorted((moved[:-1] + moved[1:]) / 2, centres), first, last)
    # The tenth more lets unmoved grains still meet after their offsets.
    reach = 1.1 * np.diff(marks)
    left, right = reach[np.maximum(nearest - 1, first)], reach[np.minimum(nearest, last - 1)]
    offsets = offsets[nearest]
    return np.column_stack([marks[nearest] + offsets, centres + offsets, left, right]), runs


def _energy_offsets(source: NDArray[np.float32], marks: Floats, rate: int) -> Floats:
    """Seconds from each mark toward its cycle's energy, where a window keeps formants best.

    A grain moves by this in both the source and the result, so its timing stays the mark's.
    """
    moments = np.zeros((2, len(marks)))
    _energy_moments(source, marks * rate, LONGEST_PERIOD * rate, moments)
    lean, energy = (np.convolve(row, _SMOOTHING)[5:-5] for row in moments)
    return 0.2 * lean / (energy + 1e-20) / rate


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _energy_moments(
    source: NDArray[np.float32], marks: Floats, longest: float, moments: Floats
) -> None:
    for at in range(len(marks) - 1):
        period = marks[at + 1] - marks[at]
        if period > longest:
            continue
        lean = energy = 0.0
        for index in range(int(marks[at]), int(marks[at + 1])):
            x = (index - marks[at]) / period
            power = source[np.uint64(index)] ** 2
            # Close to a sine: energy just after a mark pulls forward, and just before it back.
            lean += power * 10.4 * x * (1 - x) * (1 - 2 * x)
            energy += power
        moments[0, at], moments[1, at] = lean * period, energy


def _unvoiced_grains(starts: Floats, ends: Floats, time_map: TimeMap) -> tuple[Floats, Indices]:
    """Grains that carry the source into these pauses of the result, and each one's pause."""
    parts = np.ceil((ends - starts) / _UNVOICED_STEP).astype(np.int64)
    pauses, steps = _counted(np.where(parts > 0, parts + 1, 0))
    # Noise repeated at even steps would hum when it is stretched.
    scatter = 0.8 * (steps**2 * math.sqrt(2) % 1 - 0.5) * (steps % parts[pauses] > 0)
    centres = starts[pauses] + (steps + scatter) / parts[pauses] * (ends - starts)[pauses]
    sources = centres + np.interp(centres, time_map.after, time_map.before - time_map.after)
    return np.column_stack([sources, centres, np.full((len(centres), 2), np.inf)]), pauses


def _fit_windows(grains: Floats) -> Floats:
    """End each window at its neighbours' centres, so that the windows never add to over one."""
    centres = grains[:, 1]
    grains = grains[centres > np.maximum.accumulate(np.concatenate([[-1], centres[:-1]]))]
    gaps = np.diff(grains[:, 1])
    grains[:, 2] = np.minimum(grains[:, 2], np.concatenate([[_UNVOICED_STEP], gaps]))
    grains[:, 3] = np.minimum(grains[:, 3], np.concatenate([gaps, [_UNVOICED_STEP]]))
    return grains


@cache
def _delay_filters(taps: int) -> NDArray[np.float32]:
    """Windowed sincs that read between samples. Whole-sample shifts would add jitter."""
    offsets = np.arange(taps) - (taps // 2 - 1) - np.arange(_PHASES)[:, None] / _PHASES
    filters = np.sinc(offsets) * np.i0(3 * np.sqrt(1 - (2 * offsets / taps) ** 2))
    return (filters / filters.sum(axis=1, keepdims=True)).astype(np.float32)


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _overlap_add(
    source: NDArray[np.float32],
    grains: Floats,
    delays: NDArray[np.float32],
    cut: NDArray[np.float32],
    result: NDArray[np.float32],
) -> None:
    """Add each grain, given in samples, to `result`. `cut` has room for the longest."""
    taps, middle = delays.shape[1], delays.shape[1] // 2 - 1
    for grain in range(len(grains)):
        centre, left, right = grains[grain, 1], grains[grain, 2], grains[grain, 3]
        shift = math.floor((grains[grain, 0] - centre) * _PHASES + 0.5)
        whole, phase = shift // _PHASES, shift % _PHASES
        first = max(math.floor(centre - left) + 1, 0)
        count = min(min(math.ceil(centre + right), len(result)) - first, len(cut))
        for step in range(count):
            cut[step] = 0
        for tap in range(0 if phase else middle, taps if phase else middle + 1):
            start, weight = first + whole + tap - middle, delays[phase, tap]
            for step in range(max(-start, 0), min(count, len(source) - start)):
                # Unsigned indices cannot wrap around, which lets the loop be vectorised.
                cut[np.uint64(step)] += weight * source[np.uint64(start + step)]
        for step in range(count):
            # A smooth step is as good as half a Hann window here, and needs no cosine.
            x = max((centre - first - step) / left, (first + step - centre) / right)
            result[np.uint64(first + step)] += cut[step] * (1 - x * x * (3 - 2 * x))
