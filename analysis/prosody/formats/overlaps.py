"""Tiers from labels that may overlap, which one Praat tier cannot hold."""

import heapq
from collections.abc import Iterable
from dataclasses import replace

from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.errors import InputError
from analysis.prosody.formats.text import Report
from analysis.prosody.formats.textgrid import ROUNDING

MAX_LAYERS = 100


def stacked(name: str, entries: Iterable[Interval], report: Report) -> list[Tier]:
    """Tier `name`, then `name 2` and so on for labels that overlap, and then those of points."""
    ordered = sorted(entries, key=lambda entry: entry.start)
    spans = _layers(name, [entry for entry in ordered if entry.end > entry.start])
    points = _layers(name, [entry for entry in ordered if entry.end <= entry.start])
    if moved := sum(map(len, spans[1:] + points[1:])):
        report(f"Labels of tier “{name}” overlap, so {moved} went on further tiers.")
    tiers = [Tier(name, tuple(layer)) for layer in spans]
    tiers += [Tier(name, tuple(layer), "point") for layer in points]
    return [
        replace(tier, name=f"{name} {number}") if number > 1 else tier
        for number, tier in enumerate(tiers, 1)
    ] or [Tier(name, ())]


def _layers(name: str, entries: list[Interval]) -> list[list[Interval]]:
    """Each entry goes on the first layer that has room for it."""
    layers: list[list[Interval]] = []
    free: list[int] = []
    busy: list[tuple[float, int]] = []
    for entry in entries:
        while busy and busy[0][0] < entry.start:
            heapq.heappush(free, heapq.heappop(busy)[1])
        if not free:
            if len(layers) == MAX_LAYERS:
                raise InputError(
                    f"More than {MAX_LAYERS} labels of tier “{name}” lie on each other at "
                    f"{entry.start:g} s; check their times."
                )
            free.append(len(layers))
            layers.append([])
        index = heapq.heappop(free)
        layer = layers[index]
        if layer and layer[-1].end > entry.start:
            layer[-1] = replace(layer[-1], end=entry.start)
        layer.append(entry)
        slack = min(ROUNDING, (entry.end - entry.start) / 2)
        heapq.heappush(busy, (entry.end - slack, index))
    return layers


def spanning(tiers: Iterable[Tier]) -> Annotation:
    """An annotation from zero to the last label, for a format that states no duration."""
    tiers = tuple(tiers)
    entries = [entry for tier in tiers for entry in tier.intervals]
    start = min([0.0, *(entry.start for entry in entries)])
    end = max((entry.end for entry in entries), default=0.0)
    return Annotation(tiers, start, end if end > start else start + 1.0)
