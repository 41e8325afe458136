"""Labels with a line each: Audacity's, HTK's and HTS's, Festival's, and CSV."""

import math
import re
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.errors import InputError
from analysis.prosody.formats.columns import FILE, SPEAKER, headed
from analysis.prosody.formats.delimited import SEPARATORS, Row, heading, lines_of, rows_of
from analysis.prosody.formats.medium import HTK_UNITS, UNIT, Medium, likely_unit, stated_unit
from analysis.prosody.formats.overlaps import spanning, stacked
from analysis.prosody.formats.text import Report, unheard

MAX_COLUMNS = 200

_COLUMNS = {
    "start": re.compile(
        rf"(?:(?:sample )?(?:start|begin|onset|from)(?: ?time)?|[tx] ?min|t1){UNIT}"
    ),
    "end": re.compile(rf"(?:(?:sample )?(?:end|stop|offset|to)(?: ?time)?|[tx] ?max|t2){UNIT}"),
    "duration": re.compile(rf"(?:dur|duration|length){UNIT}"),
    "tier": re.compile(r"tier(?: name)?|layer"),
    "file": re.compile(r"file(?: ?name)?|recording|audio(?: path)?|wav"),
}
_LABEL = re.compile(r"labels?|text|annotation|value|mark")
_TIMES = ("start", "end", "duration")
_SUMMARY = re.compile(
    r"(?i)\W*((grand |sub)?total|sum|mean|average|median|count|summary|n ?=|合计|合計|总计"
    r"|總計|平均|รวม|เฉลี่ย|tổng|trung bình)(?![a-z]|(?<=[a-z])\d)"
)
# A word, as opposed to a mistyped time or a program's sign for a missing one.
_WORD = re.compile(r"(?i)(?!\W*(nan|null|none|inf|undefined)\W*$).*?([a-z]{3}|[^\W\x00-\x7f]{2})")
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
    timed = [r for r in rows if _begins_timed(r) and not re.match(r"0\d+$", r.cells[0].strip())]
    # A title and a summary may outnumber the labels of a short file.
    spare = 3 * any(re.search(r"\d[.,]\d", row.cells[1]) and row.cells[2:] for row in timed)
    return bool(timed) and 2 * len(timed) + spare >= len(rows) and not _numbered(rows, timed)


def _numbered(rows: list[Row], timed: list[Row]) -> bool:
    """True if the two numbers that begin each row count rows, recordings or speakers."""
    if not all(re.fullmatch(r"\s*\d{1,9}\s*", cell) for row in timed for cell in row.cells[:2]):
        return False
    above = rows[: rows.index(timed[0])][-1:]
    header = [headed(cell) for row in above if row.cells[2:] for cell in row.cells[:MAX_COLUMNS]]
    spans = [(int(row.cells[0]), int(row.cells[1])) for row in timed]
    steps = list(pairwise(spans))
    counts = any(2 * sum(b[n] - a[n] == 1 for a, b in steps) > len(steps) for n in (0, 1))
    backwards = sum(end < start for start, end in spans)
    overlaps = sum(b[0] < a[1] for a, b in steps)
    if any(header) and (counts or backwards or {*header[:2]} == {FILE, SPEAKER}):
        return True
    return (backwards > 1 and 3 * backwards > len(spans)) or (counts and overlaps > 1)


def names_several_files(text: str) -> bool:
    """True for a table that has times, or headers like theirs, and is about several recordings."""
    rows = _rows(text[:50_000].rpartition("\n")[0] if text[50_000:] else text)
    index, columns = _header(rows) or (0, {})
    if (column := columns.get("file")) is None:
        return False
    body = (row for row in rows[index + 1 :] if not _SUMMARY.match("".join(row.cells).strip()))
    return len({cell.strip() for row in body for cell in row.cells[column : column + 1]} - {""}) > 1


def read_timed_text(
    text: str, *, report: Report = unheard, medium: Medium = Medium()
) -> Annotation:
    """The labels of any of these formats, which is told by the content."""
    rows = _rows(text)
    if wide := next((row for row in rows if "".join(row.cells[MAX_COLUMNS:]).strip()), None):
        raise InputError(
            f"Line {wide.line} has more than {MAX_COLUMNS} columns; keep those of times and labels."
        )
    if festival := _festival(text):
        lines = festival
    elif header := _header(rows):
        lines = _headed(rows, *header, medium, report)
    else:
        lines = _bare(rows, medium, report)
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


