"""Praat's TextGrids, read without Praat: it is not thread-safe and knows no Asian code page."""

import math
import re
import struct
from collections.abc import Iterator
from dataclasses import replace

from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.errors import InputError
from analysis.prosody.formats.text import Report, decode, unheard
from analysis.prosody.formats.trigraphs import as_drawn

TEXTGRID_SUFFIXES = frozenset({".textgrid", ".interval"})

# Boundaries that overlap by less than this many seconds were rounded differently.
ROUNDING = 0.002

# As in Praat, only strings and numbers count: not words, comments or indices in brackets.
_TOKEN = re.compile(r'"((?:[^"]++|"")*+)"|![^\n]*|\[[^\][\n"]*\]|([^\s"=!\[]+)|(")')
_DAMAGED = "The TextGrid is damaged or cut short; save it again from Praat."
_KINDS = {"intervaltier": "interval", "texttier": "point", "pointtier": "point"}


class _Text:
    def __init__(self, text: str) -> None:
        self.tokens = list(self._tokens(text))[::-1]

    @staticmethod
    def _tokens(text: str) -> Iterator[str | float]:
        for match in _TOKEN.finditer(text):
            string, word, unclosed = match.groups()
            if string is not None:
                yield string.replace('""', '"')
            elif unclosed:
                yield math.nan
            elif word and word[0] in "0123456789+-−.":
                try:
                    yield float(word.replace(",", ".").replace("−", "-"))
                except ValueError:
                    yield math.nan

    def string(self) -> str:
        if not self.tokens or not isinstance(token := self.tokens.pop(), str):
            raise InputError(_DAMAGED)
        return token

    kind = string

    def time(self) -> float:
        if not self.at_number() or not math.isfinite(token := float(self.tokens.pop())):
            raise InputError(_DAMAGED)
        return token + 0.0  # not -0

    def count(self) -> int:
        return int(self.time())

    def at_number(self) -> bool:
        return bool(self.tokens) and isinstance(self.tokens[-1], float)


class _Binary:
    def __init__(self, data: bytes) -> None:
        self.data, self.position = data, len(b"ooBinaryFile")

    def take(self, size: int) -> bytes:
        self.position += size
        if self.position > len(self.data):
            raise InputError(_DAMAGED)
        return self.data[self.position - size : self.position]

    def kind(self) -> str:
        return self.take(self.take(1)[0]).decode("latin-1")

    def string(self) -> str:
        length = int.from_bytes(self.take(2))
        if length != 0xFFFF:
            return self.take(length).decode("latin-1").replace("\0", "")
        units = []
        for _ in range(int.from_bytes(self.take(2))):
            units.append(self.take(2))
            if 0xD8 <= units[-1][0] <= 0xDB:  # the length counts a surrogate pair once
                units.append(self.take(2))
        return b"".join(units).decode("utf-16-be", errors="replace").replace("\0", "")

    def time(self) -> float:
        (time,) = struct.unpack(">d", self.take(8))
        if not math.isfinite(time):
            raise InputError(_DAMAGED)
        return time + 0.0

    def count(self) -> int:
        return int.from_bytes(self.take(4))


def read_textgrid(data: bytes, *, language: str = "other", report: Report = unheard) -> Annotation:
    """A TextGrid in long, short, chronological or binary form. `report` hears of each repair."""
    if not data.strip():
        raise InputError("This file is empty; save the TextGrid again from Praat.")
    if data.startswith(b"ooBinaryFile"):
        read = _binary(_Binary(data))
    else:
        text = _Text(decode(data, language=language, report=report))
        form = str(text.tokens.pop()).casefold() if text.tokens else ""
        if form.startswith("praat chronological"):
            read = _chronological(text)
        elif form.startswith("ootextfile"):
            read = _by_tier(text, report)
        else:
            raise InputError("This is not a TextGrid; save it from Praat as a text file.")
    repaired = tuple(_repaired(tier, report) for tier in read.tiers)
    return as_drawn(replace(read, tiers=repaired), report)


def _domain(source: _Text | _Binary) -> tuple[float, float]:
    if (kind := source.kind()).casefold().split(" ")[0] != "textgrid":
        raise InputError(f"This file holds a {kind[:40]}, not a TextGrid; save one from Praat.")
    return source.time(), source.time()


def _heading(source: _Text | _Binary) -> Tier:
    kind = _KINDS.get(source.kind().casefold().split(" ")[0])
    if kind is None:
        raise InputError(_DAMAGED)
    name = source.string()
    source.time()
    source.time()
    return Tier(name, (), "point" if kind == "point" else "interval")


def _entry(source: _Text | _Binary, tier: Tier) -> Interval:
    start = source.time()
    return Interval(start, start if tier.kind == "point" else source.time(), source.string())


