"""A fit's table for people: each row with its syllable and tone, and what is at a bound."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from analysis.prosody.contour import Contour
from analysis.prosody.contours.fits import Method, Parameters, Table
from analysis.prosody.utterance import Utterance

# A search may stop just short of a bound: within this share of it counts as at it.
_NEAR = 0.01
# In seconds. A point or a command this near to a syllable is still that syllable's.
_REACH = 0.05


def named_table(
    method: Method, parameters: Parameters, contour: Contour, utterance: Utterance, settings: Any
) -> Table:
    """`method.table`, then `index`, `syllable`, `tone` and `at_bound`.

    A method that has its own column `syllable` gets the text under `label`.
    """
    columns, rows = method.table(parameters)
    if method.remarks is None:
        return columns, rows
    remarks = method.remarks(
        parameters, contour.without(utterance.foreign_spans), utterance, settings
    )
    named = []
    for row, (index, held) in zip(rows, remarks, strict=True):
        said: tuple[Any, ...] = (None, "", "")
        if index is not None:
            said = (index + 1, utterance.syllables[index].text, utterance.syllables[index].tone)
        named.append((*row, *said, " ".join(held)))
    text = "label" if "syllable" in columns else "syllable"
    return (*columns, "index", text, "tone", "at_bound"), named


def at_bounds(values: Mapping[str, float], bounds: Mapping[str, tuple[float, float]]) -> list[str]:
    """The names in `bounds` whose value is at either end."""
    return [
        name
        for name, (low, high) in bounds.items()
        if not low + _NEAR * abs(low) < values[name] < high - _NEAR * abs(high)
    ]


def syllables_at(utterance: Utterance, spans: list[tuple[float, float]]) -> list[int | None]:
    """For each span or point, the syllable that it overlaps most, or lies just outside."""
    if not utterance.syllables:
        return [None] * len(spans)
    starts, ends = np.transpose(utterance.spans)
    found: list[int | None] = []
    for start, end in spans:
        # As with frames, a point on a boundary is the later syllable's.
        overlaps = np.minimum(ends, end + 1e-9) - np.maximum(starts, start)
        found.append(int(overlaps.argmax()) if overlaps.max() >= -_REACH else None)
    return found
