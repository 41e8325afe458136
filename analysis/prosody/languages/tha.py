"""Thai, romanised, in IPA or in Thai script."""

import re
import unicodedata

from analysis.prosody.languages import thai_script
from analysis.prosody.languages.aloud.thai import Thai
from analysis.prosody.languages.base import (
    LATIN_ONSETS,
    Parts,
    Profile,
    Script,
    Tone,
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
_ROMANISED = re.compile("[^aeiou]{0,4} [rh]?(ng|ch|[ptkbdgmnŋwyjsflʔ]|)")


def _label(sounds: str, tone: str) -> str:
    mark = next((mark for mark in _MARKS if _MARKS[mark] == tone != "mid"), "")
    return unicodedata.normalize("NFC", re.sub("[aeiouɯɛɔɤ]", rf"\g<0>{mark}", sounds, count=1))


def _syllabify(word: str) -> list[str]:
    onset, vowel, coda = _parts(word)
    return [word] if vowel and _ROMANISED.fullmatch(f"{onset} {coda}") else []


def _parts(text: str) -> Parts:
    if re.search("[ก-ฮ]", text):
        return thai_script.spelled_parts(text)
    onset, vowel, coda = split_latin(text.replace("\u031a", ""))
    if vowel[1:].endswith("y") and not coda:
        return Parts(onset, vowel[:-1], "y")
    return Parts(onset, vowel, coda)


PROFILE = Profile(
    "tha",
    "Thai",
    "th",
    tones=(
        Tone("mid", "mid", "falling", ("0", "M", "สามัญ", "˧")),
        Tone("low", "low", "falling", ("1", "L", "เอก", "˨˩", "˩")),
        Tone("falling", "falling", "falling", ("2", "F", "โท", "˥˩", "˦˩")),
        Tone("high", "high", "rising", ("3", "H", "ตรี", "˦˥", "˥")),
        Tone("rising", "rising", "rising", ("4", "R", "จัตวา", "˩˩˦", "˩˦", "˨˥")),
    ),
    parts=_parts,
    aloud=Thai(),
    spelled_tone=lambda text: marked_tone(text, _MARKS),
    unmarked_tone="mid",
    onset_classes={**LATIN_ONSETS, "c": "affricate", "ch": "aspirated affricate", "g": "plosive"},
    script=Script(thai_script.LETTERS, thai_script.read, _label, syllabic=False),
    syllabify=_syllabify,
    mistyped=((r"(?<!\s)\s+(?=ๆ)", ""),),
    spells_length=True,
    glottal_onset=True,
)
