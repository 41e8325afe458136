"""The files that pages and the API both serve."""

import json

from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase

from analysis.corpora.exporting import zip_response
from analysis.experiments.models import Experiment, Rendition, SavedModel, Synthesis, TrainedModel
from analysis.experiments.outputs import exporting, stimuli
from analysis.prosody.formats.pitch_files import pitch_tier_text
from toneweb.responses import audio_response, download


def audio(request: HttpRequest, stored: str | bytes) -> HttpResponseBase:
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


def synthesis_pitch_tier(made: Synthesis) -> HttpResponse:
    if not made.audio:
        raise Http404("This contour has not been made.")
    text = pitch_tier_text(made.contour, made.recording.duration)
    name = f"{made.recording.name}-{made.model.name}.PitchTier"
    return download(text, name, "text/plain; charset=utf-8")


def model_file(trained: TrainedModel) -> HttpResponse:
    if trained.data is None:
        raise Http404(trained.error)
    data = trained.data | {"language": trained.system.experiment.language}
    name = f"{trained.system.name}-fold-{trained.fold}.json"
    return download(json.dumps(data), name, "application/json")


def saved_model_file(saved: SavedModel) -> HttpResponse:
    data = saved.data | {"language": saved.language, "has_pitch": saved.has_pitch}
    return download(json.dumps(data), f"{saved.name}.json", "application/json")


def archive(experiment: Experiment, system: str = "") -> HttpResponseBase:
    """Streamed, since thousands of recordings make gigabytes."""
    if not experiment.scored or system not in ("", *stimuli.system_names(experiment)):
        raise Http404("This experiment has no such renditions.")
    contents = exporting.files(experiment, audio=True, natural=True, only=system)
    return zip_response(contents, f"{experiment.name} {system}")
