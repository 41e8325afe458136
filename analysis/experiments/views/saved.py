"""Pages of saved models."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from analysis.experiments.dashboards import learned, overlays
from analysis.experiments.models import SavedModel, Synthesis, TrainedModel
from analysis.experiments.outputs import downloads
from analysis.experiments.saved_models import applying, storing
from analysis.experiments.views.forms import ApplyForm, TargetsForm, UploadForm
from analysis.experiments.views.frame import SYLLABLES_PER_PAGE, page_of
from toneweb.pages import action, errors_on, reporting
from toneweb.projects.access import require
from toneweb.projects.models import Project
from toneweb.reports.exports import render_report

_LIGHT = SavedModel.objects.defer("data")
RECENT = 10


def saved_models(request: HttpRequest, pk: int) -> HttpResponse:
    project = require(request, Project, pk)
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_valid():
        with errors_on(form, "file"):
            return redirect(storing.upload(project, **form.cleaned_data))
    page = page_of(request, project.saved_models.defer("data", "learned"))
    context = {"project": project, "form": form, "page": page}
    return render(request, "experiments/saved_list.html", context)


@action(TrainedModel, back=lambda trained: trained.system.experiment)
def copy(request: HttpRequest, trained: TrainedModel) -> HttpResponse:
    return redirect(storing.copy(trained))


def saved_model(request: HttpRequest, pk: int) -> HttpResponse:
    model = require(request, _LIGHT, pk)
    recent = model.syntheses.light().select_related("recording__corpus", "job")
    wanted = request.GET.get("synthesis")
    made = require(request, recent, wanted) if wanted else recent.first()
    pressed = request.POST.get("action")
    apply = ApplyForm(model, request.POST if pressed == "apply" else None, like=made)
    if started := apply.start():
        return redirect(started)
    targets = None
    if model.has_targets:
        data = request.POST if pressed in ("targets", "upload") else None
        targets = TargetsForm(model, data, request.FILES, request.GET.get("rows"))
        if targets.save():
            return _after_edit(request, model, made, targets.page.number)
    context: dict[str, Any] = learned.shown(
        model.learned, model.language or "other", request.GET
    ) | {
        "model": model,
        "apply": apply,
        "targets": targets,
        "made": made,
        "recent": recent.defer("contour_data")[:RECENT],
    }
    if targets and request.can_edit:  # type: ignore[attr-defined]
        context["target_table"] = next(t for t in context["tables"] if t.key == "targets")
        context["tables"].remove(context["target_table"])
    if made and made.audio:
        context |= _heard(request, made)
    return render_report(request, "experiments/saved_model.html", context)


def _after_edit(
    request: HttpRequest, model: SavedModel, made: Synthesis | None, page: int
) -> HttpResponse:
    """The recording that was on show is synthesised again."""
    if made is None:
        messages.success(request, "Saved the targets. Choose a recording to hear them.")
    else:
        with reporting(request):
            applying.apply(model, made.recording, match_pitch=made.match_pitch)
    return redirect(f"{model.get_absolute_url()}?rows={page}")


def _heard(request: HttpRequest, made: Synthesis) -> dict[str, Any]:
    example = applying.example(made)
    syllables = page_of(request, example.utterance.syllables, SYLLABLES_PER_PAGE)
    return {
        "syllables": syllables,
        "lang": made.recording.corpus.profile.tag,
        "chart": overlays.synthesis(made, example, syllables.object_list),
    }


@require_POST
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    model = require(request, _LIGHT, pk)
    storing.delete(model)
    messages.success(request, f"Deleted {model.name}.")
    return redirect(reverse("experiments:saved-models", args=[model.project_id]))


def model_file(request: HttpRequest, pk: int) -> HttpResponse:
    return downloads.saved_model_file(require(request, SavedModel, pk))


def audio(request: HttpRequest, pk: int) -> HttpResponseBase:
    return downloads.audio(request, require(request, Synthesis.objects.light(), pk).audio)


def pitch_tier(request: HttpRequest, pk: int) -> HttpResponse:
    return downloads.synthesis_pitch_tier(require(request, Synthesis.objects.light(), pk))
