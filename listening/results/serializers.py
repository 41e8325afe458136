from rest_framework import serializers

from listening.models import Kind, Purpose, Session
from listening.results.report import LEVELS


class ListenerSerializer(serializers.ModelSerializer):
    listener = serializers.CharField(read_only=True)

    class Meta:
        model = Session
        read_only_fields = [
            *("id", "test", "participant", "origin", "slot"),
            *("answered", "total", "started", "finished"),
        ]
        fields = [*read_only_fields, "listener", "excluded", "exclusion_reason"]
        validators: list[object] = []


class ResultsQuerySerializer(serializers.Serializer):
    level = serializers.ChoiceField(LEVELS, default=95, help_text="Of the intervals, in per cent.")


class SystemMosSerializer(serializers.Serializer):
    system = serializers.CharField()
    n = serializers.IntegerField(source="mos.n")
    listeners = serializers.IntegerField(source="mos.listeners")
    utterances = serializers.IntegerField(source="mos.utterances")
    mean = serializers.FloatField(source="mos.mean", allow_null=True)
    half_width = serializers.FloatField(source="mos.half_width", allow_null=True)
    rmse_st = serializers.FloatField(allow_null=True)
    hears_first_f0 = serializers.BooleanField()


class TaskResultSerializer(serializers.Serializer):
    position = serializers.IntegerField(source="task.position")
    kind = serializers.ChoiceField(Kind.choices, source="task.kind")
    systems = SystemMosSerializer(many=True)


class ListeningResultsSerializer(serializers.Serializer):
    simulated = serializers.BooleanField()
    synthetic = serializers.BooleanField()
    level = serializers.IntegerField()
    tasks = TaskResultSerializer(many=True)


class AnswerSerializer(serializers.Serializer):
    listener = serializers.CharField()
    system = serializers.CharField()
    utterance = serializers.CharField()
    score = serializers.FloatField(allow_null=True)
    task = serializers.IntegerField()
    kind = serializers.ChoiceField(Kind.choices)
    purpose = serializers.ChoiceField(Purpose.choices)
    position = serializers.IntegerField()
    plays = serializers.IntegerField(allow_null=True)
    seconds = serializers.FloatField(allow_null=True)
    answered_at = serializers.DateTimeField()
    participant = serializers.CharField()
    excluded = serializers.BooleanField()
    simulated = serializers.BooleanField()
