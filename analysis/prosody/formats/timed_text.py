"""Labels with a line each: Audacity's, HTK's and HTS's, Festival's, and CSV."""

import math
import re
import statistics
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.errors import InputError
from analysis.prosody.formats.delimited import SEPARATORS, Row, heading, lines_of, rows_of
from analysis.prosody.formats.overlaps import spanning, stacked
from analysis.prosody.formats.text import Report, unheard

HTK_UNITS = 10**7
# Whole numbers up to this are seconds. Larger ones could as well be milliseconds or samples.
WHOLE_SECONDS = 120
MAX_COLUMNS = 200

_UNIT = r"(?: (?:in )?(?:s|secs?|seconds?|ms|msecs?|milliseconds?|ss msec|hh mm ss ms))?"
_COLUMNS = {
    "start": re.compile(rf"(?:(?:start|begin|onset|from)(?: ?time)?|[tx] ?min|t1){_UNIT}"),
    "end": re.compile(rf"(?:(?:end|stop|offset|to)(?: ?time)?|[tx] ?max|t2){_UNIT}"),
    "duration": re.compile(rf"(?:dur|duration|length){_UNIT}"),
    "tier": re.compile(r"tier(?: name)?|layer"),
    "file": re.compile(r"file(?: ?name)?|recording|audio(?: path)?|wav"),
}
_LABEL = re.compile(r"labels?|text|annotation|value|mark")
_NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?")
_CLOCK = re.compile(r"(?:(\d{1,3}):)?(\d{1,3}):(\d\d(?:[.,]\d+)?)")
_CONTEXT = re.compile(r"[^-+\s]+-([^-+\s]+)\+\S+")
_FESTIVAL = re.compile(r"\s*(\d+\.\d+)\s+\d{1,3}(?:\s+(.*))?")


class _Line(NamedTuple):
    number: int
    start: float
    end: float
    # A label for each tier, by its name.
    labels: dict[str, str]


def is_timed(text: str) -> bool:
    """True for labels with times, as opposed to a transcript."""
    text = "\n".join(text[:50_000].split("\n")[:200])
    rows = _rows(text)
    if _festival(text) or _header(rows):
        return True
    # An identifier such as 0001 is no time.
    timed = sum(_begins_timed(row) and not re.match(r"0\d+$", row.cells[0].strip()) for row in rows)
    return timed > 0 and 2 * timed >= len(rows)


def read_timed_text(text: str, *, report: Report = unheard) -> Annotation:
    """The labels of any of these formats, which is told by the content."""
    rows = _rows(text)
    if wide := next((row for row in rows if "".join(row.cells[MAX_COLUMNS:]).strip()), None):
        raise InputError(
            f"Line {wide.line} has more than {MAX_COLUMNS} columns; keep those of times and labels."
        )
    if festival := _festival(text):
        lines = festival
    elif header := _header(rows):
        lines = _headed(rows, *header, report)
    else:
        lines = _bare(rows, report)
    if not lines:
        raise InputError("It has no labels; each line must hold a start, an end and a label.")
    if re.search(r"(?m)^\\\t", text):
        report("The labels' frequency ranges were left out.")
    entries = defaultdict(list)
    for line in lines:
        if line.end < line.start:
            raise InputError(f"Line {line.number} ends before it starts; correct its times.")
        for name, label in line.labels.items():
            entries[name].append(Interval(line.start, line.end, label.strip()))
    tiers = [tier for name, own in entries.items() for tier in stacked(name, own, report)]
    return spanning(_with_phones(tiers))


