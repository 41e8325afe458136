"""A corpus's own readings: {a word as it is written: its syllables' labels, or `foreign`}."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate

from analysis.prosody.errors import InputError
from analysis.prosody.languages import Profile, profile
from analysis.prosody.languages.base import FOREIGN, Said, plain, visible
from analysis.prosody.languages.drafts import Draft, foreign, written_as
from analysis.prosody.languages.romanised import SIGNS, WORD, syllables_of

MAX_WORD = 100
MAX_READING = 400

# A word of this many syllables is not spelled by chance, wherever the splitter ends its words.
_UNMISTAKABLE = 3
_TONE_MARKS = re.compile("[\u0300\u0301\u0302\u0304\u0306\u030c]")


def checked_entry(word: str, reading: str, language: str) -> tuple[str, str]:
    """An entry as it is stored. The reading is romanised, in script, or `foreign`."""
    spoken = profile(language)
    if len(word) > MAX_WORD or len(reading) > MAX_READING:
        raise InputError(
            f"A word may have {MAX_WORD} characters and its reading {MAX_READING}; "
            "list each word by itself."
        )
    word = _tidy(word)
    if not any(unicodedata.category(c)[0] in "LNS" or c in "%％‰&＆@＠#＃§" for c in word):
        raise InputError("The word is missing; type it as the transcripts have it.")
    drafts = _syllables(spoken, word, reading)
    if drafts[0].foreign:
        return word, FOREIGN
    return word, " ".join(each.typed or spoken.label(*each.said[1:]) for each in drafts)


def may_affect(word: str, text: str, language: str) -> bool:
    """A quick test that is true of every text that has the word, and of some others."""
    spoken = profile(language)
    word, text = _key(spoken.retyped(word)), _key(spoken.retyped(text))
    if spoken.script and not spoken.script.syllabic and spoken.script.letters.fullmatch(word):
        # Syllables may repeat or reorder the letters of their word, but keep its consonants.
        return set(re.findall("[ก-ฮ]", word)) <= set(text)
    return word in text


class WordList:
    """Finds a list's words in a text."""

    def __init__(self, spoken: Profile, entries: Mapping[str, str]) -> None:
        self.spoken = spoken
        self.entries = {
            _tidy(spoken.retyped(word)): reading for word, reading in entries.items() if _tidy(word)
        }

    def in_text(self, text: str) -> Iterator[tuple[int, int, str]]:
        """The start, end and entry of each word that is found by its spelling, longest first."""
        script, key = self.spoken.script, _key(text)
        own = f"(?!{script.letters.pattern})" if script else ""
        letter = re.compile(rf"{own}[^\W_]|[\u0300-\u036f]")
        words = [word for word in self.entries if _key(word) in key]
        # Among spellings that differ only in case, the very one comes first.
        for word, flags in sorted(
            ((word, flags) for word in words for flags in (0, re.IGNORECASE)),
            key=lambda each: (-len(each[0]), each[1]),
        ):
            if (flags and word.isupper()) or (self._in_script(word) and not self._is_long(word)):
                continue
            pattern = "[ _]+".join(map(re.escape, re.split("[ _]", word)))
            for match in re.finditer(f"{pattern}(?![{SIGNS}])", text, flags):
                start, end = match.span()
                edges = (word[0], text[start - 1 : start]), (word[-1], text[end : end + 1])
                if not any(_continues(letter, *edge) for edge in edges):
                    yield start, end, word

    def in_run(self, words: list[list[Draft]]) -> list[list[Draft]]:
        """The words of a run of script, with the listed ones read as listed."""
        run = "".join(each.said.script for word in words for each in word)
        listed = [w for w in self.entries if self._in_script(w) and set(w[:2]) & set(run)]
        for word in sorted(listed, key=len, reverse=True):
            for spelled in {word, self._as_divided(word, run)}:
                if spelled in run:
                    words = self._replaced(words, spelled, word)
        return words

    def read(self, word: str, written: str, usual: Sequence[Draft]) -> list[Draft]:
        """An entry's syllables, with the script of the `usual` reading where that fits them."""
        drafts = _syllables(self.spoken, written, self.entries[word])
        if drafts[0].foreign:
            return drafts
        scripts = [each.said.script for each in usual if not each.typed]
        if self._in_script(word):
            if len(scripts) != len(drafts) and self.spoken.script and self.spoken.script.syllabic:
                scripts = re.findall("." if len(word) == len(drafts) else ".[儿兒]?", word)
        elif [each.said.sounds for each in usual] != [each.said.sounds for each in drafts]:
            scripts = []
        for draft, script in zip(drafts, scripts * (len(scripts) == len(drafts)), strict=False):
            draft.said = draft.said._replace(script=script)
        return written_as(written.replace("_", " "), drafts)

    def _in_script(self, word: str) -> bool:
        return bool(self.spoken.script and self.spoken.script.letters.fullmatch(word))

    def _is_long(self, word: str) -> bool:
        script = self.spoken.script
        syllables = len(word) if script and script.syllabic else len(self.entries[word].split())
        return syllables >= _UNMISTAKABLE

    def _as_divided(self, word: str, run: str) -> str:
        """The word as its syllables spell it: ผลไม้ is ผล ละ ไม้."""
        script = self.spoken.script
        if not script or script.syllabic or not may_affect(word, run, self.spoken.code):
            return word
        return "".join(said.script for each in script.read(word) for said in each) or word

    def _replaced(self, words: list[list[Draft]], spelled: str, entry: str) -> list[list[Draft]]:
        """It is whole words, or two syllables or more inside one: 银行 in 中国银行, but not 行."""
        flat = [(number, each) for number, word in enumerate(words) for each in word]
        offsets = [0, *accumulate(len(each.said.script) for _, each in flat)]
        places = {offset: place for place, offset in enumerate(offsets)}
        edges = {0, *accumulate(map(len, words))}
        run = "".join(each.said.script for _, each in flat)
        for match in reversed(list(re.finditer(re.escape(spelled), run))):
            if match.start() not in places or match.end() not in places:
                continue
            first, last = places[match.start()], places[match.end()]
            usual = [each for _, each in flat[first:last]]
            whole = {first, last} <= edges
            inside = len(usual) > 1 and flat[first][0] == flat[last - 1][0]
            if (whole or inside) and all(each.written is None for each in usual):
                drafts = self.read(entry, entry, usual)
                flat[first:last] = [(flat[first][0], each) for each in drafts]
        grouped: dict[int, list[Draft]] = {}
        for number, each in flat:
            grouped.setdefault(number, []).append(each)
        return list(grouped.values())


