"""F0 at equal steps through each tone-bearing part, syllable, or interval of a tier."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from analysis.prosody.annotation import Tier
from analysis.prosody.contour import Contour
from analysis.prosody.languages.syllables import is_silence
from analysis.prosody.pitch.creak_tier import Stretches
from analysis.prosody.tone_bearing import Points, sample, step_of, tone_spans

Spans = Sequence[tuple[float, float]]

NO_F0 = Contour(np.empty(0), np.empty(0))


class Sampled(NamedTuple):
    # Counts from 0. None for an interval that belongs to no syllable, or to several.
    syllable: int | None
    label: str
    start: float
    end: float
    points: Points


def over_syllables(
    contour: Contour, syllables: Spans, creak: Stretches | None, points: int, *, whole: bool = False
) -> Iterator[Sampled]:
    """Over each tone-bearing part, or each `whole` syllable, which is also used if it has none."""
    step = step_of(contour)
    for index, span in enumerate(tone_spans(contour, syllables, creak)):
        start, end = (span.start, span.end) if span and not whole else syllables[index]
        found = sample(span.voiced if span else NO_F0, start, end, points, step=step)
        yield Sampled(index, "", start, end, found)


def over_tier(contour: Contour, syllables: Spans, tier: Tier, points: int) -> Iterator[Sampled]:
    """Over each labelled interval that is no silence. Syllables keep only their own frames."""
    step = step_of(contour)
    own = [span.voiced.times for span in tone_spans(contour, syllables) if span]
    kept = np.isin(contour.times, np.concatenate([contour.without(syllables).times, *own]))
    cleaned = Contour(contour.times[kept], contour.hertz[kept])
    starts, ends = [start for start, _ in syllables], [end for _, end in syllables]
    for each in tier.labelled:
        start, end, label = each.start, each.end, " ".join(each.label.split())
        # A sign alone, such as + or ˥˩, is a label.
        if end <= start or (is_silence(label) and any(map(str.isalpha, label))):
            continue
        overlaps = {
            at: min(end, ends[at]) - max(start, starts[at])
            for at in range(bisect_right(ends, start), bisect_left(starts, end))
        }
        # As for a syllable's labels, an overlap counts from half of the shorter of the two.
        hosts = [
            at for at in overlaps if 2 * overlaps[at] >= min(end - start, ends[at] - starts[at])
        ]
        found = sample(cleaned, start, end, points, step=step)
        yield Sampled(hosts[0] if len(hosts) == 1 else None, label, start, end, found)
