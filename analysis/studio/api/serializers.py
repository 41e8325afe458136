"""The REST shapes of fits, comparisons, edits, renditions and continua."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers as s

from analysis.corpora.models import Recording
from analysis.prosody.contour import Contour
from analysis.prosody.contours.methods import METHODS
from analysis.prosody.errors import InputError
from analysis.studio import edits, fit_reports, fits, marks, models, renditions, tones, workbench
from analysis.studio.edits import Edit
from toneweb.jobs.api.serializers import JobSerializer

# A point each millisecond over the longest stretch.
MAX_POINTS = 60_000
LOWEST_HERTZ, HIGHEST_HERTZ = 20.0, 2000.0


class Number(s.FloatField):
    def to_internal_value(self, data: Any) -> float:
        if not math.isfinite(value := super().to_internal_value(data)):
            self.fail("invalid")
        return value


@extend_schema_field({"type": "array", "items": {"type": "number"}})
class Numbers(s.Field):
    """A ListField would take longer to read a contour than PSOLA takes to follow it."""

    def to_internal_value(self, data: Any) -> Any:
        usable = isinstance(data, list) and len(data) <= MAX_POINTS
        if not (usable and all(type(each) in (int, float) and abs(each) < 1e9 for each in data)):
            raise s.ValidationError(f"Give a list of at most {MAX_POINTS} numbers.")
        return np.array(data, dtype=np.float64)

    def to_representation(self, value: Any) -> Any:
        return value


class StudioContourSerializer(s.Serializer):
    times = Numbers(help_text="Seconds in the recording, increasing.")
    hertz = Numbers()


class DurationChangeSerializer(s.Serializer):
    start = Number()
    end = Number()
    factor = Number(help_text="The new duration over the old, from 0.25 to 4.")


class GivenToneSerializer(s.Serializer):
    start = Number()
    end = Number()
    tone = s.CharField(max_length=255)


class OpeningSerializer(s.Serializer):
    start = Number(default=0.0, min_value=0, help_text="Seconds.")
    end = Number(required=False, help_text="By default all of 20 s or less, or else 10 s.")


class EditSerializer(OpeningSerializer):
    """A stretch of the recording as it is to sound. What is left out stays as recorded."""

    pitch_revision = s.IntegerField(
        required=False, min_value=1, max_value=2**31 - 1, help_text="By default the current one."
    )
    contour = StudioContourSerializer(required=False)
    stretches = s.ListField(child=DurationChangeSerializer(), default=list, max_length=1000)
    tones = s.ListField(
        child=GivenToneSerializer(),
        default=list,
        max_length=1000,
        help_text="Labels for the syllables whose tone was changed. They do not alter the sound.",
    )


def edit_from(recording: Recording, given: dict[str, Any]) -> Edit:
    """The edit in an `EditSerializer`'s data, whose fields are taken out of `given`."""
    number = given.pop("pitch_revision", None)
    pitch = recording.pitch_revisions.filter(number=number).first() if number else None
    if number and not pitch:
        raise InputError(f"{recording.name} has no pitch revision {number}; leave it out.")
    edit = edits.opened(recording, given.pop("start"), given.pop("end", None), pitch=pitch)
    points = given.pop("contour", None)
    return replace(
        edit,
        contour=_contour(**points) if points else edit.contour,
        stretches=tuple((e["start"], e["end"], e["factor"]) for e in given.pop("stretches")),
        tones=tuple((e["start"], e["end"], e["tone"]) for e in given.pop("tones")),
    )


def _contour(times: Any, hertz: Any) -> Contour:
    if len(times) != len(hertz) or (np.diff(times) <= 0).any():
        raise InputError("A contour needs increasing times, and an F0 in hertz for each.")
    if ((hertz < LOWEST_HERTZ) | (hertz > HIGHEST_HERTZ)).any():
        raise InputError(f"Keep the contour between {LOWEST_HERTZ:g} and {HIGHEST_HERTZ:g} Hz.")
    return Contour(times, hertz)


class OnSyllableSerializer(EditSerializer):
    at = Number(help_text="A time inside the syllable, in seconds.")
    source = s.ChoiceField(tones.SOURCES, default=tones.LEARNED)  # type: ignore[assignment]


class ToneChangeSerializer(OnSyllableSerializer):
    tone = s.CharField(max_length=255)


class ModelChoiceSerializer(EditSerializer):
    method = s.ChoiceField(list(METHODS))


class ContourModelSerializer(s.Serializer):
    parameters = s.DictField()
    fit_rmse_st = s.FloatField(allow_null=True)


class StudioSyllableSerializer(GivenToneSerializer):
    text = s.CharField()
    tone_name = s.CharField()


class OfferedToneSerializer(s.Serializer):
    source = s.ChoiceField(tones.SOURCES)  # type: ignore[assignment]
    tone = s.CharField()
    name = s.CharField()
    colour = s.CharField()
    levels = Numbers(help_text="Chao levels, evenly spaced over the voiced part.")
    syllables = s.IntegerField(allow_null=True, help_text="How many it was learned from.")


