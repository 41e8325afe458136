"""A text as syllables and foreign words, or the reason why it cannot be read."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace

from analysis.prosody.errors import InputError
from analysis.prosody.languages import romanised
from analysis.prosody.languages.asides import PAUSE
from analysis.prosody.languages.base import (
    GUESSED,
    UNCERTAIN,
    Profile,
    plain,
)
from analysis.prosody.languages.drafts import Draft, foreign
from analysis.prosody.languages.stretches import BREAK_MARK, settled_stretches
from analysis.prosody.languages.word_list import WordList

_PUNCTUATION = {
    **dict.fromkeys("、/|", 2),
    **dict.fromkeys(",，;；:：…—–\n", 3),
    **dict.fromkeys(".。．｡!！?？๚๛", 4),
}
# Punctuation to Unicode, but words when read aloud.
_SPOKEN_SIGNS = "%％‰&＆@＠#＃§"
# Symbols to Unicode, but written as punctuation.
_SILENT_SIGNS = "~～〜<>＜＞^`´｜│─━•∙⋯\ufe0e\ufe0f"
# A named tone counts as one.
_DIACRITIC = re.compile(r"[\u0300-\u036fđĐ]|_\{")
_VIETNAMESE = re.compile("[đĐ\u0309]|[\u0302\u0306][\u0300\u0301\u0303]|\u0323\u0302")
# So many foreign words may outnumber the syllables before the language is taken to be wrong.
_FEW_FOREIGN = 3
# A phrase of more syllables than this, without any diacritic, has lost them.
_SHORT_PHRASE = 4


def scan(
    spoken: Profile, text: str, words: Mapping[str, str], *, tones_follow: bool = False
) -> list[Draft]:
    text = PAUSE.sub("|", spoken.as_spoken(spoken.retyped(text)))
    return _Scanner(spoken, text, WordList(spoken, words), tones_follow).read()


class _Scanner:
    def __init__(self, spoken: Profile, text: str, listed: WordList, tones_follow: bool) -> None:
        self.spoken, self.text, self.listed = spoken, text, listed
        self.in_script = bool(spoken.script and spoken.script.letters.search(text))
        self.has_lower_case = text != text.upper()
        self.has_diacritics = bool(_DIACRITIC.search(unicodedata.normalize("NFD", text)))
        self.tones_follow = tones_follow
        self.has_phones = False
        self.drafts: list[Draft] = []
        # What was read from its own spelling, and so shows whether the language is right.
        self.own: list[Draft] = []
        self.unread: list[str] = []
        self.misnumbered: list[str] = []
        # Some syllable cannot be right without a diacritic.
        self.lacks_marks = False

    def read(self) -> list[Draft]:
        script, pieces, place = self.spoken.script, list[str](), 0
        stretches = settled_stretches(self.spoken, self.text, self.listed)
        settled: dict[int, list[Draft]] = {}
        for start, end, drafts in [*stretches, (len(self.text), len(self.text), [])]:
            between = self.text[place:start]
            pieces += re.split(f"({script.letters.pattern})", between) if script else [between]
            settled[len(pieces)] = drafts
            # A number's neighbours are read as they would be beside its words.
            pieces.append("".join(each.said.script for each in drafts))
            place = end
        for index, piece in enumerate(pieces):
            if index in settled:
                self._add(settled[index])
            elif script and script.letters.fullmatch(piece):
                self._read_script(pieces, index)
            else:
                self._read_romanised(piece)
        self._check()
        if any(draft.said.tone for draft in self.own):
            for draft in self.own:
                draft.said = draft.said._replace(tone=draft.said.tone or self.spoken.unmarked_tone)
        return self.drafts

    def _add(self, word: Sequence[Draft]) -> None:
        self.drafts.extend(word)
        self._pause(1)

    def _pause(self, level: int) -> None:
        if self.drafts:
            self.drafts[-1].level = max(self.drafts[-1].level, level)

    def _add_foreign(self, word: str) -> None:
        self.unread.append(word)
        self._add([foreign(word)])

    def _read_script(self, pieces: Sequence[str], index: int) -> None:
        assert self.spoken.script
        words = [[Draft(said) for said in word] for word in self.spoken.script.words(pieces, index)]
        for word in self.listed.in_run(words):
            for draft in word:
                if draft.said.sounds or draft.foreign:
                    self.drafts.append(draft)
                    self.own += [] if draft.foreign else [draft]
                else:
                    self._pause(1)
                    self._add_foreign(draft.said.script)
            self._pause(1)

    def _read_romanised(self, text: str) -> None:
        place = 0
        while place < len(text):
            sign = text[place]
            if match := BREAK_MARK.match(text, place):
                if self.drafts:
                    self.drafts[-1].mark = int(match[1])
            elif match := self._phones(text, place):
                self.has_phones = True
                if self.drafts and self.drafts[-1].level == 2:
                    self.drafts[-1].level = 1
                self._add([replace(foreign(match[0]), written=match[0])])
            elif match := romanised.WORD.match(text, place):
                self._read_word(match[0])
            elif sign in _PUNCTUATION:
                # Lines with English phones have a slash after every word.
                self._pause(1 if sign == "/" and self.has_phones else _PUNCTUATION[sign])
            elif _is_symbol(sign):
                end = next(
                    (n for n in range(place, len(text)) if not _is_symbol(text[n])), len(text)
                )
                self._add_foreign(text[place:end])
                place = end - 1
            place = match.end() if match else place + 1

    def _phones(self, text: str, place: int) -> re.Match[str] | None:
        if self.in_script or not self.spoken.script:
            return None
        match = romanised.ENGLISH_PHONES.match(text, place)
        # In a text of capitals, ER2 is pinyin.
        if match and not self.has_lower_case:
            labels = match[0].split()
            return None if all(romanised.syllables_of(self.spoken, e) for e in labels) else match
        return match

    def _read_word(self, word: str) -> None:
        drafts = romanised.syllables_of(self.spoken, word)
        acronym = self.has_lower_case and word.isupper()
        if self.in_script:
            drafts = drafts if romanised.is_deliberate(self.spoken, word, drafts) else []
            doubtful = bool(re.fullmatch(r"[a-z]\d", word))
        elif self.spoken.lacks_marks:
            parts = re.split("_" if word.isascii() else "[-_.]", word)
            if not drafts and len(parts) > 1 and "{" not in word:
                for part in parts:
                    self._read_word(part)
                return
            if any(self.spoken.lacks_marks(each.typed) for each in drafts):
                self.lacks_marks = True
                drafts = [] if self.has_diacritics else drafts
            doubtful = acronym and word.isascii() and len(word) > 1
            for each in drafts:
                each.said = self.spoken.checked(each.said)
        else:
            doubtful = acronym and bool(self.spoken.script and re.fullmatch(r"[A-Z]\d", word))
            if self.spoken.script and _VIETNAMESE.search(unicodedata.normalize("NFD", word)):
                drafts = []
            if not drafts and not acronym:
                self._check_number(word)
        if not drafts:
            self._add_foreign(word)
            return
        for each in drafts if doubtful else ():
            each.said = each.said.doubted(UNCERTAIN)
        self.own += drafts
        self._add(drafts)

    def _check_number(self, word: str) -> None:
        """A slip in a tone number must not pass as a foreign word."""
        if romanised.is_misnumbered(self.spoken, word):
            self.misnumbered.append(word)
        last = self.drafts[-1] if self.drafts else foreign("")
        if word.isdigit() and not (last.foreign or last.said.tone) and last.level < 2:
            raise InputError(
                f"“{last.typed} {word[:30]}” may be a syllable and its tone; "
                "join the two, or write the number as it was spoken."
            )

    def _check(self) -> None:
        spoken = self.spoken
        if self.misnumbered:
            numbers = (next(n for n in (t.label, *t.aliases) if n.isdigit()) for t in spoken.tones)
            named = (
                n if n == t.label else f"{n} {t.label}"
                for n, t in zip(numbers, spoken.tones, strict=True)
            )
            raise InputError(
                f"{spoken.name} has no tone as in {_listed(self.misnumbered)}; "
                f"use {', '.join(named)}."
            )
        if self._is_another_language():
            raise InputError(
                f"Most of the text cannot be read as {spoken.name if spoken.tones else 'syllables'}"
                f" ({_listed(self.unread)}); check the language, or write the syllables that "
                "were spoken."
            )
        if all(draft.foreign for draft in self.drafts):
            raise InputError("The transcript has no syllables; type what was said.")
        if spoken.lacks_marks and not (self.has_diacritics or self.tones_follow):
            if self.lacks_marks or (self.own and self._count_words() > _SHORT_PHRASE):
                raise InputError(
                    f"The text has no diacritics, so it has no tones; write it as {spoken.name} "
                    "is spelled, or add _{ngang} to a syllable if all are truly ngang."
                )
            for draft in self.own if len(self.own) > 1 else ():
                draft.said = draft.said.doubted(UNCERTAIN)
        elif spoken.lacks_marks and not self.tones_follow:
            self._doubt_bare_clauses()
        if spoken.script and spoken.script.syllabic and not self.in_script:
            self._set_apart_toneless_words()

    def _doubt_bare_clauses(self) -> None:
        """Only a part of a text may have been typed without its diacritics."""
        clause: list[Draft] = []
        for draft in self.drafts:
            clause.append(draft)
            if draft.level > 2 or draft is self.drafts[-1]:
                typed = [each for each in clause if each.said.doubt != GUESSED]
                text = unicodedata.normalize("NFD", "".join(each.typed for each in typed))
                if len(typed) > _SHORT_PHRASE and not _DIACRITIC.search(text):
                    for each in typed:
                        if not each.said.doubt and each.written is None:
                            each.said = each.said.doubted(UNCERTAIN)
                clause = []

    def _count_words(self) -> int:
        return len(self.own) + sum(bool(each.written) for each in self.drafts)

    def _is_another_language(self) -> bool:
        unread = sum(map(_weight, self.unread))
        listed = [each for each in self.drafts if each.written and not each.said.doubt]
        own = len(self.own) + len(listed)
        if not own:
            guessed = any(each.said.doubt == GUESSED for each in self.drafts)
            return bool(unread) and not (self.in_script and guessed)
        # Short English words are often spelled like syllables, but show no tone.
        if self.spoken.lacks_marks:
            shows_tones = self.has_diacritics
        else:
            shows_tones = not self.spoken.tones or any(e.said.tone for e in self.own + listed)
        if not shows_tones:
            return unread > 1 and 2 * unread >= own
        if self.in_script:
            return unread > max(_FEW_FOREIGN, own)
        # Another language in Latin letters has many words that pass as romanised syllables.
        return unread >= _FEW_FOREIGN and unread * (2 if self.spoken.script else 1) > own

    def _set_apart_toneless_words(self) -> None:
        """Among syllables with tones, `like` is English, and not two neutral syllables."""
        if not any(each.said.tone for each in self.own):
            return
        drafts, word = list[Draft](), list[Draft]()
        for draft in self.drafts:
            word.append(draft)
            if draft.level:
                if len(word) > 1 and not any(each.said.tone for each in word):
                    whole = foreign("".join(each.typed for each in word))
                    word = [replace(whole, level=draft.level, mark=draft.mark)]
                drafts += word
                word = []
        self.drafts = drafts


def _weight(word: str) -> int:
    """About how many words it is. A script without spaces has many in one."""
    return 1 + sum(letter.isalpha() and plain(letter) > "\u036f" for letter in word) // 2


def _is_symbol(sign: str) -> bool:
    kind = unicodedata.category(sign)
    return sign in _SPOKEN_SIGNS or (
        (kind[0] == "S" or kind in {"Co", "Cn"}) and sign not in _SILENT_SIGNS + "|"
    )


def _listed(words: Sequence[str]) -> str:
    names = [f"“{name[:30]}”" for name in dict.fromkeys(words)]
    return ", ".join(names[:8]) + (f" and {len(names) - 8} more" if names[8:] else "")
