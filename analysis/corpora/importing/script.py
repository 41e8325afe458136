"""What labels in a language's own script, and transcripts, add to timed syllables."""

import re
import unicodedata
from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.errors import InputError
from analysis.prosody.formats.text import Report, unheard
from analysis.prosody.languages import doubts
from analysis.prosody.languages.syllables import is_silence
from analysis.prosody.languages.transcripts import read_transcript

_HAN = "\u3007\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003ffff"
_SCRIPT = re.compile(f"[{_HAN}\u0e01-\u0e4e]+")


def script_of(label: str) -> str:
    """A label's Han or Thai letters, or nothing if it has Latin ones too."""
    return "" if re.search("[a-zA-Z]", label) else "".join(_SCRIPT.findall(label))


def is_one_character(label: str) -> bool:
    """True for a Han character, with or without the 儿 that adds no syllable."""
    return re.fullmatch(f"[{_HAN}][儿兒]?", script_of(label)) is not None


def spoken_entries(tier: Tier) -> list[Interval]:
    return [entry for entry in tier.intervals if not is_silence(entry.label)]


def members(entries: Iterable[Interval], syllables: Sequence[Interval]) -> list[range]:
    """For each entry, the indices of the syllables whose middle it holds."""
    middles = [(each.start + each.end) / 2 for each in syllables]
    return [range(bisect_left(middles, e.start), bisect_left(middles, e.end)) for e in entries]


def over(syllables: Sequence[Interval], name: str, labels: Iterable[str]) -> Tier:
    """A tier with a label for each syllable."""
    pairs = zip(syllables, labels, strict=True)
    return Tier(name, tuple(replace(each, label=label) for each, label in pairs))


def words_over(syllables: Sequence[Interval], texts: Sequence[str], ends: Iterable[bool]) -> Tier:
    """A tier of words, each closing at a syllable that `ends` one."""
    words, first = [], 0
    for index, last in enumerate(ends):
        if last or index == len(syllables) - 1:
            own = texts[first : index + 1]
            label = ("" if script_of("".join(own)) else " ").join(own)
            words.append(Interval(syllables[first].start, syllables[index].end, label))
            first = index + 1
    return Tier("word", tuple(words))


def script_labels(tiers: Iterable[Tier], syllables: Sequence[Interval], language: str) -> list[str]:
    """Each syllable in its own script, from the tier of characters or words that tells most."""
    best = [""] * len(syllables)
    for tier in tiers:
        labels = [""] * len(syllables)
        entries = [entry for entry in tier.intervals if script_of(entry.label)]
        for entry, own in zip(entries, members(entries, syllables), strict=True):
            parts = _parts(script_of(entry.label), len(own), language) if own else []
            if len(parts) == len(own):
                labels[own.start : own.stop] = parts
        if labels.count("") < best.count(""):
            best = labels
    return best


def _parts(text: str, count: int, language: str) -> list[str]:
    if re.match(f"[{_HAN}]", text):
        return list(text) if len(text) == count else re.findall(".[儿兒]?", text)
    if count == 1:
        return [text]
    try:
        return [each.script for each in read_transcript(text, language).syllables]
    except InputError:
        return []


def with_transcript(
    annotation: Annotation,
    text: str,
    language: str,
    *,
    words: Mapping[str, str] | None = None,
    report: Report = unheard,
) -> Annotation:
    """Add the script, words, breaks and tones that the tiers lack and the text has."""
    tier = annotation.tier("syllable")
    if tier is None or not (syllables := spoken_entries(tier)):
        return annotation
    try:
        said = read_transcript(text, language, words=words).syllables
    except InputError as error:
        report(f"The text added nothing to the labels. {error}")
        return annotation
    if len(said) != len(syllables):
        report(
            f"The text has {len(said)} syllables and the labels have {len(syllables)}, so it "
            "added nothing to them."
        )
        return annotation

    def lacks(name: str) -> bool:
        own = annotation.tier(name)
        return own is None or not own.labelled

    scripts = [unicodedata.normalize("NFC", each.script) for each in said]
    added = []
    if lacks("tone"):
        added.append(replace(over(syllables, "tone", (s.tone for s in said)), automatic=True))
        if reading := doubts.tier_of(said, [(each.start, each.end) for each in syllables]):
            annotation = replace(annotation, tiers=(*annotation.tiers, reading))
        report("The labels have no tones, so those of the text were taken and marked automatic.")
    if lacks("script") and any(map(script_of, scripts)) and not script_of(syllables[0].label):
        added.append(over(syllables, "script", scripts))
    if re.search("[#＃][1-4]", text):
        if lacks("break"):
            added.append(over(syllables, "break", (str(each.break_after) for each in said)))
        if lacks("word"):
            ends = [a.word != b.word for a, b in zip(said, [*said[1:], said[-1]], strict=True)]
            added.append(words_over(syllables, scripts, ends))
    for each in added:
        annotation = annotation.with_tier(each)
    return annotation
