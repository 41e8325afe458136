"""Pages of a project's corpora and of one corpus."""

from django.contrib import messages
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse, QueryDict, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from analysis.corpora import accounting, catalogue, exporting, recordings, retoning, uploading
from analysis.corpora.models import Corpus, Recording
from analysis.corpora.processing.splitting import LONG_SECONDS
from analysis.corpora.reasons import REASONS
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
    page = page_of(request, matching_ids(request.GET, row), PAGE_SIZE)
    shown = row.recordings.select_related("speaker", "annotation").defer("annotation__data")
    page.object_list = shown.filter(pk__in=page.object_list)
    account = accounting.corpus_account(row)
    upload = row.uploads.select_related("job").first()
    context = {
        "corpus": row,
        "page": page,
        "account": account,
        "bare": sum(each.count for each in account.reasons if each.key in ("bare", "unpaired")),
        "unfinished": retoning.unfinished_renaming(row),
        "counts": row.recordings.in_use().aggregate(
            **{name: Count("pk", filter=test) for name, test in FILTERS.items()},
            pending=Count("pk", filter=Q(state=Recording.State.PENDING)),
            old=Count("pk", filter=Q(pitch__isnull=False, pitch__creak__isnull=True)),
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


def matching_ids(query: QueryDict, corpus: Corpus) -> list[int]:
    """The recordings that the search `q` and the filter or reason `show` leave, by name."""
    rows, show = corpus.recordings.all(), query.get("show", "")
    if text := query.get("q", "").replace("\0", "").strip()[:200]:
        rows = rows.filter(
            Q(name__icontains=text)
            | Q(speaker__name__icontains=text)
            | Q(annotation__text__icontains=text)
            | Q(transcript__icontains=text)
        )
    ids = list(rows.filter(FILTERS.get(show, Q())).values_list("pk", flat=True))
    if show not in REASONS:
        return ids
    such = {case.recording for case in accounting.corpus_cases(corpus) if case.reason == show}
    return [pk for pk in ids if pk in such]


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
