"""What a project's members send to and get from the REST routes."""

from rest_framework import serializers

from listening.models import ListeningTest, Stimulus, Task
from toneweb.jobs.api import JobSerializer

WORDING = ["name", "instructions", "consent", "completion_code"]


class ListeningTaskSerializer(serializers.ModelSerializer):
    class Meta:
        model = Task
        fields = ["position", "kind", "question", "trials_per_listener"]


class ListeningTestSerializer(serializers.ModelSerializer):
    job = JobSerializer(read_only=True, allow_null=True)
    tasks = ListeningTaskSerializer(many=True, read_only=True)
    listener_url = serializers.SerializerMethodField()

    class Meta:
        model = ListeningTest
        read_only_fields = [
            *("id", "project", "token", "simulated", "synthetic", "language", "seed"),
            *("rate", "loudness", "created", "published"),
        ]
        fields = [*read_only_fields, *WORDING, "status", "listener_url", "job", "tasks"]

    def get_listener_url(self, test: ListeningTest) -> str:
        return self.context["request"].build_absolute_uri(test.listener_path)


class NewListeningTestSerializer(serializers.ModelSerializer):
    experiment = serializers.IntegerField(min_value=1)
    systems = serializers.ListField(
        child=serializers.CharField(),
        required=False,
        help_text="By default all. Natural speech is always added.",
    )
    sentences = serializers.IntegerField(
        min_value=1, required=False, help_text="Default: up to 10."
    )
    trials_per_listener = serializers.IntegerField(min_value=1, required=False, allow_null=True)
    question = serializers.CharField(max_length=300, required=False, allow_blank=True)
    seed = serializers.IntegerField(min_value=0, max_value=2**31 - 1, default=0)

    class Meta:
        model = ListeningTest
        fields = [
            *WORDING,
            *("experiment", "systems", "sentences", "trials_per_listener", "question", "seed"),
        ]


class StimulusSerializer(serializers.ModelSerializer):
    class Meta:
        model = Stimulus
        fields = [
            *("id", "system", "utterance", "duration", "language", "syllables"),
            *("rmse_st", "rmse_hz", "hears_first_f0"),
        ]
