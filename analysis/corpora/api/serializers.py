"""The shapes of the REST routes' bodies."""

import json
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from analysis.corpora import models, uploading
from analysis.corpora.api.account import ForecastSerializer
from analysis.corpora.importing.settings import ImportSettings
from analysis.corpora.processing.splitting import PAUSE
from analysis.prosody.formats import columns
from analysis.prosody.pitch.analysis import PitchSettings
from toneweb.api import settings_serializer
from toneweb.jobs.api.serializers import JobSerializer

MAX_WIDTH = 12_000


def numbers(**more: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.FloatField(), **more)


def texts(**more: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), **more)


@extend_schema_field(settings_serializer(PitchSettings, "PitchSettings"))
class SettingsField(serializers.Field):
    """A settings dataclass's values. A multipart body gives them as JSON text."""

    def to_representation(self, value: Any) -> Any:
        return value

    def to_internal_value(self, data: Any) -> dict[str, Any]:
        try:
            values = json.loads(data) if isinstance(data, str) else data
        except (ValueError, RecursionError):
            values = None
        if not isinstance(values, dict):
            raise serializers.ValidationError("Give the settings as a JSON object.")
        return values


@extend_schema_field(settings_serializer(ImportSettings, "ImportSettings"))
class ImportSettingsField(SettingsField):
    pass


class CorpusSerializer(serializers.ModelSerializer):
    recording_count = serializers.IntegerField(read_only=True)
    syllable_count = serializers.IntegerField(read_only=True)
    seconds = serializers.FloatField(read_only=True)
    pitch_settings = SettingsField(read_only=True)

    class Meta:
        model = models.Corpus
        fields = ["id", "project", "name", "language", "synthetic", "pitch_settings", "created"]
        fields += ["recording_count", "syllable_count", "seconds"]
        read_only_fields = ["project"]


class CorpusChangeSerializer(CorpusSerializer):
    class Meta(CorpusSerializer.Meta):
        read_only_fields = ["project", "language", "synthetic"]


class AnalyseSerializer(serializers.Serializer):
    pitch_settings = SettingsField(required=False)


def attributes_field(**more: Any) -> serializers.DictField:
    text = serializers.CharField(allow_blank=True)
    return serializers.DictField(child=text, help_text="All of them, as texts by name.", **more)


class AttributesSerializer(serializers.Serializer):
    attributes = attributes_field()

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if not attrs["attributes"] and "attributes" not in self.initial_data:
            raise serializers.ValidationError("Give the attributes; nothing else can be changed.")
        return attrs


class SpeakerSerializer(serializers.ModelSerializer):
    attributes = attributes_field(read_only=True)

    class Meta:
        model = models.Speaker
        fields = ["id", "corpus", "name", "found_floor", "found_ceiling", "floor", "ceiling"]
        fields += ["attributes"]
        read_only_fields = fields


class PitchRangeSerializer(serializers.Serializer):
    floor = serializers.FloatField(allow_null=True, help_text="Hertz; null for the one found.")
    ceiling = serializers.FloatField(allow_null=True, help_text="Hertz; null for the one found.")


class RecordingSerializer(serializers.ModelSerializer):
    speaker_name = serializers.CharField(source="speaker.name")
    syllables = serializers.IntegerField(source="annotation.syllables", default=0)
    text = serializers.CharField(source="annotation.text", default="")
    warnings = texts()
    attributes = attributes_field()
    laryngograph = serializers.SerializerMethodField(help_text="It has a file of that signal.")
    automatic = serializers.BooleanField(source="annotation.automatic", default=False)
    certainty = serializers.FloatField(source="annotation.certainty", default=None, allow_null=True)

    class Meta:
        model = models.Recording
        fields = ["id", "corpus", "name", "speaker", "speaker_name", "source", "sha256", "channel"]
        fields += ["duration", "rate", "state", "warnings", "syllables", "text", "created"]
        fields += ["automatic", "certainty", "alignment_note", "was_split", "part_of"]
        fields += ["attributes", "laryngograph"]

    def get_laryngograph(self, recording: models.Recording) -> bool:
        return bool(recording.laryngograph)


