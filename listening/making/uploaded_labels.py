"""The syllables of an uploaded stimulus, from its TextGrid or its text."""

import re
import unicodedata
from typing import Any

from analysis.corpora.importing.canonical import canonical
from analysis.corpora.importing.tiers import choose_tiers
from analysis.prosody.errors import InputError
from analysis.prosody.formats.text import decode
from analysis.prosody.formats.textgrid import read_textgrid
from analysis.prosody.languages import profile
from analysis.prosody.languages.base import FOREIGN
from analysis.prosody.languages.syllables import is_silence, utterance_of
from analysis.prosody.languages.transcripts import read_transcript
from listening.making import sources
from listening.syllables import with_foreign

TEXT_SUFFIXES = frozenset({".txt"})
MAX_SYLLABLES = 500
MAX_LETTERS = 10_000
MAX_BYTES = 2 * 10**6

# Scripts that put no space between syllables: Thai and Han.
_UNSPACED = re.compile("[\u0e00-\u0e7f\u3400-\u9fff]{2}")


def read(data: bytes, suffix: str, language: str) -> list[dict[str, Any]]:
    """In their stored form. Raises InputError."""
    if len(data) > MAX_BYTES:
        raise InputError("This label file is over 2 MB; give each sentence a file of its own.")
    said = (_from_text if suffix in TEXT_SUFFIXES else _from_textgrid)(data, language)
    if not 1 <= len(said) <= MAX_SYLLABLES:
        raise InputError(f"It has {len(said)} syllables; give a sentence of 1 to {MAX_SYLLABLES}.")
    return said


def _from_textgrid(data: bytes, language: str) -> list[dict[str, Any]]:
    annotation = read_textgrid(data, language=language)
    choice = choose_tiers(annotation, language)
    if choice.syllable is None:
        raise InputError("No tier of syllables was found in it; name one “syllable”.")
    annotation = canonical(annotation, choice, language)
    utterance = utterance_of(annotation, name="", speaker="", language=language)
    return sources.description(utterance)["syllables"]


def _from_text(data: bytes, language: str) -> list[dict[str, Any]]:
    text = unicodedata.normalize("NFC", decode(data, language=language)).strip()
    if len(text) > MAX_LETTERS:
        raise InputError("This text is longer than a sentence; give each a file of its own.")
    if "|" in text:
        return [_as_given(each.strip(), language) for each in text.split("|") if each.strip()]
    if language != "other":
        spelled = read_transcript(text, language).syllables
        return with_foreign(
            (
                each.text,
                None if each.doubt == FOREIGN else _stored(each.text, each.tone, each.script),
            )
            for each in spelled
        )
    if _UNSPACED.search(text):
        raise InputError(
            "Its syllables cannot be told apart; choose its language, or put | between them."
        )
    return [_as_given(each, language) for each in text.split() if not is_silence(each)]


def _as_given(label: str, language: str) -> dict[str, Any]:
    return _stored(label, profile(language).split_tone(label)[1], label)


def _stored(text: str, tone: str, script: str) -> dict[str, Any]:
    return {
        "start": None,
        "end": None,
        "text": text,
        "tone": tone,
        "layers": {"script": script},
        "rmse_st": None,
    }
