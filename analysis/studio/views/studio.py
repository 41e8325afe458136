"""The studio, and the pages of what was saved in it."""

import json
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from analysis.corpora.models import Corpus, Recording
from analysis.corpora.views.frame import frame
from analysis.prosody.errors import InputError
from analysis.studio import downloads, edits, fits, renditions, workbench
from analysis.studio.models import Continuum, Rendition
from analysis.studio.views.paging import id_in, start_in, windows
from toneweb.pages import page_of
from toneweb.projects.access import require
from toneweb.reports.exports import render_report


def studio(request: HttpRequest, pk: int) -> HttpResponse:
    row = require(request, Recording.objects.select_related("speaker", "pitch", "annotation"), pk)
    context: dict[str, Any] = {"recording": row, "corpus": row.corpus}
    model = None
    try:
        if (saved := id_in(request, "rendition")) is not None:
            context["rendition"] = get_object_or_404(row.studio_renditions, pk=saved)
            edit = renditions.edit_of(context["rendition"])
        elif (fitted := id_in(request, "fit")) is not None:
            result = get_object_or_404(fits.with_revisions(), pk=fitted, recording=row)
            context["fitted"] = fitted
            edit = fits.edit_of(result, start_in(request))
            # A window of a long recording gets the contour, and a model of its own on request.
            if row.duration <= edits.WHOLE:
                model = {"method": result.fit.method, "parameters": result.parameters}
        else:
            edit = edits.opened(row, start_in(request))
        bench = workbench.describe(workbench.on_voiced_frames(edit)) | {"model": model}
        context |= windows(edit) | {"bench": json.dumps(bench)}
    except InputError as error:
        context["problem"] = str(error)
    return render(request, "studio/studio.html", context)


def listing(request: HttpRequest, pk: int) -> HttpResponse:
    corpus = require(request, Corpus, pk)
    saved = Rendition.objects.filter(recording__corpus=corpus, continuum=None)
    continua = Continuum.objects.filter(recording__corpus=corpus).select_related("recording")
    continua = continua.annotate(count=Count("steps")).order_by("-pk")
    context = {
        "page": page_of(request, saved.select_related("recording").defer("contour_bytes")),
        "continua": Paginator(continua, 20).get_page(request.GET.get("continua")),
        "first": corpus.recordings.filter(pitch__frames__gt=0).first(),
    }
    return render(request, "studio/renditions.html", frame(corpus, "studio") | context)


def continuum(request: HttpRequest, pk: int) -> HttpResponse:
    row = require(request, Continuum, pk)
    steps = renditions.steps_of(row)
    context = {
        "continuum": row,
        "corpus": row.recording.corpus,
        "steps": steps,
        "contours": renditions.continuum_chart(row, steps),
    }
    return render_report(request, "studio/continuum.html", context)


def continuum_archive(request: HttpRequest, pk: int) -> HttpResponse:
    return downloads.archive(require(request, Continuum, pk))


@require_POST
def delete_continuum(request: HttpRequest, pk: int) -> HttpResponse:
    return _delete(request, require(request, Continuum, pk))


@require_POST
def delete_rendition(request: HttpRequest, pk: int) -> HttpResponse:
    return _delete(request, require(request, Rendition.objects.filter(continuum=None), pk))


def _delete(request: HttpRequest, row: Continuum | Rendition) -> HttpResponse:
    row.delete()
    messages.success(request, f"Deleted {row.name}.")
    return redirect("studio:renditions", row.recording.corpus_id)
