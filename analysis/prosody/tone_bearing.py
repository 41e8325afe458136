"""The part of a syllable that bears its tone, and F0 at equal steps through any span."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.prosody.contour import FRAME_STEP, Contour, Floats, to_hertz
from analysis.prosody.pitch.creak_tier import Stretches, within

MIN_FRAMES = 5
# A syllable with F0 for less of its length than this is sparse.
SPARSE = 0.25
# In seconds: the voice breaks where frames are further apart than _BREAK, and a stretch
# of _STRAY shows no tone. A neighbour's voice often reaches _SPILL into a syllable.
_BREAK, _STRAY, _SPILL, _LONG_SPILL = 0.018, 0.035, 0.045, 0.08
_LONGEST_STEP = 0.02


@dataclass(frozen=True, eq=False)
class ToneSpan:
    """Where a syllable's tone is sampled: `sample(span.voiced, span.start, span.end, points)`."""

    start: float
    end: float
    # The syllable's own frames: none of a neighbour's voice, and no stray ones at the edges.
    voiced: Contour
    # The part of the syllable's length that those frames cover, from 0 to 1.
    share: float

    @property
    def sparse(self) -> bool:
        """Too little F0 to stand for the tone. The span is then the whole syllable."""
        return self.share < SPARSE


@dataclass(frozen=True, eq=False)
class Points:
    times: Floats
    # Re 100 Hz. NaN before the first frame and after the last: nothing is extrapolated.
    semitones: Floats
    # True where a value bridges a break in the voice.
    interpolated: NDArray[np.bool_]

    @property
    def hertz(self) -> Floats:
        return to_hertz(self.semitones)


def step_of(contour: Contour) -> float:
    """The time that one frame stands for, which is longer in some imported contours."""
    if len(contour) < 3:
        return FRAME_STEP
    return min(float(np.median(np.diff(contour.times))), _LONGEST_STEP)


def own_frames(contour: Contour, start: float, end: float, step: float = FRAME_STEP) -> Contour:
    """A syllable's frames, less what a break in the voice parts from them at either edge.

    That is a stretch too short to show a tone, or the voice of a neighbour: a stretch that
    reaches the boundary and lasts at most 45 ms, or 80 ms if the rest is twice as long.
    The longest stretch is always kept, and so is a voice that is all scattered frames.
    """
    inside = contour.between(start, end)
    times, gap = inside.times, max(_BREAK, 1.5 * step)
    cuts = (np.flatnonzero(np.diff(times) > gap) + 1).tolist()
    if not cuts:
        return inside
    runs = list(zip([0, *cuts], [*cuts, len(times)], strict=True))
    longest = max(reversed(runs), key=lambda run: run[1] - run[0])
    if longest[1] - longest[0] < MIN_FRAMES:
        return inside

    def foreign(first: int, last: int) -> bool:
        frames = last - first
        at_edge = times[first] - start < gap or end - times[last - 1] < gap
        spill = _LONG_SPILL if 3 * frames <= len(times) else _SPILL
        return frames * step <= (spill if at_edge else _STRAY) + 1e-6

    kept = [run for run in runs if run == longest or not foreign(*run)]
    own = slice(kept[0][0], kept[-1][1])
    return Contour(times[own], inside.hertz[own])


def tone_spans(
    contour: Contour, syllables: Iterable[tuple[float, float]], creak: Stretches | None = None
) -> list[ToneSpan | None]:
    """The tone-bearing part of each syllable, or None where it has under five frames of its own.

    It runs from the syllable's first own frame to its last, and on through creak that follows,
    which bears the tone whether or not it has an F0.
    """
    step = step_of(contour)
    spans: list[ToneSpan | None] = []
    for start, end in syllables:
        voiced = own_frames(contour, start, end, step)
        if len(voiced) < MIN_FRAMES:
            spans.append(None)
            continue
        first, last = float(voiced.times[0]), float(voiced.times[-1])
        for begins, ends in within(creak or (), last, end):
            if begins - last <= _STRAY and ends - last > _STRAY:
                last = ends
        share = min(len(voiced) * step / (end - start), 1.0)
        spans.append(ToneSpan(*((start, end) if share < SPARSE else (first, last)), voiced, share))
    return spans


def sample(
    contour: Contour, start: float, end: float, points: int, *, step: float = FRAME_STEP
) -> Points:
    """F0 at `points` equal steps from `start` to `end`, both included; one point is the middle.

    Only the frames in that span are used. `step` is `step_of` the recording's whole contour.
    """
    times = np.linspace(start, end, points) if points != 1 else np.array([(start + end) / 2])
    own = contour.between(start, end + 1e-9)
    if not len(own):
        return Points(times, np.full(points, np.nan), np.zeros(points, dtype=bool))
    after = own.times.searchsorted(times)
    left, right = own.times[np.maximum(after - 1, 0)], own.times[np.minimum(after, len(own) - 1)]
    nearest = np.minimum(np.abs(times - left), np.abs(right - times))
    levels = own.semitones_at(times)
    levels[(left == right) & (nearest > step + 1e-6)] = np.nan
    return Points(times, levels, (right - left > 1.5 * step) & (nearest > step / 2))
