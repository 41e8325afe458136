"""Finds what is not spelled out in a text. Each language's subclass has the words for it."""

import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import product
from typing import ClassVar, NamedTuple

from analysis.prosody.languages.base import Aloud

# The ways to say something, the usual one first. Spaces part their words.
Ways = Sequence[str]

LATIN = "A-Za-zÀ-ÖØ-öø-ʯ\u0300-\u036fḀ-ỿＡ-Ｚａ-ｚ"

_MAX_WAYS = 4
# Characters on each side of a number that may bear on its reading.
_CONTEXT = 24
# A longer number is read digit by digit, and so is one of `_CODE` digits that has no separators.
_LONGEST, _CODE = 15, 10
_NARROW = str.maketrans("％＄￥￡＋＝＆＠／－−～〜．：º", "%$¥£+=&@/--~~.:°")
_WORD = re.compile(rf"\d*[{LATIN}](?:(?:[-_'’.]|(?<=u):)?[{LATIN}\d])*")
_ENDS = rf"(?![{LATIN}\d]|[-/.:]\d)"
_DAY, _MONTH = "(?P<day>3[01]|[12][0-9]|0?[1-9])", "(?P<month>1[0-2]|0?[1-9])"
_DATES = [
    re.compile(pattern + _ENDS)
    for pattern in (
        rf"(?P<year>[12]\d\d\d)(?P<by>[-/.]){_MONTH}(?P=by){_DAY}",
        rf"{_DAY}(?P<by>[-/.]){_MONTH}(?P=by)(?P<year>[12]\d\d\d)",
        rf"{_MONTH}/{_DAY}/(?P<year>[12]\d\d\d)",
        rf"{_DAY}/{_MONTH}/(?P<year>\d\d)",
        rf"{_MONTH}/(?P<year>(?:19|20|25)\d\d)",
    )
]
DAY_AND_MONTH = re.compile(f"{_DAY}[-/.]{_MONTH}{_ENDS}")
_PAIR = re.compile(rf"(\d{{1,9}})([:/⁄])(\d{{1,9}})(?![{LATIN}\d]|[/.:]\d)")
_SERIES = re.compile(
    r"\d+([-.,/])\d+(?:\1\d+)+|0\d{1,3}(?:-\d{3,}|(?: \d{3,4}){2}(?!\d))|\d{3,4}-\d{7,}"
)
_RANGE = re.compile(r" ?[-–—~] ?")


class Around(NamedTuple):
    """The text on each side of a number, without the spaces next to it."""

    before: str = ""
    after: str = ""


def together(*parts: str | Ways) -> list[str]:
    """The ways to say these parts in a row."""
    choices = ([part] if isinstance(part, str) else part[:_MAX_WAYS] for part in parts)
    return [" ".join(filter(None, each)) for each in product(*choices)]


def table(rows: str) -> dict[str, Ways]:
    """From rows such as `kg KG = one way / another`, each ended by a semicolon."""
    pairs = (row.rpartition(" = ") for row in rows.split(";") if row.strip())
    return {
        key: [way.strip() for way in ways.split("/")]
        for keys, _, ways in pairs
        for key in keys.split()
    }


def any_of(keys: Iterable[str]) -> str:
    return "|".join(map(re.escape, sorted(keys, key=len, reverse=True)))


