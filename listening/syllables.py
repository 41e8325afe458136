"""A stimulus's syllables as listeners see them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import Any

from analysis.prosody.languages import LANGUAGES, Profile

Stored = Mapping[str, Any]

# Tone numbers in any script or position, and Chao's tone letters.
_TONE_SIGNS = re.compile(r"[\d⁰¹²³⁴⁵⁶⁷⁸⁹₀-₉˥-˩]")
_HAN = re.compile("[\u3400-\u9fff\U00020000-\U000323af]")


def spoken(language: str) -> Profile:
    return LANGUAGES.get(language, LANGUAGES["other"])


def _script(syllable: Stored) -> str:
    layers = {name.casefold(): label for name, label in syllable.get("layers", {}).items()}
    return layers.get("script", "")


def with_script(syllables: Sequence[Stored], other: Sequence[Stored]) -> list[dict[str, Any]]:
    """`syllables`, written as `other` has the same sentence on its tier `script`."""
    if len(other) != len(syllables) or not any(map(_script, other)):
        return [dict(each) for each in syllables]
    return [
        {**each, "layers": {**each["layers"], "script": _script(source)}}
        for each, source in zip(syllables, other, strict=True)
    ]


def shown(syllable: Stored, language: str) -> str:
    """Its label on the tier `script`, or else its own, without the number or name of its tone."""
    script = _script(syllable)
    text = spoken(language).split_tone(script or syllable["text"])[0]
    return _TONE_SIGNS.sub("", text).strip(" _-") or script or "•"


def sentence(syllables: Sequence[Stored], language: str) -> list[str]:
    """Each syllable as shown. A word of Han characters that spans syllables is shared out."""
    texts: list[str] = []
    for text, run in groupby(shown(each, language) for each in syllables):
        count, letters = len(list(run)), _HAN.findall(text)
        whole = len(letters) > 1 and count % len(letters) == 0
        texts += letters * (count // len(letters)) if whole else [text] * count
    return texts


def with_foreign(spoken: Iterable[tuple[str, dict[str, Any] | None]]) -> list[dict[str, Any]]:
    """From each text and its stored form, or None for a foreign word: the syllables alone.

    A foreign word is only shown. It is kept with the syllable after it, or else with the last.
    """
    syllables, waiting = [], []
    for text, stored in spoken:
        if stored is None:
            waiting.append(text)
            continue
        syllables.append(stored | {"foreign_before": waiting} if waiting else stored)
        waiting = []
    if waiting and syllables:
        syllables[-1] = syllables[-1] | {"foreign_after": waiting}
    return syllables


def foreign_words(syllables: Sequence[Stored]) -> list[dict[str, Any]]:
    """Each with the position of the syllable that it stands before."""
    return [
        {"before": position + step, "text": text}
        for position, each in enumerate(syllables)
        for step, key in enumerate(("foreign_before", "foreign_after"))
        for text in each.get(key, ())
    ]


def language_tag(texts: Sequence[str], language: str) -> str:
    """For `lang`, which picks the font: a romanisation is tagged as one."""
    tag = spoken(language).tag
    if language in ("tha", "cmn", "yue") and all(letter < "\u0e00" for letter in "".join(texts)):
        return f"{tag.split('-')[0]}-Latn"
    return tag


def timed(syllables: Sequence[Stored]) -> bool:
    return any(each["start"] is not None for each in syllables)


def untimed(syllables: Sequence[Stored]) -> list[dict[str, Any]]:
    """For another system's version of the sentence, whose timing is its own."""
    return [{**each, "start": None, "end": None, "rmse_st": None} for each in syllables]
