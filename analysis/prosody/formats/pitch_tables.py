"""Plain tables of times, or of times and F0, as pitch trackers and spreadsheets write them."""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from analysis.prosody.contour import Floats
from analysis.prosody.errors import InputError
from analysis.prosody.formats.delimited import heading
from analysis.prosody.formats.medium import UNIT, WHOLE_SECONDS, Medium, stated_unit
from analysis.prosody.formats.text import Report

MAX_COLUMNS = 200
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?")
_UNDEFINED = frozenset({"--undefined--", "undefined", "nan", "na", "?", ""})
_TIME = re.compile(
    rf"(?:(?:frame ?)?time(?: ?stamp)?s?|t|zeit|temps|时间|時間|เวลา){UNIT}"
    r"|s|secs?|seconds?|ms|msecs?|milliseconds?|samples?"
)
_F0 = re.compile(r"(?:\w+ )?(?:(?:l|log|ln)?f0\w*|pitch|freq\w*|k?hz|hertz|基频|基頻)(?: .*)?|st")
_NOT_F0 = re.compile(r"\b(conf\w*|prob\w*|strength|delta|slope|sd|std|voic\w*|f[1-9])\b")
_SEMITONES = re.compile(r"\b(st|semitones?)\b(?: (?:re|ref|rel|from|above) (\d+(?: \d+)?) ?hz)?")
_OTHER_SCALE = re.compile(r"\b(log\w*|ln\w*|lf0|mels?|erb|bark|cents?|midi|z|zscore|norm\w*)\b")
_VOICED = re.compile(r"(is )?voiced( flag)?|voicing|vuv|v uv")


class _Header(NamedTuple):
    names: list[str]
    # The columns of time and, in a table of F0, of that.
    used: list[int]


def number(cell: str) -> float | None:
    if _NUMBER.fullmatch(cell):
        return float(cell)
    return np.nan if cell.casefold() in _UNDEFINED else None


def is_pitch_table(head: str) -> bool:
    """True for text that begins with a header of time and F0, and goes on in numbers alone."""
    lines = [line for line in head.split("\n")[:20] if line.strip()]
    for title, row in pairwise(lines[:5]):
        keys = [heading(name) for name in _names(title.lstrip("# "))]
        if any(map(_TIME.fullmatch, keys)) and any(map(_F0.fullmatch, keys)):
            return None not in map(number, _cells(row, 2))
    return False


def table_points(text: str, kind: str, columns: int, medium: Medium, report: Report) -> Floats:
    """A row of seconds, or with two `columns` of seconds and hertz, for each line."""
    titles, lines = _lines(text, columns)
    if not lines:
        raise InputError(f"This file is not a {kind}; save one from Praat as a text file.")
    header = next(filter(None, (_header(title, columns) for title in reversed(titles))), None)
    used = header.used if header else _unnamed(titles, lines, columns, report)
    wanted = "a time in seconds" + (" and then an F0 in hertz" if columns == 2 else "")
    wanted = "a number under each heading" if header else wanted
    width = len(header.names) if header else MAX_COLUMNS if columns == 2 else 1
    rows = []
    for index, cells in lines:
        row = [number(cells[column]) if column < len(cells) else None for column in used]
        if None in row or any(cells[width:]):
            raise InputError(f"Line {index} of the {kind} cannot be read; it must hold {wanted}.")
        rows.append(row)
    points = np.array(rows, dtype=np.float64)
    unit = stated_unit(heading(header.names[used[0]]), medium, report) if header else None
    if unit is None:
        _check_seconds(points[:, 0], all(cells[used[0]].isdigit() for _, cells in lines))
    points[:, 0] /= unit or 1
    if header and columns == 2:
        points[:, 1] = _hertz(points[:, 1], header, [cells for _, cells in lines], report)
    return points


def _cells(line: str, columns: int) -> list[str]:
    line = line.strip(" ") if "\t" in line.strip() else line.strip()
    if columns == 1 or re.search(r'[;\t]|[\d"] +[-+.\d"]|" *, *"', line):
        # Something else parts the cells, so a comma is a decimal comma.
        parting = r" *[;\t] *" if re.search(r"[;\t]", line) else r'" *, *"|\s+'
        cells = re.split(parting, line.replace(", ", " "))
    else:
        cells = re.split(r"\s*,\s*" if "," in line else r"\s+", line)
    return [cell.strip('"').replace(",", ".") for cell in cells]


def _lines(text: str, columns: int) -> tuple[list[str], list[tuple[int, list[str]]]]:
    """The lines above the first row, and each row's number and cells."""
    titles: list[str] = []
    rows: list[tuple[int, list[str]]] = []
    headed = False
    for index, line in enumerate(text.split("\n"), 1):
        cells = _cells(line, columns)
        if not any(cells):
            continue
        # A comment, unlike a spreadsheet's #DIV/0!, is no row.
        comment = re.match(r"#(?!N/A$|[A-Z/0]+[!?]$)", cells[0])
        if comment and rows:
            continue
        if not rows and len(titles) < 100:
            # Under a header, a row may begin with a word, such as the file's name.
            is_row = headed and sum(bool(_NUMBER.fullmatch(cell)) for cell in cells) >= columns
            if comment or (not is_row and _is_title(cells, first=not titles)):
                titles.append(line.lstrip("# "))
                headed = headed or any(_TIME.fullmatch(heading(n)) for n in _names(titles[-1]))
                continue
        if len(cells) == 1 and columns == 2 and line.rstrip(" ").endswith("\t"):
            cells.append("")
        rows.append((index, cells))
    return titles, rows


