"""Pages of a project's corpora and of one corpus."""

from dataclasses import asdict

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.db.models import Count, Q, QuerySet
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from analysis.corpora import exporting, services
from analysis.corpora.forms import CorpusForm, RangeForm
from analysis.corpora.models import Corpus, Recording, Speaker
from analysis.corpora.splitting import LONG_SECONDS
from analysis.corpora.views.common import (
    ROUGH,
    UNALIGNED,
    alignment_summary,
    frame,
    page_of,
    reporting,
)
from analysis.prosody.errors import InputError
from analysis.prosody.pitch.analysis import PitchSettings
from toneweb.forms import SettingsForm
from toneweb.projects.access import require
from toneweb.projects.models import Project
from toneweb.reports.colours import colours

UNLABELLED = Q(annotation=None) | Q(annotation__syllables=0)
FILTERS = {
    "flagged": ~Q(warnings=[]),
    "unlabelled": UNLABELLED,
    "automatic": Q(annotation__automatic=True),
    "unaligned": UNALIGNED,
    "rough": ROUGH,
}
MAX_TONES = 12


@login_required
def corpora(request: HttpRequest, pk: int) -> HttpResponse:
    project = require(request, Project, pk)
    form = CorpusForm(request.POST or None)
    if form.is_valid():
        try:
            return redirect(services.create_corpus(project, **form.cleaned_data))
        except InputError as error:
            form.add_error("name", str(error))
    page = page_of(request, services.with_totals(project.corpora.all()))
    return render(request, "corpora/list.html", {"page": page, "form": form})


@login_required
def corpus(request: HttpRequest, pk: int) -> HttpResponse:
    # The jobs are read first, so that a page with old figures always reloads when they end.
    shared = frame(require(request, Corpus, pk), "recordings")
    row = get_object_or_404(services.with_totals(Corpus.objects.all()), pk=pk)
    tones = services.tone_counts(row)
    colour = colours(tones)
    upload = row.uploads.select_related("job").first()
    context = {
        "corpus": row,
        "page": page_of(request, _matching(request, row)),
        "counts": row.recordings.in_use().aggregate(
            **{name: Count("pk", filter=test) for name, test in FILTERS.items()},
            pending=Count("pk", filter=Q(state=Recording.State.PENDING)),
            transcribed=Count("pk", filter=~Q(transcript="")),
            to_align=Count("pk", filter=Q(to_align=True)),
        ),
        "speakers": row.speakers.count(),
        "tones": [(row.profile.tone_name(t), colour[t], n) for t, n in tones.items()][:MAX_TONES],
        "upload": upload,
        "outcomes": services.outcome_counts(upload) if upload else None,
        "alignment": alignment_summary(row),
        "long": LONG_SECONDS,
    }
    return render(request, "corpora/corpus.html", shared | context)


def _matching(request: HttpRequest, corpus: Corpus) -> QuerySet[Recording]:
    rows = corpus.recordings.select_related("speaker", "annotation").defer("annotation__data")
    if text := request.GET.get("q", "").replace("\0", "").strip()[:200]:
        rows = rows.filter(
            Q(name__icontains=text)
            | Q(speaker__name__icontains=text)
            | Q(annotation__text__icontains=text)
            | Q(transcript__icontains=text)
        )
    return rows.filter(FILTERS.get(request.GET.get("show", ""), Q()))


@login_required
def export(request: HttpRequest, pk: int) -> HttpResponseBase:
    row = require(request, Corpus, pk)
    with reporting(request):
        return export_response(row)
    return redirect("corpora:corpus", pk)


def export_response(corpus: Corpus) -> StreamingHttpResponse:
    files = exporting.exported_files(corpus, exporting.recording_ids(corpus))
    return exporting.zip_response(files, corpus.name)


@login_required
def pitch(request: HttpRequest, pk: int) -> HttpResponse:
    row = require(request, Corpus, pk)
    posted = request.POST if request.method == "POST" else None
    form = SettingsForm(PitchSettings, posted, initial=asdict(row.settings))
    if form.is_valid():
        services.set_pitch_settings(row, form.settings)
        return redirect("corpora:pitch", pk)
    speakers = row.speakers.annotate(count=Count("recordings")).order_by("name")
    context = {"form": form, "page": page_of(request, speakers)}
    return render(request, "corpora/pitch.html", frame(row, "pitch") | context)


@login_required
@require_POST
def pitch_range(request: HttpRequest, pk: int) -> HttpResponse:
    speaker, form = require(request, Speaker, pk), RangeForm(request.POST)
    with reporting(request):
        if not form.is_valid():
            raise InputError("Give the floor and the ceiling in hertz, or leave them empty.")
        services.set_pitch_range(speaker, **form.cleaned_data)
    return redirect("corpora:pitch", speaker.corpus_id)


@login_required
@require_POST
def rename(request: HttpRequest, pk: int) -> HttpResponse:
    row = require(request, Corpus, pk)
    with reporting(request):
        services.rename_corpus(row, request.POST.get("name", ""))
    return redirect(row)


@login_required
@require_POST
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    row = require(request, Corpus, pk)
    with reporting(request):
        services.delete_corpus(row)
        messages.success(request, f"Deleted {row.name}.")
        return redirect("corpora:list", row.project_id)
    return redirect("corpora:corpus", pk)
