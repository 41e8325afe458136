"""The REST route of a corpus's tone chart."""

from django.http.response import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.corpora.api.base_views import EXPORT, FileView, OfCorpus
from analysis.measurements import tone_cache
from analysis.measurements.api import serializers as shapes
from analysis.measurements.tone_reports import PERCENT, ToneReport
from analysis.prosody.errors import InputError
from toneweb.api import valid
from toneweb.reports.exports import export
from toneweb.responses import download


class ToneChart(OfCorpus, FileView):
    @extend_schema(parameters=[shapes.ToneChartQuery, EXPORT], responses=shapes.ToneChartSerializer)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """Each tone's mean contour and spread. Poll a large corpus until `current` is true."""
        chosen = valid(shapes.ToneChartQuery, request.query_params)
        by, state = chosen.pop("by", ""), tone_cache.state(self.row)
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
        state = tone_cache.state(self.row, retry=True)
        return self._json(state, ToneReport(self.row, state.shapes) if state.shapes else None, "")

    def _json(self, state: tone_cache.State, report: ToneReport | None, by: str) -> Response:
        data = {
            "current": state.current,
            "job": state.job,
            "scale": report.scale if report else None,
            "percent": PERCENT,
            "contours": report.rows_json(by) if report else [],
        }
        return Response(shapes.ToneChartSerializer(data).data)
