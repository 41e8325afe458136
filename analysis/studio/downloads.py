"""The files that pages and the API both serve."""

import io
import zipfile
from typing import Any

from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase

from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import wav_bytes
from analysis.studio import renditions
from analysis.studio.edits import Edit
from analysis.studio.models import Continuum, Rendition
from toneweb import storage
from toneweb.responses import audio_response, download, file_name

# Seconds that one request may resynthesise.
MAX_SECONDS = 600.0


def wav(edit: Edit, name: str) -> HttpResponse:
    if edit.end - edit.start > MAX_SECONDS:
        raise InputError(
            f"A recording of over {MAX_SECONDS:g} s is resynthesised a window at a time; "
            "give a start."
        )
    return download(wav_bytes(edit.sound()), f"{name}.wav", "audio/wav")


def pitch_tier(edit: Edit, name: str) -> HttpResponse:
    return download(edit.pitch_tier(), f"{name}.PitchTier", "text/plain; charset=utf-8")


def archive(continuum: Continuum) -> HttpResponse:
    """Each step's WAV and PitchTier."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as packed:
        for step in renditions.steps_of(continuum):
            packed.writestr(f"{file_name(step.stem)}.wav", storage.read(step.audio))
            packed.writestr(
                f"{file_name(step.stem)}.PitchTier", renditions.edit_of(step).pitch_tier()
            )
    return download(file.getvalue(), f"{continuum.name}.zip", "application/zip")


def stored_wav(request: Any, rendition: Rendition) -> HttpResponseBase:
    try:
        return audio_response(request, rendition.audio)
    except FileNotFoundError:
        raise Http404("This sound is missing from storage.") from None
