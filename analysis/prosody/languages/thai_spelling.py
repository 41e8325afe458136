"""Thai spelling rules: every way to read letters as a syllable, and the tone that each gives."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from analysis.prosody.languages.base import Parts, by_member

_ONSETS = by_member(
    {
        "k": "ก",
        "kh": "ข ฃ ค ฅ ฆ",
        "ng": "ง",
        "c": "จ",
        "ch": "ฉ ช ฌ",
        "s": "ซ ศ ษ ส",
        "y": "ญ ย",
        "d": "ฎ ด",
        "t": "ฏ ต",
        "th": "ฐ ฑ ฒ ถ ท ธ",
        "n": "ณ น",
        "b": "บ",
        "p": "ป",
        "ph": "ผ พ ภ",
        "f": "ฝ ฟ",
        "m": "ม",
        "r": "ร",
        "l": "ล ฬ",
        "w": "ว",
        "h": "ห ฮ",
        "": "อ",
    }
)
_CODAS = by_member(
    {
        "k": "ก ข ค ฆ",
        "t": "จ ฉ ช ซ ฎ ฏ ฐ ฑ ฒ ด ต ถ ท ธ ศ ษ ส",
        "p": "บ ป พ ฟ ภ",
        "ng": "ง",
        "n": "ญ ณ น ร ล ฬ",
        "m": "ม",
        "y": "ย",
        "w": "ว",
    }
)
# A vowel is written around its onset, here a hyphen. Some spellings include a coda.
_VOWELS = by_member(
    {
        "a": "-ะ -ั -รร",
        "aa": "-า",
        "i": "-ิ",
        "ii": "-ี",
        "ɯ": "-ึ",
        "ɯɯ": "-ื -ือ",
        "u": "-ุ",
        "uu": "-ู",
        "e": "เ-ะ เ-็",
        "ee": "เ-",
        "ɛ": "แ-ะ แ-็",
        "ɛɛ": "แ-",
        "o": "โ-ะ -",
        "oo": "โ-",
        "ɔ": "เ-าะ -็อ",
        "ɔɔ": "-อ",
        "ɤ": "เ-อะ",
        "ɤɤ": "เ-อ เ-ิ",
        "ia": "เ-ีย เ-ียะ",
        "ɯa": "เ-ือ เ-ือะ",
        "ua": "-ัว -ัวะ -ว",
        "a m": "-ำ",
        "a y": "ไ- ใ- ไ-ย",
        "a w": "เ-า",
        "ɤɤ y": "เ-ย",
    }
)
_NEEDS_CODA = {"-ั", "-ื", "เ-็", "แ-็", "-็อ", "เ-ิ", "-ว", "-"}
# Spellings that are never read where the letters go on to make these.
_PART_OF = {"-ั": ("-ัว",), "-ื": ("-ือ",)}
_TAKES_NO_CODA = {"-ือ", "-ัว"}
# What a spelling costs says how rare it is. A regular one with a written vowel is free.
_RARE_VOWELS = {"-": 1.0, "-ว": 0.2, "ไ-ย": 1.5}
# Two letters as one onset: its sounds, and its cost.
_PAIRS = {
    **{
        pair: [(_ONSETS[pair[0]] + _ONSETS[pair[1]], cost)]
        for pairs, cost in (
            ("กร กล กว ขร ขล ขว คร คล คว ตร ปร ปล พร พล ผล", 0.0),
            ("บร บล ดร ฟร ฟล", 0.1),
        )
        for pair in pairs.split()
    },
    **{"ห" + letter: [(_ONSETS[letter], 0.0)] for letter in "งญนมยรลว"},
    "ทร": [("thr", 0.1), ("s", 1.0)],
    "ศร": [("s", 0.5)],
    "สร": [("s", 1.5)],
    "ซร": [("s", 1.5)],
    "จร": [("c", 4.0)],
    "อย": [("y", 4.0)],
}
_SAID_WITH_S = re.compile("ทร(ง|า[บมย]|ุด|ว[งด]|ัพ|[กม]$)")
_CLASSES = {**dict.fromkeys("กจฎฏดตบปอ", "mid"), **dict.fromkeys("ขฃฉฐถผฝศษสห", "high")}
_SONORANTS = "งญณนมยรลวฬ"
_MARKS = "่้๊๋"
_MARK = re.compile(f"[{_MARKS}]")
# Letters that may be silent before a coda and after it, with their costs: ฟิล์ม, สามารถ, ชาติ.
_BEFORE_CODA = ((re.compile("(?:[ก-ฮ]์)?"), 0.0), (re.compile("[รห]"), 3.0))
_AT_END = (
    (re.compile("(?:[ก-ฮ][ิุ]?์)*"), 0.0),
    (re.compile("[ก-ฮ]์[สซ]$"), 0.2),
    (re.compile("[ก-ฮ]์[สซ]"), 2.5),
    (re.compile("ร?ิย์"), 0.5),
    (re.compile("(?:[ตทด]ร|ษฎร|ษณ|ษม|[ก-ฮ]ส)[ิุ]?์"), 0.4),
    (re.compile("[ก-ฮ]{2}[ิุ]?์"), 2.5),
    (re.compile("(?<=[กตทชคป])ร"), 1.2),
    (re.compile("(?<=[ตธมทดฒร])[ิุ]"), 3.5),
    (re.compile("(?<=[ทฒฏฐ])[ธฐ]ิ?|(?<=[ก-ฮ])[สซ]"), 2.5),
)
# No syllable ends before these, unless its coda also opens the next: วุฒ ฒิ.
_BOUND = re.compile("[ะ-ฺๅ็-๎]|[ก-ฮ][ิุ]?์")
# No syllable, with the letter after it, is longer.
_REACH = 14


class Syllable(NamedTuple):
    script: str
    parts: Parts
    # The class of the consonant that sets the tone, and the tone mark if there is one.
    kind: str
    mark: str = ""

    @property
    def dead(self) -> bool:
        coda = self.parts.coda
        return coda in {"p", "t", "k"} or (not coda and self.short)

    @property
    def short(self) -> bool:
        return len(self.parts.vowel) == 1 or "ะ" in self.script

    @property
    def bare(self) -> bool:
        """Whether it is a consonant spoken with an a that is not written."""
        return self.parts[1:] == ("a", "") and not re.search("[ั-ู]|ะ", self.script)

    @property
    def tone(self) -> str:
        if self.mark:
            first = ("falling", "high") if self.kind == "low" else ("low", "falling")
            return (*first, "high", "rising")[_MARKS.index(self.mark)]
        if not self.dead:
            return "rising" if self.kind == "high" else "mid"
        return "low" if self.kind != "low" else "high" if self.short else "falling"

    def led_by(self, before: "Syllable") -> "Syllable":
        """A sonorant takes the class of the consonant that leads it: ขนม, ตลาด."""
        leads = self.script.lstrip("เแโใไ")[0] in _SONORANTS
        return self._replace(kind=before.kind) if leads else self


class Spelling(NamedTuple):
    """One syllable, or the two that share a vowel written before both: เสมอ."""

    syllables: tuple[Syllable, ...]
    length: int
    cost: float


def spellings(text: str, start: int = 0) -> tuple[Spelling, ...]:
    """The ways to read the letters from `start` to the end of a syllable."""
    return _spellings(text[start : start + _REACH])


@lru_cache(maxsize=20_000)
def _spellings(text: str) -> tuple[Spelling, ...]:
    before = text[0] if text[:1] in set("เแโใไ") else ""
    rest = text[len(before) :]
    found = list(_syllables(before, rest))
    if text.startswith("ก็"):
        # Short for ก้อ.
        found.append(Spelling((Syllable("ก็", Parts("k", "ɔɔ", ""), "mid", "้"),), 2, 0))
    if before and rest[:1] in _ONSETS:
        first = _unwritten(rest[0], _ONSETS[rest[0]], "a")
        usual = first.kind != "low" and (rest[0] == "ส" or rest[1:2] in _SONORANTS)
        found += [
            Spelling((first, *each.syllables), each.length + 1, each.cost + (0.9 if usual else 4))
            for each in _syllables(before, rest[1:])
        ]
    return tuple(
        each
        for each in found
        if each.syllables[-1].parts.coda or not _BOUND.match(text, each.length)
    )


def _unwritten(letters: str, onset: str, vowel: str) -> Syllable:
    return Syllable(letters, Parts(onset, vowel, ""), _CLASSES.get(letters[0], "low"))


def _onsets(text: str) -> Iterator[tuple[str, str, float]]:
    if text[:1] in _ONSETS:
        yield text[0], _ONSETS[text[0]], 0.0
        if text[0] == "ฑ":
            yield "ฑ", "d", 1.0
    if _SAID_WITH_S.match(text):
        yield "ทร", "s", 0.0
    for onset, cost in _PAIRS.get(text[:2], ()):
        yield text[:2], onset, cost


def _syllables(before: str, text: str) -> Iterator[Spelling]:
    for letters, onset, vowel, coda, length, cost in _openings(before, text):
        kind = _CLASSES.get(letters[0], "low")
        for closing, end, extra in _closings(text, length, coda):
            script = before + text[:end]
            mark = _MARK.search(script)
            parts = Parts(onset, vowel, closing)
            syllable = Syllable(script, parts, kind, mark[0] if mark else "")
            yield Spelling((syllable,), len(script), cost + extra)


# In place of a coda that the vowel's spelling gives: one must follow, or one may.
_MUST, _MAY = "!", "?"


def _openings(before: str, text: str) -> Iterator[tuple[str, str, str, str, int, float]]:
    """An onset's letters and sounds, the vowel and coda, the letters used, and the cost."""
    for letters, onset, cost in _onsets(text):
        after = text[len(letters) :]
        mark = _MARK.search(after, 0, 2)
        written = f"{before}-{_MARK.sub('', after, count=1) if mark else after}"
        for size in range(len(before) + 1, min(len(written), len(before) + 4) + 1):
            if (spelling := written[:size]) not in _VOWELS:
                continue
            used = size - len(before) - 1
            used += bool(mark and mark.start() <= used)
            vowel, _, coda = _VOWELS[spelling].partition(" ")
            if any(written.startswith(longer) for longer in _PART_OF.get(spelling, ())):
                continue
            if spelling in _NEEDS_CODA:
                coda = _MUST
            elif not (coda or "ะ" in spelling or spelling in _TAKES_NO_CODA):
                coda = _MAY
            length, rare = len(letters) + used, cost + _RARE_VOWELS.get(spelling, 0)
            if spelling == "-รร":
                yield letters, onset, "a", "n", length, rare
                coda = _MUST
            elif spelling == "-" and after[:1] == "ร" and after[1:2] != "์":
                vowel = "ɔɔ"
            elif spelling == "-" and after.lstrip(_MARKS)[:1] in ("ว", "ย"):
                rare += 3
            elif spelling == "เ-" and written.startswith("เ-ย"):
                rare += 0.5
            elif spelling == "เ-อ":
                # Before a coda it is regularly written เ-ิ.
                yield letters, onset, vowel, "", length, rare
                coda, rare = _MUST, rare + 1
            # Where two letters could also be onset and coda, they mostly are: โหม, แกล.
            yield letters, onset, vowel, coda, length, rare + 0.1 * (len(letters) == 2)
        if not before:
            rare = 0.8 if re.match("ส[เแโไ]?[ตปกค]", text) else 2 + (len(letters) == 2)
            yield letters, onset, "a", "", len(letters), cost + rare
            if len(letters) == 1:
                yield letters, onset, "ɔɔ", "", 1, -1 if text.startswith("บริ") else 4
    if not before and (match := re.match("([ก-ฮ]??)([ฤฦ])(ๅ?)", text)):
        first, letter, long = match.groups()
        onset = _ONSETS.get(first, "").replace("h", "" if first == "ห" else "h")
        onset += "r" if letter == "ฤ" else "l"
        usual = "ɯɯ" if long else "i" if re.match("[กตทปศส]|ฤท[^ั]", text) else "ɯ"
        for vowel in (usual,) if long else ("ɯ", "i", "ɤɤ"):
            rare = 0.5 + 2 * (vowel != usual) + 2 * (first not in "กตทปศสพคห")
            yield match[0], onset, vowel, _MAY, match.end(), rare


