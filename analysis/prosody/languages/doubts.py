"""Tier `reading`: the syllables whose reading is in doubt, and the foreign words."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Protocol

from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.languages.base import FOREIGN, GUESSED, UNCERTAIN

TIER = "reading"
DOUBTS = (GUESSED, UNCERTAIN, FOREIGN)

_LABEL = re.compile(rf"\s*({'|'.join(DOUBTS)})\s*(?::(.*))?", re.IGNORECASE | re.DOTALL)


class Doubted(Protocol):
    @property
    def doubt(self) -> str: ...

    @property
    def others(self) -> tuple[str, ...]: ...


def read_label(label: str) -> tuple[str, tuple[str, ...]]:
    """The doubt and the other readings of a label such as `uncertain: hang2, heng2`."""
    if not (match := _LABEL.fullmatch(label)):
        return "", ()
    return match[1].lower(), tuple(filter(None, map(str.strip, (match[2] or "").split(","))))


def holds_doubts(tier: Tier) -> bool:
    """A tier of that name with no such label, as of a corpus's pinyin, is the user's own."""
    return (
        tier.name.strip().casefold() == TIER
        and tier.kind == "interval"
        and (not tier.labelled or any(read_label(each.label)[0] for each in tier.labelled))
    )


def tier_in(annotation: Annotation) -> Tier | None:
    return next(filter(holds_doubts, annotation.tiers), None)


def tier_of(
    syllables: Sequence[Doubted], spans: Sequence[tuple[float, float]], *, automatic: bool = True
) -> Tier | None:
    """The tier for these syllables at these times, or None if no reading is in doubt."""
    intervals = tuple(
        Interval(*span, f"{each.doubt}: {', '.join(each.others)}" if each.others else each.doubt)
        for each, span in zip(syllables, spans, strict=True)
        if each.doubt
    )
    return Tier(TIER, intervals, automatic=automatic) if intervals else None


def settled(annotation: Annotation) -> Annotation:
    """Without its guessed and uncertain marks, for when every tone has been given."""
    if not (tier := tier_in(annotation)):
        return annotation
    kept = tuple(each for each in tier.labelled if read_label(each.label)[0] == FOREIGN)
    tiers = (replace(tier, intervals=kept) if each is tier else each for each in annotation.tiers)
    return replace(annotation, tiers=tuple(e for e in tiers if kept or not holds_doubts(e)))


def count(syllables: Iterable[Doubted]) -> dict[str, int]:
    found = [each.doubt for each in syllables]
    return {doubt: found.count(doubt) for doubt in DOUBTS}


def caveat(counts: Mapping[str, int]) -> str:
    """Sentences for the note of a result, each after a space."""
    unsure, foreign = in_words({**counts, FOREIGN: 0}), in_words({FOREIGN: counts[FOREIGN]})
    was = "was" if counts[FOREIGN] == 1 else "were"
    rests = f" The labels hold {unsure.replace(', ', ' and ')}." * bool(unsure)
    return rests + f" {foreign} {was} left out." * bool(foreign)


def in_words(counts: Mapping[str, int]) -> str:
    """Such as `2 guessed readings, 1 foreign word`. Empty when all are 0."""
    return ", ".join(
        f"{number:,} {doubt} {'word' if doubt == FOREIGN else 'reading'}{'s' * (number != 1)}"
        for doubt in DOUBTS
        if (number := counts.get(doubt))
    )
