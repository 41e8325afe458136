"""REST routes of the dashboards: statistics, and what was learned."""

from typing import Any

from django.http import Http404
from django.http.response import HttpResponseBase
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.corpora.api.base_views import EXPORT, ZIP, FileView
from analysis.experiments.api import result_serializers as shapes
from analysis.experiments.api.experiments import OfExperiment, OfRendition
from analysis.experiments.dashboards import learned, overlays, reports
from analysis.experiments.dashboards.error_reports import ErrorReport
from analysis.experiments.models import TrainedModel
from analysis.experiments.outputs import downloads
from analysis.prosody.errors import InputError
from toneweb.api import valid
from toneweb.reports.exports import export, items_in


class Results(OfExperiment, FileView):
    @extend_schema(parameters=[shapes.ResultsQuery, EXPORT], responses=shapes.ResultsSerializer)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """Intervals, paired tests, histograms and errors by group, once `scored` is true."""
        experiment = self.row
        query = valid(shapes.ResultsQuery, request.query_params)
        if not (systems := reports.ranked(experiment)):
            raise InputError("This experiment has no scores yet; ask again once scored is true.")
        if not (wanted := request.query_params.get("export")):
            return Response(shapes.ResultsSerializer(experiment.summary.data).data)
        measure = query["measure"]
        parts = [
            reports.ranking(experiment, systems),
            reports.ranking_chart(experiment, systems, measure),
            reports.comparisons(experiment, systems, measure),
            reports.diagnostics(experiment, systems),
            ErrorReport(experiment, systems).parts(query.get("model", "")),
        ]
        return export(items_in(parts), wanted)


class Archive(OfExperiment, FileView):
    @extend_schema(parameters=[OpenApiParameter("system", str)], responses=ZIP)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """WAV and PitchTier files of every system, or of one, with the scores as CSV."""
        return downloads.archive(self.row, request.query_params.get("system", ""))


def learned_response(request: Request, stored: Any, language: str) -> HttpResponseBase:
    if wanted := request.query_params.get("export"):
        return export(learned.exports(stored, language), wanted)
    return Response(shapes.LearnedSerializer(stored).data)


class Learned(FileView):
    queryset = TrainedModel.objects.defer("data")

    @extend_schema(parameters=[EXPORT], responses=shapes.LearnedSerializer)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """The tables, curves and trees that a model learned."""
        if self.row.learned is None:
            raise Http404(self.row.error)
        return learned_response(request, self.row.learned, self.row.system.experiment.language)


class Overlays(OfRendition):
    pagination_class = None

    @extend_schema(responses=shapes.OverlaySerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """What the model marks on the measured contour, such as tone nuclei. Most mark nothing."""
        item = self.row.item
        trained = self.row.system.trained.only("system").get(fold=item.fold)
        found: Any = overlays.found(trained, item)
        return Response(shapes.OverlaySerializer(found, many=True).data)
