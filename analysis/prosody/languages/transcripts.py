"""From a transcript to its syllables, each with its tone, its parts, its word and its break."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher

from analysis.prosody.errors import InputError
from analysis.prosody.languages import Profile, profile
from analysis.prosody.languages.base import NAMED_TONE, Said, plain, split_number

# Several hours of speech.
MAX_CHARACTERS = 500_000

_PUNCTUATION = {
    **dict.fromkeys("、/|", 2),
    **dict.fromkeys(",，;；:：…—–\n", 3),
    **dict.fromkeys(".。．｡!！?？๚๛", 4),
}
# Punctuation to Unicode, but words when read aloud.
_SPOKEN_SIGNS = "%％‰&＆@＠#＃§"
# Diacritics and the vowel signs of Asian scripts, which `\w` leaves out.
_SIGNS = "".join(c for c in map(chr, range(0x300, 0xAC00)) if unicodedata.category(c)[0] == "M")
_LETTER = rf"(?:[^\W_]|[{_SIGNS}˥-˩])"
_WORD = re.compile(rf"{_LETTER}+(?:(?:[-_'’.]|(?<=[aeiouAEIOUɯɛɔɤə]):(?=\w)){_LETTER}+)*")
_MARK = re.compile("[#＃]([0-4０-４])")
_NUMBERED = re.compile(r".+?(?:[\d⁰¹²³⁴-⁹˥-˩]+|$)")


@dataclass(frozen=True)
class Spelled:
    """A syllable without times."""

    # Romanised, and in the language's own script where the transcript had that.
    text: str
    script: str
    tone: str
    onset: str
    vowel: str
    coda: str
    # An index into the transcript's words.
    word: int
    break_after: int
    # As in `Said`. A foreign word is one entry, with no tone and no parts.
    doubt: str = ""
    others: tuple[str, ...] = ()


@dataclass(frozen=True)
class Transcript:
    language: str
    syllables: tuple[Spelled, ...]
    words: tuple[str, ...]
    # Its breaks were given as #1 to #4, and not guessed from words and punctuation.
    marked: bool = False


@dataclass
class _Draft:
    said: Said
    # The label as it was typed, or nothing for a syllable read from script.
    typed: str = ""
    # The break that words and punctuation suggest, and the one that a mark gives.
    level: int = 0
    mark: int | None = None


@dataclass
class _Line:
    drafts: list[_Draft] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)

    def add(self, word: Sequence[_Draft]) -> None:
        self.drafts.extend(word)
        self.pause(1)

    def pause(self, level: int) -> None:
        if self.drafts:
            self.drafts[-1].level = max(self.drafts[-1].level, level)


def read_transcript(text: str, language: str, *, reading: str = "") -> Transcript:
    """The syllables of a text in the language's script or romanised.

    `reading` romanises the same syllables as they were spoken, and is taken as it stands. It may
    also be given in `text`, each line of it under its line of script.
    """
    spoken = profile(language)
    if len(text) + len(reading) > MAX_CHARACTERS:
        raise InputError(
            f"The transcript has over {MAX_CHARACTERS:,} characters; split it with its recording."
        )
    if not reading.strip():
        text, reading = _unzip(spoken, text)
    drafts = _read(spoken, text)
    if reading.strip():
        drafts = _as_read(spoken, drafts, _read(spoken, reading))
    marked = any(draft.mark is not None for draft in drafts)
    levels = [_level(draft, marked) for draft in drafts]
    if drafts[-1].mark is None:
        levels[-1] = 4
    tones = [draft.said.tone for draft in drafts]
    if spoken.sandhi and not reading.strip():
        joins = [
            level or 0.5 * bool(each.level) for each, level in zip(drafts, levels, strict=True)
        ]
        tones = spoken.sandhi([draft.said for draft in drafts], joins)

    syllables, words, first = [], list[str](), 0
    for index, (draft, tone, level) in enumerate(zip(drafts, tones, levels, strict=True)):
        label = draft.typed or _label(spoken, draft.said.sounds, tone)
        parts = spoken.parts(draft.said.sounds)
        said = draft.said
        syllables.append(
            Spelled(label, said.script, tone, *parts, len(words), level, said.doubt, said.others)
        )
        if level or index == len(drafts) - 1:
            word = syllables[first:]
            joiner = " " if any(each.script == each.text for each in word) else ""
            words.append(joiner.join(each.script for each in word))
            first = index + 1
    return Transcript(language, tuple(syllables), tuple(words), marked)


def romanise_labels(spoken: Profile, labels: Sequence[str], breaks: Sequence[int]) -> list[str]:
    """Syllable labels, with those in the language's script romanised in their context.

    A label that is not one syllable of that script stays as it is.
    """
    script, romanised = spoken.script, list(labels)
    if script is None or not script.letters.search("".join(labels)):
        return romanised
    stems = ["".join(script.letters.findall(label)) for label in labels]
    found: dict[int, tuple[Said, float]] = {}
    first = 0
    for last in range(len(labels)):
        if last + 1 < len(labels) and not breaks[last] and stems[last] and stems[last + 1]:
            continue
        in_context, offset = {}, 0
        before = "".join(stems[max(0, first - 20) : first])
        after = "".join(stems[last + 1 : last + 21]) if breaks[last] < 3 else ""
        for word in script.words([before, "".join(stems[first : last + 1]), after], 1):
            for place, said in enumerate(word, 1):
                in_context[offset, said.script] = said, 0.5 * (place == len(word))
                offset += len(said.script)
        offset = 0
        for index in range(first, last + 1):
            if (offset, stems[index]) in in_context:
                found[index] = in_context[offset, stems[index]]
            elif len(alone := [s for word in script.read(stems[index]) for s in word]) == 1:
                found[index] = alone[0], 0.5
            offset += len(stems[index])
        first = last + 1
    pairs = [found.get(index, (Said("", "", ""), 0.5)) for index in range(len(labels))]
    tones = [said.tone for said, _ in pairs]
    if spoken.sandhi:
        joins = [level or join for level, (_, join) in zip(breaks, pairs, strict=True)]
        tones = spoken.sandhi([said for said, _ in pairs], joins)
    for index, (said, _) in found.items():
        if said.sounds and (tone := spoken.split_tone(labels[index])[1] or tones[index]):
            romanised[index] = said.sounds + ("" if tone.isdigit() else "_") + tone
    return romanised


def _label(spoken: Profile, sounds: str, tone: str) -> str:
    return spoken.script.label(sounds, tone) if spoken.script else sounds


def _level(draft: _Draft, marked: bool) -> int:
    if draft.mark is not None:
        return draft.mark
    return 0 if marked and draft.level == 1 else draft.level


def _unzip(spoken: Profile, text: str) -> tuple[str, str]:
    """The script and its reading, if their lines alternate."""
    lines = [line for line in text.splitlines() if line.strip()]
    if spoken.script and lines and len(lines) % 2 == 0:
        in_script = [bool(spoken.script.letters.search(line)) for line in lines]
        if all(in_script[::2]) and not any(in_script[1::2]):
            return "\n".join(lines[::2]), "\n".join(lines[1::2])
    return "\n".join(lines), ""


def _read(spoken: Profile, text: str) -> list[_Draft]:
    script = spoken.script
    # Format characters, such as a soft hyphen, are invisible. A zero-width space parts words.
    visible = (c for c in text.replace("\u200b", " ") if unicodedata.category(c) != "Cf")
    text = re.sub(r"(?<!\s)\s+(?=ๆ)", "", unicodedata.normalize("NFC", "".join(visible)))
    text = spoken.as_spoken(text)
    pieces = re.split(f"({script.letters.pattern})", text) if script else [text]
    line = _Line()
    for index, piece in enumerate(pieces):
        if script and index % 2:
            for word in script.words(pieces, index):
                line.unread += [said.script for said in word if not said.sounds]
                line.add([_Draft(said) for said in word])
        else:
            _read_romanised(spoken, piece, line, needs_tone=len(pieces) > 1)
    if line.unread:
        names = [f"“{name[:30]}”" for name in dict.fromkeys(line.unread)]
        listed = ", ".join(names[:8]) + (f" and {len(names) - 8} more" if names[8:] else "")
        if all(_misnumbered(spoken, name) for name in line.unread):
            numbers = (next(n for n in (t.label, *t.aliases) if n.isdigit()) for t in spoken.tones)
            named = (
                n if n == t.label else f"{n} {t.label}"
                for n, t in zip(numbers, spoken.tones, strict=True)
            )
            raise InputError(f"{spoken.name} has no tone as in {listed}; use {', '.join(named)}.")
        raise InputError(
            f"{listed} cannot be read as {spoken.name if spoken.tones else 'syllables'}; "
            "write numbers, signs and foreign words as the syllables that were spoken."
        )
    if not line.drafts:
        raise InputError("The transcript has no syllables; type what was said.")
    if any(draft.said.tone for draft in line.drafts):
        for draft in line.drafts:
            draft.said = draft.said._replace(tone=draft.said.tone or spoken.unmarked_tone)
    return line.drafts


def _misnumbered(spoken: Profile, label: str) -> bool:
    """Whether it is a syllable with an unknown number, in a language whose tones have numbers."""
    stem, number = split_number(label)
    return bool(number and spoken.tone("1") and _romanised_word(spoken, stem))


def _read_romanised(spoken: Profile, text: str, line: _Line, *, needs_tone: bool) -> None:
    place = 0
    while place < len(text):
        if match := _MARK.match(text, place):
            if line.drafts:
                line.drafts[-1].mark = int(match[1])
        elif match := _WORD.match(text, place):
            word = _romanised_word(spoken, match[0])
            if word and (named := NAMED_TONE.match(text, match.end())):
                tone, match = spoken.normalise_tone(named[1]), named
                word[-1] = _Draft(word[-1].said._replace(tone=tone), word[-1].typed + named[0])
            # Among script, a Latin word without a tone is a foreign one.
            if not word or (needs_tone and not any(draft.said.tone for draft in word)):
                line.unread.append(match[0])
            line.add(word)
        elif (sign := text[place]) in _PUNCTUATION:
            line.pause(_PUNCTUATION[sign])
        elif sign in _SPOKEN_SIGNS or not (
            sign.isspace() or unicodedata.category(sign)[0] == "P" or sign in "~～"
        ):
            line.unread.append(sign)
        place = match.end() if match else place + 1


def _romanised_word(spoken: Profile, word: str) -> list[_Draft]:
    """The syllables of a word, or none if any part of it is not a syllable."""
    labels: list[str] = []
    for piece in re.split("[-.]" if not spoken.tones else "[-.'’]", word):
        first, *others = piece.split("_")
        labels += _NUMBERED.findall(first)
        for other in others:
            if spoken.tones and not (spoken.tone(other) and spoken.script):
                labels += _NUMBERED.findall(other)
            else:
                labels[-1] += f"_{other}"
    drafts = []
    for label in labels:
        stem, tone = spoken.split_tone(label)
        if not spoken.tones:
            if not tone and "_" in label:
                stem, _, tone = label.rpartition("_")
            if not any(letter.isalpha() for letter in stem):
                return []
            drafts.append(_Draft(Said(label, stem, tone), label))
            continue
        pieces = spoken.syllabify(stem) if spoken.syllabify else [stem]
        # A tone number shows where the syllable ends, so a rare spelling can pass.
        if not pieces and split_number(label)[1] and spoken.script and spoken.script.syllabic:
            pieces = [stem]
        if not pieces or (tone and not spoken.tone(tone)):
            return []
        for piece in pieces:
            if not any(spoken.parts(piece)):
                return []
            typed = piece + label[len(stem) :] if piece is pieces[-1] else piece
            sounds = plain(piece) if spoken.sandhi and plain(piece) in {"yi", "bu", "di"} else piece
            drafts.append(_Draft(Said(typed, sounds, spoken.split_tone(typed)[1]), typed))
    return drafts


def _as_read(spoken: Profile, written: list[_Draft], read: list[_Draft]) -> list[_Draft]:
    """The syllables of `read`, with the script, words and breaks of `written`."""
    if spoken.script and spoken.script.syllabic:
        hosts = _by_character(written, read)
    else:
        hosts = _by_sound(spoken, written, read)
    if len(hosts) != len(read):
        raise InputError(
            f"The text has {len(written)} syllables and its romanised line has {len(read)}; "
            "make the two agree, or leave the romanised line out."
        )
    return [
        _Draft(
            own.said._replace(script=host.said.script, tone=own.said.tone or host.said.tone),
            own.typed,
            host.level,
            host.mark if own.mark is None else own.mark,
        )
        for host, own in zip(hosts, read, strict=True)
    ]


def _joined(drafts: Sequence[_Draft]) -> _Draft:
    script = "".join(draft.said.script for draft in drafts)
    return replace(drafts[-1], said=drafts[0].said._replace(script=script))


def _by_character(written: list[_Draft], read: list[_Draft]) -> list[_Draft]:
    """A character for each syllable. The reading decides whether 儿 is a syllable of its own."""
    letters: list[_Draft] = []
    for draft in written:
        if not draft.typed and len(draft.said.script) == 2:
            host, suffix = list(draft.said.script)
            letters.append(_Draft(draft.said._replace(script=host)))
            draft = replace(draft, said=Said(suffix, "er", "5"))
        letters.append(draft)
    hosts: list[_Draft] = []
    for letter in letters:
        last = plain(read[len(hosts) - 1].said.sounds) if 0 < len(hosts) <= len(read) else ""
        coloured = last.endswith("r") and last != "er" and len(hosts[-1].said.script) == 1
        if coloured and letter.said.script in "儿兒":
            hosts[-1] = _joined([hosts[-1], letter])
        else:
            hosts.append(letter)
    return hosts


def _by_sound(spoken: Profile, written: list[_Draft], read: list[_Draft]) -> list[_Draft]:
    """Where the reading has a syllable more or less than the dictionary, script is shared."""
    if len(written) == len(read) or abs(len(written) - len(read)) > 1 + len(written) // 8:
        return written
    keys = [[spoken.parts(each.said.sounds).onset[:1] for each in side] for side in (written, read)]
    sources: list[int] = []
    for _, first, last, start, end in SequenceMatcher(
        None, keys[0], keys[1], len(read) > 5000
    ).get_opcodes():
        sources += [max(0, min(first + step, last - 1)) for step in range(end - start)]
    sources[0] = 0
    hosts = []
    for source, following in zip(sources, [*sources[1:], len(written)], strict=True):
        shared = _Draft(written[source].said)
        hosts.append(_joined(written[source:following]) if following > source else shared)
    return hosts
