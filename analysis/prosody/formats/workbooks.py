"""The sheets of Excel's and LibreOffice's workbooks, as rows of text."""

import datetime
import io
import re
import zipfile
from typing import Any, NamedTuple

from analysis.prosody.errors import InputError
from analysis.prosody.formats import archives
from analysis.prosody.formats.delimited import Row

WORKBOOK_SUFFIXES = frozenset({".xlsx", ".xlsm", ".xls", ".ods"})
MAX_CELLS, MAX_UNPACKED = 5 * 10**6, 300 * 10**6

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]{1,7})(\d{1,10})["'][^<>]*(?<!/)>""")
_TOO_LARGE = f"A workbook may span {MAX_CELLS:,} cells; delete stray cells, or save it as CSV."


class Sheet(NamedTuple):
    name: str
    # Those that are not empty, numbered as the spreadsheet shows them.
    rows: list[Row]
    hidden: bool = False


def is_workbook(data: bytes) -> bool:
    """True if a file, or its first few thousand bytes, looks like a workbook."""
    marks = (b"xl/", b"opendocument.spreadsheet")
    return data.startswith(_OLD_EXCEL) or (
        data.startswith(b"PK\x03\x04") and any(mark in data for mark in marks)
    )


def read_workbook(data: bytes) -> list[Sheet]:
    """The sheets that hold anything. Merged cells repeat downwards; formulas give their values."""
    import python_calamine as calamine

    if zipfile.is_zipfile(io.BytesIO(data)):
        _check_size(data)
    try:
        with calamine.CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            sheets = [
                Sheet(
                    each.name,
                    _rows(book.get_sheet_by_name(each.name)),
                    each.visible != calamine.SheetVisibleEnum.Visible,
                )
                for each in book.sheets_metadata
                if each.typ == calamine.SheetTypeEnum.WorkSheet
            ]
    except calamine.PasswordError:
        raise InputError("This workbook has a password; save it again without one.") from None
    except BaseException as error:
        # A panic in Rust is no Exception, and has no class to import.
        if isinstance(error, calamine.CalamineError) or type(error).__name__ == "PanicException":
            raise InputError("This workbook is damaged; save it again, or as CSV.") from None
        raise
    return [sheet for sheet in sheets if sheet.rows]


def _check_size(data: bytes) -> None:
    """The library fills the whole rectangle around a sheet's cells, however few they are."""
    parts = archives.entries(io.BytesIO(data))
    if sum(part.size for part in parts) > MAX_UNPACKED:
        raise InputError(_TOO_LARGE)
    for part in parts:
        width = height = 0
        for cell in _CELL.finditer(part.read()):
            letters = reversed(cell[1].upper())
            width = max(width, sum((code - 64) * 26**n for n, code in enumerate(letters)))
            height = max(height, int(cell[2]))
        if width * height > MAX_CELLS:
            raise InputError(_TOO_LARGE)


def _rows(sheet: Any) -> list[Row]:
    if sheet.end is None:
        return []
    if (sheet.end[0] + 1) * (sheet.end[1] + 1) > MAX_CELLS:
        raise InputError(_TOO_LARGE)
    grid = [[_text(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in grid[top + 1 : bottom + 1]:
            if left < len(row):
                row[left] = grid[top][left]
    return [Row(number, cells) for number, cells in enumerate(grid, 1) if "".join(cells).strip()]


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return str(value).replace("\0", "")
