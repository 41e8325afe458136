"""REST routes of the dashboards: statistics, what was learned, and a corpus's tone chart."""

from typing import Any

from django.http import Http404
from django.http.response import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.corpora.models import Corpus
from analysis.experiments import downloads, learned, overlays, reports, tones
from analysis.experiments.api import result_serializers as shapes
from analysis.experiments.api.experiments import AnyAccept
from analysis.experiments.error_reports import ErrorReport
from analysis.experiments.models import Experiment, Rendition, TrainedModel
from analysis.experiments.tone_reports import PERCENT, ToneReport
from analysis.prosody.errors import InputError
from toneweb.projects.generics import MemberView
from toneweb.reports.exports import export, items_in
from toneweb.responses import download

EXPORT = OpenApiParameter(
    "export", str, description="KEY.FORMAT, as in a page's export link: that file instead of JSON."
)


class Results(MemberView):
    queryset = Experiment.objects.all()
    content_negotiation_class: Any = AnyAccept

    @extend_schema(parameters=[shapes.ResultsQuery, EXPORT], responses=shapes.ResultsSerializer)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """Intervals, paired tests, histograms and errors by group, once `scored` is true."""
        experiment = self.row
        query = shapes.ResultsQuery(data=request.query_params)
        query.is_valid(raise_exception=True)
        if not (systems := reports.ranked(experiment)):
            raise InputError("This experiment has no scores yet; ask again once scored is true.")
        if not (wanted := request.query_params.get("export")):
            return Response(shapes.ResultsSerializer(experiment.summary.data).data)
        measure = query.validated_data["measure"]
        parts = [
            reports.ranking(experiment, systems),
            reports.ranking_chart(experiment, systems, measure),
            reports.comparisons(experiment, systems, measure),
            reports.diagnostics(experiment, systems),
            ErrorReport(experiment, systems).parts(query.validated_data.get("model", "")),
        ]
        return export(items_in(parts), wanted)


class Archive(MemberView):
    queryset = Experiment.objects.all()
    content_negotiation_class: Any = AnyAccept

    @extend_schema(
        parameters=[OpenApiParameter("system", str)],
        responses={(200, "application/zip"): OpenApiTypes.BINARY},
    )
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """WAV and PitchTier files of every system, or of one, with the scores as CSV."""
        return downloads.archive(self.row, request.query_params.get("system", ""))


def learned_response(request: Request, stored: Any, language: str) -> HttpResponseBase:
    if wanted := request.query_params.get("export"):
        return export(learned.exports(stored, language), wanted)
    return Response(shapes.LearnedSerializer(stored).data)


class Learned(MemberView):
    queryset = TrainedModel.objects.defer("data")
    content_negotiation_class: Any = AnyAccept

    @extend_schema(parameters=[EXPORT], responses=shapes.LearnedSerializer)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """The tables, curves and trees that a model learned."""
        if self.row.learned is None:
            raise Http404(self.row.error)
        return learned_response(request, self.row.learned, self.row.system.experiment.language)


class Overlays(MemberView):
    queryset = Rendition.objects.all()
    pagination_class = None

    @extend_schema(responses=shapes.OverlaySerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """What the model marks on the measured contour, such as tone nuclei. Most mark nothing."""
        item = self.row.item
        trained = self.row.system.trained.only("system").get(fold=item.fold)
        found: Any = overlays.found(trained, item)
        return Response(shapes.OverlaySerializer(found, many=True).data)


class ToneChart(MemberView):
    queryset = Corpus.objects.all()
    content_negotiation_class: Any = AnyAccept

    @extend_schema(parameters=[shapes.ToneChartQuery, EXPORT], responses=shapes.ToneChartSerializer)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """Each tone's mean contour and spread. Poll a large corpus until `current` is true."""
        query = shapes.ToneChartQuery(data=request.query_params)
        query.is_valid(raise_exception=True)
        chosen = dict(query.validated_data)
        by, state = chosen.pop("by", ""), tones.state(self.row)
        report = ToneReport(self.row, state.shapes, **chosen) if state.shapes else None
        if not (wanted := request.query_params.get("export")):
            return self._json(state, report, by)
        if not (report and state.current):
            raise InputError("There is no current tone chart to export; ask for it as JSON first.")
        if wanted == "syllables.csv":
            return download(report.syllables_csv(), wanted, "text/csv; charset=utf-8")
        return export([report.chart(), report.table(), *(report.panels(by) if by else ())], wanted)

    @extend_schema(request=None, responses=shapes.ToneChartSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Measure again after the job was cancelled or failed."""
        state = tones.state(self.row, retry=True)
        return self._json(state, ToneReport(self.row, state.shapes) if state.shapes else None, "")

    def _json(self, state: tones.State, report: ToneReport | None, by: str) -> Response:
        data = {
            "current": state.current,
            "job": state.job,
            "scale": report.scale if report else None,
            "percent": PERCENT,
            "contours": report.rows_json(by) if report else [],
        }
        return Response(shapes.ToneChartSerializer(data).data)
