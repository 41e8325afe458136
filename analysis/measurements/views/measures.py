"""A corpus's measures, and their downloads."""

from dataclasses import fields
from typing import Any

from django.contrib import messages
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect

from analysis.corpora.models import Corpus
from analysis.corpora.views.frame import frame
from analysis.measurements import measure_cache, measure_files, measure_reports
from analysis.measurements.measure_files import MeasureSettings
from analysis.measurements.measure_table import SyllableTable
from analysis.prosody import options
from analysis.prosody.errors import InputError
from toneweb.pages import page_of
from toneweb.projects.access import require
from toneweb.reports.exports import render_report

ROWS = 25


def measures(request: HttpRequest, pk: int) -> HttpResponseBase:
    corpus = require(request, Corpus, pk)
    state = measure_cache.state(corpus, retry=request.method == "POST")
    if request.method == "POST":
        return redirect("experiments:measures", pk)
    context, wanted = frame(corpus, "measures") | {"state": state}, request.GET.get("export")
    try:
        if state.current:
            given = {each.name: request.GET.get(each.name) for each in fields(MeasureSettings)}
            settings = options.parse(MeasureSettings, {k: v for k, v in given.items() if v})
            table = SyllableTable(corpus, settings.speaker)
            if wanted in measure_files.FILES:
                return measure_files.response(table, wanted, settings)
            context |= _parts(request, table, settings)
        elif wanted:
            raise InputError("The corpus has changed; download again once it is measured.")
    except InputError as error:
        messages.error(request, str(error))
        return redirect("experiments:measures", pk)
    return render_report(request, "measurements/measures.html", context)


def _parts(request: HttpRequest, table: SyllableTable, settings: MeasureSettings) -> dict[str, Any]:
    over = measure_files.checked_over(table, settings.over)
    page = page_of(request, range(len(table)), ROWS)
    return {
        "count": len(table),
        "settings": settings,
        "speakers": list(table.speakers),
        "over": over,
        "tiers": measure_files.choices(table)[2:],
        "notes": measure_files.notes(table, over),
        "incomplete": measure_cache.labelled(table.corpus).filter(measured__complete=False).count(),
        "means": measure_reports.by_tone(table),
        "flags": measure_reports.flag_counts(table),
        "page": page,
        "syllables": measure_reports.some_syllables(
            table, (page.number - 1) * ROWS, page.number * ROWS
        ),
    }