def _is_remark(row: Row, timing: list[int]) -> bool:
    """True for a title or a summary. A label's row with a mistyped or missing time is neither."""
    cells = ["".join(row.cells[column : column + 1]).strip() for column in timing]
    first = next(cell for cell in [*row.cells, "#"] if cell.strip()).strip()
    if re.match(r"#(?![A-Z/0]+[!?]?$)", first) or _SUMMARY.match(first):
        return True
    if _WORD.match(cells[0]):
        # Beside a time, it is a title only if it begins the line, as in "Speaker 1".
        spoilt = re.search(r"^#|\d[.,]\d", cells[0]) or _count_times(row) > 1
        return _time(cells[1]) is None or (first == cells[0] and not spoilt)
    if _time(cells[0]) is not None:
        # As in "12 labels".
        return bool(re.fullmatch(r"\d{1,4}", cells[0]) and re.fullmatch(r"\D{4,}", cells[1]))
    return _time(cells[1]) is None and not re.search(r"\w[.,]\d|\d[.,]\w", " ".join(cells))


def _timed_rows(
    rows: list[Row], timing: list[int], report: Report
) -> list[tuple[Row, float, float]]:
    """The rows of labels, each with its two times. Titles and summaries are told of."""
    timed: list[tuple[Row, float, float]] = []
    skipped: list[Row] = []
    for row in rows:
        start, end = (_time("".join(row.cells[column : column + 1])) for column in timing)
        back = bool(timed) and start is not None and start <= timed[-1][1]
        if start is None or end is None:
            if not _is_remark(row, timing):
                raise _bad(row)
            skipped.append(row)
        elif row is rows[-1] and _SUMMARY.match(row.cells[0]) and (back or _is_sum(start, timed)):
            skipped.append(row)
        elif back and skipped and skipped[-1].line > timed[-1][0].line:
            raise InputError(
                f"Its times start again after line {skipped[-1].line}; save a file for each "
                "recording, or name each row's tier in a column “tier”."
            )
        else:
            timed.append((row, start, end))
    _report_skipped(skipped, report)
    return timed


def _is_sum(start: float, timed: list[tuple[Row, float, float]]) -> bool:
    return math.isclose(start, sum(each for _, each, _ in timed), rel_tol=1e-3) and len(timed) > 1


def _report_skipped(rows: list[Row], report: Report) -> None:
    for row in rows[:3]:
        text = " ".join(" ".join(row.cells).split())[:40]
        report(f"Line {row.line} (“{text}”) was taken for a title or a summary, and skipped.")
    if len(rows) > 3:
        report(f"So were {len(rows) - 3:,} more lines without times, up to line {rows[-1].line}.")


def _header(rows: list[Row]) -> tuple[int, dict[str, int]] | None:
    """The index of the row that names the columns, and the column of each known name."""
    headers = []
    for index, row in enumerate(rows[:10]):
        found: dict[str, int] = {}
        names = list(enumerate(map(heading, row.cells[:MAX_COLUMNS])))
        for role, pattern in _COLUMNS.items():
            if fitting := [column for column, name in names if pattern.fullmatch(name)]:
                # "Onset" may as well head a column of consonants, or of the times of a part.
                found[role] = max(
                    fitting,
                    key=lambda column: (
                        _holds_times(rows[index + 1 :], column),
                        not re.match("onset|offset", names[column][1]),
                        "sample" not in names[column][1],
                    ),
                )
        if "start" in found and found.keys() & {"end", "duration"}:
            headers.append((index, found))
    # A title may hold such words too, so the last before the times is the header.
    first = next((n for n, row in enumerate(rows[:11]) if _count_times(row) > 1), len(rows))
    return next(reversed([each for each in headers if each[0] < first] or headers[:1]), None)


def _count_times(row: Row) -> int:
    return sum(_time(cell) is not None for cell in row.cells[:MAX_COLUMNS])


