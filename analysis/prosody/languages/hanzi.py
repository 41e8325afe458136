"""Chinese characters: their forms, their words, and the clause around them."""

import re
import unicodedata
from functools import cache, lru_cache
from typing import Any, NamedTuple

# With the radicals that text copied from a PDF has in place of characters.
LETTERS = re.compile(
    "[々〇\u2f00-\u2fd5\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\U00020000-\U000323af]+"
)

# Circles or letters O among numerals are the zero that keyboards lack.
MISTYPED = tuple(
    (f"(?<=[一二三四五六七八九])[○◯OＯ]{{{count}}}(?=[一二三四五六七八九年])", "〇" * count)
    for count in (1, 2, 3)
)

_CLAUSE_END = re.compile(r"[,，;；:：…—–.。．｡!！?？、\n]")
_BREAK_MARK = re.compile("[#＃][0-4０-４]")


class Word(NamedTuple):
    start: int
    end: int
    # Its part of speech, as jieba names them.
    tag: str


class Clause(NamedTuple):
    """The characters between two marks of punctuation, with a run of them at `span`."""

    text: str
    words: tuple[Word, ...]
    span: range
    question: bool


def clause_around(run: str, before: str, after: str) -> Clause:
    """Spaces and break marks part words, unless there is one after every character."""
    end = _CLAUSE_END.search(after)
    left = _runs(_CLAUSE_END.split(before)[-1])
    pieces = [*left, run, *_runs(after[: end.start()] if end else after)]
    text = _standard("".join(pieces))
    sizes = [len(text)] if all(len(each) == 1 for each in pieces) else map(len, pieces)
    words: list[Word] = []
    for size in sizes:
        at = words[-1].end if words else 0
        words += [Word(at + a, at + b, tag) for a, b, tag in split_words(text[at : at + size])]
    first = sum(map(len, left))
    question = bool(end and end[0] in "?？")
    return Clause(text, tuple(words), range(first, first + len(run)), question)


def _runs(text: str) -> list[str]:
    """Its runs of characters, with 几 standing for a number and 某 for a foreign word."""
    text = re.sub("[A-Za-z]+[0-9]?", " 某 ", _BREAK_MARK.sub(" ", text))
    return LETTERS.findall(re.sub(r"\d+", " 几 ", text))


def _standard(text: str) -> str:
    """With the characters that radicals and the repeat sign stand for."""
    text = unicodedata.normalize("NFKC", text)
    return re.sub("([^々]{1,2}?)(々々?)", _repeated, text) if "々" in text else text


def _repeated(match: re.Match[str]) -> str:
    letters, count = match[1], len(match[2])
    return letters + (letters * 2)[-count:]


@lru_cache(maxsize=64)
def split_words(run: str) -> tuple[Word, ...]:
    import rjieba

    words, start = [], 0
    for word, tag in rjieba.tag(converted(run, "t2s"), False):
        words.append(Word(start, start + len(word), tag))
        start += len(word)
    return tuple(words)


def converted(text: str, conversion: str) -> str:
    """The text after one of OpenCC's conversions, character for character."""
    result: str = _converter(conversion).convert(text)
    return result if len(result) == len(text) else text


def variants(letter: str) -> list[str]:
    """The character, then its traditional, simplified and regional forms."""
    return [letter, *(converted(letter, each) for each in ("s2t", "t2s", "hk2t", "tw2t", "jp2t"))]


@cache
def _converter(conversion: str) -> Any:
    import opencc

    return opencc.OpenCC(conversion)
