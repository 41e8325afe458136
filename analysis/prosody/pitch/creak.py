"""Finds creak, and gives it the F0 of its pulses or none.

A tracker cannot be trusted in creak: between two pulses the first formant rings, and is more
periodic than the voice.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.prosody.contour import FRAME_STEP, Contour, Floats
from analysis.prosody.pitch.creak_tier import Stretches, inside, merged, outside, within
from analysis.prosody.pitch.filters import RATE, Samples, frame_power, low_pass, percentile
from analysis.prosody.pitch.pulses import Pulses, Source, find_pulses

Flags = NDArray[np.bool_]

# Seconds. A longer cycle has no F0, and one over `_SLOW` is creak in any voice.
_LONGEST, _SLOW = 0.05, 0.018
# A cycle is creaky if it differs from a neighbour, or exceeds the usual one, by these factors.
_IRREGULAR, _LOW = 1.15, 1.9
# Creak has this many such cycles, and more if no voice is beside it: a stop can burst thrice.
_FEWEST, _FEWEST_ALONE = 3, 5
# Decibels under the speech nearby that clear pulses may lie, and that blurred ones may.
_FAINTEST, _FAINTEST_BLURRED = 32.0, 24.0
# Decibels that blurred creak lies over the background, and that its tilt may leave the vowel's.
_OVER_BACKGROUND, _DRIFT = 12.0, 5.0
# Decibels under the speech at which a room may still ring after the voice has ended.
_ECHO = 14.0
# The tilt of a sine at 220 Hz. A duller sound is voice fading behind a closure.
_MURMUR = -15.3
# Creak without clear pulses lasts at least this many frames.
_SHORTEST_FRAMES = 6
# Seconds before and after a pulse in which a tracker may hear it ring.
_LEAD, _RINGING = 0.02, 0.05
# Seconds. Stretches closer than this are one.
_APART = 0.02
_SHORTEST_SOUND = 0.05


@dataclass(frozen=True, eq=False)
class Creak:
    stretches: Stretches
    # The whole sound's F0, corrected in them.
    contour: Contour
    # Those parts that no marker can follow, and the time of each pulse there.
    irregular: Stretches
    pulses: Floats

    def with_pulses(self, marks: Floats) -> Floats:
        """A marker's marks, which give way to the pulses of irregular creak."""
        if not len(self.pulses):
            return marks
        # The marker may take another place in the cycle, and must not mark a pulse again.
        wider = merged((start - 0.002, end + 0.002) for start, end in self.irregular)
        return np.sort(np.concatenate([marks[~inside(wider, marks)], self.pulses]))


def find_creak(
    source: Source, contour: Contour, *, tracked: Contour | None = None, noisy: Stretches = ()
) -> Creak:
    """`contour` is the repaired F0, and `tracked` the same before repair.

    Where the sound is `noisy`, a vowel loses its periodicity without any creak.
    """
    if (duration := len(source.samples) / RATE) < _SHORTEST_SOUND:
        return Creak((), contour, (), np.empty(0))
    levels, pulses, cycles = _examine(source)
    creaky = cycles[_creaky(cycles, contour)]
    contour, spans = _corrected(contour, creaky), creaky[:, :2].tolist()
    if not source.laryngograph:
        blurred = _blurred(levels, contour, merged(spans))
        spans += [each for each in blurred if not within(noisy, *each)]
    irregular = _stretches(spans, duration)
    if tracked is not None:
        spans += _doubled(outside(irregular, contour), tracked)
    marks = _pulses_in(irregular, pulses, cycles[:, :2])
    return Creak(_stretches(spans, duration), contour, irregular, marks)


def _stretches(spans: list[list[float]], duration: float) -> Stretches:
    """Joined, and wide enough to hold the first and the last pulse."""
    wider = ((round(float(a) - 0.001, 4), round(float(b) + 0.001, 4)) for a, b in spans)
    return within(merged(wider, _APART), 0.0, duration)


def without_creak(source: Source, contour: Contour) -> Contour:
    """The frames that are not in creak with clear pulses, where a formant passes for F0."""
    if not len(contour) or len(source.samples) < _SHORTEST_SOUND * RATE:
        return contour
    _, _, cycles = _examine(source)
    creaky = cycles[_creaky(cycles, contour)].tolist()
    return outside(merged((a - _LEAD, b + _RINGING) for a, b, *_ in creaky), contour)


