"""REST routes of recordings."""

from typing import Any

from django.http import Http404
from django.http.response import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.corpora import attributes, recordings
from analysis.corpora.api import serializers as shapes
from analysis.corpora.api.base_views import WAV, FileView, InCorpus, OfRecording, accepted
from analysis.corpora.models import EarlierTranscript, Recording
from analysis.corpora.time_axis import waveform, window
from analysis.corpora.views.recording import sound_response
from toneweb.api import valid
from toneweb.jobs.api.serializers import JobSerializer
from toneweb.projects.api.base_views import ChildrenView


class Recordings(InCorpus):
    """A corpus's recordings, by name."""

    queryset = Recording.objects.select_related("speaker", "annotation").defer("annotation__data")
    serializer_class = shapes.RecordingSerializer


class RecordingDetail(OfRecording, generics.RetrieveDestroyAPIView):
    """One recording. Deleting it is refused while an experiment uses it."""

    serializer_class = shapes.RecordingSerializer

    def perform_destroy(self, instance: Any) -> None:
        recordings.delete_recording(instance)

    @extend_schema(request=shapes.AttributesSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        """Replace its attributes."""
        given = valid(shapes.AttributesSerializer, request.data)
        attributes.set_attributes(self.row, given["attributes"].items())
        return self.retrieve(request)


class RecordingAnnotation(OfRecording, generics.RetrieveAPIView):
    """The current tiers, with times in seconds."""

    serializer_class = shapes.AnnotationSerializer

    def get_object(self) -> Any:
        if self.row.annotation is None:
            raise Http404("This recording has no labels yet.")
        return self.row.annotation


class RecordingPitch(OfRecording, generics.RetrieveAPIView):
    """The current F0 of the voiced frames, and the pitch marks and creak in seconds."""

    serializer_class = shapes.PitchSerializer

    def get_object(self) -> Any:
        if self.row.pitch is None:
            raise Http404("This recording has not been analysed yet.")
        return self.row.pitch


class RecordingWindow(OfRecording):
    @extend_schema(parameters=[shapes.WindowPartsSerializer], responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        """Waveform peaks, F0, marks, creak and tiers of a stretch, in `width` columns."""
        asked = valid(shapes.WindowPartsSerializer, request.query_params, recording=self.row)
        draw = waveform if asked.pop("waveform_only") else window
        return Response(draw(self.row, **asked))


class RecordingAudio(OfRecording, FileView):
    @extend_schema(parameters=[shapes.SpanSerializer], responses=WAV)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """The recording or a stretch of it, as 16-bit mono WAV."""
        return sound_response(request, self.row)


class RecordingTranscript(OfRecording):
    @extend_schema(responses=shapes.TranscriptTextSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """What is said, as it was given."""
        return Response({"text": self.row.transcript})

    @extend_schema(request=shapes.TranscriptTextSerializer, responses={202: JobSerializer})
    def put(self, request: Request, pk: int) -> Response:
        """Store what is said and align it. A new revision replaces the syllables."""
        given = valid(shapes.TranscriptTextSerializer, request.data)
        return accepted(recordings.set_transcript(self.row, given["text"], author=request.user))


class Earlier(ChildrenView, generics.ListAPIView):
    """The transcripts that were replaced, the latest first."""

    parent_model, parent_field = Recording, "recording"
    queryset = EarlierTranscript.objects.select_related("author")
    serializer_class = shapes.EarlierTranscriptSerializer


class Restore(OfRecording):
    @extend_schema(request=shapes.RestoreSerializer, responses={202: JobSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Bring back an earlier transcript, and align it unless a person made the labels."""
        earlier = valid(shapes.RestoreSerializer, request.data)["id"]
        return accepted(recordings.restore_transcript(self.row, earlier, author=request.user))


class RecordingSplit(OfRecording):
    @extend_schema(request=shapes.SplitRequestSerializer, responses={202: JobSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Split it into utterances, which are then used in its place."""
        given = valid(shapes.SplitRequestSerializer, request.data)
        return accepted(recordings.split_recording(self.row, **given))
