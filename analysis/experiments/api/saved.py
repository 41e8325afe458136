"""REST routes of saved models and their syntheses."""

from typing import Any

from django.http.response import HttpResponseBase
from django.urls import reverse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.corpora.models import Recording
from analysis.experiments import downloads, saved
from analysis.experiments.api.dashboards import EXPORT, learned_response
from analysis.experiments.api.experiments import AnyAccept
from analysis.experiments.api.result_serializers import LearnedSerializer
from analysis.experiments.models import SCORES, SavedModel, Synthesis, TrainedModel
from analysis.prosody.errors import InputError
from analysis.prosody.languages import LANGUAGES
from toneweb.jobs.api import JobSerializer
from toneweb.projects.generics import ChildrenView, MemberView

_ID: dict[str, Any] = {"min_value": 1, "max_value": 2**63 - 1}
_LIGHT = SavedModel.objects.defer("data", "learned")


class SavedModelSerializer(serializers.ModelSerializer):
    class Meta:
        model = SavedModel
        read_only_fields = ["project", "predictor", "language", "origin", "has_pitch", "revision"]
        fields = ["id", "name", *read_only_fields, "created"]


class NewSavedModelSerializer(serializers.Serializer):
    file = serializers.FileField(required=False, help_text="A model's JSON, or a target CSV.")
    trained_model = serializers.IntegerField(required=False, help_text="Copy this one.", **_ID)
    language = serializers.CharField(default="", help_text="A CSV needs it.")
    name = serializers.CharField(default="", allow_blank=True, max_length=saved.MAX_NAME)

    def validate(self, data: dict[str, Any]) -> dict[str, Any]:
        if ("file" in data) == ("trained_model" in data):
            raise serializers.ValidationError("Give either file or trained_model.")
        if data["language"] not in ("", *LANGUAGES):
            raise serializers.ValidationError(f"The languages are {', '.join(LANGUAGES)}.")
        return data


class TargetsSerializer(serializers.Serializer):
    file = serializers.FileField(required=False, write_only=True, help_text="A CSV, for the rows.")
    columns = serializers.ListField(child=serializers.CharField(), required=False)
    rows = serializers.ListField(child=serializers.ListField(), required=False)
    revision = serializers.IntegerField(
        required=False, min_value=1, max_value=10**9, help_text="Refuse if it is not current."
    )


class SynthesisSerializer(serializers.ModelSerializer):
    job = JobSerializer(read_only=True, allow_null=True)
    audio_url = serializers.SerializerMethodField()

    class Meta:
        model = Synthesis
        fields = [
            *("id", "model", "revision", "recording", "match_pitch", "job"),
            *(*SCORES, "notes", "audio_url"),
        ]

    def get_audio_url(self, made: Synthesis) -> str | None:
        path = reverse("api-synthesis-audio", args=[made.pk])
        return self.context["request"].build_absolute_uri(path) if made.audio else None


class NewSynthesisSerializer(serializers.Serializer):
    recording = serializers.IntegerField(**_ID)
    match_pitch = serializers.BooleanField(
        default=None, allow_null=True, help_text="By default, only if the model has no pitch."
    )


class SavedModels(ChildrenView, generics.ListAPIView):
    """A project's saved models, newest first."""

    queryset = _LIGHT
    serializer_class = SavedModelSerializer

    @extend_schema(request=NewSavedModelSerializer, responses={201: SavedModelSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Upload a model or a `penta` target table, or copy a model that an experiment trained."""
        given = NewSavedModelSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        data = given.validated_data
        if "file" in data:
            model = saved.upload(self.row, **data)
        else:
            own = TrainedModel.objects.filter(system__experiment__project=self.row)
            if not (trained := own.filter(pk=data["trained_model"]).first()):
                raise InputError("This project has no such trained model; give one of its own.")
            model = saved.copy(trained, name=data["name"])
        return Response(SavedModelSerializer(model).data, status=201)


class SavedModelDetail(MemberView, generics.RetrieveUpdateDestroyAPIView):
    """One saved model. Deleting it removes its syntheses."""

    queryset = _LIGHT
    serializer_class = SavedModelSerializer

    def perform_update(self, serializer: Any) -> None:
        self.row.name = serializer.validated_data.get("name", self.row.name)
        self.row.save(update_fields=["name"])

    def perform_destroy(self, instance: SavedModel) -> None:
        saved.delete(instance)


class SavedModelFile(MemberView):
    queryset = _LIGHT

    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """The model as a file."""
        return downloads.saved_model_file(self.row)


class SavedModelLearned(MemberView):
    queryset = _LIGHT
    content_negotiation_class: Any = AnyAccept

    @extend_schema(parameters=[EXPORT], responses=LearnedSerializer)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """The model's tables, curves and trees."""
        return learned_response(request, self.row.learned, self.row.language or "other")


class Targets(MemberView):
    queryset = SavedModel.objects.all()
    serializer_class = TargetsSerializer

    def get(self, request: Request, pk: int) -> Response:
        """The target table of a `penta` model."""
        table = saved.targets(self.row) | {"revision": self.row.revision}
        return Response(TargetsSerializer(table).data)

    def put(self, request: Request, pk: int) -> Response:
        """Replace the targets by `columns` and `rows`, or by a CSV `file`."""
        given = TargetsSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        data = given.validated_data
        source = data.get("file") or [data.get("columns", []), *data.get("rows", [])]
        saved.set_targets(self.row, source, data.get("revision"))
        return self.get(request, pk)


class Syntheses(ChildrenView, generics.ListAPIView):
    """The recordings that a model was applied to, newest first."""

    parent_model, parent_field = _LIGHT, "model"
    queryset = Synthesis.objects.select_related("job").defer("contour_data")
    serializer_class = SynthesisSerializer

    @extend_schema(request=NewSynthesisSerializer, responses={201: SynthesisSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Apply the model to an annotated recording of the project. Poll until `job` is done."""
        given = NewSynthesisSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        data = given.validated_data
        own = Recording.objects.filter(corpus__project=self.row.project)
        if not (recording := own.filter(pk=data["recording"]).first()):
            raise InputError("This project has no such recording; give the id of one of its own.")
        made = saved.apply(self.row, recording, match_pitch=data["match_pitch"])
        return Response(self.get_serializer(made).data, status=201)


class SynthesisDetail(MemberView, generics.RetrieveDestroyAPIView):
    """One synthesis, with its scores against the recording's own F0."""

    queryset = Synthesis.objects.light()
    serializer_class = SynthesisSerializer


class SynthesisAudio(MemberView):
    queryset = Synthesis.objects.light()
    content_negotiation_class: Any = AnyAccept

    @extend_schema(responses={(200, "audio/wav"): OpenApiTypes.BINARY})
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """The resynthesised recording."""
        return downloads.audio(request, self.row.audio)


class SynthesisPitchTier(MemberView):
    queryset = Synthesis.objects.light()
    content_negotiation_class: Any = AnyAccept

    @extend_schema(responses={(200, "text/plain"): OpenApiTypes.STR})
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """The contour, for Praat."""
        return downloads.synthesis_pitch_tier(self.row)
