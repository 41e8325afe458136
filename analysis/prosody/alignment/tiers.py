"""A transcript and its syllables' times as an annotation."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.languages import doubts
from analysis.prosody.languages.base import rhyme_by_coda
from analysis.prosody.languages.syllables import pause_level
from analysis.prosody.languages.transcripts import Transcript

# The seconds of silence after a final stop that are its closure, and no pause.
_FINAL_CLOSURE = 0.08


def annotation_of(
    transcript: Transcript,
    spans: Sequence[tuple[float, float]],
    duration: float,
    *,
    automatic: bool = True,
) -> Annotation:
    """Tiers `syllable`, `tone`, `word`, `break` and, for a text in script, `script`.

    Where a reading is in doubt or a word is foreign, tier `reading` says so.

    Unless the transcript marks its breaks, a pause raises the break before it.
    """
    syllables = transcript.syllables

    def tier(
        name: str, labels: Iterable[str], times: Sequence[tuple[float, float]] = spans
    ) -> Tier:
        intervals = (Interval(*span, label) for span, label in zip(times, labels, strict=True))
        return Tier(name, tuple(intervals), automatic=automatic)

    levels = [syllable.break_after for syllable in syllables]
    if not transcript.marked:
        for index in range(len(spans) - 1):
            checked = rhyme_by_coda(syllables[index].vowel, syllables[index].coda) == "checked"
            pause = spans[index + 1][0] - spans[index][1] - _FINAL_CLOSURE * checked
            levels[index] = max(levels[index], pause_level(pause))
    words = [list(word) for _, word in groupby(range(len(spans)), lambda i: syllables[i].word)]
    tiers = [
        tier("syllable", (syllable.text for syllable in syllables)),
        tier("tone", (syllable.tone for syllable in syllables)),
        tier("word", transcript.words, [(spans[w[0]][0], spans[w[-1]][1]) for w in words]),
        tier("break", map(str, levels)),
    ]
    if any(syllable.script != syllable.text for syllable in syllables):
        tiers.append(tier("script", (syllable.script for syllable in syllables)))
    if reading := doubts.tier_of(syllables, spans, automatic=automatic):
        tiers.append(reading)
    return Annotation(tuple(tiers), 0, duration)