def _continues(letter: re.Pattern[str], edge: str, neighbour: str) -> bool:
    """Whether a word goes on past its edge. A unit may follow its number, as in 5kg."""
    return (
        bool(letter.match(edge) and letter.match(neighbour))
        and edge.isdigit() == neighbour.isdigit()
    )


def _tidy(word: str) -> str:
    return " ".join(visible(word).split())


def _key(text: str) -> str:
    return _tidy(text.replace("_", " ")).casefold()


def _syllables(spoken: Profile, word: str, reading: str) -> list[Draft]:
    reading, script = spoken.as_spoken(_tidy(reading)), spoken.script
    if reading.casefold() == FOREIGN:
        return [foreign(word)]
    if not reading:
        raise InputError(f"“{word}” has no reading; give its syllables, or {FOREIGN}.")
    drafts: list[Draft] = []
    for label in re.findall(r"(?:_\{[^{}]*\}|\S)+", reading):
        if script and script.letters.fullmatch(label):
            found = [Draft(Said(*said)) for each in script.read(label) for said in each]
        else:
            found = syllables_of(spoken, label) if WORD.fullmatch(label) else []
        if not found or not all(each.said.sounds for each in found):
            raise InputError(
                f"“{label[:30]}” in the reading of “{word}” is not a syllable of {spoken.name} "
                f"with one of its tones; correct it, or give {FOREIGN}."
            )
        drafts += found
    if not script:
        return drafts
    # Romanised Thai leaves its mid tone unmarked; pinyin without any mark has no tones.
    marked = any(each.said.tone for each in drafts) or not script.syllabic
    for each in drafts:
        if not (tone := each.said.tone or spoken.unmarked_tone * marked):
            raise InputError(
                f"“{each.typed}” in the reading of “{word}” has no tone; add its number, "
                f"as in {plain(each.typed)}1."
            )
        letters = _TONE_MARKS.sub("", unicodedata.normalize("NFD", each.said.sounds.lower()))
        if script.syllabic:
            letters = re.sub("u\u0308|u:", "v", letters)
        sounds = unicodedata.normalize("NFC", letters)
        each.said, each.typed = Said(script.label(sounds, tone), sounds, tone), ""
    return drafts
