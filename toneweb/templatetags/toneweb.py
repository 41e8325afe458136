"""Tags that every template has."""

import json
from typing import Any

from django import template
from django.template.context import Context
from django.urls import reverse

from toneweb.reports.charts import Chart
from toneweb.reports.tables import Cell, Column, Table

register = template.Library()

# Label, route, and the apps or pages that the tab covers.
_TABS = (
    ("Overview", "project", {"project"}),
    ("Corpora", "corpora:list", {"corpora", "editor", "studio"}),
    ("Experiments", "experiments:list", {"experiments"}),
    ("Listening tests", "listening:list", {"listening"}),
    ("Members", "members", {"members"}),
)


def _export_links(context: Context, key: str, formats: dict[str, str]) -> list[tuple[str, str]]:
    query = context["request"].GET.copy()
    links = []
    for suffix, label in formats.items():
        query["export"] = f"{key}.{suffix}"
        links.append((label, f"?{query.urlencode()}"))
    return links


def _cell(column: Column, value: Any) -> dict[str, Any]:
    cell = value if isinstance(value, Cell) else Cell(value)
    classes = ["number"] * column.numeric
    if cell.heat is not None:
        classes.append(f"heat-{round(5 * min(max(cell.heat, 0), 1))}")
    text = column.text(cell)
    return {"text": text, "url": cell.url, "colour": cell.colour, "classes": " ".join(classes)}


@register.inclusion_tag("reports/table.html", takes_context=True)
def table(context: Context, item: Table, limit: int = 500) -> dict[str, Any]:
    """A table with its export links. Rows past `limit` are in the exports only."""
    return {
        "item": item,
        "rows": [list(map(_cell, item.columns, row)) for row in item.rows[:limit]],
        "exports": _export_links(context, item.key, {"csv": "CSV", "tex": "LaTeX"}),
    }


@register.inclusion_tag("reports/chart.html", takes_context=True)
def chart(context: Context, item: Chart) -> dict[str, Any]:
    return {
        "item": item,
        "data": json.dumps(item.to_json(), ensure_ascii=False, separators=(",", ":")),
        "exports": _export_links(context, item.key, {"csv": "CSV", "svg": "SVG", "pdf": "PDF"}),
    }


@register.filter
def project_tabs(request: Any) -> list[tuple[str, str, bool]]:
    """Each tab's label, address and whether the page belongs to it."""
    match = request.resolver_match
    of_corpus = match.url_name in ("tone-chart", "save-clusters", "measures")
    section = "corpora" if of_corpus else match.app_name or match.url_name
    return [
        (label, reverse(route, args=[request.project.pk]), section in own)
        for label, route, own in _TABS
    ]
