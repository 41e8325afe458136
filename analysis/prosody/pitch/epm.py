"""EPM, the pitch marker of Thai et al. (2019): rules R1 to R6 on the cumulative signal's peaks.

The rules work on one voiced segment. Marks are indices into its samples.
"""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from analysis.prosody.contour import Contour, Floats
from analysis.prosody.pitch.filters import Samples, high_pass
from analysis.prosody.pitch.polarity import polarity
from analysis.prosody.sound import Sound

# The paper's range in hertz, and its α for R5.
FLOOR, CEILING, ALPHA = 50.0, 550.0, 1.6
# The rules can undo one another for ever.
_ROUNDS = 8
# Seconds around a segment, in which the filters settle.
_MARGIN = 0.05


class MarkSets(NamedTuple):
    """Seconds. PMZ⁺ and PMZ⁻ are peaks and valleys of the cumulative signal; PM⁺ and PM⁻ the
    waveform's highest and lowest point between two marks of PMZ⁺."""

    pmz_plus: Floats
    pmz_minus: Floats
    pm_plus: Floats
    pm_minus: Floats


def cumulative(sound: Sound) -> tuple[Samples, Samples]:
    """The waveform without its offset and rumble, and its running sum without drift."""
    samples = np.asarray(sound.samples, dtype=np.float32)
    if not len(samples):
        return samples, samples
    samples = high_pass(samples - samples.mean(), FLOOR, sound.rate)
    return samples, high_pass(np.cumsum(samples), FLOOR, sound.rate)


def mark_sets(sound: Sound, contour: Contour) -> MarkSets:
    """Algorithm 1, on the voiced segments of `contour`. Polarity does not change the result."""
    sign, segments = polarity(sound, contour), []
    for run in contour.runs():
        first, last = (max(round(time * sound.rate), 0) for time in segment(run))
        lead = min(first, round(_MARGIN * sound.rate))
        part = sound.samples[first - lead : last + round(_MARGIN * sound.rate)]
        if not len(part) or part.min() == part.max():
            continue
        x, s = (
            sign * each[lead : lead + last - first] for each in cumulative(Sound(part, sound.rate))
        )
        # The paper's range is widened only for a voice that lies outside it.
        shortest = sound.rate / max(CEILING, 1.1 * run.hertz.max())
        longest = sound.rate / min(FLOOR, run.hertz.min() / 1.1)
        peaks, valleys = (Rules(each, shortest, longest).apply() for each in (s, -s))
        highest = [a + np.argmax(x[a:b]) for a, b in pairwise(peaks)]
        lowest = [a + np.argmin(x[a:b]) for a, b in pairwise(peaks)]
        sets = (peaks, valleys, highest, lowest)
        segments.append([(first + np.array(each)) / sound.rate for each in sets])
    return MarkSets(
        *(np.unique(np.concatenate([[], *(sets[at] for sets in segments)])) for at in range(4))
    )


def segment(run: Contour) -> tuple[float, float]:
    """The start and end of a voiced stretch: its frames reach a little beyond their centres."""
    return float(run.times[0]) - 0.005, float(run.times[-1]) + 0.005


@dataclass
class Rules:
    """The rules for the cumulative signal `s`, with periods from `shortest` to `longest`."""

    s: Samples
    shortest: float
    longest: float

    def __post_init__(self) -> None:
        middle = self.s[1:-1]
        peaks = 1 + np.flatnonzero((middle > self.s[:-2]) & (middle >= self.s[2:]))
        self.peaks: list[int] = peaks.tolist()
        self.height: dict[int, float] = dict(zip(self.peaks, self.s[peaks].tolist(), strict=True))

    def apply(self) -> list[int]:
        marks = self.r1()
        for _ in range(_ROUNDS if marks else 0):
            before, marks = marks, self.r6(self.r5(self.r4(self.r3(self.r2(marks)))))
            if marks == before:
                break
        return marks

    def between(self, first: float, last: float) -> list[int]:
        return self.peaks[bisect_left(self.peaks, first) : bisect_right(self.peaks, last)]

    def r1(self) -> list[int]:
        """Start at the first peak whose amplitude reaches the mean of all."""
        mean = sum(map(abs, self.height.values())) / max(len(self.peaks), 1)
        return [peak for peak in self.peaks if abs(self.height[peak]) >= mean][:1]

    def r2(self, marks: list[int]) -> list[int]:
        """Append peaks that lie a possible period after the last mark.

        The paper does not say which of several. This takes the earliest that is nearly as tall
        as the tallest, since the range holds several cycles of a high voice.
        """
        marks = list(marks)
        while near := self.between(marks[-1] + self.shortest, marks[-1] + self.longest):
            tallest = max(self.height[peak] for peak in near)
            marks.append(next(p for p in near if self.height[p] >= tallest - 0.5 * abs(tallest)))
        return marks

    def r3(self, marks: list[int]) -> list[int]:
        """Delete a mark that is not a possible period after the one before."""
        kept = marks[:1]
        for mark in marks[1:]:
            if self.shortest <= mark - kept[-1] <= self.longest:
                kept.append(mark)
        return kept

    def r4(self, marks: list[int]) -> list[int]:
        """Delete a mark that is lower than both neighbours, and under half as far from one."""
        kept = marks[:1]
        for mark, after in pairwise(marks[1:]):
            gaps = mark - kept[-1], after - mark
            low = self.height[mark] < min(self.height[kept[-1]], self.height[after])
            if not (low and min(gaps) < 0.5 * max(gaps)):
                kept.append(mark)
        return kept + marks[1:][-1:]

    def r5(self, marks: list[int]) -> list[int]:
        """Insert the peak nearest the middle of a gap that is over α times the one before."""
        kept = marks[:2]
        for before, mark, after in zip(marks, marks[1:], marks[2:], strict=False):
            if after - mark > ALPHA * (mark - before) and (
                inside := self.between(mark + 1, after - 1)
            ):
                kept.append(inside[int(np.abs(np.array(inside) - (mark + after) / 2).argmin())])
            kept.append(after)
        return kept

    def r6(self, marks: list[int]) -> list[int]:
        """Move a mark to the tallest peak within half its shorter gap."""
        moved = marks[:1]
        for mark, after in pairwise(marks[1:]):
            reach = min(mark - moved[-1], after - mark) / 2
            moved.append(max(self.between(mark - reach, mark + reach), key=self.height.__getitem__))
        return moved + marks[1:][-1:]