def _is_title(cells: list[str], *, first: bool) -> bool:
    """True for a title, such as "Speaker 1", or the columns' names; false for a mistyped row."""
    if re.match(r"[-+.]?\d|\w\.\d", cells[0]) or (number(cells[0]) is not None and cells[0]):
        return False
    if not _NUMBER.fullmatch(cells[-1]):
        return True
    # A number that could be an F0 makes it a row.
    return first and (len(cells) > 2 or (cells[-1].isdigit() and not 40 <= float(cells[-1]) < 1000))


def _names(line: str) -> list[str]:
    parting = next((each for each in "\t;," if each in line), r"\s+(?![(\[]|[^(\[]*[)\]])")
    return [name.strip(' "') for name in re.split(parting, line[:10_000].strip(" "))][:MAX_COLUMNS]


def _header(line: str, columns: int) -> _Header | None:
    names = _names(line)
    keys = [heading(name) for name in names]
    times = [n for n, key in enumerate(keys) if _TIME.fullmatch(key)]
    if columns == 1:
        return _Header(names, times) if times == [0] and not any(names[1:]) else None
    values = [
        n
        for n, key in enumerate(keys)
        if (_F0.fullmatch(key) or _SEMITONES.match(key)) and not _NOT_F0.search(key)
    ]
    if sum(map(bool, names)) == 2 and all(names[:2]):
        # One known name tells what the other column is.
        times = times or [1 - n for n in values[:1]]
        values = values or [1 - n for n in times[:1]]
    if not times or not values:
        return None
    hertz = [n for n in values if not (_SEMITONES.search(keys[n]) or _OTHER_SCALE.search(keys[n]))]
    if len(values := hertz or values[:1]) > 1:
        raise InputError(
            f"Both “{names[values[0]][:40]}” and “{names[values[1]][:40]}” may be its F0; keep one."
        )
    seconds = [n for n in times if "sample" not in keys[n]]
    return _Header(names, [(seconds or times)[0], values[0]])


def _unnamed(
    titles: list[str], lines: list[tuple[int, list[str]]], columns: int, report: Report
) -> list[int]:
    """Without names, time comes first, and F0 is the one other column that could be it."""
    widths = [max(n for n, cell in enumerate(cells, 1) if cell) for _, cells in lines]
    if columns == 1 or max(widths) <= 2:
        return list(range(columns))
    if (width := min(widths)) != max(widths) or width > MAX_COLUMNS:
        odd = next(
            (line for line, own in zip(lines, widths, strict=True) if own != width), lines[0]
        )
        raise InputError(f"Line {odd[0]} has more cells than a time and an F0; remove the others.")
    table = np.array([[number(cell) or 0 for cell in cells[:width]] for _, cells in lines])
    likely = [
        column
        for column in range(1, width)
        if len(own := table[table[:, column] > 0, column]) and 40 <= np.median(own) <= 1200
    ]
    if titles or len(likely) != 1 or not (np.diff(table[:, 0]) > 0).all():
        raise InputError(
            f"It has {width} columns, and which holds F0 is not clear; name them in a first line, "
            "as in “time,f0,intensity”."
        )
    report(f"Column 1 was read as seconds and column {likely[0] + 1} as hertz; no other was used.")
    return [0, likely[0]]


def _check_seconds(times: Floats, whole: bool) -> None:
    if len(times) < 2 or not np.isfinite(times).all() or times.max() <= WHOLE_SECONDS:
        return
    if whole or (len(times) >= 20 and np.median(np.diff(np.sort(times))) >= 1):
        raise InputError(
            f"Its times run up to {times.max():.0f}, which may be seconds, milliseconds or "
            "samples; name the unit in a first line, as in “time (ms)”."
        )


def _hertz(values: Floats, header: _Header, rows: list[list[str]], report: Report) -> Floats:
    name = header.names[header.used[1]]
    key = heading(name)
    if (semitones := _SEMITONES.search(key)) and semitones[2]:
        with np.errstate(over="ignore"):
            values = float(semitones[2].replace(" ", ".")) * 2 ** (values / 12)
    elif semitones or _OTHER_SCALE.search(key):
        raise InputError(
            f"Column “{name[:40]}” is not in hertz; give hertz, or semitones with their "
            "reference, as in “f0 (st re 100 Hz)”."
        )
    elif re.search(r"\bk ?hz\b", key):
        values = 1000 * values
    unused = []
    for column, other in enumerate(header.names):
        if not other or column in header.used:
            continue
        flags = ["".join(row[column : column + 1]).casefold().removesuffix(".0") for row in rows]
        if _VOICED.fullmatch(heading(other)) and set(flags) <= {"0", "1", "true", "false"}:
            values = np.where(np.isin(flags, ["1", "true"]), values, 0)
        else:
            unused.append(f"“{other[:40]}”")
    if unused:
        report(f"F0 was read from column “{name[:40]}”, and {', '.join(unused[:10])} left unused.")
    return values
