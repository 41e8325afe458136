"""Experiments, saved models and syntheses as JSON."""

from typing import Any

from django.urls import reverse
from drf_spectacular.utils import extend_schema_field, inline_serializer
from rest_framework import serializers

from analysis.corpora.api.serializers import numbers, texts
from analysis.experiments import models
from analysis.experiments.models import SCORES
from analysis.experiments.running import lifecycle, snapshot
from analysis.experiments.running.design import MAX_FOLDS, MAX_SEED
from analysis.experiments.saved_models import storing
from analysis.prosody import options
from analysis.prosody.languages import LANGUAGES
from analysis.prosody.predictors import PREDICTORS
from toneweb.api import settings_serializer
from toneweb.jobs.api.serializers import JobSerializer
from toneweb.reports.tables import plain

_ID: dict[str, Any] = {"min_value": 1, "max_value": 2**63 - 1}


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
    corpus = serializers.IntegerField(**_ID)
    models = serializers.ListField(child=serializers.ChoiceField(list(PREDICTORS)), min_length=1)
    settings = SettingsField(required=False, help_text="By model; the rest keep their defaults.")
    folds = serializers.IntegerField(required=False, min_value=2, max_value=MAX_FOLDS)
    share = serializers.FloatField(required=False, help_text="Hold out this share, such as 0.2.")
    test = texts(required=False, min_length=1, help_text="Recordings' names.")
    seed = serializers.IntegerField(default=0, min_value=0, max_value=MAX_SEED)
    name = serializers.CharField(required=False, allow_blank=True, max_length=lifecycle.MAX_NAME)
    audio = serializers.BooleanField(default=True, help_text="Resynthesise after scoring.")

    def validate(self, data: dict[str, Any]) -> dict[str, Any]:
        if len(data.keys() & {"folds", "share", "test"}) > 1:
            raise serializers.ValidationError("Give only one of folds, share and test.")
        return data


class SystemSerializer(serializers.ModelSerializer):
    hears_first_f0 = serializers.BooleanField(read_only=True)

    class Meta:
        model = models.System
        fields = ["name", "predictor", "settings", "hears_first_f0", "utterances"]
        fields += [*SCORES, "notes", "error"]


class ExperimentSerializer(serializers.ModelSerializer):
    job = JobSerializer(read_only=True, allow_null=True)
    systems = SystemSerializer(many=True, read_only=True)

    class Meta:
        model = models.Experiment
        read_only_fields = ["project", "corpus", "language", "split", "seed", "version", "scored"]
        fields = ["id", "name", *read_only_fields, "created", "job", "systems"]


class ExperimentDetailSerializer(ExperimentSerializer):
    changed = serializers.SerializerMethodField(
        help_text="The recordings that were added or changed since it began."
    )

    class Meta(ExperimentSerializer.Meta):
        fields = [*ExperimentSerializer.Meta.fields, "changed"]

    def get_changed(self, experiment: models.Experiment) -> list[str]:
        return snapshot.changed(experiment)


class ItemSerializer(serializers.ModelSerializer):
    class Meta:
        model = models.Item
        fields = ["id", "recording", "name", "speaker", "annotation", "pitch", "fold", "left_out"]


class RenditionSerializer(serializers.ModelSerializer):
    system = serializers.CharField(source="system.name")
    recording = serializers.IntegerField(source="item.recording_id")
    name = serializers.CharField(source="item.name")
    fold = serializers.IntegerField(source="item.fold")
    audio_url = serializers.SerializerMethodField()

    class Meta:
        model = models.Rendition
        fields = ["id", "system", "recording", "name", "fold"]
        fields += [*SCORES, "notes", "audio_url", "audio_error"]

    def get_audio_url(self, rendition: models.Rendition) -> str | None:
        path = reverse("api-rendition-audio", args=[rendition.pk])
        return self.context["request"].build_absolute_uri(path) if rendition.audio else None


class RenditionDetailSerializer(RenditionSerializer):
    times = numbers(source="contour.times")
    hertz = numbers(source="contour.hertz")
    syllable_rmse_st = serializers.SerializerMethodField(help_text="Null where none is voiced.")

    class Meta(RenditionSerializer.Meta):
        fields = [*RenditionSerializer.Meta.fields, "times", "hertz", "syllable_rmse_st"]

    def get_syllable_rmse_st(self, rendition: models.Rendition) -> list[float | None]:
        return [plain(each) for each in rendition.syllable_errors]


class TrainedModelSerializer(serializers.ModelSerializer):
    system = serializers.CharField(source="system.name")

    class Meta:
        model = models.TrainedModel
        fields = ["id", "system", "fold", "notes", "error"]


class PredictorSerializer(serializers.Serializer):
    name = serializers.CharField()
    title = serializers.CharField()
    summary = serializers.CharField()
    defaults = serializers.DictField()


class SavedModelSerializer(serializers.ModelSerializer):
    class Meta:
        model = models.SavedModel
        read_only_fields = ["project", "predictor", "language", "origin", "has_pitch", "revision"]
        fields = ["id", "name", *read_only_fields, "created"]


class NewSavedModelSerializer(serializers.Serializer):
    file = serializers.FileField(required=False, help_text="A model's JSON, or a target CSV.")
    trained_model = serializers.IntegerField(required=False, help_text="Copy this one.", **_ID)
    language = serializers.CharField(default="", help_text="A CSV needs it.")
    name = serializers.CharField(default="", allow_blank=True, max_length=storing.MAX_NAME)

    def validate(self, data: dict[str, Any]) -> dict[str, Any]:
        if ("file" in data) == ("trained_model" in data):
            raise serializers.ValidationError("Give either file or trained_model.")
        if data["language"] not in ("", *LANGUAGES):
            raise serializers.ValidationError(f"The languages are {', '.join(LANGUAGES)}.")
        return data


class TargetsSerializer(serializers.Serializer):
    file = serializers.FileField(required=False, write_only=True, help_text="A CSV, for the rows.")
    columns = texts(required=False)
    rows = serializers.ListField(child=serializers.ListField(), required=False)
    revision = serializers.IntegerField(
        required=False, min_value=1, max_value=10**9, help_text="Refuse if it is not current."
    )


class SynthesisSerializer(serializers.ModelSerializer):
    job = JobSerializer(read_only=True, allow_null=True)
    audio_url = serializers.SerializerMethodField()

    class Meta:
        model = models.Synthesis
        fields = ["id", "model", "revision", "recording", "match_pitch", "job"]
        fields += [*SCORES, "notes", "audio_url"]

    def get_audio_url(self, made: models.Synthesis) -> str | None:
        path = reverse("api-synthesis-audio", args=[made.pk])
        return self.context["request"].build_absolute_uri(path) if made.audio else None


class NewSynthesisSerializer(serializers.Serializer):
    recording = serializers.IntegerField(**_ID)
    match_pitch = serializers.BooleanField(
        default=None, allow_null=True, help_text="By default, only if the model has no pitch."
    )
