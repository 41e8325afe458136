"""Settings dataclasses that describe themselves, so that forms, the API and commands follow."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

from analysis.prosody.errors import InputError

T = TypeVar("T")

_BOOLEANS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass(frozen=True)
class Option:
    """One setting. Its type is its default's: bool, int, float, str or a tuple of str.

    `choices` may map each to its label. By its `layout`, a tuple is typed with `commas` or
    in `lines`, or holds `pairs` of str.
    """

    name: str
    default: Any
    label: str
    help: str = ""
    choices: Any = ()
    minimum: float | None = None
    maximum: float | None = None
    layout: str = "commas"

    def parse(self, value: Any) -> Any:
        """`value`, typed or as text, in this option's type and within its limits."""
        if isinstance(self.default, bool):
            if str(value).lower() not in _BOOLEANS:
                raise InputError(f"{self.name} must be true or false, not {value!r}.")
            return _BOOLEANS[str(value).lower()]
        if isinstance(self.default, int | float):
            return self._number(value)
        if isinstance(self.default, tuple):
            between = "," if self.layout == "commas" else "\n"
            parts = value if isinstance(value, list | tuple) else str(value).split(between)
            if self.layout == "pairs":
                return tuple(tuple(map(str, pair)) for pair in parts)
            return tuple(self._word(part) for part in parts if str(part).strip())
        return self._word(value)

    def _number(self, value: Any) -> float:
        whole = isinstance(self.default, int)
        try:
            number = float(value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not math.isfinite(number) or (whole and not number.is_integer()):
            kind = "a whole number" if whole else "a number"
            raise InputError(f"{self.name} must be {kind}, such as {self.default}, not {value!r}.")
        if self.minimum is not None and number < self.minimum:
            raise InputError(f"{self.name} must be at least {self.minimum:g}, not {number:g}.")
        if self.maximum is not None and number > self.maximum:
            raise InputError(f"{self.name} must be at most {self.maximum:g}, not {number:g}.")
        return self._chosen(int(number) if whole else number)

    def _word(self, value: Any) -> str:
        return self._chosen(str(value).strip())

    def _chosen(self, value: T) -> T:
        if self.choices and value not in self.choices:
            offer = ", ".join(map(str, self.choices))
            raise InputError(f"{self.name} must be one of {offer}, not {value!r}.")
        return value


def option(default: T, label: str, help: str = "", **limits: Any) -> T:
    """A field of a settings dataclass. `limits` are the later fields of `Option`."""
    return field(default=default, metadata={"label": label, "help": help, **limits})


def describe(settings: Any) -> list[Option]:
    """The options of a settings dataclass."""
    return [
        Option(each.name, each.default, **each.metadata)
        for each in fields(settings)
        if each.metadata
    ]


def parse(settings: type[T], values: Mapping[str, Any]) -> T:
    """Settings from JSON, form or command-line values; the rest keep their defaults."""
    known = {each.name: each for each in describe(settings)}
    if unknown := sorted(set(values) - set(known)):
        offer = f"choose from {', '.join(known)}" if known else "there are none to set"
        raise InputError(f"There is no setting {unknown[0]!r}; {offer}.")
    return settings(**{name: known[name].parse(value) for name, value in values.items()})
