"""The listener's page, and its preview for members."""

from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from listening.kinds import KINDS
from listening.making import building
from listening.models import ListeningTest
from listening.strings import strings
from listening.taking import headphones, page_state
from toneweb.pages import reporting
from toneweb.projects.access import require
from toneweb.responses import audio_response

# Query parameters that carry a participant id, in any letter case.
PARTICIPANT_PARAMETERS = ("participant", "prolific_pid", "workerid", "pid")


@login_not_required
@require_safe
@never_cache
def listen(request: HttpRequest, token: str) -> HttpResponse:
    """It sets no cookie."""
    test = get_object_or_404(ListeningTest, token=token)
    query = {name.lower(): request.GET.get(name, "") for name in request.GET}
    ids = (query.get(name, "").replace("\0", "").strip() for name in PARTICIPANT_PARAMETERS)
    # A recruiting site's unfilled placeholder would put all listeners into one session.
    participant = next((each for each in ids if each and "{" not in each), "")
    return _page(request, test, welcome=page_state.welcome(test), participant=participant[:200])


@never_cache
def preview(request: HttpRequest, pk: int) -> HttpResponse:
    """A POST prepares a draft's sounds first."""
    test = require(request, ListeningTest, pk)
    if request.method == "POST":
        with reporting(request):
            building.prepare(test)
        return redirect("listening:preview", pk)
    if page_state.can_preview(test):
        welcome = page_state.welcome(test, preview=True)
        return _page(
            request, test, welcome=welcome, participant="", preview=page_state.preview(test)
        )
    if test.job and test.job.active:
        return render(request, "listening/preparing.html", {"test": test})
    return redirect(test)


def preview_tones(request: HttpRequest, pk: int, number: int) -> HttpResponseBase:
    test = require(request, ListeningTest, pk)
    if number >= headphones.ROUNDS:
        raise Http404
    return audio_response(request, headphones.wav(headphones.order(test.token, number)))


def _page(request: HttpRequest, test: ListeningTest, **config: Any) -> HttpResponse:
    config |= {
        "kinds": [*KINDS, headphones.KIND],
        "words": strings(test.language),
        "startUrl": reverse("api-listen-start", args=[test.token]),
        "sessionUrl": reverse("api-listen-session", args=["KEY"]),
    }
    return render(request, "listening/listen.html", config | {"config": config, "test": test})
