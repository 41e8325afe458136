"""ELAN's annotation files."""

import io
import math
import re
from collections import defaultdict
from itertools import pairwise
from typing import Any

from analysis.prosody.annotation import Annotation, Interval
from analysis.prosody.errors import InputError
from analysis.prosody.formats.stacking import spanning, stacked
from analysis.prosody.formats.text import Report, decode, unheard

Span = tuple[float, float]


def read_elan(data: bytes, *, language: str = "other", report: Report = unheard) -> Annotation:
    """Every tier, in the file's order. Parts without times share their parent's span equally."""
    from pympi.Elan import Eaf

    text = decode(data, language=language, report=report)
    if "<!DOCTYPE" in text:
        raise InputError("An ELAN file has no DOCTYPE; save it again from ELAN.")
    # The text is decoded, whatever encoding its first line declares.
    body = re.sub(r"^\s*<\?xml[^>]*>", "", text)
    try:
        document = Eaf(io.BytesIO(body.encode()), suppress_version_warning=True)
    except Exception as error:  # pympi raises the base class
        raise InputError(
            "The ELAN file is damaged or cut short; save it again from ELAN."
        ) from error
    ordered = sorted(document.tiers.items(), key=lambda item: item[1][3])
    slots = {slot: ms / 1000 for slot, ms in document.timeslots.items() if ms is not None}
    spans: dict[str, Span] = {}
    for _, (aligned, *_) in sorted(ordered, key=lambda item: _depth(document, item[0])):
        _time_slots(aligned.values(), slots)
        for key, (first, last, *_) in aligned.items():
            if first in slots and last in slots and slots[first] <= slots[last]:
                spans[key] = (slots[first], slots[last])
    for _, (_, referring, *_) in sorted(ordered, key=lambda item: _depth(document, item[0])):
        _share_parents(referring, spans)
    tiers = []
    for name, (aligned, referring, *_) in ordered:
        labels = {key: each[2] for key, each in aligned.items()}
        labels |= {key: each[1] for key, each in referring.items()}
        if lost := len(labels.keys() - spans.keys()):
            report(f"Tier “{name}” has {lost} labels without a time, which were left out.")
        timed = (
            Interval(*spans[key], label or "") for key, label in labels.items() if key in spans
        )
        tiers += stacked(name, timed, report)
    if not tiers:
        raise InputError("This ELAN file has no tiers; annotate the recording first.")
    return spanning(tiers)


def _depth(document: Any, name: str) -> int:
    seen = set()
    while name in document.tiers and name not in seen:
        seen.add(name)
        name = document.tiers[name][2].get("PARENT_REF")
    return len(seen)


def _time_slots(annotations: Any, slots: dict[str, float]) -> None:
    """Space the slots that have no time evenly between their neighbours on this tier."""
    following = {first: last for first, last, *_ in annotations}
    for first in [slot for slot in following if slot in slots]:
        chain = [following[first]]
        while chain[-1] not in slots and chain[-1] in following:
            chain.append(following.pop(chain[-1]))
        if chain[-1] in slots:
            edges = _edges((slots[first], slots[chain[-1]]), len(chain))
            slots.update(zip(chain, edges[1:], strict=True))


def _share_parents(referring: dict[str, Any], spans: dict[str, Span]) -> None:
    children = defaultdict(list)
    after = {previous: key for key, (_, _, previous, *_) in referring.items() if previous}
    for key, (parent, _, previous, *_) in referring.items():
        if previous not in referring:
            children[parent].append(key)
            while (key := after.pop(key, None)) is not None:
                children[parent].append(key)
    for parent, keys in children.items():
        if parent in spans and all(map(math.isfinite, spans[parent])):
            spans.update(zip(keys, pairwise(_edges(spans[parent], len(keys))), strict=True))


def _edges(span: Span, count: int) -> list[float]:
    start, end = span
    return [start + (end - start) * index / count for index in range(count)] + [end]
