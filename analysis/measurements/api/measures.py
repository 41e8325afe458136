"""The REST routes of a corpus's measures."""

from typing import Any

from django.http.response import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import serializers as fields
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.corpora.api.base_views import CSV, FileView, OfCorpus
from analysis.measurements import measure_cache, measure_files, measure_reports
from analysis.measurements.measure_files import MeasureSettings
from analysis.measurements.measure_table import SyllableTable
from analysis.prosody import options
from analysis.prosody.errors import InputError
from toneweb.api import Pagination, settings_serializer, valid
from toneweb.jobs.api.serializers import JobSerializer

FileQuery = settings_serializer(MeasureSettings, "MeasureSettings")


class MeasuresQuery(fields.Serializer):
    speaker = fields.CharField(default="", allow_blank=True)
    page = fields.IntegerField(default=1, min_value=1, max_value=10**9)
    page_size = fields.IntegerField(
        default=Pagination.page_size, min_value=1, max_value=Pagination.max_page_size
    )


class MeasuresSerializer(fields.Serializer):
    current = fields.BooleanField(help_text="While it is false, there are no results.")
    waiting = fields.IntegerField(help_text="Recordings that are yet to be measured.")
    job = JobSerializer(allow_null=True)
    count = fields.IntegerField(allow_null=True, default=None, help_text="Syllables in all.")
    left_out = fields.CharField(default="", help_text="What has no row.")
    inferred = fields.CharField(default="", help_text="Which columns rest on a guess.")
    over = fields.ListField(
        child=fields.CharField(), default=list, help_text="What contours can be taken over."
    )
    tables = fields.ListField(
        child=fields.DictField(), default=list, help_text="Means by tone, and counts of flags."
    )
    results = fields.ListField(
        child=fields.DictField(), default=list, help_text="A page of the rows of syllables.csv."
    )


class Measures(OfCorpus):
    @extend_schema(parameters=[MeasuresQuery], responses=MeasuresSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """A row for each syllable. It starts measuring what has changed: poll until `current`."""
        chosen = valid(MeasuresQuery, request.query_params)
        state = measure_cache.state(self.row)
        if not state.current:
            return _answer(state)
        table, stop = (
            SyllableTable(self.row, chosen["speaker"]),
            chosen["page"] * chosen["page_size"],
        )
        rows = table.rows(stop - chosen["page_size"], stop)
        summaries = (measure_reports.by_tone(table), measure_reports.flag_counts(table))
        return _answer(
            state,
            count=len(table),
            left_out=table.left_out(),
            inferred=table.inferred_breaks(),
            over=measure_files.choices(table),
            tables=[each.to_json() for each in summaries],
            results=[dict(zip(table.header, row, strict=True)) for _, row in rows],
        )

    @extend_schema(request=None, responses=MeasuresSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Measure again after the job was cancelled or failed, or audio was missing."""
        return _answer(measure_cache.state(self.row, retry=True))


def _answer(state: measure_cache.State, **more: Any) -> Response:
    data = {"current": state.current, "waiting": state.waiting, "job": state.job, **more}
    return Response(MeasuresSerializer(data).data)


class MeasuresFile(OfCorpus, FileView):
    file_name = ""

    @extend_schema(parameters=[FileQuery], responses=CSV)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """The file that `toneweb measure` writes under this name."""
        settings = options.parse(MeasureSettings, request.query_params.dict())
        if not measure_cache.state(self.row).current:
            raise InputError("The corpus is not yet measured; poll measures/ until it is current.")
        table = SyllableTable(self.row, settings.speaker)
        return measure_files.response(table, self.file_name, settings)
