"""Pages of a corpus's uploads and their reports."""

from django.contrib.auth.decorators import login_required
from django.db.models import Case, Count, Q, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from analysis.corpora import services
from analysis.corpora.importing.staging import ARCHIVE, Outcome
from analysis.corpora.models import Corpus, Upload
from analysis.corpora.views.common import frame, page_of, reporting
from toneweb.projects.access import require

GRAVEST_FIRST = Case(
    When(outcome=Outcome.FAILED, then=0),
    When(outcome=Outcome.WAITING, then=1),
    When(Q(outcome=Outcome.IMPORTED) & ~Q(message=""), then=2),
    When(outcome=Outcome.SKIPPED, then=3),
    default=4,
)


@login_required
def uploads(request: HttpRequest, pk: int) -> HttpResponse:
    corpus = require(request, Corpus, pk)
    unpacked = Q(files__kind=ARCHIVE, files__outcome=Outcome.IMPORTED)
    counts = {
        name: Count("files", filter=Q(files__outcome=name) & ~unpacked) for name in Outcome.values
    }
    rows = corpus.uploads.select_related("author").annotate(**counts).order_by("-pk")
    context = frame(corpus, "uploads") | {"page": page_of(request, rows)}
    return render(request, "corpora/uploads.html", context)


@login_required
def report(request: HttpRequest, pk: int) -> HttpResponse:
    upload = require(request, Upload, pk)
    files = upload.files.exclude(kind=ARCHIVE, outcome=Outcome.IMPORTED)
    context = {
        "upload": upload,
        "outcomes": services.outcome_counts(upload),
        "page": page_of(
            request, files.select_related("recording").order_by(GRAVEST_FIRST, "path", "pk")
        ),
    }
    return render(request, "corpora/report.html", frame(upload.corpus, "uploads") | context)


@login_required
@require_POST
def start(request: HttpRequest, pk: int) -> HttpResponse:
    upload = require(request, Upload, pk)
    with reporting(request):
        services.start_import(upload)
    return redirect(upload.corpus)


@login_required
@require_POST
def discard(request: HttpRequest, pk: int) -> HttpResponse:
    upload = require(request, Upload, pk)
    with reporting(request):
        services.discard_upload(upload)
    return redirect(upload.corpus)
