"""Edits as they arrive in JSON, checked before anything is saved."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.contour import Contour, Floats
from analysis.prosody.errors import InputError
from analysis.prosody.pitch.creak_tier import Stretches, merged

MAX_TIERS = 64
MAX_LABEL = 10_000
LOWEST_HERTZ, HIGHEST_HERTZ = 10, 5000


@dataclass(frozen=True, eq=False)
class Stretch:
    """F0 and marks that replace all there was from `start` up to `end`."""

    start: float
    end: float
    contour: Contour
    marks: Floats


def checked_annotation(tiers: list[dict[str, Any]], start: float, end: float) -> Annotation:
    """Tiers in their stored form, between two times in seconds."""
    if len(tiers) > MAX_TIERS:
        raise InputError(f"A recording has at most {MAX_TIERS} tiers; delete some.")
    return Annotation(tuple(_tier(tier, start, end) for tier in tiers), start, end)


def _tier(data: dict[str, Any], first: float, last: float) -> Tier:
    name, points = data["name"], data["kind"] == "point"
    intervals: list[Interval] = []
    for entry in data["intervals"]:
        match entry:
            case [int() | float() as start, int() | float() as end, str() as label]:
                pass
            case _:
                raise InputError(f"Each entry of tier {name} must be [start, end, label].")
        if not first <= start <= end <= last:
            raise InputError(f"Tier {name} has an entry outside {first:g} to {last:g} s.")
        where = f"Tier {name}, at {start:.3f} s"
        if (start == end) != points:
            rule = "a point ends where it starts" if points else "an interval needs a length"
            raise InputError(f"{where}: {rule}.")
        if intervals and start < intervals[-1].end:
            raise InputError(f"{where}: entries must be in order and must not overlap.")
        if len(label) > MAX_LABEL:
            raise InputError(f"{where}: a label has at most {MAX_LABEL:,} characters.")
        intervals.append(Interval(float(start), float(end), label))
    return Tier(name, tuple(intervals), data["kind"], data["automatic"])


def checked_stretch(data: dict[str, Any], duration: float) -> Stretch:
    start, end = data["start"], data["end"]
    times, hertz, marks = (np.array(data[key], dtype=float) for key in ("times", "hertz", "marks"))
    if not 0 <= start < end < np.inf or start > duration:
        raise InputError(f"A stretch must start between 0 and {duration:g} s and end later.")
    if len(times) != len(hertz) or not np.all((hertz >= LOWEST_HERTZ) & (hertz <= HIGHEST_HERTZ)):
        raise InputError(f"Give each time an F0 from {LOWEST_HERTZ} to {HIGHEST_HERTZ} Hz.")
    for values in (times, marks):
        inside = (values >= start) & (values < end) & (values <= duration + 0.01)
        if not inside.all() or np.any(np.diff(values) <= 0):
            raise InputError(f"Times and marks must rise, and lie from {start:g} up to {end:g} s.")
    return Stretch(start, end, Contour(times, hertz), marks)


def checked_creak(spans: list[list[float]], duration: float) -> Stretches:
    if not all(0 <= start < end <= duration + 0.01 for start, end in spans):
        raise InputError(f"Creak must start before it ends, and lie from 0 to {duration:g} s.")
    return merged((start, min(end, duration)) for start, end in spans if start < duration)
