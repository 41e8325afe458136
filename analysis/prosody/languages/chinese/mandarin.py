"""Mandarin syllables with their dictionary tones, from characters.

A word is read from the dictionaries. A character outside any word that they have is read by rule,
else by g2pM. Then grammar adds neutral tones and erhua.
"""

import re

from analysis.prosody.languages import hanzi
from analysis.prosody.languages.base import Said
from analysis.prosody.languages.chinese import mandarin_lexicon as lexicon
from analysis.prosody.languages.chinese import mandarin_polyphones as polyphones
from analysis.prosody.languages.chinese.context_rules import by_rule, said_as

_LONGEST_WORD = 8
# Verbs whose repeat is neutral: 看看, 尝尝.
_VERBS = frozenset(
    "看听说读写想试尝走坐等问找谈聊歇玩笑猜查算摸闻瞧逛洗擦扫学练改帮劝管教讲念翻数量称比动"
    "跑跳唱睡躺站吃喝用做弄修换搬碰拍敲揉晒见转摇挥点催评考认理画"
)
# 不 is neutral between a verb and its result: 听不懂, 拿不动.
_CANNOT = re.compile(
    f"[{''.join(_VERBS)}买卖拿记忘忍受赶跟来回进出起放装打关开搞办活站挡抓靠顾舍怪恨巴认分离对撑]"
    "不[起了到见得住动完着来开出过懂清上下及掉透通惯去会好成]"
)
# 个 keeps its tone where it does not count things.
_FULL_GE = re.compile("[个逐单各整]个|个个")


def read_mandarin(run: str, before: str = "", after: str = "") -> list[list[Said]]:
    """The words of a run, with 儿 joined to the syllable that it colours."""
    clause = hanzi.clause_around(run, before, after)
    readings = _Reader(clause).readings()
    words: list[list[Said]] = []
    for start, end, _ in hanzi.split_words(clause.text[clause.span.start : clause.span.stop]):
        word: list[Said] = []
        for place in range(start, end):
            own = readings[clause.span[place]]
            if own[:1] == [lexicon.ERHUA] and place and _takes_r((word or words[-1])[-1]):
                word = word or words.pop()
                word[-1] = _with_r(word[-1], run[place], sure=len(own) == 1)
            else:
                word.append(said_as(run[place], [_apart(each) for each in own]))
        words.append(word)
    return words


def _apart(reading: str) -> str:
    return "er2" if reading == lexicon.ERHUA else reading


def _takes_r(host: Said) -> bool:
    return bool(host.sounds) and not host.sounds.endswith("r")


def _with_r(host: Said, suffix: str, *, sure: bool) -> Said:
    plain = [host.sounds + host.tone, *host.others]
    coloured = [f"{each[:-1]}r{each[-1]}" for each in plain]
    return said_as(host.script + suffix, coloured if sure else [*coloured, plain[0]])


