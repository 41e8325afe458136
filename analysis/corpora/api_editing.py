"""REST routes that preview an upload, align, split, export, and change speakers."""

from typing import Any

from django.http.response import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.corpora import serializers as shapes
from analysis.corpora import services
from analysis.corpora.api import AnyAccept, OfRecording, accepted, valid
from analysis.corpora.importing.settings import ImportSettings
from analysis.corpora.models import Corpus, Speaker, Upload
from analysis.corpora.splitting import PAUSE
from analysis.corpora.views.corpus import export_response
from analysis.prosody import options
from toneweb.api import settings_serializer
from toneweb.jobs.api import JobSerializer
from toneweb.projects.access import require
from toneweb.projects.generics import MemberView


def _texts(**more: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), **more)


class TierSeenSerializer(serializers.Serializer):
    key = serializers.CharField(help_text="Chooses this tier in the settings.")
    name = serializers.CharField()
    examples = _texts()
    files = serializers.IntegerField()


class RoleSeenSerializer(serializers.Serializer):
    role = serializers.CharField(help_text="syllable, tone, word or break.")
    tier = serializers.CharField(help_text="The key of the tier taken in most files, if any.")
    merged = serializers.BooleanField(help_text="The tier holds phones.")
    files = serializers.IntegerField()
    examples = _texts()


class ToneSeenSerializer(serializers.Serializer):
    written = serializers.CharField()
    read = serializers.CharField()
    count = serializers.IntegerField()
    examples = _texts()


class TextSeenSerializer(serializers.Serializer):
    name = serializers.CharField()
    text = serializers.CharField()
    syllables = _texts()
    tones = _texts()


class FileProblemSerializer(serializers.Serializer):
    path = serializers.CharField()
    message = serializers.CharField()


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
    notes = _texts()
    doubt = serializers.CharField(help_text="How tone digits were read, if that needs checking.")
    problems = FileProblemSerializer(many=True)


class TranscriptTextSerializer(serializers.Serializer):
    text = serializers.CharField()


class SplitRequestSerializer(serializers.Serializer):
    tier = serializers.CharField(default="", allow_blank=True, help_text="Without it, at pauses.")
    pause = serializers.FloatField(default=PAUSE, help_text="The shortest pause, in seconds.")


class SpeakerNameSerializer(shapes.SpeakerSerializer):
    name = serializers.CharField()

    class Meta(shapes.SpeakerSerializer.Meta):
        read_only_fields = [each for each in shapes.SpeakerSerializer.Meta.fields if each != "name"]


class SpeakerMergeSerializer(serializers.Serializer):
    into = serializers.IntegerField(help_text="The id of the speaker who stays.")


class UploadPreview(MemberView):
    queryset = Upload.objects.all()

    @extend_schema(
        parameters=[settings_serializer(ImportSettings, "ImportSettings")],
        responses=UploadPreviewSerializer,
    )
    def get(self, request: Request, pk: int) -> Response:
        """How the files of an upload that has not been started would be read, with any settings."""
        names = {each.name for each in options.describe(ImportSettings)}
        given = {name: value for name, value in request.query_params.items() if name in names}
        return Response(UploadPreviewSerializer(services.preview_upload(self.row, given)).data)


class CorpusAlign(MemberView):
    queryset = Corpus.objects.all()

    @extend_schema(request=None, responses={202: JobSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Align all transcripts again, except where a person made or changed the labels."""
        return accepted(services.align_corpus(self.row))


class CorpusExport(MemberView):
    queryset = Corpus.objects.all()
    content_negotiation_class = AnyAccept

    @extend_schema(responses={(200, "application/zip"): OpenApiTypes.BINARY})
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """Audio, TextGrids, PitchTiers, PointProcesses and transcripts, as a zip."""
        return export_response(self.row)


class RecordingTranscript(OfRecording):
    @extend_schema(responses=TranscriptTextSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """What is said, as it was given."""
        return Response({"text": self.row.transcript})

    @extend_schema(request=TranscriptTextSerializer, responses={202: JobSerializer})
    def put(self, request: Request, pk: int) -> Response:
        """Store what is said and align it. A new revision replaces the syllables."""
        given = valid(TranscriptTextSerializer, request.data)
        return accepted(services.set_transcript(self.row, given["text"]))


class RecordingSplit(OfRecording):
    @extend_schema(request=SplitRequestSerializer, responses={202: JobSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Split it into utterances, which are then used in its place."""
        given = valid(SplitRequestSerializer, request.data)
        return accepted(services.split_recording(self.row, **given))


class SpeakerDetail(MemberView, generics.RetrieveUpdateAPIView):
    """One speaker, whose name may be changed."""

    queryset = Speaker.objects.all()
    serializer_class = SpeakerNameSerializer

    def perform_update(self, serializer: Any) -> None:
        services.rename_speaker(self.row, serializer.validated_data.get("name", self.row.name))


class SpeakerMerge(MemberView):
    queryset = Speaker.objects.all()

    @extend_schema(request=SpeakerMergeSerializer, responses={202: JobSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Give this speaker's recordings to another, and find that one's range again."""
        into = require(request, Speaker, valid(SpeakerMergeSerializer, request.data)["into"])
        return accepted(services.merge_speakers(self.row, into))
