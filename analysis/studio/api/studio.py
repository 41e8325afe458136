"""REST routes that reshape a recording, and those of what is saved."""

from typing import Any

from django.http import HttpResponse
from django.http.response import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import generics, status
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.corpora.api.base_views import TEXT, WAV, FileView, InCorpus
from analysis.corpora.models import Recording
from analysis.prosody.errors import InputError
from analysis.studio import downloads, edits, renditions, tones, workbench
from analysis.studio.api import serializers as shapes
from analysis.studio.edits import Edit
from analysis.studio.models import Continuum, Rendition
from toneweb.api import valid
from toneweb.projects.api.base_views import MemberView
from toneweb.projects.models import Role


class EditView(MemberView):
    queryset = Recording.objects.select_related("speaker", "pitch", "annotation")

    def edit(self, shape: Any = shapes.EditSerializer) -> tuple[Edit, dict[str, Any]]:
        """The edit in the request, and the request's other fields."""
        given = valid(shape, self.request.data)
        return shapes.edit_from(self.row, given), given


class TryView(EditView):
    """Stores nothing, so a viewer may use it."""

    write_role = Role.VIEWER


class Workbench(EditView):
    @extend_schema(parameters=[shapes.OpeningSerializer], responses=shapes.WorkbenchSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """A stretch as an edit that changes nothing, with its syllables and the tones on offer."""
        asked = valid(shapes.OpeningSerializer, request.query_params)
        return Response(workbench.describe(edits.opened(self.row, **asked)))


class ChangeTone(TryView):
    @extend_schema(request=shapes.ToneChangeSerializer, responses=shapes.StudioContourSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """The edit's contour, with another tone on one syllable."""
        edit, given = self.edit(shapes.ToneChangeSerializer)
        return Response(workbench.points(tones.with_tone(edit, **given)))


class FitModel(TryView):
    @extend_schema(request=shapes.ModelChoiceSerializer, responses=shapes.ContourModelSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """The parameters of a model of the edit's contour."""
        edit, given = self.edit(shapes.ModelChoiceSerializer)
        fit = workbench.fit_model(edit, given["method"])
        return Response({"parameters": fit.parameters, "fit_rmse_st": fit.score.rmse_st})


class EditAudio(TryView, FileView):
    @extend_schema(request=shapes.EditSerializer, responses=WAV)
    def post(self, request: Request, pk: int) -> HttpResponse:
        """How an edit sounds."""
        return downloads.wav(self.edit()[0], f"{self.row.name}-studio")


class EditPitchTier(TryView, FileView):
    @extend_schema(request=shapes.EditSerializer, responses=TEXT)
    def post(self, request: Request, pk: int) -> HttpResponse:
        """An edit's contour, on the time axis of its sound."""
        return downloads.pitch_tier(self.edit()[0], f"{self.row.name}-studio")


class SaveRendition(EditView):
    @extend_schema(
        request=shapes.NewRenditionSerializer, responses={201: shapes.StudioRenditionSerializer}
    )
    def post(self, request: Request, pk: int) -> Response:
        """Save an edit and its sound."""
        edit, given = self.edit(shapes.NewRenditionSerializer)
        saved = renditions.save_rendition(edit, **given)
        return Response(shapes.StudioRenditionSerializer(saved).data, status.HTTP_201_CREATED)


class BuildContinuum(EditView):
    @extend_schema(
        request=shapes.NewContinuumSerializer, responses={201: shapes.ContinuumSerializer}
    )
    def post(self, request: Request, pk: int) -> Response:
        """Save equal steps in semitones between two tones on one syllable of an edit."""
        edit, given = self.edit(shapes.NewContinuumSerializer)
        built = renditions.build_continuum(edit, **given)
        return Response(shapes.ContinuumSerializer(built).data, status.HTTP_201_CREATED)


class Renditions(InCorpus):
    """The renditions saved in the studio, newest first, without the steps of continua."""

    parent_field = "recording__corpus"
    queryset = Rendition.objects.filter(continuum=None).defer("contour_bytes")
    serializer_class = shapes.StudioRenditionSerializer


class RenditionDetail(MemberView, generics.RetrieveDestroyAPIView):
    """One rendition, with the edit that made it."""

    queryset = Rendition.objects.all()
    serializer_class = shapes.StudioRenditionDetailSerializer

    def perform_destroy(self, instance: Any) -> None:
        if instance.continuum_id:
            raise InputError("This is a step of a continuum; delete the whole continuum.")
        instance.delete()


class RenditionAudio(FileView):
    queryset = Rendition.objects.all()

    @extend_schema(responses=WAV)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """The sound as it was saved."""
        return downloads.stored_wav(request, self.row)


class RenditionPitchTier(FileView):
    queryset = Rendition.objects.all()

    @extend_schema(responses=TEXT)
    def get(self, request: Request, pk: int) -> HttpResponse:
        """The contour, on the time axis of the sound."""
        return downloads.pitch_tier(renditions.edit_of(self.row), self.row.stem)


class Continua(InCorpus):
    """A corpus's continua, newest first."""

    parent_field = "recording__corpus"
    queryset = Continuum.objects.prefetch_related("steps")
    serializer_class = shapes.ContinuumSerializer


class ContinuumDetail(MemberView, generics.RetrieveDestroyAPIView):
    """One continuum. Each of its steps is a rendition."""

    queryset = Continuum.objects.all()
    serializer_class = shapes.ContinuumSerializer
