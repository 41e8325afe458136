"""Checks for reading parameters, which a user may have edited."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from analysis.prosody.contour import Contour, Floats, to_semitones
from analysis.prosody.contours.fits import LONGEST
from analysis.prosody.errors import InputError

Limits = tuple[float, float]

TIME = (-LONGEST - 10, LONGEST + 10)
# Wider than any voice, so that a fit is never refused for its overshoot.
_HERTZ = (5.0, 8000.0)


def number(data: Any, key: str, limits: Limits, owner: str = "the parameters") -> float:
    return checked(data.get(key) if isinstance(data, dict) else None, f"{key} of {owner}", limits)


def checked(value: Any, name: str, limits: Limits) -> float:
    low, high = limits
    if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
        raise InputError(f"The {name} must be a number from {low:g} to {high:g}.")
    return float(value)


def columns(
    data: Any, key: str, item: str, limits: Mapping[str, Limits], fewest: int = 1
) -> Floats:
    """The list of objects under `key`, as an array with a row for each name in `limits`."""
    items = data.get(key) if isinstance(data, dict) else None
    if not isinstance(items, list) or len(items) < fewest:
        raise InputError(
            f"The parameters need {key!r}, a list in which each {item} has {', '.join(limits)}."
        )
    values = [
        [number(each, name, limits[name], f"{item} {index}") for name in limits]
        for index, each in enumerate(items, 1)
    ]
    return np.reshape(values, (-1, len(limits))).T


def check_order(starts: Floats, ends: Floats, item: str) -> None:
    """Spans must have a length and follow one another."""
    wrong = (ends <= starts) | (starts < np.concatenate([[-np.inf], ends[:-1]]) - 1e-6)
    if wrong.any():
        raise InputError(
            f"The times of {item} {wrong.argmax() + 1} are out of order; it must end after it "
            "starts and not overlap the one before."
        )


def audible(times: Floats, semitones: Floats) -> Contour:
    low, high = to_semitones(_HERTZ)
    wrong = ~((semitones >= low) & (semitones <= high))
    if wrong.any():
        raise InputError(
            f"These parameters take F0 far outside a voice's range at {times[wrong][0]:.2f} s; "
            "use smaller values there."
        )
    return Contour.from_semitones(times, semitones)
