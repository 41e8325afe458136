"""`syllables.csv` and `contours.csv`, in pieces, since a corpus's may be hundreds of megabytes."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from django.http import StreamingHttpResponse
from django.utils.http import content_disposition_header

from analysis.corpora.models import AnnotationRevision, PitchRevision
from analysis.measurements.measure_table import AT, CHANGED, Entry, Norm, SyllableTable, rounded
from analysis.prosody.errors import InputError
from analysis.prosody.measures.columns import LABELS
from analysis.prosody.measures.contours import NO_F0, Sampled, Spans, over_syllables, over_tier
from analysis.prosody.options import option
from analysis.prosody.tone_shapes import POINTS
from toneweb.reports.tables import spreadsheet_value

FILES = ("syllables.csv", "contours.csv")
TONE_BEARING = "tone-bearing"
_LABELS = ("index", "syllable", "tone", "previous_tone", "next_tone")
_POINT = ("point", "share", "time", "f0_hz", "f0_st", "f0_st_speaker", "f0_z", "interpolated")
_INTERVAL = ("over", "interval", "label", "duration")
CONTOUR_HEADER = ("recording", "speaker", *_LABELS, *_INTERVAL, *_POINT, "flags")
_ROWS_AT_ONCE, _REVISIONS_AT_ONCE = 2000, 50


@dataclass(frozen=True)
class MeasureSettings:
    speaker: str = option("", "Speaker", "One speaker's name; all by default.")
    over: str = option(
        TONE_BEARING,
        "Contours over",
        f"{TONE_BEARING}, syllable for the whole syllable, or the name of any interval tier.",
    )
    points: int = option(POINTS, "Points", "In each contour.", minimum=1, maximum=1000)


def pieces(table: SyllableTable, name: str, settings: MeasureSettings) -> Iterator[bytes]:
    """The file `name`. What is wrong with the request is raised at once, before any piece."""
    if name not in FILES:
        raise InputError(f"There is no file {name!r}; choose {' or '.join(FILES)}.")
    if name == FILES[0]:
        rows = ([_safe(value) for value in row] for _, row in table.rows())
        return _csv(table.header, rows)
    over = checked_over(table, settings.over)
    return _csv(CONTOUR_HEADER, _contour_rows(table, over, settings.points))


def response(table: SyllableTable, name: str, settings: MeasureSettings) -> StreamingHttpResponse:
    made = pieces(table, name, settings)
    headers = {"Content-Disposition": content_disposition_header(True, name)}
    return StreamingHttpResponse(made, content_type="text/csv; charset=utf-8", headers=headers)


def choices(table: SyllableTable) -> list[str]:
    """What contours can be taken over."""
    fixed = {TONE_BEARING: TONE_BEARING, "syllable": "syllable"}
    return [name for name in (fixed | table.tiers | fixed).values() if name]


def checked_over(table: SyllableTable, over: str) -> str:
    offered = {name.casefold(): name for name in choices(table)}
    if (key := over.casefold() or TONE_BEARING) not in offered:
        raise InputError(
            f"No recording has an interval tier {over!r}; "
            f"choose from {', '.join(offered.values())}."
        )
    return offered[key]


def _safe(value: Any) -> Any:
    return spreadsheet_value(value) if isinstance(value, str) else value


def _csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Iterator[bytes]:
    rest, encoding = iter(rows), "utf-8-sig"
    some: list[Sequence[Any]] = [[_safe(name) for name in header]]
    while some:
        out = io.StringIO()
        csv.writer(out).writerows(some)
        yield out.getvalue().encode(encoding)
        some, encoding = list(islice(rest, _ROWS_AT_ONCE)), "utf-8"


def _contour_rows(table: SyllableTable, over: str, points: int) -> Iterator[list[Any]]:
    shares = np.linspace(0, 1, points).round(6).tolist() if points > 1 else [0.5]
    steps = [(str(number), str(share)) for number, share in enumerate(shares, 1)]
    places = [LABELS.index(name) for name in _LABELS]
    labelled = table.with_labels(range(len(table.entries)))
    for (first, entry, labels), pitch in zip(labelled, _pitches(table.entries), strict=True):
        times = table.numbers[first : first + len(labels["rows"]), [AT["start"], AT["end"]]]
        spans, norm = [(start, end) for start, end in times.tolist()], table.norms[entry.speaker]
        for number, each in enumerate(_sampled(entry, pitch, spans, over, points), 1):
            said, flags = [None] * len(places), ""
            if each.syllable is not None:
                said = [labels["rows"][each.syllable][at] for at in places]
                flags = table.flags(first + each.syllable)
            placed = (entry.name, entry.speaker, *said, over, number, each.label)
            head = [*map(_safe, placed), str(rounded(each.end - each.start, 6))]
            # An empty value always has its reason.
            if norm.spread != norm.spread and "no_z_score" not in flags:
                flags = f"{flags} no_z_score".strip()
            unvoiced = f"{flags} unvoiced".strip()
            for step, values in zip(steps, _values(each, norm), strict=True):
                yield [*head, *step, *values, flags if values[1] else unvoiced]


def _values(sampled: Sampled, norm: Norm) -> Iterator[list[str]]:
    """Each point's time, its F0 on the four scales, and whether that is interpolated."""
    points = sampled.points
    columns = (points.times, points.hertz, points.semitones, points.interpolated)
    for time, hertz, level, bridged in zip(*(each.tolist() for each in columns), strict=True):
        relative = level - norm.mean
        levels = f"{hertz:.2f} {level:z.3f} {relative:z.3f} {relative / norm.spread:z.3f}"
        yield f"{time:.6f} {levels} {bridged:d}".replace("nan", "").split(" ")


def _pitches(entries: Sequence[Entry]) -> Iterator[PitchRevision | None]:
    for first in range(0, len(entries), _REVISIONS_AT_ONCE):
        ids = [each.pitch for each in entries[first : first + _REVISIONS_AT_ONCE]]
        found = PitchRevision.objects.only("contour_bytes", "creak").in_bulk(
            list(filter(None, ids))
        )
        yield from map(found.get, ids)


def _sampled(
    entry: Entry, pitch: PitchRevision | None, spans: Spans, over: str, points: int
) -> Iterable[Sampled]:
    if entry.pitch and not pitch:
        raise InputError(CHANGED)
    contour, creak = (pitch.contour, pitch.creaky_stretches) if pitch else (NO_F0, None)
    if over in (TONE_BEARING, "syllable"):
        return over_syllables(contour, spans, creak, points, whole=over == "syllable")
    if not (revision := AnnotationRevision.objects.filter(pk=entry.annotation).first()):
        raise InputError(CHANGED)
    tier = revision.annotation.tier(over)
    return over_tier(contour, spans, tier, points) if tier else ()


def notes(table: SyllableTable, over: str) -> list[str]:
    """What the files lack, and what in them is a guess."""
    return list(
        filter(None, [table.left_out(), _without_tier(table, over), table.inferred_breaks()])
    )


def _without_tier(table: SyllableTable, over: str) -> str:
    """In words, how many recordings give no contour for want of that tier; empty if none."""
    if over in (TONE_BEARING, "syllable"):
        return ""
    tiers = (map(str.casefold, each.outline["tiers"]) for each in table.entries)
    count = sum(over.casefold() not in names for names in tiers)
    return f"Without contours: recordings that have no tier {over} ({count:,})." if count else ""
