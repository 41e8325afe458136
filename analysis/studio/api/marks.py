"""REST routes of pitch marks by every marker, and of their comparison."""

from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.corpora.api.base_views import InCorpus, OfRecording, accepted
from analysis.corpora.api.serializers import WindowQuerySerializer
from analysis.studio import marks
from analysis.studio.api import serializers as shapes
from analysis.studio.models import ComparedRecording, Comparison
from toneweb.api import valid
from toneweb.jobs.api.serializers import JobSerializer
from toneweb.projects.api.base_views import ChildrenView, MemberView
from toneweb.projects.models import Role


class RecordingMarks(OfRecording):
    # Marks that are only drawn change nothing.
    write_role = Role.VIEWER

    @extend_schema(parameters=[WindowQuerySerializer], responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        """The cumulative signal of a stretch and, once `ready`, every marker's marks in it."""
        asked = valid(WindowQuerySerializer, request.query_params, recording=self.row)
        return Response(marks.window(self.row, **asked))

    @extend_schema(request=None, responses={202: JobSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Place every marker's marks. The recording's own marks stay as they are."""
        return accepted(marks.start_marking(self.row))


class Comparisons(InCorpus, generics.ListCreateAPIView):
    """Comparisons of two markers over a corpus, newest first. A new one starts a job."""

    queryset = Comparison.objects.select_related("job")
    serializer_class = shapes.ComparisonSerializer

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = marks.start_comparison(self.row, **serializer.validated_data)


class ComparisonDetail(MemberView, generics.RetrieveDestroyAPIView):
    """One comparison of two markers."""

    queryset = Comparison.objects.all()
    serializer_class = shapes.ComparisonSerializer


class ComparisonResults(ChildrenView, generics.ListAPIView):
    """K and ED of each recording."""

    parent_model, parent_field = Comparison, "comparison"
    queryset = ComparedRecording.objects.select_related("recording", "pitch").defer(
        "pitch__contour_bytes", "pitch__marks_bytes"
    )
    serializer_class = shapes.ComparedRecordingSerializer
