"""Pages that change a draft's sounds, tasks and screening questions."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from listening.api.serializers import StudioSoundsSerializer
from listening.kinds import KINDS
from listening.making import drafts, presets, uploads
from listening.making.from_studio import send
from listening.models import ListeningTest, StimulusUpload, Task
from listening.taking import questions
from listening.views.forms import ExperimentForm, QuestionForm, SendForm, TaskForm, UploadForm
from listening.views.tests import chosen_experiment
from toneweb.pages import action, errors_on, posted
from toneweb.projects.access import require
from toneweb.projects.models import Project, Role


def add_experiment(request: HttpRequest, pk: int) -> HttpResponse:
    test = require(request, ListeningTest, pk, Role.EDITOR)
    context = chosen_experiment(request, test.project)
    if context["ready"]:
        experiment = context["experiment"]
        form = context["form"] = ExperimentForm(experiment, posted(request))
        if form.is_valid():
            with errors_on(form):
                drafts.add_experiment(test, experiment, **form.cleaned_data)
                return redirect(test)
    return render(request, "listening/new.html", context | {"test": test})


def read_upload(request: HttpRequest, pk: int) -> HttpResponse:
    """Where the browser goes once it has sent an upload's files."""
    upload = require(request, StimulusUpload, pk, Role.EDITOR)
    test = upload.test
    if upload.job_id:
        return redirect(test)
    language = test.stimuli.values_list("language", flat=True).first()
    form = UploadForm(posted(request), initial={"language": language})
    if form.is_valid():
        StimulusUpload.objects.filter(pk=pk).update(**form.cleaned_data)
        with errors_on(form):
            uploads.start(upload)
            return redirect(test)
    lead = f"Files received for “{test.name}”: {len(upload.files)}."
    context = {"title": "Add the upload", "lead": lead, "form": form, "submit": "Add to the test"}
    return render(request, "form.html", context)


@action(ListeningTest)
def remove_stimuli(request: HttpRequest, test: ListeningTest) -> None:
    named = {name: request.POST.get(name, "").replace("\0", "") for name in ("system", "utterance")}
    drafts.remove_stimuli(test, **named)


@action(ListeningTest)
def add_study(request: HttpRequest, test: ListeningTest) -> None:
    presets.add_study_tasks(test)


def new_task(request: HttpRequest, pk: int, kind: str) -> HttpResponse:
    test = require(request, ListeningTest, pk, Role.EDITOR)
    if kind not in KINDS:
        raise Http404
    return _task_page(request, Task(test=test, kind=kind))


def edit_task(request: HttpRequest, pk: int) -> HttpResponse:
    return _task_page(request, require(request, Task, pk, Role.EDITOR))


def _task_page(request: HttpRequest, task: Task) -> HttpResponse:
    form = TaskForm(task, posted(request))
    if form.is_valid():
        with errors_on(form):
            if task.pk:
                drafts.change_task(task, **form.settings())
            else:
                drafts.add_task(task.test, task.kind, **form.settings())
            return redirect(task.test)
    context = {"title": f"{task} task", "lead": form.kind.about, "form": form}
    return render(request, "form.html", context | {"submit": "Save" if task.pk else "Add task"})


@action(Task, back=lambda task: task.test)
def arrange_task(request: HttpRequest, task: Task) -> None:
    wanted = request.POST.get("action")
    if wanted == "remove":
        drafts.remove_task(task)
    elif wanted == "earlier":
        drafts.move_task(task, task.position - 1)


def question(request: HttpRequest, pk: int, index: int | None = None) -> HttpResponse:
    test = require(request, ListeningTest, pk, Role.EDITOR)
    asked = test.questions
    if index is not None and index >= len(asked):
        raise Http404
    form = QuestionForm(posted(request), initial=None if index is None else asked[index])
    removing = "remove" in request.POST
    if removing or form.is_valid():
        place = len(asked) if index is None else index
        asked[place : place + 1] = [] if removing else [form.cleaned_data]
        with errors_on(form):
            test.questions = questions.clean(asked)
            test.save(update_fields=["questions"])
            return redirect(test)
    context = {"title": "Screening question", "form": form, "submit": "Save"}
    return render(request, "form.html", context)


def from_studio(request: HttpRequest, pk: int) -> HttpResponse:
    project = require(request, Project, pk, Role.EDITOR)
    asked = StudioSoundsSerializer(data=request.GET)
    given = asked.validated_data if asked.is_valid() else {}
    what = {key: given[key] for key in ("fit", "continuum", "rendition") if given.get(key)}
    form = SendForm(posted(request), project, what)
    if form.is_valid():
        with errors_on(form):
            return redirect(send(project, **what, **form.cleaned_data))
    lead = "The sounds join a draft as systems. You can change its tasks before you publish it."
    if "continuum" in what:
        lead = "Listeners will hear each step and choose between the two tones."
    elif not what:
        lead = "Nothing is chosen. Go back, and tick at least one rendition."
    context = {"title": "Send to a listening test", "lead": lead, "form": form, "submit": "Send"}
    return render(request, "form.html", context)