def _rows(text: str) -> list[Row]:
    # Audacity gives a label's frequency range on a line of its own.
    text = re.sub(r"(?m)^\\\t.*", "", text)
    lines = lines_of(text)
    sample = "\n".join(line for _, line in lines[:50])

    def fit(rows: list[Row]) -> tuple[bool, int]:
        return bool(_header(rows)), sum(map(_begins_timed, rows))

    # Labels may hold any of the separators, so the right one is that which sets times apart.
    words = [Row(number, line.split()) for number, line in lines[:50]]
    fits = {separator: fit(rows_of(sample, separator)) for separator in SEPARATORS}
    best = max(fits, key=fits.__getitem__)
    if fits[best] >= fit(words):
        return rows_of(text, best)
    header = _header(words)
    cuts = len(words[header[0]].cells) - 1 if header else 2
    return [Row(number, line.split(None, cuts)) for number, line in lines]


def _time(cell: str) -> float | None:
    cell = cell.strip().replace("−", "-")
    if clock := _CLOCK.fullmatch(cell):
        return 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
    if _NUMBER.fullmatch(cell) and math.isfinite(time := float(cell.replace(",", "."))):
        return time + 0.0
    return None


def _begins_timed(row: Row) -> bool:
    return len(row.cells) > 1 and None not in map(_time, row.cells[:2])


def _bad(row: Row) -> InputError:
    return InputError(
        f"Line {row.line} cannot be read (“{' '.join(row.cells).strip()[:40]}”); it must hold a "
        "start, an end and a label."
    )


def _skip_titles(rows: list[Row], report: Report) -> None:
    for row in rows:
        if any(_time(cell) is not None for cell in row.cells[:2]) and len(row.cells) > 2:
            raise _bad(row)
    if rows:
        report(f"The text above line {rows[-1].line + 1} was taken for a title.")


def _header(rows: list[Row]) -> tuple[int, dict[str, int]] | None:
    """The index of the row that names the columns, and the column of each known name."""
    for index, row in enumerate(rows[:10]):
        found: dict[str, int] = {}
        for column, name in enumerate(map(heading, row.cells[:MAX_COLUMNS])):
            for role, pattern in _COLUMNS.items():
                if pattern.fullmatch(name):
                    found.setdefault(role, column)
        if "start" in found and found.keys() & {"end", "duration"}:
            return index, found
    return None


def _headed(rows: list[Row], index: int, columns: dict[str, int], report: Report) -> list[_Line]:
    _skip_titles(rows[:index], report)
    names = [cell.strip() for cell in rows[index].cells]
    while not names[-1]:
        names.pop()
    timing = [columns["start"], columns.get("end", columns.get("duration", 0))]
    labelled = {
        column: name if names.count(name) == 1 else f"{name} {column + 1}"
        for column, name in enumerate(names)
        if name and not any(pattern.fullmatch(heading(name)) for pattern in _COLUMNS.values())
    }
    if not labelled:
        raise InputError("It has times but no column of labels; add one, such as “syllable”.")
    main = next((c for c in labelled if _LABEL.fullmatch(heading(names[c]))), min(labelled))
    units = [1000 if re.search(r"(?<!ss) (ms|milli)", heading(names[c])) else 1 for c in timing]
    lines, files = [], set()
    for row in rows[index + 1 :]:
        cells = row.cells + [""] * (len(names) - len(row.cells))
        start, end = (_time(cells[column]) for column in timing)
        if start is None or end is None:
            raise _bad(row)
        if "".join(cells[len(names) :]).strip():
            raise InputError(
                f"Line {row.line} has more cells than the header; put its label in quotes."
            )
        start, end = start / units[0], end / units[1]
        tier = cells[columns["tier"]].strip() if "tier" in columns else ""
        labels = {
            (tier if column == main else f"{tier} {name}") if tier else name: cells[column]
            for column, name in labelled.items()
        }
        lines.append(_Line(row.line, start, end if "end" in columns else start + end, labels))
        files.add(cells[columns["file"]].strip() if "file" in columns else "")
    if len(files) > 1:
        raise InputError("It has the labels of several recordings; save a file for each.")
    stated = re.search(r" (s|sec|second|ms|milli)", heading(names[timing[0]]))
    return lines if stated else _in_seconds(lines, rows[index + 1 :], timing)


