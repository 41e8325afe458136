"""Pages of a corpus's speakers, their pitch ranges, and the settings of the analysis."""

from dataclasses import asdict

from django.contrib import messages
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from analysis.corpora import speakers
from analysis.corpora.models import Corpus, Speaker
from analysis.corpora.views.forms import RangeForm
from analysis.corpora.views.frame import frame
from analysis.prosody.errors import InputError
from analysis.prosody.pitch.analysis import PitchSettings
from toneweb.forms import SettingsForm
from toneweb.pages import page_of, posted, reporting
from toneweb.projects.access import require


def listing(request: HttpRequest, pk: int) -> HttpResponse:
    corpus = require(request, Corpus, pk)
    rows = corpus.speakers.annotate(count=Count("recordings")).order_by("name")
    context = {"page": page_of(request, rows), "speakers": corpus.speakers.only("name", "corpus")}
    return render(request, "corpora/speakers.html", frame(corpus, "pitch") | context)


@require_POST
def rename_speaker(request: HttpRequest, pk: int) -> HttpResponse:
    speaker = require(request, Speaker, pk)
    with reporting(request):
        speakers.rename_speaker(speaker, request.POST.get("name", ""))
        messages.success(request, f"The speaker is now named {speaker.name}.")
    return redirect("corpora:speakers", speaker.corpus_id)


@require_POST
def merge_speakers(request: HttpRequest, pk: int) -> HttpResponse:
    corpus = require(request, Corpus, pk)
    speaker, into = (require(request, Speaker, request.POST.get(f)) for f in ("speaker", "into"))
    with reporting(request):
        speakers.merge_speakers(speaker, into)
        messages.success(request, f"The recordings of {speaker.name} now belong to {into.name}.")
    return redirect("corpora:speakers", corpus.pk)


def pitch(request: HttpRequest, pk: int) -> HttpResponse:
    row = require(request, Corpus, pk)
    form = SettingsForm(PitchSettings, posted(request), initial=asdict(row.settings))
    if form.is_valid():
        speakers.set_pitch_settings(row, form.settings)
        return redirect("corpora:pitch", pk)
    rows = row.speakers.annotate(count=Count("recordings")).order_by("name")
    context = {"form": form, "page": page_of(request, rows)}
    return render(request, "corpora/pitch.html", frame(row, "pitch") | context)


@require_POST
def pitch_range(request: HttpRequest, pk: int) -> HttpResponse:
    speaker, form = require(request, Speaker, pk), RangeForm(request.POST)
    with reporting(request):
        if not form.is_valid():
            raise InputError("Give the floor and the ceiling in hertz, or leave them empty.")
        speakers.set_pitch_range(speaker, **form.cleaned_data)
    return redirect("corpora:pitch", speaker.corpus_id)
