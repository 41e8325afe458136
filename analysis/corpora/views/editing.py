"""Pages that change speakers, a recording's transcript, or how it is divided."""

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from analysis.corpora import services
from analysis.corpora.forms import SplitForm, TranscriptForm
from analysis.corpora.models import Corpus, Recording, Speaker
from analysis.corpora.views.common import frame, page_of, reporting, warn_of_tone_digits
from analysis.prosody.errors import InputError
from toneweb.projects.access import require


@login_required
def speakers(request: HttpRequest, pk: int) -> HttpResponse:
    corpus = require(request, Corpus, pk)
    rows = corpus.speakers.annotate(count=Count("recordings")).order_by("name")
    context = {"page": page_of(request, rows), "speakers": corpus.speakers.only("name", "corpus")}
    return render(request, "corpora/speakers.html", frame(corpus, "pitch") | context)


@login_required
@require_POST
def rename_speaker(request: HttpRequest, pk: int) -> HttpResponse:
    speaker = require(request, Speaker, pk)
    with reporting(request):
        services.rename_speaker(speaker, request.POST.get("name", ""))
        messages.success(request, f"The speaker is now named {speaker.name}.")
    return redirect("corpora:speakers", speaker.corpus_id)


@login_required
@require_POST
def merge_speakers(request: HttpRequest, pk: int) -> HttpResponse:
    corpus = require(request, Corpus, pk)
    speaker, into = (require(request, Speaker, request.POST.get(f)) for f in ("speaker", "into"))
    with reporting(request):
        services.merge_speakers(speaker, into)
        messages.success(request, f"The recordings of {speaker.name} now belong to {into.name}.")
    return redirect("corpora:speakers", corpus.pk)


@login_required
@require_POST
def align(request: HttpRequest, pk: int) -> HttpResponse:
    corpus = require(request, Corpus, pk)
    with reporting(request):
        services.align_corpus(corpus)
    return redirect(corpus)


@login_required
def transcript(request: HttpRequest, pk: int) -> HttpResponse:
    row = require(request, Recording, pk)
    posted = request.POST if request.method == "POST" else None
    form = TranscriptForm(row.corpus.profile, posted, initial={"text": row.transcript})
    if form.is_valid():
        try:
            services.set_transcript(row, form.cleaned_data["text"])
            warn_of_tone_digits(request, row.corpus, row.transcript)
            return redirect(row)
        except InputError as error:
            form.add_error("text", str(error))
    context = {"recording": row, "corpus": row.corpus, "form": form}
    return render(request, "corpora/transcript.html", context)


@login_required
def split(request: HttpRequest, pk: int) -> HttpResponse:
    row = require(request, Recording, pk)
    tiers = row.annotation.annotation.tiers if row.annotation else ()
    form = SplitForm(tiers, request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            services.split_recording(row, **form.cleaned_data)
            return redirect(row.corpus)
        except InputError as error:
            form.add_error(None, str(error))
    context = {"recording": row, "corpus": row.corpus, "form": form}
    return render(request, "corpora/split.html", context)
