"""Thai script: splitting it into words, known or not, and reading them."""

import re
from collections.abc import Callable, Iterator, Sequence
from difflib import SequenceMatcher
from enum import IntEnum
from functools import cache
from itertools import accumulate, groupby, pairwise
from math import inf
from typing import NamedTuple

from analysis.prosody.languages import thai_lexicons, thai_spelling, thai_words
from analysis.prosody.languages.base import Parts, Said

LETTERS = re.compile("[ก-ฺเ-ๆ็-๎]+")

# Keys struck in another order, twice, or in place of others that look the same.
_TYPING = (
    ("เเ", "แ"),
    ("[ฺ๎]", ""),
    (r"([ะ-ู็-ํ])\1+", r"\1"),
    ("ํ([่-๋]?)า", r"\1ำ"),
    ("([่-์])([ัิ-ู])", r"\2\1"),
    ("([าำ])([่-๋])", r"\2\1"),
    ("(?<=[ฤฦ])า", "ๅ"),
)
# A last consonant struck many times for emphasis, where no syllable can start with it.
_DRAWN_OUT = re.compile(r"([ก-ฮ])\1{2,}(?=[เ-ไๆ]|$)")
_DOUBLED = ("แบบ", "ระบบ", "ถนน")
# Costs, as minus the logarithm of a share of running text. Each word costs something more,
# so that a compound, which may have a linking syllable, wins over its parts.
_WORD = 3.0
_UNATTESTED = 21.0
_UNKNOWN_SYLLABLE = 15.0
_RARE_SPELLING = 2.0
_UNREAD = 200.0
# A short word that costs more is, beside unknown letters, more likely a piece of the same name.
_RARE = 12.0
# No word with more letters is looked up.
_LONGEST_WORD = 40


class _Step(IntEnum):
    WORD = 0
    STEM = 1
    LETTERS = 2


_READERS: dict[_Step, Callable[[str], thai_words.Reading]] = {
    _Step.WORD: thai_words.looked_up,
    _Step.STEM: thai_words.as_stem,
}


class _Piece(NamedTuple):
    text: str
    # Empty for letters that no lexicon has.
    reading: thai_words.Reading
    step: _Step


def spelled_parts(text: str) -> Parts:
    """The parts of one syllable, if it is spelled regularly."""
    syllable = thai_spelling.first_syllable(_retyped(text))
    return syllable.parts if syllable else Parts("", "", "")


def read(run: str) -> list[list[Said]]:
    words: list[list[Said]] = []
    *pieces, rest = _DRAWN_OUT.split(_retyped(run))
    for text, letter in zip(pieces[::2], pieces[1::2], strict=True):
        _read_on(words, text + letter * (1 + (text + letter * 2).endswith(_DOUBLED)))
        words[-1] = list(thai_words.guessed(words[-1]))
    _read_on(words, rest)
    return words


def _read_on(words: list[list[Said]], text: str) -> None:
    # A lone ฯ shows that a name was shortened, and is not spoken.
    for piece in re.findall("ๆ|ฯลฯ|[^ๆฯ]+", text):
        if piece == "ๆ":
            words.append(_repeated(words[-1]) if words else [Said(piece, "", "")])
        elif piece in thai_words.IRREGULAR or thai_spelling.regular(piece):
            words.append(_lettered(thai_words.looked_up(piece), piece))
        else:
            words += _words(_split(piece))


def _lettered(reading: Sequence[Said], word: str) -> list[Said]:
    """The syllables, with the word's own letters shared out among them."""
    joined = "".join(said.script for said in reading)
    if joined == word or not reading:
        return list(reading)
    blocks = SequenceMatcher(None, joined, word).get_matching_blocks()
    cuts = (
        max((b + min(size, end - a) for a, b, size in blocks if a < end), default=0)
        for end in accumulate(len(said.script) for said in reading[:-1])
    )
    spans = pairwise([0, *cuts, len(word)])
    return [said.lettered(word[a:b]) for said, (a, b) in zip(reading, spans, strict=True)]