def _closings(text: str, start: int, coda: str) -> Iterator[tuple[str, int, float]]:
    """The coda, where the syllable ends, and the cost."""
    ends = [] if coda == _MUST else [(coda.strip(_MAY), start, 0.0)]
    if coda in (_MUST, _MAY):
        for pattern, cost in _BEFORE_CODA:
            silent = pattern.match(text, start)
            if silent and (letter := text[silent.end() : silent.end() + 1]) in _CODAS:
                rare = 0 if letter in "กดบงนมยว" else 0.3
                ends.append((_CODAS[letter], silent.end() + 1, cost + rare))
    for closing, end, cost in ends:
        for pattern, extra in _AT_END:
            if silent := pattern.match(text, end):
                yield closing, silent.end(), cost + extra


def linking(syllable: Syllable, text: str, end: int) -> Iterator[Spelling]:
    """Syllables that open with the letter that closed `syllable` before `end`: ผล ละ ไม้.

    Their length leaves that letter out.
    """
    if syllable.parts.coda and text[end - 1] in _CODAS:
        for each in spellings(text, end - 1):
            first = each.syllables[0]
            if first.bare and each.length == 1:
                each = each._replace(syllables=(first._replace(script=first.script + "ะ"),))
            yield each._replace(length=each.length - 1)


def regular(text: str) -> Syllable | None:
    """The text as one syllable, if it is spelled as one in the regular way."""
    best = _longest(text)
    return best.syllables[0] if best and best.length == len(text) and best.cost < 1.5 else None


def first_syllable(text: str) -> Syllable | None:
    """The syllable that takes the most of the text's letters."""
    best = _longest(text)
    return best.syllables[0] if best else None


def _longest(text: str) -> Spelling | None:
    single = [each for each in spellings(text) if len(each.syllables) == 1]
    return min(single, key=lambda each: (-each.length, each.cost), default=None)
