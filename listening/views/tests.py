"""Pages that list, create, show and run tests."""

from typing import Any

from django.contrib import messages
from django.db.models import Count, Q
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from analysis.experiments.models import Experiment
from analysis.prosody.errors import InputError
from listening import syllables, wording
from listening.kinds import KINDS
from listening.making import building, drafts, plans, presets
from listening.models import ListeningTest, Stimulus, Task, kind_choices
from listening.results.caveats import caveats
from listening.taking.workload import workload
from listening.views.forms import NewTestForm, SettingsForm
from toneweb.pages import action, errors_on, page_of, posted
from toneweb.projects.access import require
from toneweb.projects.models import Project, Role
from toneweb.responses import audio_response


def chosen_experiment(request: HttpRequest, project: Project) -> dict[str, Any]:
    """The experiments on offer, the one in the address or the newest, and whether it has ended."""
    experiments = project.experiments.filter(scored=True)
    if wanted := request.GET.get("experiment"):
        experiment: Experiment | None = require(request, project.experiments.all(), wanted)
    else:
        experiment = experiments.first()
    ready = experiment and experiment.scored and not (experiment.job and experiment.job.active)
    return {"experiments": experiments, "experiment": experiment, "ready": ready}


def index(request: HttpRequest, pk: int) -> HttpResponse:
    project = require(request, Project, pk)
    tests = project.listening_tests.annotate(
        started=Count("sessions"),
        finished=Count("sessions", filter=Q(sessions__finished__isnull=False)),
    ).order_by("-pk")
    return render(request, "listening/list.html", {"page": page_of(request, tests)})


def new(request: HttpRequest, pk: int) -> HttpResponse:
    project = require(request, Project, pk, Role.EDITOR)
    design = request.POST.get("design")
    if design == "empty":
        return redirect(building.create_test(project, "Uploaded systems"))
    context = chosen_experiment(request, project)
    if context["ready"]:
        experiment = context["experiment"]
        form = context["form"] = NewTestForm(experiment, posted(request))
        if form.is_valid():
            create: Any = presets.create_study if design == "study" else building.create_mos_test
            with errors_on(form):
                return redirect(create(experiment, **form.cleaned_data))
    return render(request, "listening/new.html", context)


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    test = require(request, ListeningTest, pk)
    systems = drafts.system_names(test)
    own = test.stimuli.filter(planted=False)
    page = page_of(
        request, own.order_by("step", "utterance").values("step", "utterance").distinct(), 25
    )
    rows: dict[str, dict[str, Stimulus]] = {each["utterance"]: {} for each in page}
    for stimulus in own.filter(utterance__in=rows).defer("contour"):
        rows[stimulus.utterance][stimulus.system] = stimulus
    load = workload(test)
    pool = None if test.published else drafts.pool(test)
    tasks = [_task(task, pool, load.scored.get(task.pk, 0)) for task in test.tasks.all()]
    busy = test.job and test.job.active
    context = {
        "test": test,
        "tab": "detail",
        "caveats": caveats(test),
        "link": request.build_absolute_uri(test.listener_path),
        "local": request.get_host().startswith(("localhost", "127.", "[::1]")),
        "audible": not test.published or own.exclude(audio="").exists(),
        "editable": request.can_edit and not test.published and not busy,  # type: ignore[attr-defined]
        "complete": tasks and not any(each["problem"] for each in tasks),
        "workload": load,
        "tasks": tasks,
        "kinds": kind_choices(),
        "upload": None if test.published else test.uploads.exclude(added=None).last(),
        "systems": systems,
        "page": page,
        "rows": [
            (name, _text(next(iter(row.values()))), [row.get(system) for system in systems])
            for name, row in rows.items()
        ],
        "planted": test.stimuli.filter(planted=True).exclude(audio="").defer("contour"),
    }
    return render(request, "listening/detail.html", context)


def _text(stimulus: Stimulus) -> dict[str, Any]:
    texts = syllables.sentence(stimulus.syllables, stimulus.language)
    return {"syllables": texts, "lang": syllables.language_tag(texts, stimulus.language)}


def _task(task: Task, pool: list[Stimulus] | None, trials: int) -> dict[str, Any]:
    """A task as the page lists it. A draft's is planned again, for its problems."""
    shown = KINDS[task.kind].outline(task) | {"task": task, "trials": trials, "problem": ""}
    shown["question"] = wording.question(task, task.test.language)
    if pool is None:
        judged = task.items.filter(stimulus__planted=False).order_by("stimulus__system")
        return shown | {"systems": judged.values_list("stimulus__system", flat=True).distinct()}
    try:
        made = plans.plan(task, pool, task.test.seed)
    except InputError as error:
        return shown | {"problem": str(error)}
    return shown | {"systems": made.systems, "notes": made.notes}


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    test = require(request, ListeningTest, pk, Role.EDITOR)
    form = SettingsForm(posted(request), instance=test)
    if form.is_valid():
        # Only these fields, since listeners and workers write to the same row.
        test.save(update_fields=list(form.fields))
        return redirect(test)
    return render(request, "form.html", {"title": "Edit the test", "form": form, "submit": "Save"})


@action(ListeningTest)
def publish(request: HttpRequest, test: ListeningTest) -> None:
    building.publish(test)


@action(ListeningTest)
def status(request: HttpRequest, test: ListeningTest) -> None:
    building.set_status(test, request.POST.get("status", ""))


@action(ListeningTest)
def copy(request: HttpRequest, test: ListeningTest) -> HttpResponse:
    return redirect(building.copy_test(test))


@require_POST
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    test = require(request, ListeningTest, pk)
    building.delete_test(test)
    messages.success(request, f"“{test.name}” was deleted.")
    return redirect("listening:list", test.project_id)


def stimulus_audio(request: HttpRequest, pk: int) -> HttpResponseBase:
    stimulus = require(request, Stimulus, pk)
    if not stimulus.audio:
        raise Http404
    return audio_response(request, stimulus.audio)
