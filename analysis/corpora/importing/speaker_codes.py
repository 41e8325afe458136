"""Speakers in the names of files: ma1_FV1, F2_ma3, A11_0, SSB00050001."""

import re
from collections import Counter
from collections.abc import Sequence

from analysis.prosody.formats.columns import SPEAKER_CODE

MAX_PARTS = 8
# In place of a part's number: the one part that is surely a speaker, wherever it stands.
ANYWHERE = 99
# What says “speaker” or a sex, and so needs no second speaker to be told from.
_SURE = re.compile(
    r"(?i:[a-z]*(spkr?|speaker|talker|subj(ect)?)\d+|(fe)?male\d*)|[FM]V?\d{1,3}|SSB\d{4}"
)
_LIKELY = re.compile(r"(?i)[fm]\d{1,3}|(s|p|sp|sub)\d{1,4}|[fm]")
# Tones, takes, words and lists are numbered in this way too.
_CAPITALS = re.compile(r"(?!(T|R|W|U|L|V|NO|ID|REC|REP|UTT|IMG|DSC)\d)[A-Z]{1,3}\d{1,3}")
_NUMBERED_SYLLABLE = re.compile(r"[a-zü]{1,6}[0-6]")
_OCCASION = re.compile(
    r"(?i)fast|slow|normal|loud|soft|clear|natural|synth\w*|orig\w*|pre|post|test|train|tone|word"
    r"|take|rec\w*|copy|new|old|left|right|happy|sad|angry|neutral|focus|question|statement"
)


def parts(stem: str) -> list[str]:
    """A name cut at its separators, and around the speaker of AISHELL's names."""
    stem = re.sub(r"^(SSB\d{4})(?=\d{4}$)|^(BAC\d+)(S\d{4})(?=W)", r"\1\2_\3_", stem)
    stem = re.sub(r"(?i)\b(spkr?|speaker|sub|subj|subject)[_ -](?=\d)", r"\1", stem)
    return re.findall(r"[^\s_\-.()]+", stem)


def part(stem: str, number: int) -> str:
    """The part of that number, which counts from 1, or back from -1. Empty if there is none."""
    own = parts(stem)
    if number == ANYWHERE:
        sure = list(filter(_SURE.fullmatch, own))
        return "" if sure[1:] else "".join(sure)
    return own[number - (number > 0)] if 0 < abs(number) <= len(own) else ""


def plain_part(stems: Sequence[str]) -> int:
    """The number of the one part that plainly names the speakers, or 0."""
    split = [parts(stem) for stem in stems]
    shortest = min(map(len, split), default=0)
    if shortest < 2:
        return 0
    numbers = list(range(1, min(shortest, MAX_PARTS) + 1))
    if any(len(each) > shortest for each in split):
        numbers += [-number for number in numbers]
    scores: dict[tuple[str, ...], tuple[int, int]] = {}
    for number in numbers:
        values = tuple(each[number - (number > 0)] for each in split)
        scores.setdefault(values, (_plainness(values, split, number), number))
    (best, number), *rest = sorted(scores.values(), reverse=True)
    if best:
        return 0 if rest and rest[0][0] == best else number
    return ANYWHERE if all(part(stem, ANYWHERE) for stem in stems) else 0


def _plainness(values: Sequence[str], split: Sequence[Sequence[str]], number: int) -> int:
    counts = Counter(value.casefold() for value in values)
    distinct = set(values)
    if all(map(_SURE.fullmatch, distinct)):
        return 4 if len(counts) > 1 else 3
    # Many codes with a few files each are sentences and their takes.
    if not 1 < len(counts) < len(values) or len(counts) ** 2 > 3 * len(values):
        return 0
    if all(_SURE.fullmatch(each) or _LIKELY.fullmatch(each) for each in distinct):
        return 2
    lettered = len({value[0] for value in distinct}) > 1 or number == 1
    coded = all(_CAPITALS.fullmatch(each) or SPEAKER_CODE.fullmatch(each) for each in distinct)
    if (
        coded
        and lettered
        and not any(each[0].isupper() and _is_syllable(each) for each in distinct)
    ):
        return 1
    # A word beside each syllable of a tone list: lan_ma1, minh_ma1.
    words = all(each.isalpha() and not _OCCASION.fullmatch(each) for each in distinct)
    listed = all(any(map(_NUMBERED_SYLLABLE.fullmatch, each)) for each in split)
    rests = {
        tuple(w for w in each if w != value) for each, value in zip(split, values, strict=True)
    }
    placed = number == 1 or all(each[0].isupper() for each in distinct)
    return int(words and listed and placed and len(rests) < len(values))


def _is_syllable(code: str) -> bool:
    return bool(re.fullmatch(r"[A-Z]{1,2}[AEIOU]N?[1-6]", code))
