"""A corpus's tone chart, and the hum of a contour."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBadRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect

from analysis.corpora.models import Corpus
from analysis.corpora.views.frame import frame
from analysis.measurements import contour_audio, tone_cache
from analysis.measurements.tone_reports import GROUPINGS, SCALES, ToneReport
from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import wav_bytes
from toneweb.pages import page_of
from toneweb.projects.access import require
from toneweb.reports.exports import render_report
from toneweb.responses import audio_response, download

SPEAKERS_PER_PAGE = 6


def tone_chart(request: HttpRequest, pk: int) -> HttpResponse:
    corpus = require(request, Corpus, pk)
    state = tone_cache.state(corpus, retry=request.method == "POST")
    if request.method == "POST":
        return redirect("experiments:tone-chart", pk)
    context = frame(corpus, "tones") | {"state": state}
    if state.shapes:
        chosen = {name: request.GET.get(name, "") for name in ("speaker", "scale")}
        if chosen == {"speaker": "", "scale": "hertz"}:
            chosen["scale"] = ""  # left over from one speaker's chart
        try:
            report = ToneReport(corpus, state.shapes, **chosen)
        except InputError as error:
            messages.error(request, str(error))
            return redirect("experiments:tone-chart", pk)
        if request.GET.get("export") == "syllables.csv":
            return download(report.syllables_csv(), "syllables.csv", "text/csv; charset=utf-8")
        context |= _parts(request, report)
    elif "export" in request.GET:
        raise Http404
    return render_report(request, "measurements/tone_chart.html", context)


def _parts(request: HttpRequest, report: ToneReport) -> dict[str, Any]:
    offered = {"speaker": report.pooled} | dict.fromkeys(
        ("previous", "next"), report.has_neighbours
    )
    groupings = {name: label for name, label in GROUPINGS.items() if offered[name]}
    by = request.GET.get("by", "")
    by = by if by in groupings else next(iter(groupings), "")
    page = page_of(request, list(report.speakers), SPEAKERS_PER_PAGE) if by == "speaker" else None
    # The bands of one tone's variants overlap so much that they hide the means.
    band = request.GET.get("spread", "on" if by == "speaker" else "off") == "on"
    return {
        "band": band,
        "report": report,
        "scales": {k: v for k, v in SCALES.items() if not (report.pooled and k == "hertz")},
        "chart": report.chart(),
        "means": report.table(),
        "groupings": groupings,
        "by": by,
        "page": page,
        "panels": report.panels(by, list(page) if page else None, band=band) if by else [],
    }


def hummed(request: HttpRequest) -> HttpResponseBase:
    try:
        sound = contour_audio.hum(contour_audio.parse(request.GET.get("hertz", "")))
    except InputError as error:
        return HttpResponseBadRequest(str(error), content_type="text/plain; charset=utf-8")
    return audio_response(request, wav_bytes(sound))