class _Levels:
    """Decibels per frame, in the band of the first formant."""

    def __init__(self, samples: Samples) -> None:
        low, whole = (_power(each) for each in (low_pass(samples, 1500), samples))
        self.own = 10 * np.log10(low)
        # Friction and bursts have their energy higher up.
        self.sonorant = low > 0.3 * whole
        self.tilt = 10 * np.log10(_power(np.diff(samples, prepend=samples[:1])) / whole)
        self.over_background = self.own - percentile(self.own, 5)
        size = round(0.5 / FRAME_STEP)
        peaks = np.maximum.reduceat(self.own, np.arange(0, len(low), size))
        peaks = np.concatenate([peaks[:1], peaks, peaks[-1:]])
        near = np.maximum(
            np.maximum(peaks[:-2], peaks[2:]), np.maximum(peaks[1:-1], peaks.max() - 15)
        )
        self.under_speech = np.repeat(near, size)[: len(low)] - self.own

    def frames(self, times: Floats) -> NDArray[np.int64]:
        return np.clip(np.rint(times / FRAME_STEP).astype(np.int64), 0, len(self.own) - 1)


def _power(samples: Samples) -> Floats:
    return np.convolve(frame_power(samples), [0.15, 0.35, 0.35, 0.15])[1:-2]


def _examine(source: Source) -> tuple[_Levels, Pulses, Floats]:
    """The last has a row for each clear cycle: start, end, F0 or 0, and whether it is empty."""
    levels, pulses = _Levels(source.samples), find_pulses(source)
    first = np.flatnonzero(pulses.following)
    starts, ends = pulses.times[first], pulses.times[pulses.following[first]]
    certain = pulses.certain[first] & (ends - starts <= _LONGEST)
    cycles = np.column_stack([starts, ends, certain / (ends - starts), pulses.empty[first]])
    frames = levels.frames(cycles[:, :2] + 0.002)
    sounding = (levels.under_speech[frames] < _FAINTEST) & levels.sonorant[frames]
    return levels, pulses, cycles[sounding.all(axis=1)]


def _creaky(cycles: Floats, contour: Contour) -> Flags:
    """Which cycles are slow or irregular, where the tracker finds no ordinary voice."""
    periods, middles = cycles[:, 1] - cycles[:, 0], (cycles[:, 0] + cycles[:, 1]) / 2
    odd = periods > _SLOW
    joined = cycles[1:, 0] == cycles[:-1, 1]
    jumps = joined & (np.abs(np.diff(np.log(periods))) > np.log(_IRREGULAR))
    odd[1:] |= jumps
    odd[:-1] |= jumps
    if len(contour):
        nearest = np.searchsorted((contour.times[1:] + contour.times[:-1]) / 2, middles)
        tracked = np.abs(contour.times[nearest] - middles) <= FRAME_STEP
        hertz, usual = contour.hertz[nearest], percentile(contour.hertz, 50)
        # At twice the rate, the tracker may be right about a weak pulse between two strong ones.
        ringing = tracked & (hertz * periods > np.where(cycles[:, 3], _LOW, 2.5))
        certain = cycles[:, 2] > 0
        odd |= certain & (ringing | (~tracked & (periods * usual > _LOW)))
        # An ordinary voice can also excite the tract twice in a cycle.
        odd &= ~tracked | ringing | (hertz * _LOW < usual) | (hertz * _SLOW < 1)
    found, creaky = np.flatnonzero(odd), np.zeros_like(odd)
    if len(found) < _FEWEST:
        return creaky
    # One stretch may hold an even or a blurred cycle.
    for group in np.split(
        found, 1 + np.flatnonzero(cycles[found[1:], 0] - cycles[found[:-1], 1] > _APART)
    ):
        # A long silence at either end is a stop's closure.
        voiced = group[periods[group] <= _LONGEST]
        if len(voiced) < _FEWEST or np.count_nonzero(cycles[voiced, 2]) < _FEWEST - 1:
            continue
        first, last = voiced[0], voiced[-1]
        beside = len(contour.between(cycles[first, 0] - _APART, cycles[last, 1] + _APART))
        creaky[first : last + 1] = beside or len(voiced) >= _FEWEST_ALONE
    return creaky


