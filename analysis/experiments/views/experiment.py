"""Start, describe, stop and delete an experiment, and fetch its files."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from analysis.experiments.dashboards import reports
from analysis.experiments.models import Experiment, Item, Rendition, System, TrainedModel
from analysis.experiments.outputs import downloads
from analysis.experiments.running import lifecycle, snapshot
from analysis.experiments.views.forms import ExperimentForm
from analysis.experiments.views.frame import frame, page_of
from analysis.prosody import options
from analysis.prosody.predictors import predictor
from toneweb.pages import action, posted
from toneweb.projects.access import require
from toneweb.projects.models import Project, Role
from toneweb.responses import download


def experiments(request: HttpRequest, pk: int) -> HttpResponse:
    project = require(request, Project, pk)
    rows = project.experiments.select_related("corpus", "job").prefetch_related("systems")
    context = {"project": project, "page": page_of(request, rows)}
    return render(request, "experiments/list.html", context)


def new(request: HttpRequest, pk: int) -> HttpResponse:
    project = require(request, Project, pk, Role.EDITOR)
    like = None
    if "like" in request.GET:
        like = require(request, project.experiments.all(), request.GET["like"])
    form = ExperimentForm(project, posted(request), corpus=request.GET.get("corpus", ""), like=like)
    if experiment := form.start():
        return redirect(experiment)
    return render(request, "experiments/new.html", {"project": project, "form": form})


def design(request: HttpRequest, pk: int) -> HttpResponse:
    experiment = require(request, Experiment, pk)
    trained = TrainedModel.objects.filter(system__experiment=experiment, error="")
    folds = list(trained.values_list("system", "pk", "fold"))
    context = frame(experiment, "design") | {
        "systems": [
            _described(system) | {"folds": [each[1:] for each in folds if each[0] == system.pk]}
            for system in experiment.systems.all()
        ]
    }
    return render(request, "experiments/design.html", context)


def _described(system: System) -> dict[str, Any]:
    entry = predictor(system.predictor)
    labels = {option.name: option.label for option in options.describe(entry.settings)}
    return {
        "system": system,
        "predictor": entry,
        "settings": [
            (label, ", ".join(value) if isinstance(value, list) else value)
            for name, label in labels.items()
            if (value := system.settings.get(name)) is not None
        ],
    }


def status(request: HttpRequest, pk: int) -> JsonResponse:
    return JsonResponse({"scored": require(request, Experiment, pk).scored})


def scores(request: HttpRequest, pk: int) -> HttpResponse:
    experiment = require(request, Experiment.objects.filter(scored=True), pk)
    return download(reports.scores_csv(experiment), "utterances.csv", "text/csv; charset=utf-8")


def archive(request: HttpRequest, pk: int) -> HttpResponseBase:
    return downloads.archive(require(request, Experiment, pk), request.GET.get("system", ""))


@action(Experiment)
def resume(request: HttpRequest, experiment: Experiment) -> None:
    lifecycle.resume(experiment)


@require_POST
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    experiment = require(request, Experiment, pk)
    lifecycle.delete_experiment(experiment)
    messages.success(request, f"Deleted {experiment.name}.")
    return redirect("experiments:list", experiment.project_id)


def natural_audio(request: HttpRequest, pk: int) -> HttpResponseBase:
    return downloads.audio(request, snapshot.wav(require(request, Item, pk)))


def rendition_audio(request: HttpRequest, pk: int) -> HttpResponseBase:
    return downloads.audio(request, require(request, Rendition, pk).audio)


def pitch_tier(request: HttpRequest, pk: int) -> HttpResponse:
    return downloads.pitch_tier(require(request, Rendition, pk))


def model_file(request: HttpRequest, pk: int) -> HttpResponse:
    return downloads.model_file(require(request, TrainedModel, pk))
