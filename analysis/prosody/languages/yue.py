"""Cantonese, in characters or Jyutping."""

import re

from analysis.prosody.languages import hanzi
from analysis.prosody.languages.aloud.chinese import Cantonese
from analysis.prosody.languages.base import Parts, Profile, Script, Tone, by_member, plain
from analysis.prosody.languages.chinese.cantonese import read_cantonese

_SYLLABLE = re.compile(r"(ng|[gk]w|[bpmfdtnlgkhwzcsj]|)(aa|oe|eo|yu|[aeiou])(ng|[iumnptk]|)")

# A changed tone follows the dictionary's: haa6-2, haa6*2 or haa⁶⁻².
_REPLACED_TONE = re.compile(
    r"(?<=[aeioumngptk])[1-9¹²³⁴-⁶][-‐‑–*⁻](?=[1-6¹²³⁴-⁶](?!\d))", re.IGNORECASE
)


def _changed_to(tone: str) -> list[str]:
    return [f"{first}{sign}{tone}" for first in "123456" if first != tone for sign in "-*"]


def _parts(text: str) -> Parts:
    text = plain(text)
    if text in {"m", "ng", "hm", "hng"}:
        return Parts("h" if text[0] == "h" else "", "", text.removeprefix("h"))
    match = _SYLLABLE.fullmatch(text)
    return Parts(*match.groups()) if match else Parts("", "", "")


# An o stands for the mouth radical of characters that older keyboards lack.
_MOUTHS = tuple(
    (f"(?<![A-Za-z])o{bare}", meant)
    for bare, meant in zip("既左係的地黎野個", "嘅咗喺啲哋嚟嘢嗰", strict=True)
)

PROFILE = Profile(
    "yue",
    "Cantonese",
    "yue-Hant",
    # 7, 8 and 9 are the traditional numbers of the level tones on checked syllables.
    tones=(
        Tone("1", "1 high level", "falling", ("7", "55", *_changed_to("1"))),
        Tone("2", "2 high rising", "rising", ("25", "35", *_changed_to("2"))),
        Tone("3", "3 mid level", "falling", ("8", "33")),
        Tone("4", "4 low falling", "falling", ("21",)),
        Tone("5", "5 low rising", "rising", ("23", "13")),
        Tone("6", "6 low level", "falling", ("9", "22")),
    ),
    parts=_parts,
    aloud=Cantonese(),
    replaced_tone=_REPLACED_TONE,
    mistyped=(*hanzi.MISTYPED, *_MOUTHS),
    script=Script(hanzi.LETTERS, read_cantonese, read_between=read_cantonese),
    onset_classes=by_member(
        {
            "plosive": "b d g",
            "aspirated plosive": "p t k",
            "affricate": "z",
            "aspirated affricate": "c",
            "fricative": "f s h",
            "nasal": "m n ng",
            "liquid": "l",
            "glide": "w j",
        }
    ),
)
