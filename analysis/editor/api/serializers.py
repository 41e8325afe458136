"""What the editor's and the recorder's routes take and give."""

from typing import Any

from django.urls import reverse
from rest_framework import serializers

from analysis.corpora.api.serializers import numbers, texts
from analysis.corpora.models import Recording
from analysis.editor.models import Prompt, PromptList
from analysis.prosody.languages.doubts import DOUBTS


def _revision(help_text: str, **more: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=0, max_value=2**31 - 1, help_text=help_text, **more)


def _creak(help_text: str, **more: Any) -> serializers.ListField:
    span = serializers.ListField(child=serializers.FloatField(), min_length=2, max_length=2)
    return serializers.ListField(child=span, max_length=100_000, help_text=help_text, **more)


class EditedTierSerializer(serializers.Serializer):
    name = serializers.CharField(max_length=1000, allow_blank=True, trim_whitespace=False)
    kind = serializers.ChoiceField(["interval", "point"], default="interval")
    automatic = serializers.BooleanField(default=False)
    intervals = serializers.ListField(help_text="[start, end, label] in time order.")


class PitchStretchSerializer(serializers.Serializer):
    start = serializers.FloatField()
    end = serializers.FloatField()
    times = numbers(default=list, help_text="Of the voiced frames, in seconds.")
    hertz = numbers(default=list, help_text="F0 at those times.")
    marks = numbers(default=list, help_text="Pitch marks, in seconds.")


class TierEditSerializer(serializers.Serializer):
    base = _revision("The number of the current annotation revision; 0 if there is none.")
    tiers = EditedTierSerializer(many=True)


class PitchEditSerializer(serializers.Serializer):
    base = _revision("The number of the current pitch revision; 0 if there is none.")
    source = _revision("The revision to start from, if not `base`.", required=False)  # type: ignore[assignment]
    stretches = serializers.ListField(child=PitchStretchSerializer(), max_length=2000)
    creak = _creak("[start, end] of every creaky stretch; by default unchanged.", required=False)


class CorrectionSerializer(serializers.Serializer):
    annotation = TierEditSerializer(required=False)
    pitch = PitchEditSerializer(required=False)


class CorrectedSerializer(serializers.Serializer):
    annotation_revision = serializers.IntegerField()
    pitch_revision = serializers.IntegerField()
    notes = texts(required=False)
    detail = serializers.CharField(required=False, help_text="On a conflict, who saved first.")


class RevisionQuerySerializer(serializers.Serializer):
    annotation = _revision("By default the current one.", required=False)
    pitch = _revision("By default the current one.", required=False)


class OtherReadingSerializer(serializers.Serializer):
    text = serializers.CharField()
    tone = serializers.CharField()


class EditableSerializer(PitchStretchSerializer):
    annotation_revision = serializers.IntegerField()
    pitch_revision = serializers.IntegerField()
    tiers = EditedTierSerializer(many=True)
    creak = _creak("[start, end] in seconds; null if it was not looked for.", allow_null=True)
    choices = serializers.DictField(
        child=OtherReadingSerializer(),
        help_text="For each other reading on tier `reading`, its labels on `syllable` and `tone`.",
    )


class HistorySerializer(serializers.Serializer):
    of = serializers.CharField(help_text="annotation or pitch")
    number = serializers.IntegerField()
    author = serializers.CharField(allow_null=True)
    note = serializers.CharField(allow_blank=True)
    created = serializers.DateTimeField()


class PlacedMarksSerializer(serializers.Serializer):
    marks = numbers(default=list, help_text="In seconds.")


class SpectrogramSerializer(serializers.Serializer):
    start = serializers.FloatField()
    end = serializers.FloatField()
    top = serializers.FloatField(help_text="The highest frequency, in hertz.")
    rows = serializers.IntegerField()
    columns = serializers.IntegerField()
    levels = serializers.CharField(help_text="Base64 of a byte per cell, the lowest row first.")


class ConfirmationSerializer(serializers.Serializer):
    base = _revision("The annotation revision that was checked.", required=False)


class ReviewSerializer(serializers.ModelSerializer):
    certainty = serializers.FloatField(source="annotation.certainty", allow_null=True)
    annotation_revision = serializers.IntegerField(source="annotation.number")
    guessed = serializers.IntegerField(source="annotation.guessed")
    uncertain = serializers.IntegerField(source="annotation.uncertain")
    foreign = serializers.IntegerField(source="annotation.foreign")

    class Meta:
        model = Recording
        fields = ["id", "name", "certainty", "alignment_note", "annotation_revision", *DOUBTS]


class PromptSerializer(serializers.ModelSerializer):
    take_url = serializers.SerializerMethodField()
    audio_url = serializers.SerializerMethodField()

    class Meta:
        model = Prompt
        fields = ["id", "number", "text", "recording", "take_url", "audio_url"]

    def get_take_url(self, prompt: Prompt) -> str:
        return reverse("api-take", args=[prompt.pk])

    def get_audio_url(self, prompt: Prompt) -> str | None:
        return reverse("corpora:audio", args=[prompt.recording_id]) if prompt.recording_id else None


class PromptListSerializer(serializers.ModelSerializer):
    lines = serializers.ListField(child=serializers.CharField(allow_blank=True), write_only=True)
    prompts = PromptSerializer(many=True, read_only=True)

    class Meta:
        model = PromptList
        fields = ["id", "corpus", "speaker", "created", "lines", "prompts"]
        read_only_fields = ["corpus"]


class TakeSerializer(serializers.Serializer):
    audio = serializers.FileField()
