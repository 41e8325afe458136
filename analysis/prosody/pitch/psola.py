"""Time-domain pitch-synchronous overlap-add (TD-PSOLA). Safe to call from several threads."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from analysis.prosody.contour import Contour, Floats, to_hertz
from analysis.prosody.errors import InputError
from analysis.prosody.pitch.level import match_level
from analysis.prosody.pitch.timing import TimeMap
from analysis.prosody.sound import Sound

LOWEST_TARGET, HIGHEST_TARGET = 10.0, 2000.0
# Marks further apart than this, in seconds, belong to different voiced stretches.
LONGEST_PERIOD = 0.025
# A target this close to the measured F0, in semitones, asks for no change.
_SAME = 0.01
# Cycles of creak differ by more than this, as a logarithm. Within these seconds of measured F0,
# uneven marks are more often a voice that fades.
_UNEVEN, _AWAY = 0.15, 0.03
# Decibels.
_NOTICEABLE = 0.5
_UNVOICED_STEP = 0.005
_PHASES = 64
# Taps added per pass over a grain, and samples per vector instruction.
_LANES = 8
_SMOOTHING = np.hanning(13)[1:-1]


def resynthesize(
    sound: Sound,
    marks: Floats,
    target: Contour,
    *,
    original: Contour | None = None,
    time_map: TimeMap | None = None,
    report: Callable[[str], object] = lambda note: None,
) -> Sound:
    """`sound` with the F0 of `target` wherever it has pitch marks; the rest passes through.

    `target` is on the time axis of `sound`, so `time_map` stretches it with the speech. An empty
    target keeps the pitch. Give the measured contour as `original`: where the target equals it,
    the periods are then kept exactly, with their jitter and creak. The level stays that of `sound`
    throughout, and `report` is told if full scale does not allow that.
    """
    _check(target)
    rate = sound.rate
    length = round(float(time_map(sound.duration) if time_map else sound.duration) * rate)
    if not length or not len(sound.samples):
        return Sound(np.zeros(length, dtype=np.float32), rate)

    source = np.require(sound.samples, np.float32, ["C", "W"])
    marks = _tidy(marks, sound.duration)
    moved = time_map(marks) if time_map else marks
    cycles = (moved[1:] - moved[:-1]) * _frequencies(marks, target, original)
    offsets = _energy_offsets(source, marks, rate)
    end = length / rate + _UNVOICED_STEP
    grains = np.empty((int(cycles.sum() + end / _UNVOICED_STEP) + 4 * len(marks) + 8, 4))
    grains = grains[: _place_grains(marks, moved, cycles, offsets, end, grains)]
    if time_map:
        unvoiced, shifts = np.isinf(grains[:, 2]), time_map.before - time_map.after
        grains[unvoiced, 0] += np.interp(grains[unvoiced, 1], time_map.after, shifts)

    periods = _periods(grains)
    samples = np.zeros(length, dtype=np.float32)
    cut = np.empty(math.ceil(_fit_windows(grains) * rate) + 1 + _LANES, dtype=np.float32)
    # A short filter dulls the top of the spectrum, which only high rates put beyond hearing.
    _overlap_add(source, grains * rate, _delay_filters(32 if rate < 44_100 else 16), cut, samples)
    new = grains[:, 1].copy()
    old = (
        np.interp(new, time_map.after, time_map.before - time_map.after) + new if time_map else new
    )
    held = match_level(source, samples, rate, old=old, new=new, periods=periods)
    if held.max() > _NOTICEABLE:
        report(
            f"Near {new[held.argmax()]:.2f} s the result is up to {held.max():.1f} dB softer than "
            "the recording, since it would clip; turn the recording down first."
        )
    return Sound(samples, rate)


def _periods(grains: Floats) -> Floats:
    """For each voiced grain, the longer of its periods in the source and the result; else 0."""
    gaps = np.diff(grains[:, 1], append=grains[-1, 1])
    return np.where(np.isinf(grains[:, 2]), 0, np.maximum(grains[:, 3], gaps))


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
    twice = marks[1:] - marks[:-1] <= 0.5 / HIGHEST_TARGET
    return marks[np.append(True, ~twice)] if twice.any() else marks


def _frequencies(marks: Floats, target: Contour, original: Contour | None) -> Floats:
    """The F0 wanted between each mark and the next."""
    periods = marks[1:] - marks[:-1]
    if not len(target):
        return 1 / periods
    inside = marks[:-1] + periods * np.array([[1 / 6], [1 / 2], [5 / 6]])
    wanted = target.semitones_at(inside)
    hertz = to_hertz(wanted).sum(axis=0) / 3
    if original is None or not len(original):
        return hertz
    same = np.abs(wanted - original.semitones_at(inside)).max(axis=0) <= _SAME
    return np.where(same | _is_creak(inside[1], periods, original), 1 / periods, hertz)


def _is_creak(middles: Floats, periods: Floats, original: Contour) -> NDArray[np.bool_]:
    """Uneven cycles that have no F0, and so none that a target could have changed."""
    first, last = np.searchsorted(original.times, [middles - _AWAY, middles + _AWAY])
    uneven = np.abs(np.diff(np.log(periods))) > _UNEVEN
    around = np.zeros((2, len(periods)), dtype=np.bool_)
    around[0, 1:] = around[1, :-1] = uneven
    return (first == last) & around.any(axis=0)


# A grain is a row of seconds: its centre in the source, its centre in the result, and how far
# it may reach to the left and to the right. An unvoiced grain may reach any distance.


@njit(cache=True, nogil=True, error_model="numpy")
def _place_grains(
    marks: Floats, moved: Floats, cycles: Floats, offsets: Floats, end: float, grains: Floats
) -> int:
    """Fill `grains` up to `end`, and count them: one per period, cut around the nearest mark.

    `moved` is the marks' place in the result, and `cycles` the periods wanted between them.
    """
    # A plain 0 would make numba compile the helpers again for that one value.
    count: Any = np.int64(0)
    first, pause = count, 0.0
    while first < len(marks):
        last, total = first, 0.0
        while last + 1 < len(marks) and _is_period(marks, last):
            total += cycles[last]
            last += 1
        at, phase, nearest = first, 0.0, first
        for step in range(int(np.rint(total)) + 1 if last > first else 0):
            while at + 1 < last and phase + cycles[at] <= step:
                phase += cycles[at]
                at += 1
            centre = moved[at] + (step - phase) / cycles[at] * (moved[at + 1] - moved[at])
            # A run's last period may end up to half a period after its last mark.
            centre = min(centre, moved[last] + LONGEST_PERIOD / 2)
            while nearest < last and (moved[nearest] + moved[nearest + 1]) / 2 < centre:
                nearest += 1
            before, after = max(nearest - 1, first), min(nearest, last - 1)
            # The tenth more lets unmoved grains still meet after their offsets.
            left = 1.1 * (marks[before + 1] - marks[before])
            right = 1.1 * (marks[after + 1] - marks[after])
            centre += offsets[nearest]
            if not step:
                count = _fill_pause(grains, count, pause, centre - left)
            count = _append(grains, count, marks[nearest] + offsets[nearest], centre, left, right)
            pause = max(centre, moved[last]) + right / 2
        first = last + 1
    return _fill_pause(grains, count, pause, end)


@njit(cache=True, nogil=True)
def _is_period(marks: Floats, at: int) -> bool:
    """A gap much longer than the periods beside it is a short consonant, not a period."""
    usual = 0.0
    for beside in range(at - 1, at + 2, 2):
        if 0 <= beside < len(marks) - 1 and marks[beside + 1] - marks[beside] <= LONGEST_PERIOD:
            usual = max(usual, marks[beside + 1] - marks[beside])
    gap = marks[at + 1] - marks[at]
    return gap <= LONGEST_PERIOD and (usual == 0 or gap <= 2.2 * usual)


@njit(cache=True, nogil=True, error_model="numpy")
def _fill_pause(grains: Floats, count: int, start: float, end: float) -> int:
    parts = math.ceil((end - start) / _UNVOICED_STEP)
    for step in range(parts + 1 if parts > 0 else 0):
        # Noise repeated at even steps would hum when it is stretched.
        turns = step * step * math.sqrt(2.0)
        scatter = 0.8 * (turns - math.floor(turns) - 0.5) if 0 < step < parts else 0.0
        centre = start + (step + scatter) / parts * (end - start)
        count = _append(grains, count, centre, centre, np.inf, np.inf)
    return count


@njit(cache=True, nogil=True)
def _append(
    grains: Floats, count: int, source: float, centre: float, left: float, right: float
) -> int:
    """A grain that does not come after the last is dropped."""
    if count == len(grains) or (count and centre <= grains[count - 1, 1]):
        return count
    grains[count, 0], grains[count, 1] = source, centre
    grains[count, 2], grains[count, 3] = left, right
    return count + 1


def _energy_offsets(source: NDArray[np.float32], marks: Floats, rate: int) -> Floats:
    """Seconds from each mark toward its cycle's energy, where a window keeps formants best.

    A grain moves by this in both the source and the result, so its timing stays the mark's.
    """
    if not len(marks):
        return marks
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


@njit(cache=True, nogil=True)
def _fit_windows(grains: Floats) -> float:
    """End each window at its neighbours' centres, so that the windows never add to over one.

    Returns the length of the longest.
    """
    longest, gap = 0.0, _UNVOICED_STEP
    for at in range(len(grains)):
        grains[at, 2] = min(grains[at, 2], gap)
        gap = grains[at + 1, 1] - grains[at, 1] if at + 1 < len(grains) else _UNVOICED_STEP
        grains[at, 3] = min(grains[at, 3], gap)
        longest = max(longest, grains[at, 2] + grains[at, 3])
    return longest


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
        count = min(min(math.ceil(centre + right), len(result)) - first, len(cut) - _LANES)
        start = first + whole - middle
        # Unsigned indices cannot wrap around, which lets the loops be vectorised.
        for step in range(count + _LANES):
            cut[np.uint64(step)] = 0
        padded = -(-count // _LANES) * _LANES
        if phase and start >= 0 and start + taps + padded <= len(source):
            for tap in range(0, taps, _LANES):
                for step in range(padded):
                    total = cut[np.uint64(step)]
                    for lane in range(_LANES):
                        weight = delays[phase, np.uint64(tap + lane)]
                        total += weight * source[np.uint64(start + tap + lane + step)]
                    cut[np.uint64(step)] = total
        else:  # a shift by whole samples, or at an end of the source
            for tap in range(0 if phase else middle, taps if phase else middle + 1):
                begin, weight = start + tap, delays[phase, tap]
                for step in range(max(-begin, 0), min(count, len(source) - begin)):
                    cut[np.uint64(step)] += weight * source[np.uint64(begin + step)]
        peak, rise, fall = np.float32(centre - first), np.float32(1 / left), np.float32(1 / right)
        one, two, three = np.float32(1), np.float32(2), np.float32(3)
        for step in range(count):
            # A smooth step is as good as half a Hann window here, and needs no cosine.
            away = np.float32(np.int32(step)) - peak
            x = min(max(-away * rise, away * fall), one)
            result[np.uint64(first + step)] += cut[np.uint64(step)] * (
                one - x * x * (three - two * x)
            )