def _retyped(text: str) -> str:
    for typed, meant in _TYPING:
        text = re.sub(typed, meant, text)
    return text


def _repeated(word: list[Said]) -> list[Said]:
    """What ๆ repeats: a word, or the last one of a phrase that the dictionary has as one word."""
    parts = word[0].script, "".join(said.script for said in word[1:])
    return word[1:] if all(part in thai_lexicons.vocabulary().costs for part in parts) else word


@cache
def _beginnings() -> frozenset[str]:
    """The first four letters of every longer word, which spare most look-ups."""
    known = thai_lexicons.vocabulary()
    return frozenset(word[:4] for words in (known.costs, known.unattested) for word in words)


def _steps(text: str, start: int) -> Iterator[tuple[int, float, _Step]]:
    """Where a word, a stem or a syllable from `start` may end, and its cost."""
    known = thai_lexicons.vocabulary()
    stem = thai_words.STEM.match(text, start, len(text) - 1)
    if stem:
        yield stem.end(), _RARE + _WORD, _Step.STEM
    longest = _LONGEST_WORD if text[start : start + 4] in _beginnings() else 3
    for end in range(start + 1, min(start + longest, len(text)) + 1):
        word = text[start:end]
        if stem and word == stem[0]:
            continue
        if word in known.costs:
            yield end, known.costs[word] + _WORD, _Step.WORD
        elif word in known.unattested:
            yield end, _UNATTESTED + _WORD, _Step.WORD
        elif word in thai_words.IRREGULAR:
            yield end, _RARE + _WORD, _Step.WORD
    for each in thai_spelling.spellings(text, start):
        yield start + each.length, _UNKNOWN_SYLLABLE + _RARE_SPELLING * each.cost, _Step.LETTERS
    yield start + 1, _UNREAD, _Step.LETTERS


def _split(text: str) -> list[_Piece]:
    """The likeliest division into known words and regular syllables."""
    # For each place, the ways to reach it: their cost, their last step's start, and its kind.
    ways: dict[int, list[tuple[float, int, _Step]]] = {0: [(0, 0, _Step.LETTERS)]}
    best: dict[int, tuple[int, _Piece]] = {}
    for place in range(len(text) + 1):
        cost = inf
        for total, start, step in sorted(ways.pop(place)):
            letters = text[start:place]
            # A word whose entries do not fit its letters is passed over.
            reading = _READERS[step](letters) if step in _READERS else ()
            if reading or step is _Step.LETTERS:
                cost, best[place] = total, (start, _Piece(letters, reading, step))
                break
        if place < len(text):
            for end, more, step in _steps(text, place):
                ways.setdefault(end, []).append((cost + more, place, step))
    pieces, place = [], len(text)
    while place:
        place, piece = best[place]
        pieces.append(piece)
    return pieces[::-1]


def _words(pieces: list[_Piece]) -> Iterator[list[Said]]:
    """Known words as they are, and each stretch of unknown or rare scraps as one guessed word."""
    costs = thai_lexicons.vocabulary().costs

    def is_scrap(index: int) -> bool:
        text, reading, step = pieces[index]
        if step is not _Step.WORD or (index and pieces[index - 1].step is _Step.STEM):
            return True
        return text not in costs or (len(reading) == 1 and costs[text] > _RARE)

    for scraps, indexes in groupby(range(len(pieces)), key=is_scrap):
        stretch = [pieces[index] for index in indexes]
        if not scraps:
            yield from (_lettered(piece.reading, piece.text) for piece in stretch)
            continue
        word: list[Said] = []
        for known, run in groupby(stretch, key=lambda piece: bool(piece.reading)):
            if known:
                word += [said for piece in run for said in _lettered(piece.reading, piece.text)]
            else:
                letters = "".join(piece.text for piece in run)
                word += _lettered(thai_words.by_rule(letters), letters) or [Said(letters, "", "")]
        yield list(thai_words.guessed(word)) if len(word) > 1 else word
