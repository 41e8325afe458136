"""REST routes of experiments."""

from typing import Any

from django.db.models import QuerySet
from django.http.response import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.corpora.api.base_views import TEXT, WAV, FileView
from analysis.experiments.api import serializers
from analysis.experiments.models import Experiment, Item, Rendition, TrainedModel
from analysis.experiments.outputs import downloads
from analysis.experiments.running import lifecycle
from analysis.experiments.running.design import full_settings
from analysis.prosody.errors import InputError
from analysis.prosody.predictors import PREDICTORS
from toneweb.api import valid
from toneweb.projects.api.base_views import ChildrenView, MemberView


class OfExperiment(MemberView):
    queryset = Experiment.objects.all()


class OfRendition(MemberView):
    queryset: QuerySet = Rendition.objects.all()


class Predictors(APIView):
    @extend_schema(responses=serializers.PredictorSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The models that an experiment can compare, with their default settings."""
        defaults = full_settings(PREDICTORS, {})
        rows: Any = [vars(each) | {"defaults": defaults[name]} for name, each in PREDICTORS.items()]
        return Response(serializers.PredictorSerializer(rows, many=True).data)


class Experiments(ChildrenView, generics.ListAPIView):
    """A project's experiments, newest first."""

    queryset = Experiment.objects.select_related("job").prefetch_related("systems")
    serializer_class = serializers.ExperimentSerializer

    @extend_schema(
        request=serializers.NewExperimentSerializer,
        responses={201: serializers.ExperimentSerializer},
    )
    def post(self, request: Request, pk: int) -> Response:
        """Start an experiment. Poll it: `scored` comes first, and the audio when `job` is done."""
        design = valid(serializers.NewExperimentSerializer, request.data)
        corpus = self.row.corpora.filter(pk=design.pop("corpus")).first()
        if corpus is None:
            raise InputError("This project has no such corpus; give the id of one of its own.")
        experiment = lifecycle.start_experiment(corpus, **design)
        return Response(self.get_serializer(experiment).data, status=201)


class RenamableView(MemberView, generics.RetrieveUpdateDestroyAPIView):
    def perform_update(self, serializer: Any) -> None:
        # A full save could undo what a worker has written meanwhile.
        self.row.name = serializer.validated_data.get("name", self.row.name)
        self.row.save(update_fields=["name"])


class ExperimentDetail(RenamableView):
    """One experiment with its scores. Only its name can change. Deleting it removes its audio."""

    queryset = Experiment.objects.all()
    serializer_class = serializers.ExperimentDetailSerializer

    def perform_destroy(self, instance: Experiment) -> None:
        lifecycle.delete_experiment(instance)


class Resume(OfExperiment):
    serializer_class = serializers.ExperimentSerializer

    @extend_schema(request=None)
    def post(self, request: Request, pk: int) -> Response:
        """Queue the scores and audio that a stopped experiment still lacks."""
        lifecycle.resume(self.row)
        return Response(self.get_serializer(self.row).data)


class Items(ChildrenView, generics.ListAPIView):
    """The recordings with their frozen revisions, their folds, or why they were left out."""

    parent_model, parent_field = Experiment, "experiment"
    queryset = Item.objects.all()
    serializer_class = serializers.ItemSerializer


@extend_schema_view(get=extend_schema(parameters=[OpenApiParameter("system", str)]))
class Renditions(ChildrenView, generics.ListAPIView):
    """Each model's scores and audio for each held-out recording."""

    # Through the items, whose index already has them in order.
    parent_model, parent_field = Experiment, "item__experiment"
    queryset = (
        Rendition.objects.select_related("system", "item")
        .defer("contour_data", "syllable_data")
        .order_by("item__name", "system")
    )
    serializer_class = serializers.RenditionSerializer

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        rows, name = super().filter_queryset(queryset), self.request.query_params.get("system")
        if name is None:
            return rows
        return rows.filter(system__in=[s for s in self.row.systems.all() if s.name == name])

    def paginate_queryset(self, queryset: Any) -> Any:
        # Skipping to a late page is quick only among ids, since the rows are large.
        ids = super().paginate_queryset(queryset.values_list("pk", flat=True))
        return list(queryset.filter(pk__in=ids))


class TrainedModels(ChildrenView, generics.ListAPIView):
    """What was trained: a model for each system and fold."""

    parent_model, parent_field = Experiment, "system__experiment"
    queryset = TrainedModel.objects.select_related("system").defer("data", "learned", "diagnostics")
    serializer_class = serializers.TrainedModelSerializer


class RenditionDetail(OfRendition, generics.RetrieveAPIView):
    """One rendition with its contour: seconds in `times`, F0 in `hertz`."""

    serializer_class = serializers.RenditionDetailSerializer


class RenditionAudio(OfRendition, FileView):
    @extend_schema(responses=WAV)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """The resynthesised recording."""
        return downloads.audio(request, self.row.audio)


class RenditionPitchTier(OfRendition, FileView):
    @extend_schema(responses=TEXT)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """The predicted contour, for Praat."""
        return downloads.pitch_tier(self.row)


class ModelFile(MemberView):
    queryset = TrainedModel.objects.all()

    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """A trained model as a file."""
        return downloads.model_file(self.row)
