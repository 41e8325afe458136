"""A recording's page, its audio, and the pages that transcribe and split it."""

import json
from pathlib import PurePosixPath
from typing import Any

from django.contrib import messages
from django.core.files.storage import default_storage
from django.http import FileResponse, HttpRequest, HttpResponse, JsonResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render

from analysis.corpora import recordings
from analysis.corpora.api.serializers import RestoreSerializer, SpanSerializer
from analysis.corpora.models import Recording
from analysis.corpora.revisions import stored_syllables
from analysis.corpora.sounds import read_part
from analysis.corpora.time_axis import outline
from analysis.corpora.views.forms import SplitForm, TranscriptForm
from analysis.corpora.views.frame import frame, warn_of_tone_digits
from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import wav_bytes
from toneweb.pages import action, errors_on, page_of, posted
from toneweb.projects.access import require
from toneweb.responses import audio_response, file_name

# The time axis reaches the rest of a long recording.
MAX_SYLLABLE_BUTTONS = 200
MAX_PART_SECONDS = 600


def recording(request: HttpRequest, pk: int) -> HttpResponse:
    row = require(request, Recording.objects.select_related("speaker", "annotation", "pitch"), pk)
    corpus, fixed = row.corpus, outline(row)
    said = stored_syllables(row.annotation, corpus.language) if row.annotation else ()
    context = {
        "recording": row,
        "outline": json.dumps(fixed),
        "syllables": [
            (each, corpus.profile.tone_name(each.tone), fixed["colours"].get(each.tone))
            for each in said[:MAX_SYLLABLE_BUTTONS]
        ],
        "previous": corpus.recordings.filter(name__lt=row.name).last(),
        "next": corpus.recordings.filter(name__gt=row.name).first(),
    }
    return render(request, "corpora/recording.html", frame(corpus, "recordings") | context)


def audio(request: HttpRequest, pk: int) -> HttpResponseBase:
    return sound_response(request, require(request, Recording, pk))


def sound_response(request: Any, row: Recording) -> HttpResponseBase:
    """All of a recording, or the stretch from `start` to `end` in the query."""
    if "start" not in request.GET and "end" not in request.GET:
        return audio_response(request, row.wav)
    span = SpanSerializer(data=request.GET, context={"recording": row})
    if span.is_valid():
        start, end = span.validated_data["start"], span.validated_data["end"]
        if end - start <= MAX_PART_SECONDS:
            return audio_response(request, wav_bytes(read_part(row, start, end)))
    detail = (
        f"Give a start and a later end from 0 to {row.duration:g} s, "
        f"at most {MAX_PART_SECONDS} s apart."
    )
    return JsonResponse({"detail": detail}, status=400)


def original(request: HttpRequest, pk: int) -> HttpResponseBase:
    row = require(request, Recording, pk)
    name = file_name(row.name + PurePosixPath(row.source).suffix)
    return FileResponse(default_storage.open(row.audio), as_attachment=True, filename=name)


@action(Recording)
def delete(request: HttpRequest, row: Recording) -> HttpResponse:
    recordings.delete_recording(row)
    messages.success(request, f"Deleted {row.name}.")
    return redirect(row.corpus)


def transcript(request: HttpRequest, pk: int) -> HttpResponse:
    row = require(request, Recording, pk)
    form = TranscriptForm(row.corpus.profile, posted(request), initial={"text": row.transcript})
    if form.is_valid():
        with errors_on(form, "text"):
            recordings.set_transcript(row, form.cleaned_data["text"], author=request.user)
            warn_of_tone_digits(request, row.corpus, row.transcript)
            return redirect(row)
    earlier = page_of(request, row.earlier_transcripts.select_related("author"), 10)
    context = {"recording": row, "corpus": row.corpus, "form": form, "page": earlier}
    return render(request, "corpora/transcript.html", context)


@action(Recording)
def restore_transcript(request: HttpRequest, row: Recording) -> None:
    chosen = RestoreSerializer(data=request.POST)
    if not chosen.is_valid():
        raise InputError("Choose one of the earlier transcripts.")
    recordings.restore_transcript(row, chosen.validated_data["id"], author=request.user)
    messages.success(request, "The earlier transcript is back, and the one it replaces is kept.")


def split(request: HttpRequest, pk: int) -> HttpResponse:
    row = require(request, Recording, pk)
    tiers = row.annotation.annotation.tiers if row.annotation else ()
    form = SplitForm(tiers, posted(request))
    if form.is_valid():
        with errors_on(form):
            recordings.split_recording(row, **form.cleaned_data)
            return redirect(row.corpus)
    context = {"recording": row, "corpus": row.corpus, "form": form}
    return render(request, "corpora/split.html", context)
