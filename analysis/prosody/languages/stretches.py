"""The stretches of a text that its spelling does not decide: listed words, numbers, asides."""

import re
from collections.abc import Sequence

from analysis.prosody.languages.asides import TONELESS
from analysis.prosody.languages.base import GUESSED, NAMED_TONE, Aloud, Profile
from analysis.prosody.languages.drafts import Draft, foreign, written_as
from analysis.prosody.languages.romanised import syllables_of
from analysis.prosody.languages.word_list import WordList

BREAK_MARK = re.compile("[#＃]([0-4０-４])")

_INSIDE_LABEL = re.compile("[A-Za-z][0-9]|[0-9][A-Za-z]")


def settled_stretches(
    spoken: Profile, text: str, listed: WordList
) -> list[tuple[int, int, list[Draft]]]:
    """The start, end and syllables of each, in order. A listed word comes before a guess."""
    masked = re.sub(f"{BREAK_MARK.pattern}|{NAMED_TONE.pattern}", _blank, text)
    aloud = list(spoken.aloud(TONELESS.sub(_blank, masked))) if spoken.aloud else []
    if spoken.script and not spoken.script.letters.search(text):
        aloud = [each for each in aloud if not _is_stray_tone(spoken, text, each)]
    aloud += [Aloud(*each.span(), ("",)) for each in TONELESS.finditer(masked)]
    guessed = {each.start: _guessed(spoken, text, each) for each in aloud}
    inside = {place for each in aloud for place in range(each.start + 1, each.end)}
    taken, found = bytearray(len(text)), []
    for start, end, word in listed.in_text(masked):
        # Neither half of ma3 is a word, though both halves of 5kg are.
        halves = any(
            at not in guessed and _INSIDE_LABEL.fullmatch(masked[at - 1 : at + 1])
            for at in (start, end)
        )
        if not (halves or {start, end} & inside or any(taken[start:end])):
            taken[start:end] = b"\1" * (end - start)
            usual = guessed.get(start) or _spelled_out(spoken, text[start:end])
            found.append((start, end, listed.read(word, text[start:end], usual)))
    found += [
        (each.start, each.end, guessed[each.start])
        for each in aloud
        if not any(taken[each.start : each.end])
    ]
    return sorted(found, key=lambda each: each[0])


def _blank(match: re.Match[str]) -> str:
    return "\0" * len(match[0])


def _is_stray_tone(spoken: Profile, text: str, number: Aloud) -> bool:
    """Whether a number stands where a tone is missing, as in `ma 3`."""
    before = re.search(r"([^\W\d_]+) +$", text[max(0, number.start - 12) : number.start])
    drafts = syllables_of(spoken, before[1]) if before else []
    short = re.fullmatch(r"\d\d?", text[number.start : number.end])
    return bool(short and drafts and not drafts[-1].said.tone)


def _spelled_out(spoken: Profile, words: str) -> list[Draft]:
    script, drafts = spoken.script, list[Draft]()
    for piece in words.split():
        if not script:
            drafts += syllables_of(spoken, piece)
        elif script.letters.fullmatch(piece):
            for word in script.read(piece):
                drafts += [Draft(said, seam=n == len(word)) for n, said in enumerate(word, 1)]
    return drafts


def _guessed(spoken: Profile, text: str, aloud: Aloud) -> list[Draft]:
    written = text[aloud.start : aloud.end]
    readings = [_spelled_out(spoken, each) for each in aloud.readings]
    drafts = readings[0]
    if not drafts or not all(each.said.sounds for each in drafts):
        return [foreign(written)]
    usual, *others = (
        [each.typed or spoken.label(each.said.sounds, each.said.tone) for each in reading]
        for reading in readings
    )
    for draft, offered in zip(drafts, _offers(usual, others), strict=True):
        draft.said = draft.said.doubted(GUESSED, dict.fromkeys(offered))
    return written_as(written, drafts)


def _offers(usual: Sequence[str], others: Sequence[Sequence[str]]) -> list[list[str]]:
    """For each syllable, what may replace it. A reading that differs more is offered whole."""
    offers: list[list[str]] = [[] for _ in usual]
    for other in others:
        pairs = list(zip(usual, other, strict=False))
        if len(other) == len(usual) and len({(a, b) for a, b in pairs if a != b}) < 2:
            for offered, (own, label) in zip(offers, pairs, strict=True):
                offered += [label] if label != own else []
        elif len(other) > 1:
            offers[0].append(" ".join(other))
    return offers
