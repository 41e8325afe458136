"""The REST routes of a corpus's tone chart."""

from django.http.response import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.corpora.api.base_views import EXPORT, FileView, OfCorpus, accepted
from analysis.measurements import cluster_tiers, tone_cache
from analysis.measurements.api import serializers as shapes
from analysis.measurements.tone_reports import ToneReport
from analysis.measurements.tone_selection import Choices
from analysis.measurements.tone_syllables import PERCENT, syllables_csv
from analysis.prosody.errors import InputError
from toneweb.api import valid
from toneweb.jobs.api.serializers import JobSerializer
from toneweb.reports.exports import export
from toneweb.responses import download


class ToneChart(OfCorpus, FileView):
    @extend_schema(parameters=[shapes.ToneChartQuery, EXPORT], responses=shapes.ToneChartSerializer)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """Each tone's mean contour and spread. Poll a large corpus until `current` is true."""
        chosen = valid(shapes.ToneChartQuery, request.query_params)
        state = tone_cache.state(self.row)
        report = ToneReport(self.row, state.shapes, **chosen) if state.shapes else None
        if not (wanted := request.query_params.get("export")):
            return self._json(state, report)
        if not (report and state.current):
            raise InputError("There is no current tone chart to export; ask for it as JSON first.")
        if wanted == "syllables.csv":
            data = syllables_csv(report.chosen, hertz="scale" not in chosen)
            return download(data, wanted, "text/csv; charset=utf-8")
        return export(report.export_items(wanted), wanted)

    @extend_schema(request=None, responses=shapes.ToneChartSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Measure again after the job was cancelled or failed."""
        state = tone_cache.state(self.row, retry=True)
        return self._json(state, ToneReport(self.row, state.shapes) if state.shapes else None)

    def _json(self, state: tone_cache.State, report: ToneReport | None) -> Response:
        data = {
            "current": state.current,
            "job": state.job,
            "scale": report.scale if report else None,
            "percent": PERCENT,
            "contours": report.rows_json() if report else [],
            "note": report.note if report else "",
            "factors": report.factors.titles if report else {},
            "flagged": report.chosen.flag_counts if report else {},
        }
        return Response(shapes.ToneChartSerializer(data).data)


class ToneClusters(OfCorpus):
    @extend_schema(parameters=[shapes.ClustersQuery], responses=shapes.ClusterPlanSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """What saving the chart's clusters as a tier would replace."""
        return Response(shapes.ClusterPlanSerializer(self._plan(request)).data)

    @extend_schema(
        parameters=[shapes.ClustersQuery],
        request=shapes.ConfirmClustersSerializer,
        responses={202: JobSerializer},
    )
    def post(self, request: Request, pk: int) -> Response:
        """Save the clusters that were previewed, as new revisions."""
        confirm = valid(shapes.ConfirmClustersSerializer, request.data)["confirm"]
        return accepted(cluster_tiers.start(self._plan(request), confirm, request.user))

    def _plan(self, request: Request) -> cluster_tiers.Plan:
        chosen = valid(shapes.ClustersQuery, request.query_params)
        tier = chosen.pop("tier")
        return cluster_tiers.plan(self.row, Choices(**chosen), tier)
