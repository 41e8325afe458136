"""Pages of experiments."""

from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from analysis.experiments import downloads, frozen, reports, services, stimuli
from analysis.experiments.forms import ExperimentForm
from analysis.experiments.models import NATURAL, Experiment, Item, Rendition, System, TrainedModel
from analysis.prosody import options
from analysis.prosody.errors import InputError
from analysis.prosody.languages import profile
from analysis.prosody.predictors import predictor
from toneweb.projects.access import require
from toneweb.projects.models import Project, Role
from toneweb.reports.exports import render_report
from toneweb.responses import download

PAGE_SIZE = 25
SYLLABLES_PER_PAGE = 50


def _page(request: HttpRequest, rows: Any, size: int = PAGE_SIZE) -> Any:
    return Paginator(rows, size).get_page(request.GET.get("page"))


@login_required
def experiments(request: HttpRequest, pk: int) -> HttpResponse:
    project = require(request, Project, pk)
    rows = project.experiments.select_related("corpus", "job").prefetch_related("systems")
    context = {"project": project, "page": _page(request, rows)}
    return render(request, "experiments/list.html", context)


@login_required
def new(request: HttpRequest, pk: int) -> HttpResponse:
    project = require(request, Project, pk, Role.EDITOR)
    like = None
    if "like" in request.GET:
        like = require(request, project.experiments.all(), request.GET["like"])
    data = request.POST if request.method == "POST" else None
    form = ExperimentForm(project, data, corpus=request.GET.get("corpus", ""), like=like)
    if experiment := form.start():
        return redirect(experiment)
    return render(request, "experiments/new.html", {"project": project, "form": form})


def _overview(experiment: Experiment) -> dict[str, Any]:
    """What experiments/base.html needs."""
    return {
        "experiment": experiment,
        "changed": frozen.changed(experiment),
        "can_resume": services.can_resume(experiment),
        "playable": stimuli.playable(experiment).exists(),
    }


@login_required
def detail(request: HttpRequest, pk: int) -> HttpResponse:
    experiment = require(request, Experiment, pk)
    systems = reports.ranked(experiment)
    worst = request.GET.get("worst", "")
    page = _page(request, reports.held_out(experiment, systems, worst))
    silent = Rendition.objects.filter(system__experiment=experiment).exclude(audio_error="")
    context = _overview(experiment) | {
        "systems": systems,
        "ranking": reports.ranking(experiment, systems) if systems else None,
        "failed": experiment.systems.exclude(error="") if systems else (),
        "left_out": experiment.items.exclude(left_out=""),
        "silent": silent.values_list("item__name", "audio_error").order_by("item__name").distinct(),
        "page": page,
        "rows": reports.utterance_rows(page.object_list, systems),
        "worst": worst,
    }
    return render_report(request, "experiments/detail.html", context)


@login_required
def design(request: HttpRequest, pk: int) -> HttpResponse:
    experiment = require(request, Experiment, pk)
    context = _overview(experiment) | {
        "systems": [_described(system) for system in experiment.systems.all()]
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
        "folds": system.trained.filter(error="").values_list("pk", "fold"),
    }


@login_required
def status(request: HttpRequest, pk: int) -> JsonResponse:
    return JsonResponse({"scored": require(request, Experiment, pk).scored})


@login_required
def scores(request: HttpRequest, pk: int) -> HttpResponse:
    experiment = require(request, Experiment.objects.filter(scored=True), pk)
    return download(reports.scores_csv(experiment), "utterances.csv", "text/csv; charset=utf-8")


@login_required
@require_POST
def resume(request: HttpRequest, pk: int) -> HttpResponse:
    experiment = require(request, Experiment, pk)
    try:
        services.resume(experiment)
    except InputError as error:
        messages.error(request, str(error))
    return redirect(experiment)


@login_required
@require_POST
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    experiment = require(request, Experiment, pk)
    services.delete_experiment(experiment)
    messages.success(request, f"Deleted {experiment.name}.")
    return redirect("experiments:list", experiment.project_id)


@login_required
def utterance(request: HttpRequest, pk: int) -> HttpResponse:
    item = require(request, frozen.with_revisions(Item.objects.all()), pk)
    experiment = item.experiment
    if item.fold is None:
        raise Http404
    example = frozen.example(item, experiment.language)
    renditions = list(item.renditions.select_related("system").order_by("system"))
    colour = reports.palette(each.system for each in renditions)
    syllables = _page(request, example.utterance.syllables, SYLLABLES_PER_PAGE)
    others = experiment.items.exclude(fold=None)
    context = {
        "experiment": experiment,
        "item": item,
        "chart": reports.overlay(item, example, renditions, syllables.object_list),
        "natural_colour": colour[NATURAL],
        "renditions": [(each, colour[each.system.name]) for each in renditions],
        "syllables": syllables,
        "lang": profile(experiment.language).tag,
        "previous": others.filter(name__lt=item.name).last(),
        "next": others.filter(name__gt=item.name).first(),
        "playable": stimuli.playable(experiment).exists(),
    }
    return render_report(request, "experiments/utterance.html", context)


@login_required
def natural_audio(request: HttpRequest, pk: int) -> HttpResponseBase:
    return downloads.audio(request, require(request, Item, pk).wav)


@login_required
def rendition_audio(request: HttpRequest, pk: int) -> HttpResponseBase:
    return downloads.audio(request, require(request, Rendition, pk).audio)


@login_required
def pitch_tier(request: HttpRequest, pk: int) -> HttpResponse:
    return downloads.pitch_tier(require(request, Rendition, pk))


@login_required
def model_file(request: HttpRequest, pk: int) -> HttpResponse:
    return downloads.model_file(require(request, TrainedModel, pk))
