"""From a transcript to its syllables, each with its tone, its parts, its word and its break."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from analysis.prosody.errors import InputError
from analysis.prosody.languages import Profile, profile
from analysis.prosody.languages.base import FOREIGN, GUESSED, Said
from analysis.prosody.languages.drafts import Draft, spelling
from analysis.prosody.languages.given_reading import as_read
from analysis.prosody.languages.scanning import scan

# Several hours of speech.
MAX_CHARACTERS = 500_000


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


def read_transcript(
    text: str,
    language: str,
    *,
    reading: str = "",
    words: Mapping[str, str] | None = None,
    tones_follow: bool = False,
) -> Transcript:
    """The syllables of a text in the language's script or romanised.

    `reading` romanises the same syllables as they were spoken, and is taken as it stands. It may
    also be given in `text`, each line of it under its line of script. Without one, `words` gives
    the readings of some words, as `word_list.checked_entry` makes them. With `tones_follow`, the
    caller has the tones, so Vietnamese may lack its diacritics.
    """
    spoken = profile(language)
    if len(text) + len(reading) > MAX_CHARACTERS:
        raise InputError(
            f"The transcript has over {MAX_CHARACTERS:,} characters; split it with its recording."
        )
    if not reading.strip():
        text, reading = _unzip(spoken, text)
    drafts = scan(spoken, text, words or {}, tones_follow=tones_follow)
    if reading.strip():
        drafts = as_read(spoken, drafts, scan(spoken, reading, {}))
    marked = any(draft.mark is not None for draft in drafts)
    levels = [_level(draft, marked) for draft in drafts]
    if drafts[-1].mark is None:
        levels[-1] = 4
    tones = [draft.said.tone for draft in drafts]
    if spoken.sandhi and not reading.strip():
        tones = spoken.sandhi([draft.said for draft in drafts], _joins(drafts, levels))

    syllables, spellings, first = [], list[str](), 0
    for index, (draft, tone, level) in enumerate(zip(drafts, tones, levels, strict=True)):
        said = draft.said
        label = draft.typed or _label(spoken, said.sounds, tone)
        parts = spoken.parts(said.sounds)
        syllables.append(
            Spelled(
                label, said.script, tone, *parts, len(spellings), level, said.doubt, said.others
            )
        )
        # Between break marks too, a number or a foreign word is a word that can be listed.
        apart = any(each.said.doubt in {GUESSED, FOREIGN} for each in drafts[index : index + 2])
        if level or index == len(drafts) - 1 or (apart and draft.level):
            spellings.append(spelling(drafts[first : index + 1]))
            first = index + 1
    return Transcript(language, tuple(syllables), tuple(spellings), marked)


def _joins(drafts: Sequence[Draft], levels: Sequence[int]) -> list[float]:
    """The breaks as sandhi sees them. None of it reaches across a foreign word."""
    return [
        4
        if any(each.foreign for each in drafts[index : index + 2])
        else level or 0.5 * bool(drafts[index].level or drafts[index].seam)
        for index, level in enumerate(levels)
    ]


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
    if spoken.script and spoken.tone(tone):
        return spoken.script.label(sounds, tone)
    return spoken.label(sounds, tone)


def _level(draft: Draft, marked: bool) -> int:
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
