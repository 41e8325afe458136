"""Send a fit, saved renditions or a continuum to a draft listening test."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from django import forms
from django.contrib.auth.decorators import login_required
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.experiments.models import NATURAL
from analysis.prosody.errors import InputError
from analysis.prosody.sound import Sound
from analysis.studio import fits, renditions
from analysis.studio.edits import Edit
from analysis.studio.models import Continuum, Fit, Rendition
from analysis.studio.serializers import valid
from listening.models import ListeningTest
from listening.own_sounds import OwnSound, send_sounds
from listening.serializers import ListeningTestSerializer
from listening.sources import MAX_SECONDS
from toneweb.projects.access import require
from toneweb.projects.generics import MemberView
from toneweb.projects.models import Project, Role

# The sounds are made while the request waits, at about a millisecond for each second.
MAX_RECORDINGS, USUAL_RECORDINGS = 200, 20


def send(
    project: Project,
    *,
    fit: int | None = None,
    continuum: int | None = None,
    rendition: Sequence[int] = (),
    test: int | None = None,
    name: str = "",
    natural: bool = True,
    recordings: int = USUAL_RECORDINGS,
) -> ListeningTest:
    """Add the sounds to the draft `test`, or to a new one. The first four options are ids."""
    if sum(map(bool, (fit, continuum, rendition))) != 1:
        raise InputError("Choose one thing to send: a fit, a continuum or some renditions.")
    draft = _rows(project.listening_tests.all(), [test], "test")[0] if test else None
    choices: Sequence[str] = ()
    if fit:
        row = _rows(Fit.objects.filter(corpus__project=project), [fit], "fit")[0]
        title, corpora, sounds = row.system, [row.corpus], _of_fit(row, draft, recordings, natural)
    elif continuum:
        ours = Continuum.objects.filter(recording__corpus__project=project)
        row = _rows(ours, [continuum], "continuum")[0]
        title, corpora, sounds = row.name, [row.recording.corpus], _of_continuum(row)
        choices = row.tone_names
        if draft and draft.stimuli.filter(system=row.name).exists():
            raise InputError(
                f"{draft.name} already has sounds named {row.name}; choose another test."
            )
    else:
        saved = Rendition.objects.filter(recording__corpus__project=project, continuum=None)
        rows = _rows(saved.select_related("recording__corpus"), rendition, "rendition")
        title, sounds = rows[0].name, _of_renditions(rows, natural)
        corpora = [each.recording.corpus for each in rows]
    synthetic = any(corpus.synthetic for corpus in corpora)
    return send_sounds(
        project, sounds, name=name or title, draft=draft, choices=choices, synthetic=synthetic
    )


def _rows(rows: QuerySet, ids: Sequence[int], kind: str) -> list[Any]:
    found = rows.in_bulk(ids)
    if lacking := [pk for pk in ids if pk not in found]:
        raise InputError(f"This project has no {kind} {lacking[0]}; choose another.")
    return list(found.values())


def _sound(system: str, edit: Edit, sound: Sound | None = None, **more: Any) -> OwnSound:
    """The measured contour is not sent: a fit's error must not pass for a prediction's."""
    row = edit.recording
    whole = edit.start == 0 and edit.end >= row.duration
    utterance = row.name if whole else f"{row.name} {edit.start:.2f}–{edit.end:.2f} s"
    made = OwnSound(
        system, utterance, sound or edit.sound(), edit.heard_utterance(), edit.heard_contour()
    )
    return replace(made, **more)


def _natural(edit: Edit) -> OwnSound:
    plain = replace(edit, contour=edit.measured, stretches=(), tones=())
    return _sound(NATURAL, plain, plain.recorded())


def _of_fit(fit: Fit, draft: ListeningTest | None, count: int, natural: bool) -> Iterator[OwnSound]:
    """The draft's own sentences if the fit has them, or else a fixed random choice."""
    short = fits.fitted(fit).filter(recording__duration__lte=MAX_SECONDS)
    ids = dict(short.values_list("recording__name", "pk"))
    if not ids:
        raise InputError(
            f"This fit has no fitted recording of up to {MAX_SECONDS} s; fit single sentences."
        )
    present = set(draft.stimuli.values_list("utterance", flat=True)) if draft else set()
    chosen = [pk for name, pk in ids.items() if name in present]
    chosen = chosen or sorted(
        np.random.default_rng(0).permutation([*ids.values()])[:count].tolist()
    )
    for pk in chosen:
        edit = fits.edit_of(fits.with_revisions().get(pk=pk))
        if natural:
            yield _natural(edit)
        yield _sound(fit.system, edit)


