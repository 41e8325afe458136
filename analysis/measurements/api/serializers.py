from rest_framework import serializers as fields

from analysis.corpora.api.serializers import numbers
from analysis.measurements.tone_reports import GROUPINGS, SCALES
from toneweb.jobs.api.serializers import JobSerializer


class ToneChartQuery(fields.Serializer):
    speaker = fields.CharField(required=False, trim_whitespace=False)
    scale = fields.ChoiceField(list(SCALES), required=False)
    by = fields.ChoiceField(list(GROUPINGS), required=False)


class ToneContourSerializer(fields.Serializer):
    tone = fields.CharField()
    group = fields.CharField(allow_null=True, help_text="The speaker or the neighbour, with by.")
    n = fields.IntegerField()
    mean = numbers()
    low = numbers(help_text="One standard deviation below; empty for a single syllable.")
    high = numbers()


class ToneChartSerializer(fields.Serializer):
    current = fields.BooleanField(help_text="False while the corpus has unmeasured changes.")
    job = JobSerializer(allow_null=True)
    scale = fields.CharField(allow_null=True)
    percent = numbers(help_text="Where the points lie in a syllable's voiced part.")
    contours = ToneContourSerializer(many=True)
