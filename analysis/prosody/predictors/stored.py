"""Checks for reading a model's JSON, which a user may have edited."""

from typing import Any, TypeVar

from analysis.prosody.errors import InputError

T = TypeVar("T")


def damaged(cause: str) -> InputError:
    return InputError(f"The model is damaged: {cause}; download it again.")


def field(data: Any, key: str, kind: type[T]) -> T:
    if not isinstance(data, dict) or not isinstance(data.get(key), kind):
        raise damaged(f"{key!r} is missing or of the wrong type")
    return data[key]


def number(value: Any, name: str, low: float, high: float) -> float:
    """`value` as a float. NaN fails the comparison like anything out of range."""
    if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
        raise damaged(f"{name} must be a number from {low:g} to {high:g}")
    return float(value)


def numbers(
    data: Any, key: str, low: float, high: float, *, count: int | None = None
) -> tuple[float, ...]:
    values = field(data, key, list)
    if count is not None and len(values) != count:
        raise damaged(f"{key!r} must have {count} values")
    return tuple(number(value, f"each value of {key!r}", low, high) for value in values)


def strings(data: Any, key: str) -> tuple[str, ...]:
    values = field(data, key, list)
    if not all(isinstance(value, str) for value in values):
        raise damaged(f"{key!r} must be a list of strings")
    return tuple(values)


def count(data: Any, key: str) -> int:
    return int(number(field(data, key, int), repr(key), 0, 1e9))
