"""The dashboards as JSON."""

from typing import Any

from rest_framework import serializers as fields

from analysis.corpora.api.serializers import numbers, texts
from analysis.experiments.models import MEASURES
from toneweb.api import number_field


class ResultsQuery(fields.Serializer):
    measure = fields.ChoiceField(MEASURES, default="rmse_st", help_text="Of exported tests.")
    model = fields.CharField(required=False, help_text="Of the exported matrix of tone pairs.")


class _MeanSerializer(fields.Serializer):
    n = fields.IntegerField()
    mean = number_field()
    half_width = number_field(help_text="Of the 95 % interval.")


class ModelIntervalSerializer(_MeanSerializer):
    model = fields.CharField()
    measure = fields.CharField()


class ModelComparisonSerializer(_MeanSerializer):
    """`mean` is that of first minus second, paired by utterance."""

    measure = fields.CharField()
    first = fields.CharField()
    second = fields.CharField()
    t = number_field()
    df = fields.IntegerField(allow_null=True)
    p = number_field()
    p_holm = number_field()


class ErrorGroupSerializer(_MeanSerializer):
    """RMSE in semitones: of utterances by speaker, and of syllables in the other groupings."""

    by = fields.CharField(help_text="speaker, tone, tone-pair, or position-in- and a unit.")
    labels = texts(help_text="For a tone pair, the previous tone and then the syllable's.")
    model = fields.CharField()


class ErrorHistogramSerializer(fields.Serializer):
    bin_width = fields.FloatField(help_text="Semitones. The first bin starts at 0.")
    counts = fields.DictField(child=fields.ListField(child=fields.IntegerField()))


class MissingFeatureSerializer(fields.Serializer):
    name = fields.CharField()
    title = fields.CharField()
    needs = fields.CharField()


class _PartSerializer(fields.Serializer):
    name = fields.CharField()
    title = fields.CharField()
    note = fields.CharField()


class LearnedTableSerializer(_PartSerializer):
    columns = texts()
    rows = fields.ListField(child=fields.ListField())


class ResultsSerializer(fields.Serializer):
    intervals = ModelIntervalSerializer(many=True)
    comparisons = ModelComparisonSerializer(many=True)
    histogram = ErrorHistogramSerializer()
    groups = ErrorGroupSerializer(many=True)
    diagnostics = LearnedTableSerializer(many=True, help_text="Errors of inner parameters.")
    missing_features = MissingFeatureSerializer(many=True)
    unconfirmed = fields.IntegerField(help_text="Recordings whose automatic labels were unchecked.")
    readings = fields.DictField(
        child=fields.IntegerField(),
        required=False,
        help_text="How many were guessed, uncertain and foreign in the recordings used.",
    )
    unvoiced_count = fields.IntegerField(help_text="Held-out syllables with no voiced frame.")
    unvoiced = texts(help_text="The first of those.")

    class Meta:
        ref_name = "ExperimentResults"


class LearnedCurveSerializer(fields.Serializer):
    label: Any = fields.CharField()
    tone = fields.CharField(allow_null=True)
    x = numbers()
    y = numbers()


class LearnedPlotSerializer(_PartSerializer):
    group = fields.CharField()
    x_title = fields.CharField()
    y_title = fields.CharField()
    curves = LearnedCurveSerializer(many=True)


class TreeNodeSerializer(fields.Serializer):
    text = fields.CharField()
    count = fields.IntegerField()
    question = fields.BooleanField()


class LearnedTreeSerializer(_PartSerializer):
    group = fields.CharField()
    nodes = TreeNodeSerializer(many=True, help_text="A question, its yes branch, then its no.")


class LearnedSerializer(fields.Serializer):
    notes = texts()
    tables = LearnedTableSerializer(many=True)
    plots = LearnedPlotSerializer(many=True)
    trees = LearnedTreeSerializer(many=True)


class OverlayPieceSerializer(fields.Serializer):
    times = numbers()
    hertz = numbers()


class OverlaySerializer(fields.Serializer):
    name = fields.CharField()
    title = fields.CharField()
    pieces = OverlayPieceSerializer(many=True)
