"""From a recording's tiers to the syllables that predictors read."""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate

from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.errors import InputError
from analysis.prosody.languages import Parts, Profile, doubts, profile
from analysis.prosody.languages.base import FOREIGN
from analysis.prosody.languages.transcripts import romanise_labels
from analysis.prosody.utterance import Syllable, Utterance

# Without a break tier, pauses of these lengths in seconds end a phrase and an intonation phrase.
PHRASE_PAUSE = 0.05
INTONATION_PAUSE = 0.3

# On tier `onset`, `vowel` or `coda`: the syllable has no such part.
_NONE = frozenset("-0∅Ø")
_SILENCE = re.compile(r"[\W_]*(sil[\dbe]?|sp[\dn]?|pau|pause|silence|silent|eps|p:)?[\W_]*", re.I)


def is_silence(label: str) -> bool:
    """True for an empty label, punctuation alone, and sil, sp, pau, <sil> and the like."""
    return len(label) < 100 and _SILENCE.fullmatch(label) is not None


def pause_level(seconds: float) -> int:
    """The break that a pause of this length shows."""
    seconds = round(seconds, 6)
    return 3 if seconds >= INTONATION_PAUSE else 2 if seconds >= PHRASE_PAUSE else 0


def utterance_of(annotation: Annotation, *, name: str, speaker: str, language: str) -> Utterance:
    """The syllables of tier `syllable`, each with its tone, its break and every tier's label.

    One that tier `reading` calls foreign is set apart, unless tier `tone` gives it a tone.
    """
    spoken = profile(language)
    tier = annotation.tier("syllable")
    if tier is None or tier.kind == "point":
        raise InputError(f"{name} has no interval tier named syllable; add or rename one.")
    reading = doubts.tier_in(annotation)
    spans, doubted = _spoken(tier, reading)
    layers: dict[str, list[str]] = {}
    for each in annotation.tiers:
        if each.name.strip() not in layers and each is not reading:
            layers[each.name.strip()] = _labels(each, spans)
    tone_tier = annotation.tier("tone")
    texts = [_clean(span.label) for span in spans]
    breaks = _breaks(annotation, spans)
    romanised = romanise_labels(spoken, texts, breaks)
    written = layers[tone_tier.name.strip()] if tone_tier else None
    # The digit of MP3 and the accent of café are no tones.
    romanised = [
        "" if doubt == FOREIGN and not (written and written[index]) else text
        for index, (text, (doubt, _)) in enumerate(zip(romanised, doubted, strict=True))
    ]
    tones = _tones(spoken, romanised, written)
    corrections = {
        part: layers[given.name.strip()]
        for part in Parts._fields
        if (given := annotation.tier(part))
    }
    syllables, foreign = list[Syllable](), list[Syllable]()
    for index, (span, level) in enumerate(zip(spans, breaks, strict=True)):
        parts = spoken.split(romanised[index])
        for part, column in corrections.items():
            if column[index]:
                parts = parts._replace(**{part: "" if column[index] in _NONE else column[index]})
        labels = {layer: column[index] for layer, column in layers.items()}
        doubt, others = doubted[index]
        if doubt == FOREIGN and tones[index]:
            doubt = ""
        (foreign if doubt == FOREIGN else syllables).append(
            Syllable(
                span.start,
                span.end,
                texts[index],
                tones[index],
                *parts,
                level,
                labels,
                doubt,
                others,
            )
        )
    return Utterance(name, speaker, language, annotation.end, tuple(syllables), tuple(foreign))


def _spoken(
    tier: Tier, reading: Tier | None
) -> tuple[list[Interval], list[tuple[str, tuple[str, ...]]]]:
    """The entries that are speech, and the doubt of each. A foreign word may be spelled sp."""
    spans = [each for each in tier.labelled if each.end > each.start]
    doubted = map(doubts.read_label, _labels(reading, spans) if reading else [""] * len(spans))
    kept = [
        (span, own)
        for span, own in zip(spans, doubted, strict=True)
        if own[0] == FOREIGN or not is_silence(span.label)
    ]
    return [span for span, _ in kept], [own for _, own in kept]


def _tones(spoken: Profile, texts: Sequence[str], labels: Sequence[str] | None) -> list[str]:
    spelled = [spoken.split_tone(text)[1] for text in texts]
    if labels is not None:
        # Symbols alone, such as ˥˩ or +, can be a tone.
        return [
            own
            if not label or (label.isalnum() and is_silence(label))
            else spoken.normalise_tone(label)
            for own, label in zip(spelled, labels, strict=True)
        ]
    bare = spoken.unmarked_tone if any(spelled) else ""
    return [
        tone or (bare if re.search("[a-zA-Z]", text) else "")
        for text, tone in zip(texts, spelled, strict=True)
    ]


def _clean(label: str) -> str:
    return unicodedata.normalize("NFC", " ".join(label.split()))


def _labels(tier: Tier, spans: Sequence[Interval]) -> list[str]:
    return [_clean(host.label) if host else "" for host in _hosts(tier, spans)]


def _hosts(tier: Tier, spans: Sequence[Interval]) -> list[Interval | None]:
    """For each syllable, the entry that overlaps it most, or the point nearest to its middle.

    An overlap counts from half of the shorter of the two, so that a boundary that is a little
    off does not lend its label to the neighbour.
    """
    entries = tier.labelled
    starts = [entry.start for entry in entries]
    ends = list(accumulate((entry.end for entry in entries), max))
    hosts: list[Interval | None] = []
    for index, span in enumerate(spans):
        # A point on a boundary is the next syllable's, if one starts there.
        joined = index + 1 < len(spans) and spans[index + 1].start <= span.end
        last = (bisect_left if joined else bisect_right)(starts, span.end)
        best, host = (-1.0, 0.0), None
        for entry in entries[bisect_left(ends, span.start) : last]:
            overlap = min(entry.end, span.end) - max(entry.start, span.start)
            rank = (overlap, -abs(entry.start + entry.end - span.start - span.end))
            if 2 * overlap >= min(entry.end - entry.start, span.end - span.start) and rank > best:
                best, host = rank, entry
        hosts.append(host)
    return hosts


def _breaks(annotation: Annotation, spans: Sequence[Interval]) -> list[int]:
    if not spans:
        return []
    tier = annotation.tier("break")
    levels = _marked_breaks(tier, spans) if tier else {}
    if not levels:
        levels = _inferred_breaks(annotation.tier("word"), spans)
    levels.setdefault(len(spans) - 1, 4)
    return [levels.get(index, 0) for index in range(len(spans))]


def _marked_breaks(tier: Tier, spans: Sequence[Interval]) -> dict[int, int]:
    """An entry's digit is the break after the last syllable whose middle it has reached."""
    middles = [(span.start + span.end) / 2 for span in spans]
    levels: dict[int, int] = {}
    for entry in tier.labelled:
        # A microsecond's grace keeps a point at the very middle with its syllable.
        index = bisect_right(middles, entry.end + 1e-6) - 1
        if index >= 0 and (digit := re.search(r"\d", entry.label)):
            levels[index] = max(levels.get(index, 0), min(int(digit[0]), 4))
    return levels


def _inferred_breaks(words: Tier | None, spans: Sequence[Interval]) -> dict[int, int]:
    hosts = _hosts(words, spans) if words and words.kind == "interval" else [None] * len(spans)
    levels = {}
    for index in range(len(spans) - 1):
        if level := pause_level(spans[index + 1].start - spans[index].end):
            levels[index] = level
        elif hosts[index] is not hosts[index + 1]:
            levels[index] = 1
    return levels