def _holds_times(rows: list[Row], column: int) -> bool:
    cells = [cell for row in rows[:50] for cell in row.cells[column : column + 1] if cell.strip()]
    return 2 * sum(_time(cell) is not None for cell in cells) >= len(cells) > 0


def _headed(
    rows: list[Row], index: int, columns: dict[str, int], medium: Medium, report: Report
) -> list[_Line]:
    if lost := next((row for row in rows[:index] if _begins_timed(row)), None):
        raise InputError(f"Line {lost.line} has times above the header; move the header up.")
    _report_skipped(rows[:index], report)
    names, body = [cell.strip() for cell in rows[index].cells], rows[index + 1 :]
    while not names[-1]:
        names.pop()
    timing = [columns["start"], columns.get("end", columns.get("duration", 0))]
    spare = [
        column
        for column, name in enumerate(names)
        if column not in timing
        and any(_COLUMNS[role].fullmatch(heading(name)) for role in _TIMES)
        and _holds_times(body, column)
    ]
    unlabelled = {*timing, *spare, columns.get("tier"), columns.get("file")}
    labelled = {
        column: name if names.count(name) == 1 else f"{name} {column + 1}"
        for column, name in enumerate(names)
        if name and column not in unlabelled
    }
    if not labelled:
        raise InputError("It has times but no column of labels; add one, such as “syllable”.")
    if unused := [names[column] for column in spare if column != columns.get("duration")]:
        used = " and ".join(f"“{names[column]}”" for column in timing)
        report(f"Times were read from {used}, and not from “{'”, “'.join(unused[:5])}”.")
    main = next((c for c in labelled if _LABEL.fullmatch(heading(names[c]))), min(labelled))
    timed = _timed_rows(body, timing, report)
    notes: list[str] = []
    units = [stated_unit(heading(names[column]), medium, notes.append) for column in timing]
    for note in dict.fromkeys(notes):
        report(note)
    if "end" in columns:
        units = [units[0] or units[1], units[1] or units[0]]
    elif units[0] is None and units[1]:
        spans = [(start, start) for _, start, _ in timed]
        units[0] = likely_unit(spans, _whole(timed, timing[:1]), medium, report)
    lines, files = [], set()
    for row, start, end in timed:
        cells = row.cells + [""] * (len(names) - len(row.cells))
        if "".join(cells[len(names) :]).strip():
            raise InputError(
                f"Line {row.line} has more cells than the header; put its label in quotes."
            )
        start, end = start / (units[0] or 1), end / (units[1] or units[0] or 1)
        tier = cells[columns["tier"]].strip() if "tier" in columns else ""
        labels = {
            (tier if column == main else f"{tier} {name}") if tier else name: cells[column]
            for column, name in labelled.items()
        }
        lines.append(_Line(row.line, start, end if "end" in columns else start + end, labels))
        files.add(cells[columns["file"]].strip() if "file" in columns else "")
    if len(files) > 1:
        raise InputError("It has the labels of several recordings; save a file for each.")
    return lines if units[0] else _in_seconds(lines, _whole(timed, timing), medium, report)[0]


def _bare(rows: list[Row], medium: Medium, report: Report) -> list[_Line]:
    if not any(map(_begins_timed, rows)):
        return []
    timed, lines = _timed_rows(rows, [0, 1], report), []
    for row, start, end in timed:
        labels = {"label": "".join(row.cells[2:3])}
        labels |= {f"column {n}": cell for n, cell in enumerate(row.cells[3:], 4) if cell.strip()}
        lines.append(_Line(row.line, start, end, labels))
    lines, unit = _in_seconds(lines, _whole(timed, [0, 1]), medium, report)
    return _htk_levels(lines) if unit == HTK_UNITS else lines


def _whole(timed: list[tuple[Row, float, float]], timing: list[int]) -> bool:
    return all(row.cells[column].strip().isdigit() for row, *_ in timed for column in timing)


def _in_seconds(
    lines: list[_Line], whole: bool, medium: Medium, report: Report
) -> tuple[list[_Line], float]:
    """Lines whose unit is not stated, and how many of that unit made a second."""
    unit = likely_unit([(line.start, line.end) for line in lines], whole, medium, report)
    return [line._replace(start=line.start / unit, end=line.end / unit) for line in lines], unit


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
