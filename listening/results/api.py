"""REST routes with which a project's members read results."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response

from listening.listener_api import AnyAccept
from listening.models import Answer, ListeningTest, Session
from listening.results import report as results
from listening.results import serializers
from toneweb.projects.generics import ChildrenView, MemberView
from toneweb.reports.exports import export
from toneweb.responses import download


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
    serializer_class = serializers.ListeningResultsSerializer


class UnderTestView(ChildrenView):
    parent_model = ListeningTest
    parent_field = "test"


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