def _bare(rows: list[Row], report: Report) -> list[_Line]:
    first = next((index for index, row in enumerate(rows) if _begins_timed(row)), len(rows))
    if first == len(rows):
        return []
    _skip_titles(rows[:first], report)
    lines = []
    for row in rows[first:]:
        start, end, *_ = [*map(_time, row.cells[:2]), None]
        if start is None or end is None:
            raise _bad(row)
        labels = {"label": "".join(row.cells[2:3])}
        labels |= {f"column {n}": cell for n, cell in enumerate(row.cells[3:], 4) if cell.strip()}
        lines.append(_Line(row.line, start, end, labels))
    seconds = _in_seconds(lines, rows[first:], [0, 1])
    return lines if seconds is lines else _htk_levels(seconds)


def _in_seconds(lines: list[_Line], rows: list[Row], timing: list[int]) -> list[_Line]:
    """`lines` itself if its times are seconds, or else converted from HTK's units."""
    whole = all(row.cells[column].strip().isdigit() for row in rows for column in timing)
    last = max((line.end for line in lines), default=0)
    if last <= WHOLE_SECONDS or (not whole and last < 10**5):
        return lines
    # No label lasts 20,000 milliseconds or samples as a rule, and few less than 2 ms.
    if statistics.median(line.end - line.start for line in lines) < 20_000:
        raise InputError(
            f"Its times run up to {last:.0f}, which may be seconds, milliseconds or samples; add "
            "a header line such as “start (ms),end (ms),label”, or give seconds with decimals."
        )
    return [line._replace(start=line.start / HTK_UNITS, end=line.end / HTK_UNITS) for line in lines]


def _htk_levels(lines: list[_Line]) -> list[_Line]:
    """HVite follows a phone with its score, and the first phone of a word with that word."""
    phones: list[_Line] = []
    words: list[_Line] = []
    for line in lines:
        label, *rest = " ".join(line.labels.values()).split() or [""]
        if rest and not _NUMBER.fullmatch(rest[0]):
            return lines
        phones.append(line._replace(labels={"label": label}))
        if word := next((each for each in rest if not _NUMBER.fullmatch(each)), ""):
            words.append(line._replace(labels={"word": word}))
        elif words and label not in ("sp", "sil"):
            words[-1] = words[-1]._replace(end=line.end)
    return phones + words


def _festival(text: str) -> list[_Line]:
    """After a line `#`, each line has an end, a colour and a label."""
    lines = lines_of(text)
    mark = next((index for index, (_, line) in enumerate(lines[:20]) if line.strip() == "#"), None)
    if mark is None or not any(_FESTIVAL.fullmatch(line) for _, line in lines[mark + 1 :][:1]):
        return []
    found: list[_Line] = []
    for number, line in lines[mark + 1 :]:
        if not (match := _FESTIVAL.fullmatch(line)):
            raise InputError(f"Line {number} must hold an end time, a colour number and a label.")
        start = found[-1].end if found else 0.0
        found.append(_Line(number, start, float(match[1]), {"label": match[2] or ""}))
    return found


def _with_phones(tiers: list[Tier]) -> list[Tier]:
    """HTS's full contexts, with a line per phone or per state, also give a tier of phones."""
    contexts = tiers[0].intervals
    matches = [_CONTEXT.fullmatch(entry.label) for entry in contexts]
    if tiers[0].name != "label" or 2 * sum(map(bool, matches)) <= len(matches):
        return tiers
    phones: list[Interval] = []
    for entry, match in zip(contexts, matches, strict=True):
        # An HMM's first emitting state is number 2.
        if phones and re.search(r"\[(?!2\])\d+\]$", entry.label):
            phones[-1] = replace(phones[-1], end=entry.end)
        else:
            phones.append(replace(entry, label=match[1] if match else entry.label))
    return [Tier("phone", tuple(phones)), replace(tiers[0], name="context"), *tiers[1:]]
