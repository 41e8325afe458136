"""The files that pages and the API both serve."""

import json

from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase

from analysis.experiments.models import Rendition, TrainedModel
from analysis.prosody.formats.pitch_files import pitch_tier_text
from toneweb.responses import audio_response, download


def audio(request: HttpRequest, stored: str) -> HttpResponseBase:
    if not stored:
        raise Http404("This sound has not been made.")
    try:
        return audio_response(request, stored)
    except FileNotFoundError:
        raise Http404("This sound is missing from storage.") from None


def pitch_tier(rendition: Rendition) -> HttpResponse:
    text = pitch_tier_text(rendition.contour, rendition.item.duration)
    name = f"{rendition.item.name}-{rendition.system.name}.PitchTier"
    return download(text, name, "text/plain; charset=utf-8")


def model_file(trained: TrainedModel) -> HttpResponse:
    if trained.data is None:
        raise Http404(trained.error)
    name = f"{trained.system.name}-fold-{trained.fold}.json"
    return download(json.dumps(trained.data), name, "application/json")
