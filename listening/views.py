"""Pages of listening tests."""

from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.db.models import Count, Q
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from analysis.experiments.models import Experiment
from analysis.prosody.errors import InputError
from listening import building
from listening.forms import MosForm, WordingForm
from listening.listener_api import welcome
from listening.models import ListeningTest, Stimulus
from listening.overview import workload
from listening.results.caveats import caveats
from listening.strings import strings
from toneweb.projects.access import require
from toneweb.projects.models import Project, Role
from toneweb.responses import audio_response

# Query parameters that carry a participant id, in any letter case.
PARTICIPANT_PARAMETERS = ("participant", "prolific_pid", "workerid", "pid")


def _page(request: HttpRequest, rows: Any, size: int = 50) -> Any:
    return Paginator(rows, size).get_page(request.GET.get("page"))


def _about(test: ListeningTest, tab: str) -> dict[str, Any]:
    """What the heading of each of a test's pages needs."""
    return {"test": test, "tab": tab, "caveats": caveats(test)}


@login_required
def index(request: HttpRequest, pk: int) -> HttpResponse:
    project = require(request, Project, pk)
    tests = project.listening_tests.annotate(
        started=Count("sessions"),
        finished=Count("sessions", filter=Q(sessions__finished__isnull=False)),
    ).order_by("-pk")
    context = {"page": _page(request, tests), "ready": project.experiments.exists()}
    return render(request, "listening/list.html", context)


@login_required
def new(request: HttpRequest, pk: int) -> HttpResponse:
    project = require(request, Project, pk, Role.EDITOR)
    experiments = project.experiments.filter(scored=True)
    if wanted := request.GET.get("experiment"):
        experiment: Experiment | None = require(request, project.experiments.all(), wanted)
    else:
        experiment = experiments.first()
    form = None
    if experiment and experiment.scored and not (experiment.job and experiment.job.active):
        form = MosForm(experiment, request.POST if request.method == "POST" else None)
        if form.is_valid():
            try:
                return redirect(building.create_mos_test(experiment, **form.cleaned_data))
            except InputError as error:
                form.add_error(None, str(error))
    context = {"experiments": experiments, "experiment": experiment, "form": form}
    return render(request, "listening/new.html", context)


@login_required
def detail(request: HttpRequest, pk: int) -> HttpResponse:
    test = require(request, ListeningTest, pk)
    systems = list(dict.fromkeys(test.stimuli.values_list("system", flat=True)))
    page = _page(request, test.stimuli.order_by("utterance").values("utterance").distinct(), 25)
    rows: dict[str, dict[str, Stimulus]] = {each["utterance"]: {} for each in page}
    for stimulus in test.stimuli.filter(utterance__in=rows).defer("contour"):
        rows[stimulus.utterance][stimulus.system] = stimulus
    context = _about(test, "detail") | {
        "link": request.build_absolute_uri(test.listener_path),
        "local": request.get_host().startswith(("localhost", "127.", "[::1]")),
        "workload": workload(test),
        "systems": systems,
        "page": page,
        "rows": [
            (name, next(iter(row.values())).syllables, [row.get(system) for system in systems])
            for name, row in rows.items()
        ],
    }
    return render(request, "listening/detail.html", context)


@login_required
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    test = require(request, ListeningTest, pk, Role.EDITOR)
    form = WordingForm(request.POST if request.method == "POST" else None, instance=test)
    if form.is_valid():
        # Only these fields, since listeners and workers write to the same row.
        test.save(update_fields=list(form.fields))
        return redirect(test)
    return render(request, "form.html", {"title": "Edit the test", "form": form, "submit": "Save"})


@login_required
@require_POST
def publish(request: HttpRequest, pk: int) -> HttpResponse:
    return redirect(building.publish(require(request, ListeningTest, pk)))


@login_required
@require_POST
def status(request: HttpRequest, pk: int) -> HttpResponse:
    test = require(request, ListeningTest, pk)
    try:
        building.set_status(test, request.POST.get("status", ""))
    except InputError as error:
        messages.error(request, str(error))
    return redirect(test)


@login_required
@require_POST
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    test = require(request, ListeningTest, pk)
    building.delete_test(test)
    messages.success(request, f"“{test.name}” was deleted.")
    return redirect("listening:list", test.project_id)


@login_required
def stimulus_audio(request: HttpRequest, pk: int) -> HttpResponseBase:
    stimulus = require(request, Stimulus, pk)
    if not stimulus.audio:
        raise Http404
    return audio_response(request, stimulus.audio)


@require_safe
@never_cache
def listen(request: HttpRequest, token: str) -> HttpResponse:
    """The listener's page. It sets no cookie."""
    test = get_object_or_404(ListeningTest, token=token)
    query = {name.lower(): request.GET.get(name, "") for name in request.GET}
    ids = (query.get(name, "").replace("\0", "").strip() for name in PARTICIPANT_PARAMETERS)
    # A recruiting site's unfilled placeholder would put all listeners into one session.
    participant = next((each for each in ids if each and "{" not in each), "")
    config = {
        "words": strings(test.language),
        "welcome": welcome(test),
        "participant": participant[:200],
        "startUrl": reverse("api-listen-start", args=[token]),
        "sessionUrl": reverse("api-listen-session", args=["KEY"]),
    }
    return render(request, "listening/listen.html", config | {"config": config})