class _Reader:
    def __init__(self, clause: hanzi.Clause) -> None:
        self.clause = clause
        self.text = hanzi.converted(clause.text, "t2s")
        self.found: dict[int, list[str]] = {}

    def readings(self) -> dict[int, list[str]]:
        """The readings of each character of the clause's run, the likeliest first."""
        words, span = self.clause.words, self.clause.span
        for index, word in enumerate(words):
            near = span.start - _LONGEST_WORD < word.start < span.stop
            if near and word.start not in self.found:
                self._look_up_longer(index)
            if word.start < span.stop and word.end > span.start:
                if word.start not in self.found:
                    self._look_up_parts(word.start, word.end)
                for place in range(word.start, word.end):
                    self.found[place] = self._by_grammar(index, place) or self._read(index, place)
        return self.found

    def _look_up(self, start: int, end: int) -> bool:
        readings = lexicon.word_readings(self.clause.text[start:end], self.text[start:end])
        self.found.update(enumerate(readings, start))
        return bool(readings)

    def _look_up_longer(self, index: int) -> None:
        """Names and idioms that jieba splits. Two characters meet by chance too often."""
        first, *rest = self.clause.words[index : index + _LONGEST_WORD]
        for last in reversed(rest):
            if 2 < last.end - first.start <= _LONGEST_WORD and self._look_up(first.start, last.end):
                return

    def _look_up_parts(self, start: int, end: int) -> None:
        for size in range(min(end - start, _LONGEST_WORD), 1, -1):
            for first in range(start, end - size + 1):
                if self.found.keys().isdisjoint(range(first, first + size)):
                    self._look_up(first, first + size)

    def _read(self, index: int, place: int) -> list[str]:
        if place in self.found:
            return self.found[place]
        written, letter, word = self.clause.text[place], self.text[place], self.clause.words[index]
        # A traditional form may have only one of its simplified form's readings: 隻, 髮.
        if written != letter and len(own := lexicon.letter_counts(written)) == 1:
            return list(own)
        alone, question = word.end - word.start == 1, self.clause.question
        if ruled := by_rule("mandarin_rules.txt", self.text, place, alone=alone, question=question):
            return self._weighed(place, ruled)
        counts, first = lexicon.letter_counts(letter), lexicon.letter_reading(written)
        priors = {
            each: (counts[each] + 0.5) ** 0.5 * (2 if each == first else 1)
            for each in polyphones.known_readings(letter)
        }
        return polyphones.likeliest(self.text, place, priors) or ([first] if first else [])

    def _weighed(self, place: int, readings: list[str]) -> list[str]:
        """All that a rule allows, led by the first unless the network is sure of another."""
        # The network's training text has few particles, and it takes them for full words.
        if any(each.endswith("5") for each in readings):
            return readings
        priors = {each: 1.0 if rank else 6.0 for rank, each in enumerate(readings)}
        best = polyphones.likeliest(self.text, place, priors)[0]
        return [best, *(each for each in readings if each != best)]

    def _by_grammar(self, index: int, place: int) -> list[str]:
        """The neutral tones that no dictionary can list, and particles told by parts of speech."""
        text, words = self.text, self.clause.words
        word, letter = words[index], text[place]
        near = text[max(0, place - 1) : place + 2]
        if letter == "个" and place and not _FULL_GE.search(near):
            # After figures it starts its run, and jieba would join it to the noun: 3个人.
            figures = place == self.clause.span.start and near[0] in "一二两三四五六七八九十百千万"
            counts = figures or place > word.start or word.end == place + 1
            return ["ge5"] if counts else []
        if letter == "不" and _CANNOT.fullmatch(near) and text[place - 2 : place + 2] != "一动不动":
            inside = word.start < place < word.end - 1
            return ["bu5"] if inside else ["bu5", "bu4"]
        if letter in _VERBS and near[:2] == letter * 2 and place and self._repeats(index, place):
            return [self.found[place - 1][0][:-1] + "5"]
        if letter in "得地" and word.end - word.start == 1 and place not in self.found:
            tags = words[index - 1].tag if index else "", words[(index + 1) % len(words)].tag
            return _particle(letter, near, *tags) if place + 1 < len(text) else []
        return []

    def _repeats(self, index: int, place: int) -> bool:
        """Whether it is a verb said twice, and not part of 说说笑笑, 一点点 or 大学学生."""
        word = self.clause.words[index]
        whole = word.start == place - 1 and self.text[place + 1 : word.end] in {"", "看"}
        apart = word.start == place == word.end - 1 == self.clause.words[index - 1].start + 1
        counted = self.text[place - 2 : place - 1] == "一" or self.text[place] == "点"
        pairs = re.search(r"(.)\1(.)\2", self.text[max(0, place - 3) : place + 3])
        return (whole or apart) and not (counted or pairs) and bool(self.found.get(place - 1))


def _particle(letter: str, near: str, before: str, after: str) -> list[str]:
    """得 or 地 as a word of its own, from the parts of speech on each side."""
    if letter == "地":
        if not before or before in {"p", "r", "q", "m", "uj", "ul", "f"}:
            return ["di4"]
        if before[0] in "adzilb" or (after[0] in "vp" and before[0] != "n"):
            return ["de5"]
        return ["de5", "di4"] if after[0] in "vp" else ["di4", "de5"]
    if near[-1] in "了过到":
        return ["de2"] if before[:1] != "v" else ["de5", "de2"]
    if after == "m":
        return ["de2", "de5", "dei3"]
    if before in {"", "r", "d", "c", "t"}:
        return ["dei3", "de2"] if after[0] == "n" else ["dei3"]
    return ["de5"] if before[0] in "va" else ["de5", "de2", "dei3"]
