"""What each syllable is, and where it stands."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, groupby

from analysis.prosody.annotation import Annotation
from analysis.prosody.tone_shapes import neighbours
from analysis.prosody.utterance import Syllable, Utterance

Label = str | int | None

# These tiers have columns of their own among `columns.LABELS`.
_KNOWN = frozenset({"syllable", "script", "tone", "onset", "vowel", "coda", "word", "break"})


def label_rows(annotation: Annotation, utterance: Utterance) -> list[list[Label]]:
    """A row of `columns.LABELS` for each syllable. A foreign word takes one place."""
    spoken = utterance.spoken
    phrases = accumulate((each.break_after >= 2 for each in spoken[:-1]), initial=0)
    in_word = utterance.of_syllables(_places(_words(annotation, spoken)))
    in_phrase = utterance.of_syllables(_places(list(phrases)[: len(spoken)]))
    before, after = neighbours(utterance)
    rows: list[list[Label]] = []
    for at, each in enumerate(utterance.syllables):
        layers = {name.casefold(): label for name, label in reversed(list(each.layers.items()))}
        names = (each.text, layers.get("script", ""), each.tone, before[at], after[at])
        parts = (each.onset, each.vowel, each.coda, layers.get("word", ""))
        places = (*in_word[at], *in_phrase[at], len(utterance.syllables), each.break_after)
        rows.append([at + 1, *names, *parts, *places])
    return rows


def own_tiers(utterance: Utterance) -> dict[str, list[str]]:
    """Every other tier's label at each syllable."""
    names = utterance.syllables[0].layers if utterance.syllables else ()
    return {
        name: [each.layers[name] for each in utterance.syllables]
        for name in names
        if name.casefold() not in _KNOWN
    }


def _words(annotation: Annotation, spoken: Sequence[Syllable]) -> list[int | None]:
    """The number of the word that holds each one's middle."""
    tier = annotation.tier("word")
    words = tier.labelled if tier else ()
    starts = [word.start for word in words]
    middles = [(each.start + each.end) / 2 for each in spoken]
    found = ((bisect_right(starts, middle) - 1, middle) for middle in middles)
    return [at if at >= 0 and middle < words[at].end else None for at, middle in found]


def _places(groups: Sequence[int | None]) -> list[tuple[int | None, int | None]]:
    """Each one's place in its run of equal numbers, from 1, and that run's length."""
    places: list[tuple[int | None, int | None]] = []
    for group, members in groupby(groups):
        size = len(list(members))
        places += [(None, None) if group is None else (at + 1, size) for at in range(size)]
    return places
