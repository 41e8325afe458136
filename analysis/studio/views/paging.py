"""Which row, page of a table or window of a recording a query asks for."""

import math
from dataclasses import replace

from django.core.paginator import Page
from django.http import HttpRequest

from analysis.studio.edits import WINDOW, Edit
from toneweb.pages import page_of
from toneweb.reports.tables import Table

ROWS = 100


def start_in(request: HttpRequest) -> float:
    """The seconds in `?start=`; 0 for anything else."""
    try:
        start = float(request.GET.get("start", "").replace(",", "."))
    except ValueError:
        return 0.0
    return max(start, 0.0) if math.isfinite(start) else 0.0


def id_in(request: HttpRequest, name: str) -> int | None:
    """The id in the query under `name`; 0, which no row has, if it is not one."""
    if name not in request.GET:
        return None
    text = request.GET[name]
    return int(text) if text.isascii() and text.isdigit() and len(text) < 10 else 0


def paged(request: HttpRequest, table: Table) -> tuple[Table, Page]:
    """A page of the table's rows. An export has them all."""
    page = page_of(request, table.rows, ROWS)
    return table if "export" in request.GET else replace(table, rows=list(page)), page


def windows(edit: Edit) -> dict[str, object]:
    """The context of studio/windows.html."""
    return {
        "edit": edit,
        "earlier": max(edit.start - WINDOW, 0.0) if edit.start > 0 else None,
        "later": edit.end if edit.end < edit.recording.duration else None,
    }
