"""Thai, romanised, in IPA or in Thai script."""

import re

from analysis.prosody.languages.base import (
    LATIN_ONSETS,
    Parts,
    Profile,
    Tone,
    by_member,
    marked_tone,
    split_latin,
)

_MARKS = {
    "\u0304": "mid",
    "\u0300": "low",
    "\u0302": "falling",
    "\u0301": "high",
    "\u030c": "rising",
}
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
        "t": "จ ช ซ ฎ ฏ ฐ ฑ ฒ ด ต ถ ท ธ ศ ษ ส",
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
        "ɔɔ": "-อ -็",
        "ɤ": "เ-อะ",
        "ɤɤ": "เ-อ เ-ิ",
        "ia": "เ-ีย เ-ียะ",
        "ɯa": "เ-ือ เ-ือะ",
        "ua": "-ัว -ัวะ -ว",
        "a m": "-ำ",
        "a y": "ไ- ใ-",
        "a w": "เ-า",
        "ɤɤ y": "เ-ย",
    }
)
_SILENT = re.compile("[ก-ฮ][ิุ]?์|[่-๋]")
_ONSET = "ห[งญนมยรลว]|อย(?=[าู])|[กขคตปผพบดฟทจศส]ร(?!ร)|[กขคปผพบฟ]ล|[กขค]ว(?![ก-ฮ])|[ก-ฮ]"
# A second consonant is the onset's if something follows it, or if the vowel came before: ใคร.
_OPEN = "(?<=[ใไ])|(?<=[แโ])(?!.ว$)"
_SCRIPT = re.compile(f"([เแโใไ]?)((?:{_OPEN})(?:{_ONSET})|(?:{_ONSET})(?=.)|[ก-ฮ])(.*)")


def _script_parts(text: str) -> Parts:
    """Regular spellings of one syllable. Irregular words need a romanised label."""
    match = _SCRIPT.fullmatch(_SILENT.sub("", text))
    if not match:
        return Parts("", "", "")
    before, letters, after = match.groups()
    if len(letters) == 2 and letters[0] in "หอ":
        letters = letters[1]
    onset = "".join(_ONSETS.get(letter, "") for letter in letters)
    onset = {"thr": "s", "sr": "s", "cr": "c"}.get(onset, onset)
    written = f"{before}-{after}"
    spelling = max((each for each in _VOWELS if written.startswith(each)), key=len)
    vowel, _, coda = _VOWELS[spelling].partition(" ")
    rest = written.removeprefix(spelling)
    if spelling == "-" and rest == "ร":
        vowel = "ɔɔ"
    return Parts(onset, vowel, coda or _CODAS.get(rest[:1], "n" if spelling == "-รร" else ""))


def _parts(text: str) -> Parts:
    return _script_parts(text) if re.search("[ก-ฮ]", text) else split_latin(text)


PROFILE = Profile(
    "tha",
    "Thai",
    "th",
    tones=(
        Tone("mid", "mid", "falling", ("0", "M", "สามัญ")),
        Tone("low", "low", "falling", ("1", "L", "เอก")),
        Tone("falling", "falling", "falling", ("2", "F", "โท")),
        Tone("high", "high", "rising", ("3", "H", "ตรี")),
        Tone("rising", "rising", "rising", ("4", "R", "จัตวา")),
    ),
    parts=_parts,
    spelled_tone=lambda text: marked_tone(text, _MARKS),
    unmarked_tone="mid",
    onset_classes={**LATIN_ONSETS, "c": "affricate", "ch": "aspirated affricate", "g": "plosive"},
)
