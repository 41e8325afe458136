"""REST routes with which a project's members read results and screen listeners."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.corpora.api.base_views import FileView
from listening.api import result_serializers as serializers
from listening.api.tests import UnderTestView
from listening.models import Answer, ListeningTest, Session
from listening.results import downloads, raw_answers, screening
from listening.results.importing import import_upload
from listening.results.methods import paragraph
from listening.results.report import Report
from toneweb.api import valid
from toneweb.projects.api.base_views import MemberView
from toneweb.projects.models import Project


class Listeners(UnderTestView, generics.ListAPIView):
    """Everyone who has started a test."""

    queryset = Session.objects.all()
    serializer_class = serializers.ListenerSerializer


class ListenerDetail(MemberView, generics.RetrieveUpdateDestroyAPIView):
    """One listener. Exclusion can be undone; deletion removes their answers for good."""

    queryset = Session.objects.all()
    serializer_class = serializers.ListenerSerializer

    def perform_update(self, serializer: Any) -> None:
        fields = dict(serializer.validated_data)
        if fields.get("excluded") is False:
            fields["exclusion_reason"] = ""
        # Only these fields, since the listener writes to the same row.
        Session.objects.filter(pk=self.row.pk).update(**fields)
        self.row.refresh_from_db()


class Screening(UnderTestView, generics.ListAPIView):
    """Each listener with the screening rules that they break."""

    queryset = Session.objects.none()
    serializer_class = serializers.ScreenedListenerSerializer

    def filter_queryset(self, queryset: Any) -> Any:
        return screening.screen(self.row)

    @extend_schema(
        request=serializers.ScreeningRulesSerializer,
        responses=serializers.ScreeningOutcomeSerializer,
    )
    def post(self, request: Request, pk: int) -> Response:
        """Exclude the listeners who break any of these rules."""
        rules = valid(serializers.ScreeningRulesSerializer, request.data)["rules"]
        return Response({"excluded": screening.exclude_flagged(self.row, rules)})


class Results(MemberView):
    queryset = ListeningTest.objects.all()
    serializer_class = serializers.ListeningResultsSerializer

    @extend_schema(parameters=[serializers.ResultsQuerySerializer])
    def get(self, request: Request, pk: int) -> Response:
        """Each task's estimates, intervals, tests and conclusions, and the methods paragraph."""
        report = Report(self.row, **valid(serializers.ResultsQuerySerializer, request.query_params))
        tasks = [
            {
                "number": part.number,
                "kind": part.task.kind,
                "answers": part.count,
                "listeners": part.answers.listeners,
                "conclusions": part.section.conclusions,
                **part.section.data,
            }
            for part in report.parts
        ]
        found = {
            "simulated": self.row.simulated,
            "synthetic": self.row.synthetic,
            "level": report.level,
            "listeners": len(report.listeners),
            "summary": report.summary.to_json() if report.summary else None,
            "tasks": tasks,
            "methods": paragraph(report),
        }
        return Response(self.get_serializer(found).data)


class Answers(UnderTestView, generics.ListAPIView):
    """Every answer, including practice and attention trials and those of excluded listeners."""

    queryset = Answer.objects.none()
    serializer_class = serializers.AnswerSerializer

    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        page = self.paginate_queryset(raw_answers.answer_rows(self.row))
        return self.get_paginated_response([*raw_answers.tidy(self.row, page)])


class Export(FileView):
    queryset = ListeningTest.objects.all()

    @extend_schema(
        parameters=[serializers.ResultsExportQuerySerializer],
        responses={(200, "*/*"): OpenApiTypes.BINARY},
    )
    def get(self, request: Request, pk: int, name: str) -> HttpResponse:
        """A download by the name it has on the page, such as answers.csv or summary.tex."""
        query = valid(serializers.ResultsExportQuerySerializer, request.query_params)
        return downloads.named(self.row, name, **query)


class RatingsUpload(MemberView):
    queryset = Project.objects.all()
    serializer_class = serializers.RatingsUploadSerializer
    parser_classes = [MultiPartParser]

    @extend_schema(responses={201: serializers.UploadedRatingsSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Store ratings collected elsewhere as a closed test, which has results like any other."""
        test, notes = import_upload(self.row, **valid(self.serializer_class, request.data))
        return Response({"test": test.pk, "notes": notes}, status=201)
