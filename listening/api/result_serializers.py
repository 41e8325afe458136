"""Results as JSON, for the REST routes and for `analyse_ratings`."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from analysis.corpora.api.serializers import texts
from analysis.prosody.languages import LANGUAGES
from listening.api.serializers import kinds_fields
from listening.models import Purpose, Session, kind_choices
from listening.results.importing import LANGUAGE_HELP, TASK_HELP, UPLOAD_KINDS
from listening.results.screening import RULES
from listening.sections import LEVELS
from toneweb.api import number_field


@extend_schema_field(str)
class _Word(serializers.ChoiceField):
    """A choice that the schema shows as text, since its name has other choices elsewhere."""


class ListenerSerializer(serializers.ModelSerializer):
    listener = serializers.CharField(read_only=True)

    class Meta:
        model = Session
        read_only_fields = [
            *("id", "test", "participant", "origin", "slot", "screening", "headphones"),
            *("turned_away", "answered", "total", "started", "finished"),
        ]
        fields = [*read_only_fields, "listener", "excluded", "exclusion_reason"]
        validators: list[object] = []


class ScreenedListenerSerializer(serializers.Serializer):
    id = serializers.IntegerField(source="session.pk")
    listener = serializers.CharField(source="session.listener")
    excluded = serializers.BooleanField(source="session.excluded")
    attention_answered = serializers.IntegerField()
    attention_failed = serializers.IntegerField()
    correlation = number_field(help_text="Of their MOS ratings with the others' means.")
    flags = texts(help_text="The rules they break.")


class ScreeningRulesSerializer(serializers.Serializer):
    rules = serializers.ListField(child=serializers.ChoiceField(list(RULES)), allow_empty=False)


class ScreeningOutcomeSerializer(serializers.Serializer):
    excluded = serializers.IntegerField(help_text="How many more are now excluded.")


class ResultsQuerySerializer(serializers.Serializer):
    level = serializers.ChoiceField(LEVELS, default=95, help_text="Of the intervals, in per cent.")
    everyone = serializers.BooleanField(default=False, help_text="Count excluded listeners too.")


class ResultsExportQuerySerializer(ResultsQuerySerializer):
    system = serializers.CharField(
        default="", allow_blank=True, help_text="Whose tone errors the matrices count."
    )


class SignedRanksSerializer(serializers.Serializer):
    n = serializers.IntegerField(help_text="Utterances.")
    zeros = serializers.IntegerField()
    z = number_field()
    p = number_field()
    r = number_field()


class ClusteredTestSerializer(serializers.Serializer):
    difference = serializers.FloatField(source="test.difference")
    half_width = number_field("test.half_width")
    t = number_field("test.t")
    df = serializers.IntegerField(source="test.degrees")
    p = number_field("test.p")
    p_holm = number_field()
    significant = serializers.BooleanField()
    wilcoxon = SignedRanksSerializer(source="ranks")


class ListeningPairSerializer(ClusteredTestSerializer):
    first = serializers.CharField(source="first.system")
    second = serializers.CharField(source="second.system")
    reference = serializers.CharField(source="first.reference")


class RatedSystemSerializer(serializers.Serializer):
    system = serializers.CharField(source="condition.system")
    reference = serializers.CharField(source="condition.reference", help_text="In CMOS, if known.")
    n = serializers.IntegerField(source="estimate.n")
    listeners = serializers.IntegerField(source="estimate.listeners")
    utterances = serializers.IntegerField(source="estimate.utterances")
    mean = number_field("estimate.mean")
    half_width = number_field("estimate.half_width", "Clustered by listener and by utterance.")
    naive_half_width = number_field()
    crowdmos_half_width = number_field()
    counts = serializers.SerializerMethodField(help_text="How often each score was given.")
    preference = ClusteredTestSerializer(allow_null=True, help_text="CMOS against zero.")

    def get_counts(self, rated: Any) -> dict[str, int]:
        return {f"{score:.15g}": count for score, count in rated.counts.items()}


class SystemRateSerializer(serializers.Serializer):
    system = serializers.CharField()
    count = serializers.IntegerField(source="rate.count")
    total = serializers.IntegerField(source="rate.total")
    listeners = serializers.IntegerField(source="rate.listeners")
    utterances = serializers.IntegerField(source="rate.utterances")
    rate = number_field("rate.rate", "From 0 to 1: syllables marked, or stimuli identified.")
    low = number_field("rate.low")
    high = number_field("rate.high")


class TaskResultSerializer(kinds_fields("result_fields")):  # type: ignore[misc]
    """A task has `systems`, `rates` or `continua`, as its kind gives."""

    number = serializers.IntegerField(help_text="From 1.")
    kind = serializers.ChoiceField(kind_choices())
    answers = serializers.IntegerField()
    listeners = serializers.IntegerField()
    conclusions = texts()
    systems = RatedSystemSerializer(many=True, required=False)
    rates = SystemRateSerializer(many=True, required=False)
    pairs = ListeningPairSerializer(many=True, required=False)
    agreement = number_field(help_text="Krippendorff's alpha.")


class ListeningSummarySerializer(serializers.Serializer):
    columns = texts()
    rows = serializers.ListField(child=serializers.ListField())
    note = serializers.CharField()


class ListeningResultsSerializer(serializers.Serializer):
    simulated = serializers.BooleanField()
    synthetic = serializers.BooleanField()
    level = serializers.IntegerField()
    listeners = serializers.IntegerField(help_text="Those whose answers count.")
    summary = ListeningSummarySerializer(allow_null=True)
    tasks = TaskResultSerializer(many=True)
    methods = serializers.CharField()


class RatingsUploadSerializer(serializers.Serializer):
    file = serializers.FileField(help_text="With the columns listener, system, utterance, score.")
    kind = _Word(UPLOAD_KINDS, help_text="`mos` or `cmos`.")
    name = serializers.CharField(max_length=120, default="", allow_blank=True)
    task = serializers.IntegerField(min_value=1, required=False, help_text=TASK_HELP)
    language = _Word(list(LANGUAGES), default="other", help_text=LANGUAGE_HELP)


class UploadedRatingsSerializer(serializers.Serializer):
    test = serializers.IntegerField(help_text="The id of the closed test that holds them.")
    notes = texts()


class AnswerSerializer(kinds_fields("columns")):  # type: ignore[misc]
    listener = serializers.CharField()
    system = serializers.CharField()
    utterance = serializers.CharField()
    score = number_field(help_text="In CMOS, the system over its reference.")
    task = serializers.IntegerField(help_text="From 1.")
    kind = serializers.ChoiceField(kind_choices())
    purpose = serializers.ChoiceField(Purpose.choices)
    reference = serializers.CharField(allow_null=True)
    passed = serializers.BooleanField(allow_null=True)
    position = serializers.IntegerField()
    plays = serializers.IntegerField(allow_null=True)
    seconds = number_field()
    answered_at = serializers.DateTimeField(allow_null=True)
    participant = serializers.CharField()
    excluded = serializers.BooleanField()
    simulated = serializers.BooleanField()
