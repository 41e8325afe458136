"""Mandarin, in hanzi, or in pinyin with tone numbers or marks."""

import re
import unicodedata

from analysis.prosody.languages import hanzi
from analysis.prosody.languages.aloud.chinese import Mandarin
from analysis.prosody.languages.base import (
    Parts,
    Profile,
    Script,
    Tone,
    by_member,
    marked_tone,
    plain,
)
from analysis.prosody.languages.chinese.mandarin import read_mandarin
from analysis.prosody.languages.chinese.mandarin_sandhi import mandarin_sandhi

_MARKS = {"\u0304": "1", "\u0301": "2", "\u030c": "3", "\u0306": "3", "\u0300": "4"}
_SYLLABLE = re.compile(r"([zcs]h|[bpmfdtnlgkhjqxrzcs]|)([yw]?[aeiouv]+)(ng|n|)(r?)")
# Pinyin's spelling rules, undone so that one final has one name.
_GLIDES = (("yu", "v"), ("yi", "i"), ("y", "i"), ("wu", "u"), ("w", "u"))
_SHORTENED = {("iu", ""): "iou", ("ui", ""): "uei", ("u", "n"): "ue"}
_INITIAL = "[zcs]h|[bpmfdtnlgkhjqxrzcsyw]"
_FINAL = "(?:[iu]?a|[ie]|i?o)ng|(?:[iuv]?a|[iuve])n|u?ai|i?ao|ei|ou|i[aeu]|u[aeio]|ve|[aeiouv]"
# Inside a word, pinyin puts an apostrophe before a syllable that starts with a vowel.
_IN_WORD = re.compile(
    f"(?:{_INITIAL}|^(?=[aeo]))(?:{_FINAL})r?(?![aeiouv])(?=$|(?:{_INITIAL})[aeiouv])"
)


def _syllabify(word: str) -> list[str]:
    letters = re.findall("(?:u:|.)[\u0300-\u036f]*", unicodedata.normalize("NFD", word))
    bare = "".join(plain(letter)[:1] for letter in letters)
    if bare in {"m", "n", "ng"}:
        return [word]
    found = list(_IN_WORD.finditer(bare))
    if sum(len(match[0]) for match in found) != len(letters):
        return []
    return [unicodedata.normalize("NFC", "".join(letters[slice(*each.span())])) for each in found]


def _parts(text: str) -> Parts:
    text = plain(re.sub("u\u0308|u:", "v", unicodedata.normalize("NFD", text.casefold())))
    if text in {"m", "n", "ng"}:
        return Parts("", "", text)
    match = _SYLLABLE.fullmatch(text)
    if not match:
        return Parts("", "", "")
    onset, vowel, nasal, retroflex = match.groups()
    for spelled, sound in _GLIDES:
        if vowel.startswith(spelled):
            vowel = sound + vowel.removeprefix(spelled)
            break
    if onset in {"j", "q", "x"} and vowel.startswith("u"):
        vowel = "v" + vowel[1:]
    return Parts(onset, _SHORTENED.get((vowel, nasal), vowel), nasal + retroflex)


def _rhyme_class(vowel: str, coda: str) -> str:
    """Table 1 of Pang, Wu and Cai."""
    if coda.startswith(("n", "m")):
        return "nasal"
    if not vowel:
        return "unknown"
    if vowel.endswith("i"):
        return "stretched"
    return {"v": "protruded", "u": "round"}.get(vowel, "open")


PROFILE = Profile(
    "cmn",
    "Mandarin",
    "zh-Hans",
    tones=(
        Tone("1", "1 high", "rising", ("high", "H", "阴平", "陰平")),
        Tone("2", "2 rising", "rising", ("rising", "R", "阳平", "陽平")),
        Tone("3", "3 low", "falling", ("low", "L", "dipping", "上声", "上聲")),
        Tone("4", "4 falling", "falling", ("falling", "F", "去声", "去聲")),
        Tone("5", "5 neutral", "falling", ("neutral", "N", "0", "轻声", "輕聲")),
    ),
    parts=_parts,
    aloud=Mandarin(),
    spelled_tone=lambda text: marked_tone(text, _MARKS),
    unmarked_tone="5",
    # Table 2 of Pang, Wu and Cai.
    onset_classes=by_member(
        {
            "aspirated affricate": "c ch q",
            "affricate": "z zh j",
            "fricative": "f s sh x h",
            "voiced fricative": "r",
            "liquid": "l",
            "nasal": "m n",
            "aspirated plosive": "p t k",
            "plosive": "b d g",
        }
    ),
    rhyme_class=_rhyme_class,
    script=Script(hanzi.LETTERS, read_mandarin, read_between=read_mandarin),
    syllabify=_syllabify,
    sandhi=mandarin_sandhi,
    mistyped=hanzi.MISTYPED,
)
