"""REST routes of saved models and their syntheses."""

from django.http.response import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.corpora.api.base_views import EXPORT, TEXT, FileView
from analysis.corpora.models import Recording
from analysis.experiments.api import serializers as shapes
from analysis.experiments.api.dashboards import learned_response
from analysis.experiments.api.experiments import RenamableView, RenditionAudio
from analysis.experiments.api.result_serializers import LearnedSerializer
from analysis.experiments.models import SavedModel, Synthesis, TrainedModel
from analysis.experiments.outputs import downloads
from analysis.experiments.saved_models import applying, storing
from analysis.prosody.errors import InputError
from toneweb.api import valid
from toneweb.projects.api.base_views import ChildrenView, MemberView

_LIGHT = SavedModel.objects.defer("data", "learned")


class SavedModels(ChildrenView, generics.ListAPIView):
    """A project's saved models, newest first."""

    queryset = _LIGHT
    serializer_class = shapes.SavedModelSerializer

    @extend_schema(
        request=shapes.NewSavedModelSerializer, responses={201: shapes.SavedModelSerializer}
    )
    def post(self, request: Request, pk: int) -> Response:
        """Upload a model or a `penta` target table, or copy a model that an experiment trained."""
        data = valid(shapes.NewSavedModelSerializer, request.data)
        if "file" in data:
            model = storing.upload(self.row, **data)
        else:
            own = TrainedModel.objects.filter(system__experiment__project=self.row)
            if not (trained := own.filter(pk=data["trained_model"]).first()):
                raise InputError("This project has no such trained model; give one of its own.")
            model = storing.copy(trained, name=data["name"])
        return Response(shapes.SavedModelSerializer(model).data, status=201)


class SavedModelDetail(RenamableView):
    """One saved model. Deleting it removes its syntheses."""

    queryset = _LIGHT
    serializer_class = shapes.SavedModelSerializer

    def perform_destroy(self, instance: SavedModel) -> None:
        storing.delete(instance)


class SavedModelFile(MemberView):
    queryset = _LIGHT

    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """The model as a file."""
        return downloads.saved_model_file(self.row)


class SavedModelLearned(FileView):
    queryset = _LIGHT

    @extend_schema(parameters=[EXPORT], responses=LearnedSerializer)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """The model's tables, curves and trees."""
        return learned_response(request, self.row.learned, self.row.language or "other")


class Targets(MemberView):
    queryset = SavedModel.objects.all()
    serializer_class = shapes.TargetsSerializer

    def get(self, request: Request, pk: int) -> Response:
        """The target table of a `penta` model."""
        table = storing.targets(self.row) | {"revision": self.row.revision}
        return Response(shapes.TargetsSerializer(table).data)

    def put(self, request: Request, pk: int) -> Response:
        """Replace the targets by `columns` and `rows`, or by a CSV `file`."""
        data = valid(shapes.TargetsSerializer, request.data)
        source = data.get("file") or [data.get("columns", []), *data.get("rows", [])]
        storing.set_targets(self.row, source, data.get("revision"))
        return self.get(request, pk)


class Syntheses(ChildrenView, generics.ListAPIView):
    """The recordings that a model was applied to, newest first."""

    parent_model, parent_field = _LIGHT, "model"
    queryset = Synthesis.objects.select_related("job").defer("contour_data")
    serializer_class = shapes.SynthesisSerializer

    @extend_schema(
        request=shapes.NewSynthesisSerializer, responses={201: shapes.SynthesisSerializer}
    )
    def post(self, request: Request, pk: int) -> Response:
        """Apply the model to an annotated recording of the project. Poll until `job` is done."""
        data = valid(shapes.NewSynthesisSerializer, request.data)
        own = Recording.objects.filter(corpus__project=self.row.project)
        if not (recording := own.filter(pk=data["recording"]).first()):
            raise InputError("This project has no such recording; give the id of one of its own.")
        made = applying.apply(self.row, recording, match_pitch=data["match_pitch"])
        return Response(self.get_serializer(made).data, status=201)


class SynthesisDetail(MemberView, generics.RetrieveDestroyAPIView):
    """One synthesis, with its scores against the recording's own F0."""

    queryset = Synthesis.objects.light()
    serializer_class = shapes.SynthesisSerializer


class SynthesisAudio(RenditionAudio):
    queryset = Synthesis.objects.light()


class SynthesisPitchTier(FileView):
    queryset = Synthesis.objects.light()

    @extend_schema(responses=TEXT)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """The contour, for Praat."""
        return downloads.synthesis_pitch_tier(self.row)