class WorkbenchSerializer(s.Serializer):
    edit = EditSerializer()
    measured = StudioContourSerializer()
    syllables = StudioSyllableSerializer(many=True)
    foreign = StudioSyllableSerializer(many=True, help_text="Foreign words, which have no tone.")
    palette = OfferedToneSerializer(many=True)


class NewRenditionSerializer(EditSerializer):
    name = s.CharField(max_length=120, help_text="Also its system's name in a listening test.")


class NewContinuumSerializer(OnSyllableSerializer):
    first = s.CharField(max_length=255, help_text="The tone of step 1.")
    last = s.CharField(max_length=255, help_text="The tone of the last step.")
    steps = s.IntegerField(
        default=7, min_value=renditions.FEWEST_STEPS, max_value=renditions.MOST_STEPS
    )
    alone = s.BooleanField(default=False, help_text="Cut the syllable out of its context.")
    name = s.CharField(max_length=120, default="", allow_blank=True)


class StudioRenditionSerializer(s.ModelSerializer):
    class Meta:
        model = models.Rendition
        fields = ["id", "recording", "name", "continuum", "step", "start", "end", "created"]
        read_only_fields = fields


class StudioRenditionDetailSerializer(StudioRenditionSerializer):
    edit = s.SerializerMethodField()

    class Meta(StudioRenditionSerializer.Meta):
        fields = [*StudioRenditionSerializer.Meta.fields, "edit"]

    @extend_schema_field(EditSerializer)
    def get_edit(self, row: models.Rendition) -> dict[str, Any]:
        return workbench.edit_data(renditions.edit_of(row))


class ContinuumSerializer(s.ModelSerializer):
    steps = StudioRenditionSerializer(many=True, read_only=True)
    page = s.CharField(source="get_absolute_url", read_only=True)

    class Meta:
        model = models.Continuum
        fields = ["id", "recording", "name", "syllable", "first", "last", "source", "created"]
        fields += ["page", "steps"]
        read_only_fields = fields


class NewFitSerializer(s.Serializer):
    method = s.ChoiceField(list(METHODS))
    settings = s.DictField(default=dict, help_text="See /api/fit-methods/.")
    recordings = s.ListField(
        child=s.IntegerField(min_value=1, max_value=2**31 - 1),
        required=False,
        min_length=1,
        max_length=900,
        help_text="Ids; by default all that have F0.",
    )


class FitMethodSerializer(s.Serializer):
    name = s.CharField()
    title = s.CharField()
    summary = s.CharField()
    needs_syllables = s.BooleanField()
    settings = s.ListField(child=s.DictField())


class FitSerializer(s.ModelSerializer):
    job = JobSerializer(read_only=True, allow_null=True)

    class Meta:
        model = models.Fit
        fields = ["id", "corpus", "method", "settings", "version", "created", "job"]
        read_only_fields = fields


class FitDetailSerializer(FitSerializer):
    summary = s.SerializerMethodField()
    frames_against_error = s.SerializerMethodField()

    class Meta(FitSerializer.Meta):
        fields = [*FitSerializer.Meta.fields, "summary", "frames_against_error"]

    def get_summary(self, fit: models.Fit) -> dict[str, float | None]:
        return fit_reports.summary(fits.fitted(fit))

    def get_frames_against_error(self, fit: models.Fit) -> dict[str, list[float]]:
        bars = fit_reports.error_chart(fits.fitted(fit)).to_json()["series"][0]
        return {"error_hz": bars["x"], "percent": bars["y"]}


class ResultSerializer(s.ModelSerializer):
    name = s.CharField(source="recording.name", read_only=True)
    pitch_revision = s.IntegerField(source="pitch.number", read_only=True)
    FIELDS = ["id", "recording", "name", "pitch_revision", "done", "error"]


class FittedRecordingSerializer(ResultSerializer):
    annotation_revision = s.IntegerField(
        source="annotation.number", read_only=True, allow_null=True
    )

    class Meta:
        model = models.FittedRecording
        fields = [*ResultSerializer.FIELDS, "annotation_revision", "parameters", "notes", "frames"]
        fields += ["fit_rmse_st", "fit_rmse_hz", "fit_correlation", "within_5_hz", "within_10_hz"]


class ComparisonSerializer(s.ModelSerializer):
    first = s.CharField(help_text=f"One of {', '.join(marks.METHODS)}.")
    second = s.CharField(help_text="Another of them.")
    job = JobSerializer(read_only=True, allow_null=True)

    class Meta:
        model = models.Comparison
        fields = ["id", "corpus", "first", "second", "version", "created", "job"]
        read_only_fields = ["corpus", "version"]


class ComparedRecordingSerializer(ResultSerializer):
    class Meta:
        model = models.ComparedRecording
        fields = [*ResultSerializer.FIELDS, "segments", "distance_ms", "unmarked"]
