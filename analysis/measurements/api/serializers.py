from typing import Any

from rest_framework import serializers as fields

from analysis.corpora.api.serializers import numbers, texts
from analysis.measurements.tone_reports import GROUPINGS
from analysis.measurements.tone_selection import LEAVABLE, SCALES, SHOWS
from analysis.prosody.tone_clusters import MOST_CLUSTERS
from toneweb.api import number_field
from toneweb.jobs.api.serializers import JobSerializer


def _points(**more: Any) -> fields.ListField:
    """Null where there is no F0."""
    return fields.ListField(child=number_field(), **more)


class SyllablesQuery(fields.Serializer):
    speaker = fields.CharField(required=False, trim_whitespace=False)
    where = fields.ListField(
        child=fields.CharField(trim_whitespace=False),
        required=False,
        help_text="KEY=LABEL. Labels of one key are alternatives, and every key must fit.",
    )
    leave_out = fields.ListField(child=fields.ChoiceField(LEAVABLE), required=False)
    clusters = fields.IntegerField(required=False, min_value=2, max_value=MOST_CLUSTERS)
    shape_only = fields.BooleanField(required=False, help_text="Cluster without regard to height.")


class ToneChartQuery(SyllablesQuery):
    scale = fields.ChoiceField(list(SCALES), required=False)
    colour = fields.CharField(required=False, help_text="A key of factors; tone by default.")
    split = fields.CharField(required=False, help_text="A key of factors.")
    by = fields.ChoiceField(list(GROUPINGS), required=False)
    show = fields.ChoiceField(
        list(SHOWS), required=False, help_text="What exported charts draw; spread by default."
    )


class ToneTokenSerializer(fields.Serializer):
    name = fields.CharField()
    recording = fields.IntegerField()
    start = fields.FloatField()
    end = fields.FloatField()
    flags = texts()
    audio = fields.CharField(help_text="The address of its sound.")


class ToneContourSerializer(fields.Serializer):
    tone = fields.CharField(help_text="The tone, or the label of what colour names.")
    group = fields.CharField(allow_null=True, help_text="The label of what split or by names.")
    n = fields.IntegerField()
    mean = _points()
    low = _points(help_text="One standard deviation below; empty for a single syllable.")
    high = _points()
    interval_low = _points(help_text="Of the mean's 95 % interval; empty for a single syllable.")
    interval_high = _points()
    interval_over = fields.CharField(help_text="Speaker, recording or syllable.")
    interpolated = numbers(help_text="The share of the syllables that is interpolated there.")
    chao = fields.CharField(help_text="Chao numbers by T-values; empty if it mixes tones.")
    typical = ToneTokenSerializer(many=True, help_text="The syllables nearest to the mean.")


class ToneChartSerializer(fields.Serializer):
    current = fields.BooleanField(help_text="False while the corpus has unmeasured changes.")
    job = JobSerializer(allow_null=True)
    scale = fields.CharField(allow_null=True)
    percent = numbers(help_text="Where the points lie in a syllable's tone-bearing part.")
    contours = ToneContourSerializer(many=True)
    note = fields.CharField(help_text="What the figures rest on.")
    factors = fields.DictField(
        child=fields.CharField(), help_text="By key, what colour, split and where can name."
    )
    flagged = fields.DictField(
        child=fields.IntegerField(),
        help_text="Outliers, sparse syllables and doubtful recordings that pass the filters.",
    )


class ClustersQuery(SyllablesQuery):
    tier = fields.CharField(default="tone")


class ClusterPlanSerializer(fields.Serializer):
    tier = fields.CharField()
    summary = fields.CharField()
    recordings = fields.IntegerField(help_text="How many get a new revision.")
    clusters = fields.DictField(child=fields.IntegerField())
    replaced = fields.DictField(child=fields.IntegerField(), help_text="Syllables, by old label.")
    untouched = fields.IntegerField(help_text="Syllables in no cluster.")
    confirm = fields.CharField(help_text="Post this to save exactly these.")


class ConfirmClustersSerializer(fields.Serializer):
    confirm = fields.CharField(help_text="From the preview with the same query.")
