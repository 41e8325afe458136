"""Pages of a project's corpora and of one corpus."""

from django.contrib import messages
from django.db.models import Count, Q, QuerySet
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from analysis.corpora import catalogue, exporting, recordings, uploading
from analysis.corpora.models import Corpus, Recording
from analysis.corpora.processing.splitting import LONG_SECONDS
from analysis.corpora.views.forms import CorpusForm
from analysis.corpora.views.frame import ROUGH, UNALIGNED, alignment_summary, frame
from toneweb.pages import action, errors_on, page_of, reporting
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
PAGE_SIZE = 50


def corpora(request: HttpRequest, pk: int) -> HttpResponse:
    project = require(request, Project, pk)
    form = CorpusForm(request.POST or None)
    if form.is_valid():
        with errors_on(form, "name"):
            return redirect(catalogue.create_corpus(project, **form.cleaned_data))
    page = page_of(request, catalogue.with_totals(project.corpora.all()))
    return render(request, "corpora/list.html", {"page": page, "form": form})


def corpus(request: HttpRequest, pk: int) -> HttpResponse:
    # The jobs are read first, so that a page with old figures always reloads when they end.
    shared = frame(require(request, Corpus, pk), "recordings")
    row = get_object_or_404(catalogue.with_totals(Corpus.objects.all()), pk=pk)
    tones = catalogue.tone_counts(row)
    colour = colours(tones)
    upload = row.uploads.select_related("job").first()
    context = {
        "corpus": row,
        "page": page_of(request, _matching(request, row), PAGE_SIZE),
        "counts": row.recordings.in_use().aggregate(
            **{name: Count("pk", filter=test) for name, test in FILTERS.items()},
            pending=Count("pk", filter=Q(state=Recording.State.PENDING)),
            transcribed=Count("pk", filter=~Q(transcript="")),
            to_align=Count("pk", filter=Q(to_align=True)),
        ),
        "speakers": row.speakers.count(),
        "tones": [(row.profile.tone_name(t), colour[t], n) for t, n in tones.items()][:MAX_TONES],
        "upload": upload,
        "outcomes": uploading.outcome_counts(upload) if upload else None,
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


def export(request: HttpRequest, pk: int) -> HttpResponseBase:
    row = require(request, Corpus, pk)
    with reporting(request):
        return export_response(row)
    return redirect("corpora:corpus", pk)


def export_response(corpus: Corpus) -> StreamingHttpResponse:
    files = exporting.exported_files(corpus, exporting.recording_ids(corpus))
    return exporting.zip_response(files, corpus.name)


@action(Corpus)
def rename(request: HttpRequest, row: Corpus) -> None:
    catalogue.rename_corpus(row, request.POST.get("name", ""))


@action(Corpus)
def delete(request: HttpRequest, row: Corpus) -> HttpResponse:
    catalogue.delete_corpus(row)
    messages.success(request, f"Deleted {row.name}.")
    return redirect("corpora:list", row.project_id)


@action(Corpus)
def align(request: HttpRequest, corpus: Corpus) -> None:
    recordings.align_corpus(corpus)
