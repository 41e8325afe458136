"""Tables as spreadsheets, scripts and people write them."""

import csv
import io
import re
import unicodedata
from typing import NamedTuple

SEPARATORS = "\t|;,"


class Row(NamedTuple):
    line: int
    cells: list[str]


def lines_of(text: str) -> list[tuple[int, str]]:
    """The lines that hold more than separators, with their numbers. Excel's `sep=` is none."""
    return [
        (number, line)
        for number, line in enumerate(text.split("\n"), 1)
        if re.search(r'[^\s|;,"]', line) and not re.fullmatch(r'"?sep=."?\s*', line)
    ]


def separator_of(text: str) -> str:
    """The first of tab, bar, semicolon and comma that most lines have; else an empty string."""
    unquoted = re.sub(r'"[^"\t]*"', "x", text[:200_000])
    lines = [line.strip(" ") for _, line in lines_of(unquoted)[:500]]
    for separator in SEPARATORS:
        if lines and 2 * sum(separator in line for line in lines) >= len(lines):
            return separator
    return ""


def rows_of(text: str, separator: str) -> list[Row]:
    """The rows that are not empty. Cells keep their outer spaces."""
    lines = lines_of(text)
    if separator in ",;":
        wanted, rows, first = {number for number, _ in lines}, [], 1
        reader = csv.reader(io.StringIO(text), delimiter=separator, strict=True)
        try:
            for cells in reader:
                if first in wanted or reader.line_num > first:
                    rows.append(Row(first, cells))
                first = reader.line_num + 1
        except csv.Error:
            pass
        else:
            return rows
    # Line by line, so that a stray quotation mark cannot swallow the rows after it.
    return [Row(number, _cells(line, separator)) for number, line in lines]


def _cells(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, strict=True))
    except csv.Error:
        return line.split(separator)


def heading(cell: str) -> str:
    """A column's name in lower case, with single spaces between its words."""
    name = unicodedata.normalize("NFKC", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", cell))
    return " ".join(re.sub(r"[\s_\-.:()\[\]#\"/]+", " ", name.casefold()).split())