def _corrected(contour: Contour, cycles: Floats) -> Contour:
    """In creak, the tracker's F0 where it fits the cycle, or else the cycle's own if certain."""
    if not len(cycles):
        return contour
    spans, times = merged(cycles[:, :2].tolist(), _APART), contour.times
    own = cycles[np.maximum(np.searchsorted(cycles[:, 0], times, "right") - 1, 0)]
    fits = np.abs(np.log(contour.hertz * (own[:, 1] - own[:, 0]))) < np.log(_IRREGULAR)
    kept = ~inside(spans, times)
    # What the tracker finds only beside the first or the last pulse is that pulse's ringing.
    for start, end in spans:
        for near, far in ((start, start - _LEAD), (end, end + _RINGING)):
            if not len(contour.between(far - 1.5 * FRAME_STEP, far + 1.5 * FRAME_STEP)):
                kept[slice(*np.searchsorted(times, sorted((near, far))))] = False
    kept |= fits & (times >= own[:, 0]) & (times < own[:, 1] + FRAME_STEP)
    frames = np.concatenate([np.arange(*np.ceil(np.divide(each, FRAME_STEP))) for each in spans])
    frames = np.setdiff1d(frames, np.rint(times[kept] / FRAME_STEP)) * FRAME_STEP
    own = cycles[np.maximum(np.searchsorted(cycles[:, 0], frames, "right") - 1, 0)]
    measured = (frames < own[:, 1]) & (own[:, 2] > 0)
    creak = Contour(frames[measured], own[measured, 2])
    return Contour(times[kept], contour.hertz[kept]).joined(creak)


def _doubled(contour: Contour, tracked: Contour) -> list[list[float]]:
    """Where every other cycle differs, so that the tracker fell an octave and was repaired."""
    if not len(contour):
        return []
    times = contour.times[contour.semitones - tracked.semitones_at(contour.times) > 9]
    if len(times) < _SHORTEST_FRAMES:
        return []
    runs = Contour(times, times).runs()
    return [[run.times[0], run.times[-1]] for run in runs if len(run) >= _SHORTEST_FRAMES]


def _blurred(levels: _Levels, contour: Contour, clear: Stretches) -> list[list[float]]:
    """Where a vowel goes on but its periodicity does not, as creak does in a room's echo."""
    voiced = inside(clear, np.arange(len(levels.own), dtype=np.float64) * FRAME_STEP)
    voiced[levels.frames(contour.times)] = True
    rough = ~voiced & levels.sonorant & (levels.under_speech < _FAINTEST_BLURRED)
    rough &= levels.over_background > _OVER_BACKGROUND
    rough &= levels.tilt > _MURMUR
    runs = np.flatnonzero(np.diff(rough, prepend=False, append=False)).reshape(-1, 2)
    found = []
    for first, last in runs[runs[:, 1] - runs[:, 0] >= _SHORTEST_FRAMES].tolist():
        # Before voice, the same is aspiration.
        if first > 2 and voiced[first - 1]:
            # Creak keeps the vowel's timbre, which friction and a closing mouth do not.
            drift = np.abs(levels.tilt[first:last] - levels.tilt[first - 3]) > _DRIFT
            count = int(np.argmax(np.append(drift, True)))
            loud = levels.under_speech[first + 2 : first + count].min(initial=np.inf) < _ECHO
            if count >= _SHORTEST_FRAMES and (loud or voiced[last : last + 3].any()):
                found.append([(first - 0.5) * FRAME_STEP, (first + count - 0.5) * FRAME_STEP])
    return found


def _pulses_in(stretches: Stretches, pulses: Pulses, cycles: Floats) -> Floats:
    """The ends of clear cycles, and elsewhere the peaks that are not far under a neighbour."""
    if not stretches:
        return np.empty(0)
    times, power = pulses.times, pulses.power
    beside = np.maximum(np.append(power[1:], 0), np.append(0, power[:-1]))
    likely = (4 * power > beside) & (np.searchsorted(cycles.ravel(), times) % 2 == 0)
    likely[np.searchsorted(times, cycles.ravel())] = True
    return times[likely & inside(stretches, times)]