def _of_renditions(rows: Sequence[Rendition], natural: bool) -> Iterator[OwnSound]:
    for row in rows:
        if row.name.casefold() == NATURAL:
            raise InputError(
                f"“{NATURAL}” names the original; save that rendition as another name."
            )
        edit = renditions.edit_of(row)
        if natural:
            yield _natural(edit)
        yield _sound(row.name, edit, renditions.saved_sound(row))


def _of_continuum(continuum: Continuum) -> Iterator[OwnSound]:
    steps = renditions.steps_of(continuum)
    ends = dict(zip((1, len(steps)), continuum.tone_names, strict=True))
    for number, row in enumerate(steps, 1):
        # Without syllables, since the recording's own tone would pass for the right answer.
        yield _sound(
            continuum.name,
            renditions.edit_of(row),
            renditions.saved_sound(row),
            utterance=f"step {number}",
            syllables=None,
            step=number,
            intended=ends.get(number, ""),
            language=continuum.recording.corpus.language,
        )


def _id(**more: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=1, max_value=2**31 - 1, **more)


class StudioSoundsSerializer(serializers.Serializer):
    fit = _id(required=False)
    continuum = _id(required=False)
    rendition = serializers.ListField(child=_id(), required=False, max_length=MAX_RECORDINGS)
    test = _id(required=False, help_text="A draft to add to; by default a new test is made.")
    name = serializers.CharField(required=False, allow_blank=True, max_length=120)
    natural = serializers.BooleanField(default=True, help_text="Also send the originals.")
    recordings = serializers.IntegerField(
        default=USUAL_RECORDINGS, min_value=1, max_value=MAX_RECORDINGS, help_text="Of a fit."
    )


class FromStudio(MemberView):
    queryset = Project.objects.all()

    @extend_schema(request=StudioSoundsSerializer, responses={201: ListeningTestSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Send a fit or renditions to a draft as systems, or a continuum for identification."""
        test = send(self.row, **valid(StudioSoundsSerializer, request.data))
        data = ListeningTestSerializer(test, context={"request": request}).data
        return Response(data, status.HTTP_201_CREATED)


class SendForm(forms.Form):
    test = forms.TypedChoiceField(label="Test", coerce=int, required=False, empty_value=None)
    name = forms.CharField(label="Name of the new test", max_length=120, required=False)
    recordings = forms.IntegerField(
        initial=USUAL_RECORDINGS,
        min_value=1,
        max_value=MAX_RECORDINGS,
        help_text="At most; drawn at random. A draft with these sentences keeps to its own.",
    )
    natural = forms.BooleanField(label="Also send the originals", initial=True, required=False)

    def __init__(self, data: Any, project: Project, what: dict[str, Any]) -> None:
        super().__init__(data)
        drafts = project.listening_tests.filter(published=None).values_list("pk", "name")
        self.fields["test"].choices = [("", "A new test"), *drafts]  # type: ignore[attr-defined]
        if "fit" not in what:
            del self.fields["recordings"]
        if "continuum" in what:
            del self.fields["natural"]


@login_required
def from_studio(request: HttpRequest, pk: int) -> HttpResponse:
    project = require(request, Project, pk, Role.EDITOR)
    asked = StudioSoundsSerializer(data=request.GET)
    given = asked.validated_data if asked.is_valid() else {}
    what = {key: given[key] for key in ("fit", "continuum", "rendition") if given.get(key)}
    form = SendForm(request.POST if request.method == "POST" else None, project, what)
    if form.is_valid():
        try:
            return redirect(send(project, **what, **form.cleaned_data))
        except InputError as error:
            form.add_error(None, str(error))
    lead = "The sounds join a draft as systems. You can change its tasks before you publish it."
    if "continuum" in what:
        lead = "Listeners will hear each step and choose between the two tones."
    elif not what:
        lead = "Nothing is chosen. Go back, and tick at least one rendition."
    context = {"title": "Send to a listening test", "lead": lead, "form": form, "submit": "Send"}
    return render(request, "form.html", context)
