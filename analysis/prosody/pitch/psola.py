"""Time-domain pitch-synchronous overlap-add (TD-PSOLA). Safe to call from several threads."""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

from analysis.prosody.contour import Contour, Floats
from analysis.prosody.errors import InputError
from analysis.prosody.pitch.timing import TimeMap
from analysis.prosody.sound import Sound

LOWEST_TARGET, HIGHEST_TARGET = 10.0, 2000.0
# Marks further apart than this, in seconds, belong to different voiced stretches.
LONGEST_PERIOD = 0.025
# A target this close to the measured F0, in semitones, asks for no change.
_SAME = 0.01
_UNVOICED_STEP = 0.005
# Fewer taps dull the highest frequencies.
_TAPS = 32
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
    grains, end = [], 0.0
    for run in _voiced_runs(marks, sound.duration):
        voiced = _voiced_grains(run, target, original, time_map)
        voiced[:, :2] += np.interp(voiced[:, 0], run, _energy_offsets(source, run, rate))[:, None]
        start = voiced[0, 1] - voiced[0, 2]
        grains += [_unvoiced_grains(end, start, time_map), voiced]
        end = max(voiced[-1, 1], float(time_map(run[-1]))) + voiced[-1, 3] / 2
    grains.append(_unvoiced_grains(end, max(end, length / rate) + _UNVOICED_STEP, time_map))

    samples = np.zeros(length, dtype=np.float32)
    _overlap_add(source, _fit_windows(np.concatenate(grains)) * rate, _DELAYS, samples)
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


def _voiced_runs(marks: Floats, duration: float) -> list[Floats]:
    marks = np.unique(marks)
    marks = marks[(marks >= 0) & (marks <= duration)]
    # A mark placed twice by hand is one mark.
    marks = marks[np.diff(marks, prepend=-1) > 0.5 / HIGHEST_TARGET]
    gaps = np.diff(marks)
    beside = np.pad(np.where(gaps > LONGEST_PERIOD, 0, gaps), 1)
    usual = np.maximum(beside[:-2], beside[2:])
    # A gap much longer than the periods beside it is a short consonant, not a period.
    breaks = (gaps > LONGEST_PERIOD) | ((usual > 0) & (gaps > 2.2 * usual))
    runs = np.split(marks, np.flatnonzero(breaks) + 1)
    return [run for run in runs if len(run) > 1]


# A grain is a row of seconds: its centre in the source, its centre in the result, and how far
# it may reach to the left and to the right.


def _voiced_grains(
    marks: Floats, target: Contour, original: Contour | None, time_map: TimeMap
) -> Floats:
    """A grain per period of the target, each cut around the nearest mark."""
    moved = time_map(marks)
    periods = np.diff(marks)
    # The cycles that the result needs between each mark and the next.
    cycles = np.diff(moved) / periods
    if len(target):
        inside = marks[:-1] + periods * np.array([[1 / 6], [1 / 2], [5 / 6]])
        wanted = _semitones_at(target, inside)
        changed = np.ones(len(periods), dtype=bool)
        if original is not None and len(original):
            changed = np.abs(wanted - _semitones_at(original, inside)).min(axis=0) > _SAME
        cycles[changed] *= (periods * 100 * np.exp2(wanted / 12).mean(axis=0))[changed]
    phase = np.concatenate([[0], np.cumsum(cycles)])
    steps = np.arange(round(phase[-1]) + 1)
    overshoot = np.maximum(steps - phase[-1], 0) * (moved[-1] - moved[-2]) / cycles[-1]
    centres = np.interp(steps, phase, moved) + np.minimum(overshoot, LONGEST_PERIOD / 2)
    nearest = np.searchsorted((moved[:-1] + moved[1:]) / 2, centres)
    # The tenth more lets unmoved grains still meet once their windows are centred.
    reach = 1.1 * np.concatenate([periods[:1], periods, periods[-1:]])
    return np.column_stack([marks[nearest], centres, reach[nearest], reach[nearest + 1]])


