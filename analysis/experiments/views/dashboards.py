"""An experiment's results: the ranking, the errors, what was learned, and single utterances."""

from typing import Any

from django.db.models import F
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from analysis.experiments.dashboards import learned, overlays, reports
from analysis.experiments.dashboards.error_reports import ErrorReport
from analysis.experiments.models import NATURAL, Experiment, Item, Rendition, TrainedModel
from analysis.experiments.outputs import stimuli
from analysis.experiments.running import snapshot
from analysis.experiments.views.frame import SYLLABLES_PER_PAGE, frame, page_of
from analysis.prosody.languages import profile
from toneweb.projects.access import require
from toneweb.reports.exports import render_report


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    experiment = require(request, Experiment, pk)
    context = frame(experiment, "results") | {"left_out": experiment.items.exclude(left_out="")}
    if systems := reports.ranked(experiment):
        measure = request.GET.get("measure", "")
        measure = measure if measure in reports.FIGURES else "rmse_st"
        name = request.GET.get("worst", systems[0].name)
        worst = next((each for each in systems if each.name == name), None)
        page = page_of(request, reports.held_out(experiment, worst))
        silent = Rendition.objects.filter(system__in=systems, audio_error__gt="")
        context |= {
            "systems": systems,
            "ranking": reports.ranking(experiment, systems),
            "measure": measure,
            "measures": {name: column.label for name, column in reports.FIGURES.items()},
            "ranking_chart": reports.ranking_chart(experiment, systems, measure),
            "tests": reports.comparisons(experiment, systems, measure),
            "missing": reports.missing_features(experiment),
            "failed": experiment.systems.exclude(error=""),
            "silent": silent.values_list("item__name", "audio_error")
            .order_by("item__name")
            .distinct()[:200],
            "page": page,
            "rows": reports.utterance_rows(list(page.object_list), systems),
            "worst": worst,
        }
    return render_report(request, "experiments/detail.html", context)


def errors(request: HttpRequest, pk: int) -> HttpResponse:
    experiment = require(request, Experiment, pk)
    if not (systems := reports.ranked(experiment)):
        return redirect(experiment)
    summary = experiment.summary.data
    context = frame(experiment, "errors") | {
        "systems": systems,
        "unvoiced": summary["unvoiced"],
        "unvoiced_count": summary["unvoiced_count"],
        **ErrorReport(experiment, systems).parts(request.GET.get("model", "")),
    }
    return render_report(request, "experiments/errors.html", context)


def what_was_learned(request: HttpRequest, pk: int) -> HttpResponse:
    experiment = require(request, Experiment, pk)
    if not (systems := reports.ranked(experiment)):
        return redirect(experiment)
    name, folds = request.GET.get("model"), range(1, experiment.splitting.count + 1)
    system = next((each for each in systems if each.name == name), None)
    context = frame(experiment, "learned") | {"systems": systems, "system": system}
    if system is None and name is None and not experiment.summary.data["diagnostics"]:
        system = context["system"] = systems[0]
    if system is None:
        context["diagnostics"] = reports.diagnostics(experiment, systems)
    else:
        fold = next((each for each in folds if str(each) == request.GET.get("fold")), 1)
        trained = system.trained.defer("data", "diagnostics").get(fold=fold)
        context |= {"trained": trained, "folds": folds}
        context |= learned.shown(trained.learned, experiment.language, request.GET)
        if trained.learned["has_overlays"]:
            context |= _marked(request, experiment, trained)
    context["has_diagnostics"] = bool(experiment.summary.data["diagnostics"])
    return render_report(request, "experiments/learned.html", context)


def _marked(request: HttpRequest, experiment: Experiment, trained: TrainedModel) -> dict[str, Any]:
    """One recording that the fold held out, with what its model marks there."""
    items = experiment.items.filter(fold=trained.fold)
    whole = snapshot.with_revisions(items)
    item = whole.filter(name=request.GET.get("recording", "").replace("\0", "")).first()
    item = item or whole.get(pk=items.values_list("pk", flat=True)[0])
    example = snapshot.example(item, experiment.language)
    syllables = page_of(request, example.utterance.syllables, SYLLABLES_PER_PAGE)
    return {
        "marked": overlays.marked(trained, item, example, syllables.object_list),
        "item": item,
        "rendition": item.renditions.only("audio", "item").get(system=trained.system_id),
        "syllables": syllables,
        "previous": items.filter(name__lt=item.name).last(),
        "next": items.filter(name__gt=item.name).first(),
    }


def utterance(request: HttpRequest, pk: int) -> HttpResponse:
    item = require(request, snapshot.with_revisions(Item.objects.all()), pk)
    experiment = item.experiment
    if item.fold is None:
        raise Http404
    example = snapshot.example(item, experiment.language)
    rising = F("rmse_st").asc(nulls_last=True)
    renditions = list(item.renditions.select_related("system").order_by(rising, "system"))
    colour = reports.palette(each.system for each in renditions)
    syllables = page_of(request, example.utterance.syllables, SYLLABLES_PER_PAGE)
    others = experiment.items.exclude(fold=None)
    context = {
        "experiment": experiment,
        "item": item,
        "chart": overlays.predictions(item, example, renditions, syllables.object_list),
        "natural_colour": colour[NATURAL],
        "renditions": [(each, colour[each.system.name]) for each in renditions],
        "syllables": syllables,
        "by_syllable": overlays.syllable_table(item, example, renditions),
        "unvoiced": [
            each for each in syllables if not len(example.contour.between(each.start, each.end))
        ],
        "marking": experiment.summary.data["with_overlays"] if experiment.scored else [],
        "lang": profile(experiment.language).tag,
        "previous": others.filter(name__lt=item.name).last(),
        "next": others.filter(name__gt=item.name).first(),
        "playable": stimuli.playable(experiment).exists(),
    }
    return render_report(request, "experiments/utterance.html", context)
