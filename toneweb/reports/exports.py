"""A page's tables and charts as downloads: `?export=KEY.FORMAT`."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from toneweb.reports.charts import Chart
from toneweb.reports.tables import Table
from toneweb.responses import download

_FIGURES = {"svg": "image/svg+xml", "pdf": "application/pdf"}


def render_report(request: HttpRequest, template: str, context: dict[str, Any]) -> HttpResponse:
    """Like `render`, but answers the export links of the tables and charts in `context`."""
    if wanted := request.GET.get("export"):
        return export(items_in(context), wanted)
    return render(request, template, context)


def export(items: Iterable[Table | Chart], wanted: str) -> HttpResponse:
    """The download named `KEY.FORMAT`: csv, tex for a table, and svg or pdf for a chart."""
    key, _, file_format = wanted.rpartition(".")
    for item in items:
        if item.key != key:
            continue
        if file_format == "csv":
            return download(item.to_csv(), wanted, "text/csv; charset=utf-8")
        if isinstance(item, Table) and file_format == "tex":
            return download(item.to_latex(), wanted, "application/x-tex; charset=utf-8")
        if isinstance(item, Chart) and file_format in _FIGURES:
            from toneweb.reports.figures import figure_bytes

            return download(figure_bytes(item, file_format), wanted, _FIGURES[file_format])
    raise Http404


def items_in(value: Any) -> Iterator[Table | Chart]:
    """The tables and charts in nested lists and dicts."""
    if isinstance(value, Table | Chart):
        yield value
    elif isinstance(value, dict | list | tuple):
        for each in value.values() if isinstance(value, dict) else value:
            yield from items_in(each)