def _energy_offsets(source: NDArray[np.float32], marks: Floats, rate: int) -> Floats:
    """Seconds from each mark toward its cycle's energy, where a window keeps formants best.

    A grain moves by this in both the source and the result, so its timing stays the mark's.
    """
    moments = np.zeros((2, len(marks)))
    _energy_moments(source, marks * rate, moments)
    lean, energy = (np.convolve(row, _SMOOTHING)[5:-5] for row in moments)
    return 0.2 * lean / (energy + 1e-20) / rate


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _energy_moments(source: NDArray[np.float32], marks: Floats, moments: Floats) -> None:
    for at in range(len(marks) - 1):
        period = marks[at + 1] - marks[at]
        lean = energy = 0.0
        for index in range(int(marks[at]), int(marks[at + 1])):
            x = (index - marks[at]) / period
            power = source[np.uint64(index)] ** 2
            # Close to a sine: energy just after a mark pulls forward, and just before it back.
            lean += power * 10.4 * x * (1 - x) * (1 - 2 * x)
            energy += power
        moments[0, at], moments[1, at] = lean * period, energy


def _semitones_at(contour: Contour, times: Floats) -> Floats:
    """Reads only the points near `times`, so that a long recording takes linear time."""
    first, last = np.searchsorted(contour.times, [times.min(), times.max()])
    near = slice(max(first - 1, 0), last + 1)
    return Contour(contour.times[near], contour.hertz[near]).semitones_at(times)


def _unvoiced_grains(start: float, end: float, time_map: TimeMap) -> Floats:
    """Grains that carry the source to the result between two times of the result."""
    if end <= start:
        return np.empty((0, 4))
    centres = np.linspace(start, end, math.ceil((end - start) / _UNVOICED_STEP) + 1)
    # Noise repeated at even steps would hum when it is stretched.
    scatter = np.arange(len(centres) - 2) ** 2 * math.sqrt(2) % 1 - 0.5
    centres[1:-1] += 0.8 * scatter * (centres[1] - centres[0])
    sources = centres + np.interp(centres, time_map.after, time_map.before - time_map.after)
    return np.column_stack([sources, centres, np.full((len(centres), 2), np.inf)])


def _fit_windows(grains: Floats) -> Floats:
    """End each window at its neighbours' centres, so that the windows never add to over one."""
    centres = grains[:, 1]
    grains = grains[centres > np.maximum.accumulate(np.concatenate([[-1], centres[:-1]]))]
    gaps = np.diff(grains[:, 1])
    grains[:, 2] = np.minimum(grains[:, 2], np.concatenate([[_UNVOICED_STEP], gaps]))
    grains[:, 3] = np.minimum(grains[:, 3], np.concatenate([gaps, [_UNVOICED_STEP]]))
    return grains


def _delay_filters() -> NDArray[np.float32]:
    """Windowed sincs that read between samples. Whole-sample shifts would add jitter."""
    offsets = np.arange(_TAPS) - (_TAPS // 2 - 1) - np.arange(_PHASES)[:, None] / _PHASES
    filters = np.sinc(offsets) * np.i0(3 * np.sqrt(1 - (2 * offsets / _TAPS) ** 2))
    return (filters / filters.sum(axis=1, keepdims=True)).astype(np.float32)


_DELAYS = _delay_filters()


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _overlap_add(
    source: NDArray[np.float32],
    grains: Floats,
    delays: NDArray[np.float32],
    result: NDArray[np.float32],
) -> None:
    # A count known only at run time is vectorised; a constant would be unrolled instead.
    taps = delays.shape[1]
    for grain in range(len(grains)):
        centre, left, right = grains[grain, 1], grains[grain, 2], grains[grain, 3]
        shift = math.floor((grains[grain, 0] - centre) * _PHASES + 0.5)
        whole, phase = shift // _PHASES, shift % _PHASES
        first = max(math.floor(centre - left) + 1, 0)
        for index in range(first, min(math.ceil(centre + right), len(result))):
            at, value = index + whole, np.float32(0)
            if phase and _TAPS <= at < len(source) - _TAPS:
                for tap in range(taps):
                    value += delays[phase, tap] * source[np.uint64(at + tap - (_TAPS // 2 - 1))]
            elif 0 <= at < len(source):
                value = source[at]
            # A smooth step is as good as half a Hann window here, and needs no cosine.
            x = (centre - index) / left if index < centre else (index - centre) / right
            result[index] += value * (1 - x * x * (3 - 2 * x))
