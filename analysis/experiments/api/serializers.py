"""Experiments as JSON."""

from typing import Any

from django.urls import reverse
from drf_spectacular.utils import extend_schema_field, inline_serializer
from rest_framework import serializers

from analysis.experiments import frozen, services
from analysis.experiments.design import MAX_FOLDS, MAX_SEED
from analysis.experiments.models import SCORES, Experiment, Item, Rendition, System, TrainedModel
from analysis.prosody import options
from analysis.prosody.predictors import PREDICTORS
from toneweb.api import settings_serializer
from toneweb.jobs.api import JobSerializer
from toneweb.reports.tables import plain


def _schema(settings: type) -> serializers.Serializer:
    return settings_serializer(settings, settings.__name__)(required=False)


_SETTINGS = inline_serializer(
    "ModelSettings",
    {
        name: _schema(each.settings)
        for name, each in PREDICTORS.items()
        if options.describe(each.settings)
    },
)


@extend_schema_field(_SETTINGS)
class SettingsField(serializers.DictField):
    """Left to `options.parse`, which refuses the unknown names that a serializer would drop."""

    child = serializers.DictField()


class NewExperimentSerializer(serializers.Serializer):
    corpus = serializers.IntegerField(min_value=1, max_value=2**63 - 1)
    models = serializers.ListField(child=serializers.ChoiceField(list(PREDICTORS)), min_length=1)
    settings = SettingsField(required=False, help_text="By model; the rest keep their defaults.")
    folds = serializers.IntegerField(required=False, min_value=2, max_value=MAX_FOLDS)
    share = serializers.FloatField(required=False, help_text="Hold out this share, such as 0.2.")
    test = serializers.ListField(
        child=serializers.CharField(), required=False, min_length=1, help_text="Recordings' names."
    )
    seed = serializers.IntegerField(default=0, min_value=0, max_value=MAX_SEED)
    name = serializers.CharField(required=False, allow_blank=True, max_length=services.MAX_NAME)
    audio = serializers.BooleanField(default=True, help_text="Resynthesise after scoring.")

    def validate(self, data: dict[str, Any]) -> dict[str, Any]:
        if len(data.keys() & {"folds", "share", "test"}) > 1:
            raise serializers.ValidationError("Give only one of folds, share and test.")
        return data


class SystemSerializer(serializers.ModelSerializer):
    hears_first_f0 = serializers.BooleanField(read_only=True)

    class Meta:
        model = System
        fields = [
            *("name", "predictor", "settings", "hears_first_f0", "utterances"),
            *(*SCORES, "notes", "error"),
        ]


class ExperimentSerializer(serializers.ModelSerializer):
    job = JobSerializer(read_only=True, allow_null=True)
    systems = SystemSerializer(many=True, read_only=True)

    class Meta:
        model = Experiment
        read_only_fields = ["project", "corpus", "language", "split", "seed", "version", "scored"]
        fields = ["id", "name", *read_only_fields, "created", "job", "systems"]


class ExperimentDetailSerializer(ExperimentSerializer):
    changed = serializers.SerializerMethodField(
        help_text="The recordings that were added or changed since it began."
    )

    class Meta(ExperimentSerializer.Meta):
        fields = [*ExperimentSerializer.Meta.fields, "changed"]

    def get_changed(self, experiment: Experiment) -> list[str]:
        return frozen.changed(experiment)


class ItemSerializer(serializers.ModelSerializer):
    class Meta:
        model = Item
        fields = ["id", "recording", "name", "speaker", "annotation", "pitch", "fold", "left_out"]


class RenditionSerializer(serializers.ModelSerializer):
    system = serializers.CharField(source="system.name")
    recording = serializers.IntegerField(source="item.recording_id")
    name = serializers.CharField(source="item.name")
    fold = serializers.IntegerField(source="item.fold")
    audio_url = serializers.SerializerMethodField()

    class Meta:
        model = Rendition
        fields = [
            *("id", "system", "recording", "name", "fold"),
            *(*SCORES, "notes", "audio_url", "audio_error"),
        ]

    def get_audio_url(self, rendition: Rendition) -> str | None:
        path = reverse("api-rendition-audio", args=[rendition.pk])
        return self.context["request"].build_absolute_uri(path) if rendition.audio else None


class RenditionDetailSerializer(RenditionSerializer):
    times = serializers.ListField(child=serializers.FloatField(), source="contour.times")
    hertz = serializers.ListField(child=serializers.FloatField(), source="contour.hertz")
    syllable_rmse_st = serializers.SerializerMethodField(help_text="Null where none is voiced.")

    class Meta(RenditionSerializer.Meta):
        fields = [*RenditionSerializer.Meta.fields, "times", "hertz", "syllable_rmse_st"]

    def get_syllable_rmse_st(self, rendition: Rendition) -> list[float | None]:
        return [plain(each) for each in rendition.syllable_errors]


class TrainedModelSerializer(serializers.ModelSerializer):
    system = serializers.CharField(source="system.name")

    class Meta:
        model = TrainedModel
        fields = ["id", "system", "fold", "notes", "error"]


class PredictorSerializer(serializers.Serializer):
    name = serializers.CharField()
    title = serializers.CharField()
    summary = serializers.CharField()
    defaults = serializers.DictField()