class AnnotationSerializer(serializers.ModelSerializer):
    start = serializers.FloatField(source="data.start")
    end = serializers.FloatField(source="data.end")
    tiers = serializers.ListField(
        source="data.tiers",
        child=serializers.DictField(),
        help_text="Each has `name`, `kind`, `automatic` and `intervals` of [start, end, label].",
    )

    class Meta:
        model = models.AnnotationRevision
        fields = ["recording", "number", "note", "created", "start", "end", "tiers"]


class PitchSerializer(serializers.ModelSerializer):
    times = numbers(source="contour.times")
    hertz = numbers(source="contour.hertz")
    marks = numbers()

    class Meta:
        model = models.PitchRevision
        fields = ["recording", "number", "method", "corrected", "warnings", "created"]
        fields += ["times", "hertz", "marks", "creak"]


class SpanSerializer(serializers.Serializer):
    """A stretch of the recording in the context, by default all of it."""

    start = serializers.FloatField(default=0.0, min_value=0, help_text="Seconds.")
    end = serializers.FloatField(required=False, help_text="Seconds.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        duration = self.context["recording"].duration
        attrs["end"] = min(attrs.get("end", duration), duration)
        if not attrs["end"] - attrs["start"] > 1e-6:
            raise serializers.ValidationError(
                f"Give a start before the end, from 0 to {duration:g} seconds."
            )
        return attrs


class WindowQuerySerializer(SpanSerializer):
    width = serializers.IntegerField(default=1000, min_value=1, max_value=MAX_WIDTH)


class WindowPartsSerializer(WindowQuerySerializer):
    waveform_only = serializers.BooleanField(default=False, help_text="No F0, marks or tiers.")


class FilesSerializer(serializers.Serializer):
    files = serializers.ListField(child=serializers.FileField(allow_empty_file=True), default=list)
    paths = serializers.ListField(
        child=serializers.CharField(max_length=1000),
        default=list,
        help_text="Each file's path with its folders, in the same order. By default its name.",
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs["paths"] and len(attrs["paths"]) != len(attrs["files"]):
            raise serializers.ValidationError("Give one path for each file, or none at all.")
        return attrs


class NewUploadSerializer(FilesSerializer):
    settings = ImportSettingsField(default=dict)


class StartUploadSerializer(serializers.Serializer):
    settings = ImportSettingsField(default=dict)


class UploadSerializer(serializers.ModelSerializer):
    settings = ImportSettingsField(source="options")
    job = JobSerializer(allow_null=True)

    class Meta:
        model = models.Upload
        fields = ["id", "corpus", "settings", "job", "created"]


class UploadDetailSerializer(UploadSerializer):
    outcomes = serializers.SerializerMethodField()
    notes = texts(source="found.notes", default=list, help_text="On all its files.")

    class Meta(UploadSerializer.Meta):
        fields = [*UploadSerializer.Meta.fields, "outcomes", "notes"]

    def get_outcomes(self, upload: models.Upload) -> dict[str, int]:
        return uploading.outcome_counts(upload)


class UploadFileSerializer(serializers.ModelSerializer):
    class Meta:
        model = models.UploadFile
        fields = ["id", "path", "kind", "size", "outcome", "message", "recording"]


class TierSeenSerializer(serializers.Serializer):
    key = serializers.CharField(help_text="Chooses this tier in the settings.")
    name = serializers.CharField()
    examples = texts()
    files = serializers.IntegerField()


class RoleSeenSerializer(serializers.Serializer):
    role = serializers.CharField(help_text="syllable, tone, word or break.")
    tier = serializers.CharField(help_text="The key of the tier taken in most files, if any.")
    merged = serializers.BooleanField(help_text="The tier holds phones.")
    files = serializers.IntegerField()
    examples = texts()


class ToneSeenSerializer(serializers.Serializer):
    written = serializers.CharField()
    read = serializers.CharField()
    count = serializers.IntegerField()
    examples = texts()


class TextSeenSerializer(serializers.Serializer):
    name = serializers.CharField()
    text = serializers.CharField()
    syllables = texts()
    tones = texts()


class FileProblemSerializer(serializers.Serializer):
    path = serializers.CharField()
    message = serializers.CharField()


class ColumnSeenSerializer(serializers.Serializer):
    key = serializers.CharField(help_text="Chooses this column in the setting `columns`.")
    name = serializers.CharField()
    role = serializers.CharField(help_text=f"One of {', '.join(columns.ROLES)}.")
    told_by = serializers.CharField(help_text="header, content or choice.")
    examples = texts()


class TableSeenSerializer(serializers.Serializer):
    path = serializers.CharField()
    outcome = serializers.CharField()
    message = serializers.CharField(help_text="On the rows and columns that will not be used.")
    rows = serializers.IntegerField()
    columns = ColumnSeenSerializer(many=True)


class UploadPreviewSerializer(serializers.Serializer):
    counts = serializers.DictField(child=serializers.IntegerField(), help_text="Files by kind.")
    speakers = serializers.DictField(child=serializers.IntegerField())
    sampled = serializers.IntegerField(help_text="How many label files were read.")
    tiers = TierSeenSerializer(many=True)
    roles = RoleSeenSerializer(many=True)
    tones = ToneSeenSerializer(many=True)
    transcripts = TextSeenSerializer(many=True)
    names = TextSeenSerializer(many=True)
    uses_names = serializers.BooleanField()
    laryngographs = serializers.ListField(
        child=texts(), help_text="The first laryngograph files, each with its audio's path."
    )
    notes = texts()
    doubt = serializers.CharField(help_text="How tone digits were read, if that needs checking.")
    problems = FileProblemSerializer(many=True)
    account = ForecastSerializer()
    tables = TableSeenSerializer(many=True)
    replaces = texts(help_text="What the corpus has and these files will replace.")
    differing = serializers.IntegerField(help_text="Transcripts that differ from a table's.")
    shared = serializers.IntegerField(help_text="Rows taken for several recordings of one name.")
    name_parts = texts(help_text="The parts of one audio file's name.")
    speaker_part = serializers.IntegerField(
        help_text="The part that names the speaker: 0 for none, 99 if its place varies."
    )


class TranscriptTextSerializer(serializers.Serializer):
    text = serializers.CharField()


class EarlierTranscriptSerializer(serializers.ModelSerializer):
    author = serializers.CharField(allow_null=True, help_text="Who replaced it.")

    class Meta:
        model = models.EarlierTranscript
        fields = ["id", "text", "author", "note", "replaced"]


class RestoreSerializer(serializers.Serializer):
    id = serializers.IntegerField(help_text="Of one of the recording's earlier transcripts.")


class SplitRequestSerializer(serializers.Serializer):
    tier = serializers.CharField(default="", allow_blank=True, help_text="Without it, at pauses.")
    pause = serializers.FloatField(default=PAUSE, help_text="The shortest pause, in seconds.")


class SpeakerNameSerializer(SpeakerSerializer):
    name = serializers.CharField()
    attributes = attributes_field(required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        # A form without the field is read as an empty mapping, which would remove them all.
        if not attrs.get("attributes") and "attributes" not in self.initial_data:
            attrs.pop("attributes", None)
        return attrs

    class Meta(SpeakerSerializer.Meta):
        read_only_fields = [each for each in SpeakerSerializer.Meta.fields if each != "name"]


class SpeakerMergeSerializer(serializers.Serializer):
    into = serializers.IntegerField(help_text="The id of the speaker who stays.")