class Reader(ABC):
    # The words for 0 to 9, and for the signs inside a number.
    figures: ClassVar[Sequence[str]]
    point: ClassVar[str]
    minus: ClassVar[str]
    to: ClassVar[str]
    against: ClassVar[str]
    # What follows a number, what precedes it and is said after it, and what stands alone.
    units: ClassVar[Mapping[str, Ways]]
    currencies: ClassVar[Mapping[str, Ways]]
    signs: ClassVar[Mapping[str, Ways]]
    # Matches the words, such as million, that come between a number and its currency.
    multipliers: ClassVar[str]
    numeral: ClassVar[re.Pattern[str]] = re.compile(
        r"(?:[1-9]\d{0,2}(?:,\d{3})+(?!\d)|\d+)(?:\.\d+)?"
    )
    clock: ClassVar[re.Pattern[str]] = re.compile(
        rf"(?P<hour>[01]?\d|2[0-4]):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d))?(?![{LATIN}\d])"
    )

    @abstractmethod
    def whole(self, number: int, around: Around) -> Ways: ...

    @abstractmethod
    def date(self, day: int | None, month: int, year: str, around: Around) -> Ways: ...

    @abstractmethod
    def time(self, hour: int, minute: int, second: int, around: Around) -> Ways: ...

    @abstractmethod
    def fraction(self, above: int, below: int) -> Ways: ...

    def special(self, text: str, place: int, around: Around) -> tuple[int, Ways] | None:
        """The end and the words of an abbreviation, or of a form that only this language has."""
        return None

    def share(self, ways: Ways, sign: str) -> Ways:
        """A number or a range, with % or ‰."""
        return together(ways, self.signs[sign])

    def cardinal(self, number: int) -> str:
        return self.whole(number, Around())[0]

    def digits(self, digits: str) -> str:
        return " ".join(self.figures[int(each)] for each in digits if each.isdigit())

    def code(self, digits: str) -> Ways:
        """A telephone number or the like."""
        return [self.digits(digits)]

    def number(self, written: str, around: Around) -> Ways:
        whole, _, decimals = written.replace(",", "").partition(".")
        if decimals:
            return together(self.number(whole, Around())[0], self.point, self.digits(decimals))
        if len(whole) > _LONGEST or (whole[0] == "0" and len(whole) > 2):
            return self.code(whole)
        ways = self.whole(int(whole), around)
        if whole != written or len(whole) < 3:
            return ways
        if len(whole) >= _CODE and not whole.endswith("000"):
            return [*self.code(whole), *ways]
        return [*ways[: _MAX_WAYS - 1], self.digits(whole)]

    def __call__(self, text: str) -> Iterator[Aloud]:
        text = re.sub(r"\d", lambda m: str(unicodedata.digit(m[0])), text.translate(_NARROW))
        place = 0
        while place < len(text):
            if found := self._at(text, place):
                for end, ways in found:
                    place += text[place] == " "
                    yield Aloud(place, end, tuple(dict.fromkeys(ways))[:_MAX_WAYS])
                    place = end
            elif word := _WORD.match(text, place):
                # The digits of A4, ma3 and COVID-19 are part of their word.
                place = word.end()
            else:
                place += 1

    def _at(self, text: str, place: int) -> list[tuple[int, Ways]]:
        """The end and the words of each thing that starts here: a number, then its unit."""
        sign = text[place]
        around = Around(text[max(0, place - _CONTEXT) : place].rstrip(" "))
        if found := self.special(text, place, around):
            return [found]
        if sign.isdecimal() and (found := self._compound(text, place, around)):
            return [found]
        if amount := self._amount(text, place, around):
            return amount
        if pair := re.fullmatch(r"(\d)⁄(\d+)", unicodedata.normalize("NFKC", sign)):
            return [(place + 1, self.fraction(int(pair[1]), int(pair[2])))]
        return [(place + 1, self.signs[sign])] if sign in self.signs else []

    def _compound(self, text: str, place: int, around: Around) -> tuple[int, Ways] | None:
        """A date, a time, a fraction, a score, or numbers in a row."""
        for pattern in _DATES:
            if match := pattern.match(text, place):
                day = int(match["day"]) if "day" in pattern.groupindex else None
                return match.end(), self.date(day, int(match["month"]), match["year"], around)
        if match := self.clock.match(text, place):
            ways, end = self._time(match, around), match.end()
            dash = _RANGE.match(text, end)
            if dash and (match := self.clock.match(text, dash.end())):
                return match.end(), together(ways, self.to, self._time(match, around))
            return end, ways
        if match := _PAIR.match(text, place):
            first, second = int(match[1]), int(match[3])
            if match[2] != ":":
                return match.end(), self.fraction(first, second)
            return match.end(), together(self.cardinal(first), self.against, self.cardinal(second))
        match, numeral = _SERIES.match(text, place), self.numeral.match(text, place)
        if not match or (numeral and numeral.end() >= match.end()):
            return None
        groups = re.split(r"\D", match[0])
        if match[0][0] == "0" or (match[1] in {"-", None} and len(groups[-1]) > 2):
            return match.end(), self.code(match[0])
        joint = f" {self.point} " if match[1] == "." else " "
        return match.end(), [joint.join(self.number(each, Around())[0] for each in groups)]

    def _time(self, match: re.Match[str], around: Around) -> Ways:
        hour, minute, second = (int(match[name] or 0) for name in ("hour", "minute", "second"))
        after = match.string[match.end() : match.end() + _CONTEXT].lstrip(" ")
        return self.time(hour, minute, second, around._replace(after=after))

    @cached_property
    def _prefix(self) -> re.Pattern[str]:
        # After a letter or a digit of any script but Chinese and Thai, a hyphen is no minus.
        minus = rf"(?<![{LATIN}\d%)-])-"
        return re.compile(
            rf"(?P<minus>{minus})?(?:(?P<currency>{any_of(self.currencies)}) ?)?(?=\d)"
        )

    @cached_property
    def _unit(self) -> re.Pattern[str]:
        return re.compile(rf" ?({any_of(self.units)})(?!(?<=[{LATIN}])(?:[{LATIN}\d]|-[{LATIN}]))")

    def _amount(self, text: str, place: int, around: Around) -> list[tuple[int, Ways]]:
        """A number or a range, with its sign, currency, share or unit."""
        prefix = self._prefix.match(text, place)
        if not prefix or not (first := self.numeral.match(text, prefix.end())):
            return []
        dash = _RANGE.match(text, first.end() + text.startswith("%", first.end()))
        last = (dash and self.numeral.match(text, dash.end())) or first
        end = last.end()
        tail: Ways = [""]
        if prefix["currency"]:
            many = re.compile(f" ?(?:{self.multipliers})").match(text, end)
            end = many.end() if many else end
            tail = together(many[0].strip() if many else "", self.currencies[prefix["currency"]])
        share = re.compile(" ?([%‰])").match(text, end)
        unit = None if share else self._unit.match(text, end)
        # A longer abbreviation may start like a unit: ม.ค. is no metre.
        if unit and (self.special(text, unit.start(1), around) or (0,))[0] > unit.end() + 1:
            unit = None
        if not unit and re.compile(rf"[A-Za-z]+(?![{LATIN}])").match(text, end):
            return []
        after = self.units[unit[1]][0] if unit else tail[0] or text[end : end + _CONTEXT]
        around = around._replace(after=after.lstrip(" "))
        if last is first:
            ways = self.number(first[0], around)
        else:
            ways = self._range(first[0], last[0], around)
        if share:
            ways, end = self.share(ways, share[1]), share.end()
        if prefix["minus"]:
            signed = together(self.minus, ways)
            # Thai has a space before a number, so a hyphen on a word is part of a name.
            joined = "ก" <= text[place - 1 : place] <= "๎"
            ways = [ways[0], *signed] if joined else [*signed, ways[0]]
        found: list[tuple[int, Ways]] = [(end, together(ways, tail))]
        return [*found, (unit.end(), self.units[unit[1]])] if unit else found

    def _range(self, first: str, last: str, around: Around) -> Ways:
        start, end = self.number(first, around), self.number(last, around)
        ways = [*together(start[0], self.to, end[0]), *together(start[-1], self.to, end[-1])]
        # Two small numbers that do not rise are a score.
        if re.fullmatch(r"\d\d? \d\d?", f"{first} {last}") and int(first) >= int(last):
            score = together(self.cardinal(int(first)), self.against, self.cardinal(int(last)))
            return [*score, *ways]
        return [*ways, f"{start[0]} {end[0]}"]
