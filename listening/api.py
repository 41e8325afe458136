"""REST routes with which a project's members run listening tests."""

from typing import Any

from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.prosody.errors import InputError
from listening import building, results, serializers
from listening.listener_api import AnyAccept
from listening.models import Answer, ListeningTest, Session, Stimulus
from toneweb.projects.generics import ChildrenView, MemberView
from toneweb.reports.exports import export
from toneweb.responses import audio_response, download


def _update(row: Any, fields: dict[str, Any]) -> None:
    """Write only these fields, since listeners and workers write to the same rows."""
    for name, value in fields.items():
        setattr(row, name, value)
    row.save(update_fields=list(fields))


def _level(request: Request) -> int:
    query = serializers.ResultsQuerySerializer(data=request.query_params)
    query.is_valid(raise_exception=True)
    return query.validated_data["level"]


class OneTestView(MemberView):
    queryset = ListeningTest.objects.all()
    serializer_class = serializers.ListeningTestSerializer


class UnderTestView(ChildrenView):
    parent_model = ListeningTest
    parent_field = "test"


class Tests(ChildrenView, generics.ListAPIView):
    """A project's listening tests."""

    queryset = ListeningTest.objects.select_related("job").prefetch_related("tasks")
    serializer_class = serializers.ListeningTestSerializer

    @extend_schema(
        request=serializers.NewListeningTestSerializer,
        responses={201: serializers.ListeningTestSerializer},
    )
    def post(self, request: Request, pk: int) -> Response:
        """Create a draft MOS test from an experiment."""
        given = serializers.NewListeningTestSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        fields = dict(given.validated_data)
        experiment = self.row.experiments.filter(pk=fields.pop("experiment")).first()
        if experiment is None:
            raise InputError("This project has no such experiment; choose one of its own.")
        test = building.create_mos_test(experiment, **fields)
        return Response(self.get_serializer(test).data, status=201)


class TestDetail(OneTestView, generics.RetrieveUpdateDestroyAPIView):
    """One test. Set `status` to pause, close or reopen it. Deleting it removes its answers."""

    def perform_update(self, serializer: Any) -> None:
        fields = dict(serializer.validated_data)
        building.set_status(self.row, fields.pop("status", self.row.status))
        _update(self.row, fields)

    def perform_destroy(self, instance: Any) -> None:
        building.delete_test(instance)


class Publish(OneTestView):
    @extend_schema(request=None, responses={202: serializers.ListeningTestSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Freeze the stimuli. The test opens when its `job` is done."""
        return Response(self.get_serializer(building.publish(self.row)).data, status=202)


class Stimuli(UnderTestView, generics.ListAPIView):
    """A test's stimuli. Publishing fills in all but their names."""

    queryset = Stimulus.objects.defer("contour")
    serializer_class = serializers.StimulusSerializer


class StimulusAudio(MemberView):
    queryset = Stimulus.objects.all()
    content_negotiation_class = AnyAccept

    @extend_schema(responses={(200, "audio/wav"): OpenApiTypes.BINARY})
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """A frozen stimulus, as listeners hear it."""
        if not self.row.audio:
            raise Http404
        return audio_response(request, self.row.audio)


class Listeners(UnderTestView, generics.ListAPIView):
    """Everyone who has started a test."""

    queryset = Session.objects.all()
    serializer_class = serializers.ListenerSerializer


class ListenerDetail(MemberView, generics.RetrieveUpdateDestroyAPIView):
    """One listener. Exclusion can be undone; deletion removes their answers for good."""

    queryset = Session.objects.all()
    serializer_class = serializers.ListenerSerializer

    def perform_update(self, serializer: Any) -> None:
        _update(self.row, serializer.validated_data)


class Results(OneTestView):
    @extend_schema(
        parameters=[serializers.ResultsQuerySerializer],
        responses=serializers.ListeningResultsSerializer,
    )
    def get(self, request: Request, pk: int) -> Response:
        """MOS per system, with its interval clustered by listener and by utterance."""
        level = _level(request)
        found = {
            "simulated": self.row.simulated,
            "synthetic": self.row.synthetic,
            "level": level,
            "tasks": results.mos_results(self.row, level),
        }
        return Response(serializers.ListeningResultsSerializer(found).data)


class Answers(UnderTestView, generics.ListAPIView):
    """Every answer, including those of excluded listeners."""

    queryset = Answer.objects.none()
    serializer_class = serializers.AnswerSerializer

    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        page = self.paginate_queryset(results.answer_rows(self.row))
        return self.get_paginated_response([*results.tidy(self.row, page)])


class Export(OneTestView):
    content_negotiation_class = AnyAccept

    @extend_schema(
        parameters=[serializers.ResultsQuerySerializer],
        responses={(200, "*/*"): OpenApiTypes.BINARY},
    )
    def get(self, request: Request, pk: int, name: str) -> HttpResponse:
        """A download: answers.csv, mos.csv, mos.tex, or mos-chart as .csv, .svg or .pdf."""
        test = self.row
        if name == "answers.csv":
            return download(results.answers_csv(test), name, "text/csv; charset=utf-8")
        found = results.mos_results(test, _level(request))
        makers: Any = (results.mos_table, results.mos_chart)
        return export((make(test, each) for each in found for make in makers), name)
