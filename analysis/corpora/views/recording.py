from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render

from analysis.corpora.models import Recording
from toneweb.projects.access import require
from toneweb.responses import audio_response


def recording(request: HttpRequest, pk: int) -> HttpResponse:
    require(request, Recording, pk)
    return render(request, "base.html")


def audio(request: HttpRequest, pk: int) -> HttpResponseBase:
    return audio_response(request, require(request, Recording, pk).wav)