def _binary(source: _Binary) -> Annotation:
    start, end = _domain(source)
    tiers = []
    for _ in range(source.count() if source.take(1)[0] else 0):
        tier = _heading(source)
        entries = tuple(_entry(source, tier) for _ in range(source.count()))
        tiers.append(replace(tier, intervals=entries))
    return Annotation(tuple(tiers), start, end)


def _by_tier(source: _Text, report: Report) -> Annotation:
    start, end = _domain(source)
    declared = source.count() if source.tokens else 0
    tiers = []
    while source.tokens:
        tier = _heading(source)
        count, entries = source.count(), []
        while source.at_number():
            entries.append(_entry(source, tier))
        if len(entries) < count and not source.tokens:
            raise InputError(_DAMAGED)
        if len(entries) != count:
            report(f"Tier “{tier.name}” declares {count} entries and has {len(entries)}.")
        tiers.append(replace(tier, intervals=tuple(entries)))
    if len(tiers) < declared:
        raise InputError(_DAMAGED)
    return Annotation(tuple(tiers), start, end)


def _chronological(source: _Text) -> Annotation:
    start, end = source.time(), source.time()
    tiers = [_heading(source) for _ in range(source.count())]
    entries: list[list[Interval]] = [[] for _ in tiers]
    while source.tokens:
        if not 0 <= (index := source.count() - 1) < len(tiers):
            raise InputError(_DAMAGED)
        entries[index].append(_entry(source, tiers[index]))
    filled = zip(tiers, entries, strict=True)
    return Annotation(
        tuple(replace(tier, intervals=tuple(own)) for tier, own in filled), start, end
    )


def _repaired(tier: Tier, report: Report) -> Tier:
    """The tier in time order and without overlap."""
    entries = sorted(tier.intervals, key=lambda entry: (entry.start, entry.end))
    if tier.kind == "point":
        return replace(tier, intervals=tuple(entries))
    kept: list[Interval] = []
    for entry in entries:
        if entry.end <= entry.start:
            if entry.label.strip():
                report(
                    f"“{entry.label[:40]}” at {entry.start:g} s on tier “{tier.name}” has no "
                    "length and was left out."
                )
            continue
        if kept and kept[-1].end > entry.start:
            last = kept.pop()
            if last.end - entry.start > ROUNDING and last.label.strip():
                if not entry.label.strip():
                    kept += [last, replace(entry, start=last.end)][: 1 + (entry.end > last.end)]
                    continue
                if last.start == entry.start or last.end > entry.end:
                    raise InputError(
                        f"Two intervals of tier “{tier.name}” lie on each other at "
                        f"{entry.start:g} s; move one to another tier."
                    )
                report(
                    f"Two intervals of tier “{tier.name}” overlap; the first now ends at "
                    f"{entry.start:g} s."
                )
            if last.start < entry.start:
                kept.append(replace(last, end=entry.start))
        kept.append(entry)
    return replace(tier, intervals=tuple(kept))


def textgrid_text(annotation: Annotation) -> str:
    """A TextGrid in Praat's long text form. Gaps become empty intervals, as Praat requires."""
    entries = [entry for tier in annotation.tiers for entry in tier.intervals]
    start = float(min([annotation.start, *(entry.start for entry in entries)]))
    end = float(max([annotation.end, *(entry.end for entry in entries)]))
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', ""]
    lines += [f"xmin = {start!r}", f"xmax = {end!r}", "tiers? <exists>"]
    lines += [f"size = {len(annotation.tiers)}", "item []:"]
    for number, tier in enumerate(annotation.tiers, 1):
        points = tier.kind == "point"
        kind, word = ("TextTier", "points") if points else ("IntervalTier", "intervals")
        own = tier.intervals if points else tuple(_gapless(tier, start, end))
        body = [f'class = "{kind}"', f"name = {_quoted(tier.name)}"]
        body += [f"xmin = {start!r}", f"xmax = {end!r}", f"{word}: size = {len(own)}"]
        for index, entry in enumerate(own, 1):
            body.append(f"{word} [{index}]:")
            if points:
                body.append(f"    number = {float(entry.start)!r}")
            else:
                body += [f"    xmin = {float(entry.start)!r}", f"    xmax = {float(entry.end)!r}"]
            body.append(f"    {'mark' if points else 'text'} = {_quoted(entry.label)}")
        lines += [f"    item [{number}]:", *(f"        {line}" for line in body)]
    return "\n".join(lines) + "\n"


def _gapless(tier: Tier, start: float, end: float) -> Iterator[Interval]:
    for entry in tier.intervals:
        if entry.start > start:
            yield Interval(start, entry.start, "")
        yield entry
        start = entry.end
    if end > start:
        yield Interval(start, end, "")


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
