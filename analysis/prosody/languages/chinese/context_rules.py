"""Rules that choose a character's reading from its neighbours.

A line of a rules file has characters, their reading, and any number of patterns. The first line
with a pattern that matches, or with none, decides. Readings joined by / are all possible there,
the likeliest first. A pattern is a regular expression over the clause, in which

    _   is the character            @   is the character as a word of its own
    ^   is the clause's start       $   is its end, and ？ the end of a question

A line `NAME = letters` makes {NAME} stand for any of those letters.
"""

import re
from collections import defaultdict
from functools import cache
from importlib.resources import files

from analysis.prosody.languages.base import UNCERTAIN, Said, split_number

_REACH = 12
_SIGNS = str.maketrans({"_": "[_@]", "$": "[。？]"})


def by_rule(name: str, text: str, place: int, *, alone: bool, question: bool) -> list[str]:
    """The readings that the rules file `name` gives the character at `place`, if any."""
    rules = _rules(name).get(text[place])
    if not rules:
        return []
    before, after = text[max(0, place - _REACH) : place], text[place + 1 : place + 1 + _REACH]
    context = before + ("@" if alone else "_") + after + ("？" if question else "。")
    return next((readings for pattern, readings in rules if pattern.search(context)), [])


def said_as(letter: str, readings: list[str]) -> Said:
    """The first of the readings, uncertain if there are more. With none it has no sounds."""
    first, *others = dict.fromkeys(readings or [""])
    said = Said(letter, *split_number(first))
    return said.doubted(UNCERTAIN, others) if others else said


@cache
def _rules(name: str) -> dict[str, list[tuple[re.Pattern[str], list[str]]]]:
    rules, classes = defaultdict(list), {}
    for line in files(__package__).joinpath(name).read_text("utf-8").splitlines():
        if not line or line.startswith("#"):
            continue
        letters, readings, *patterns = line.split()
        if readings == "=":
            classes[letters] = f"[{''.join(patterns)}]"
            continue
        pattern = re.sub(r"\{([A-Z]+)\}", lambda match: classes[match[1]], "|".join(patterns))
        for letter in letters:
            rules[letter].append((re.compile(pattern.translate(_SIGNS)), readings.split("/")))
    return dict(rules)
