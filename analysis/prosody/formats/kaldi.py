"""The files of a Kaldi data folder. A command in wav.scp is never run."""

import math
import re
from typing import NamedTuple

from analysis.prosody.errors import InputError
from analysis.prosody.formats import columns as roles
from analysis.prosody.formats.columns import Column, Known
from analysis.prosody.formats.delimited import lines_of
from analysis.prosody.formats.transcripts import Table, entries_of

SOURCES, SEGMENTS = "wav.scp", "segments"
_LISTS = re.compile(r"text|(utt|spk)2(\w+)")
_DERIVED = re.compile(r"(utt|reco)2(dur|num_frames)|(feats|cmvn|vad)\.scp|frame_shift")
# After these the sound is no longer the file's.
_EFFECTS = re.compile(r"trim|speed|tempo|pitch|remix|pad|reverse|-ss|-to|-af|.*reverberate")


class Source(NamedTuple):
    line: int
    key: str
    # Empty if a command makes other audio than a file holds.
    path: str
    piped: bool


class Segment(NamedTuple):
    line: int
    name: str
    source: str
    start: float
    # Infinite for one that runs to the end.
    end: float


def is_kaldi(name: str) -> bool:
    return name in (SOURCES, SEGMENTS) or bool(_LISTS.fullmatch(name)) or is_derived(name)


def is_derived(name: str) -> bool:
    """True for what Kaldi computes from the audio."""
    return bool(_DERIVED.fullmatch(name))


def _pairs(text: str) -> list[tuple[int, str, str]]:
    words = ((number, line.split()) for number, line in lines_of(text))
    return [(number, each[0], " ".join(each[1:])) for number, each in words]


def read_sources(text: str, known: Known) -> list[Source]:
    """The audio file of each line of wav.scp. From a command, only the file's name is taken."""
    sources = []
    for line, key, path in _pairs(text):
        if piped := path.endswith("|"):
            words = [word.strip("\"'") for word in path[:-1].split()]
            files = [word for word in words[1:] if re.search(r"\.[A-Za-z]\w+$", word)]
            files = [word for word in files if known(word)] or files
            channel = "sph2pipe" in path and "-c" in words
            changed = channel or any(map(_EFFECTS.fullmatch, words))
            path = files[0] if len(files) == 1 and not changed else ""
        sources.append(Source(line, key, path.strip("\"'"), piped))
    return sources


def read_segments(text: str) -> list[Segment]:
    segments = []
    for line, name, rest in _pairs(text):
        try:
            source, first, last = rest.split()
            start, end = float(first), math.inf if float(last) == -1 else float(last)
        except ValueError:
            source, start, end = "", 0, 0
        if not 0 <= start < end:
            raise InputError(
                f"Line {line} must hold an utterance, a recording, a start and a later end."
            )
        segments.append(Segment(line, name, source, start, end))
    return segments


def read_list(name: str, text: str) -> Table:
    """`text`, `utt2spk`, `spk2gender` or the like, whose name says what its columns are."""
    pairs = _pairs(text)
    if name == "spk2utt":
        pairs = [(line, each, key) for line, key, rest in pairs for each in rest.split()]
        name = "utt2spk"
    about, _, what = name.partition("2")
    key, value = {
        "text": (roles.FILE, roles.TEXT),
        "utt": (roles.FILE, roles.SPEAKER if what == "spk" else roles.ATTRIBUTE),
        "spk": (roles.SPEAKER, roles.OF_SPEAKER),
    }[about]
    columns = [
        Column(1, key, [each[1] for each in pairs], key, roles.HEADER),
        Column(2, what or about, [each[2] for each in pairs], value, roles.HEADER),
    ]
    table = Table(columns=columns)
    table.entries = entries_of(table, [each[0] for each in pairs], {})
    return table
