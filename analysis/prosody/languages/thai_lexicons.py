"""What published lexicons say of Thai words: their readings, and how common they are."""

import mmap
import os
import re
import struct
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from math import log
from typing import Any

from analysis.prosody.languages.base import Parts

# A word's syllables, each as its sounds and its tone.
Entry = tuple[tuple[Parts, str], ...]

_SOUNDS = {"tɕʰ": "ch", "tɕ": "c", "ʰ": "h", "ŋ": "ng", "j": "y", "ʔ": "", "ə": "a", "\u031a": ""}
_SOUND = re.compile("|".join(_SOUNDS))
_TONES = {"˧": "mid", "˨˩": "low", "˥˩": "falling", "˦˥": "high", "˩˩˦": "rising"}
_IPA = re.compile("([^ aeiouɯɛɔɤ]*)([aeiouɯɛɔɤ]+)(ː?)([^˥-˩]*)([˥-˩]+)")
# The sections of sea-g2p's file that hold Thai readings and Thai word counts.
_READINGS, _COUNTS = 3, 4
# The count, in a corpus of the Thai National Corpus's size, given to a word that none has.
_UNSEEN = 3
# Two consonants that are counted less often are taken as no word.
_SCRAP = 50


@dataclass(frozen=True)
class Vocabulary:
    # Minus the logarithm of each word's share of running text.
    costs: dict[str, float]
    # sea-g2p's other entries: names, and scraps of words, that a program read.
    unattested: frozenset[str]


def keep_pythainlp_read_only() -> None:
    # PyThaiNLP otherwise makes a folder in the user's home.
    if "PYTHAINLP_READ_MODE" not in os.environ:
        os.environ.setdefault("PYTHAINLP_READ_ONLY", "1")


@cache
def vocabulary() -> Vocabulary:
    keep_pythainlp_read_only()
    from pythainlp.corpus import thai_words, tnc

    readings, treebank = _sea_readings(), _sea_section(_COUNTS)
    national = dict(tnc.word_freqs())
    total = sum(national.values())
    scale = total / sum(map(int, treebank.values()))
    listed = thai_words()
    costs = {}
    for word in listed | readings.keys():
        count = (national.get(word, 0) + scale * (int(treebank.get(word, 1)) - 1)) / 2
        # Both corpora count scraps of words too, and those are short.
        scrap = re.fullmatch("[ก-ฮ]{2}", word) and count < _SCRAP
        if len(word) > 1 and not scrap and (word in listed or (len(word) > 3 and count >= _UNSEEN)):
            costs[word] = log(total / (count + _UNSEEN))
    return Vocabulary(costs, frozenset(w for w in readings if w not in costs and len(w) > 3))


@cache
def _sea_readings() -> dict[str, str]:
    return _sea_section(_READINGS)


def _sea_section(wanted: int) -> dict[str, str]:
    """A table of sea-g2p's file. Its own interface does not tell an entry from a guess."""
    with (
        files("sea_g2p").joinpath("sea_g2p.bin").open("rb") as file,
        mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data,
    ):
        magic, version, offsets, count, first = struct.unpack_from("<4sI12xI8xII", data)
        if (magic, version) != (b"SEAP", 2):
            raise RuntimeError("Thai needs sea-g2p 0.10; install toneweb's requirements again.")

        def string(index: int) -> str:
            start = 48 + struct.unpack_from("<I", data, offsets + 4 * index)[0]
            return data[start : data.find(b"\0", start)].decode()

        sections = struct.iter_unpack("<III", data[first : first + 12 * count])
        size, start = next((size, start) for kind, size, start in sections if kind == wanted)
        rows = struct.iter_unpack("<II", data[start : start + 8 * size])
        return {string(key): string(value) for key, value in rows}


def _latin(ipa: str) -> str:
    return _SOUND.sub(lambda match: _SOUNDS[match[0]], ipa)


def sea_entry(word: str) -> Entry:
    """The word in sea-g2p's lexicon, which comes from Wiktionary and the program TLTK."""
    return tuple(
        (Parts(_latin(onset), vowel * (2 if long else 1), _latin(coda)), _TONES[tone])
        for onset, vowel, long, coda, tone in _IPA.findall(_sea_readings().get(word, ""))
    )


def volubilis_entry(word: str) -> Entry:
    """The word as thaiphon reads it, if its lexicon, Volubilis, has it."""
    import thaiphon
    from thaiphon.errors import ThaiphonError
    from thaiphon_data_volubilis import ENTRIES

    try:
        syllables = thaiphon.analyze(word).best.syllables if word in ENTRIES else ()
    except ThaiphonError:
        return ()
    return tuple((_parts(syllable), syllable.tone.name.lower()) for syllable in syllables)


def _parts(syllable: Any) -> Parts:
    def spelled(sound: Any) -> str:
        if hasattr(sound, "first"):
            return spelled(sound.first) + spelled(sound.second)
        return _latin(sound.symbol) if sound else ""

    vowel = spelled(syllable.vowel)
    if len(vowel) == 1 and syllable.vowel_length.name == "LONG":
        vowel *= 2
    return Parts(spelled(syllable.onset), vowel, spelled(syllable.coda))
