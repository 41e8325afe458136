"""A corpus's tone chart, saving its clusters, and the hum of a contour."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBadRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse

from analysis.corpora.models import Corpus
from analysis.corpora.views.frame import frame
from analysis.measurements import cluster_tiers, contour_audio, tone_cache, tone_syllables
from analysis.measurements.tone_factors import CLUSTER
from analysis.measurements.tone_reports import GROUPINGS, PANELS_PER_PAGE, ToneReport
from analysis.measurements.tone_selection import SCALES, SHOWS, Choices, Selection
from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import wav_bytes
from analysis.prosody.tone_clusters import MOST_CLUSTERS
from toneweb.pages import page_of, reporting
from toneweb.projects.access import require
from toneweb.projects.models import Role
from toneweb.reports.exports import export
from toneweb.responses import audio_response, download

# How many labels a filter offers, and how many flagged syllables or recordings are listed.
OFFERED, LISTED = 30, 12


def _choices(request: HttpRequest) -> dict[str, Any]:
    """The fields of `Choices`, less what the form has left over from its earlier state."""
    query = request.GET
    clusters = query.get("clusters", "")
    count = int(clusters) if clusters.isdecimal() and len(clusters) < 5 else 0
    colour, split, scale, show = (query.get(n, "") for n in ("colour", "split", "scale", "show"))
    typed = [f"{query.get('filter', '')}={query['label'].strip()}"] if query.get("label") else []
    return {
        "speaker": query.get("speaker", ""),
        # Hertz is the default wherever it is possible.
        "scale": "" if scale == "hertz" else scale,
        "colour": colour if count or colour != CLUSTER else "",
        "split": split if count or split != CLUSTER else "",
        "show": show if show in SHOWS else "interval",
        "where": list(dict.fromkeys([*query.getlist("where"), *typed])),
        "leave_out": query.getlist("leave_out"),
        "clusters": count,
        "shape_only": bool(query.get("shape_only")),
    }


def tone_chart(request: HttpRequest, pk: int) -> HttpResponse:
    corpus = require(request, Corpus, pk)
    state = tone_cache.state(corpus, retry=request.method == "POST")
    if request.method == "POST":
        return redirect("experiments:tone-chart", pk)
    wanted, context = request.GET.get("export"), dict[str, Any](state=state)
    # A file would not carry the page's warning that the chart is out of date.
    if wanted and state.shapes and not state.current:
        messages.error(request, "The corpus has changed; download again once it is measured.")
        return redirect("experiments:tone-chart", pk)
    if state.shapes:
        by = request.GET.get("by", "")
        try:
            report = ToneReport(
                corpus,
                state.shapes,
                by=by if by in GROUPINGS else "",
                can_edit=getattr(request, "can_edit", False),
                **_choices(request),
            )
        except InputError as error:
            messages.error(request, str(error))
            return redirect("experiments:tone-chart", pk)
        if wanted == "syllables.csv":
            data = tone_syllables.syllables_csv(report.chosen)
            return download(data, wanted, "text/csv; charset=utf-8")
        if wanted:
            return export(report.export_items(wanted), wanted)
        context |= _results(request, report) | _form(request, report.chosen) | _flagged(report)
    elif wanted:
        raise Http404
    return render(request, "measurements/tone_chart.html", frame(corpus, "tones") | context)


def _results(request: HttpRequest, report: ToneReport) -> dict[str, Any]:
    page = page_of(request, report.parts, PANELS_PER_PAGE)
    return {
        "report": report,
        "chart": report.chart(),
        "means": report.table(),
        "groups": [
            (report.name(group), report.colours[group.label], number, report.typical(group))
            for group, number in zip(report.groups, report.numbers, strict=True)
        ],
        "page": page,
        "panels": report.panels(list(page)),
    }


def _form(request: HttpRequest, chosen: Selection) -> dict[str, Any]:
    factors, key = chosen.factors, request.GET.get("filter", "")
    filterable = {name: title for name, title in factors.titles.items() if name != CLUSTER}
    commonest = factors[key].commonest() if key in filterable else []
    offered = factors.ordered(key, commonest[:OFFERED])
    return {
        "chosen": chosen,
        "scales": {k: v for k, v in SCALES.items() if not (chosen.pooled and k == "hertz")},
        "shows": SHOWS,
        "default_colour": CLUSTER if chosen.clusters else "tone",
        "cluster_counts": range(2, MOST_CLUSTERS + 1),
        "filterable": filterable,
        "filter": key,
        "filters": [
            (f"{name}={label}", f"{factors.titles[name]}: {factors.name(name, label)}")
            for name, labels in chosen.filters.items()
            for label in labels
        ],
        "offered": [
            (f"{key}={label}", factors.name(key, label))
            for label in offered
            if label not in chosen.filters.get(key, ())
        ],
        "more_labels": len(commonest) > OFFERED,
    }


def _flagged(report: ToneReport) -> dict[str, Any]:
    chosen, shapes = report.chosen, report.shapes
    outliers, sparse = (
        chosen.passing[of[chosen.passing]] for of in (shapes.outlier, shapes.sparse)
    )
    return {
        "flag_counts": chosen.flag_counts,
        "outliers": [report.token(row) for row in outliers[:LISTED].tolist()],
        "sparse": [report.token(row) for row in sparse[:LISTED].tolist()],
        "doubtful": tone_syllables.doubtful_table(chosen, LISTED),
        "listed": LISTED,
    }


def save_clusters(request: HttpRequest, pk: int) -> HttpResponse:
    corpus = require(request, Corpus, pk, Role.EDITOR)
    chart, kept = reverse("experiments:tone-chart", args=[pk]), request.GET.copy()
    tier = kept.pop("tier", ["tone"])[-1]
    context: dict[str, Any] = {"tier": tier, "back": f"{chart}?{kept.urlencode()}"}
    typed, confirm = request.POST.get("tier", tier), request.POST.get("confirm", "")
    # A name that was typed since the preview gets a preview of its own, whichever the button.
    if request.method == "POST" and (typed != tier or not confirm):
        kept["tier"] = typed
        return redirect(f"{request.path}?{kept.urlencode()}")
    with reporting(request):
        context["plan"] = plan = cluster_tiers.plan(corpus, Choices(**_choices(request)), tier)
        if request.method == "POST":
            cluster_tiers.start(plan, confirm, request.user)
            if plan.tier.casefold() != "tone":
                messages.info(request, f"Once it is saved, colour the chart by {plan.tier}.")
            return redirect(chart)
    return render(request, "measurements/save_clusters.html", frame(corpus, "tones") | context)


def hummed(request: HttpRequest) -> HttpResponseBase:
    try:
        sound = contour_audio.hum(contour_audio.parse(request.GET.get("hertz", "")))
    except InputError as error:
        return HttpResponseBadRequest(str(error), content_type="text/plain; charset=utf-8")
    return audio_response(request, wav_bytes(sound))
