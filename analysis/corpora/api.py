"""REST routes of corpora, speakers, uploads and recordings."""

from functools import partial
from typing import Any

from django.http import Http404
from django.http.response import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics, status
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.corpora import serializers as shapes
from analysis.corpora import services
from analysis.corpora.importing import staging
from analysis.corpora.models import Corpus, Recording, Speaker, Upload, UploadFile
from analysis.corpora.views.recording import sound_response
from analysis.corpora.window import window
from analysis.prosody import options
from analysis.prosody.formats import archives
from analysis.prosody.pitch.analysis import PitchSettings
from toneweb.jobs.api import JobSerializer
from toneweb.jobs.models import Job
from toneweb.projects.generics import ChildrenView, MemberView


def valid(shape: Any, data: Any, **context: Any) -> dict[str, Any]:
    serializer = shape(data=data, context=context)
    serializer.is_valid(raise_exception=True)
    return serializer.validated_data


def accepted(job: Job) -> Response:
    return Response(JobSerializer(job).data, status.HTTP_202_ACCEPTED)


def _stage(upload: Upload, given: dict[str, Any]) -> None:
    paths = given["paths"] or [file.name for file in given["files"]]
    pairs = zip(paths, given["files"], strict=True)
    incoming = (
        staging.Incoming(path, file.size, file.open, partial(file.read, archives.HEAD))
        for path, file in pairs
    )
    staging.stage(upload, incoming)


class Corpora(ChildrenView, generics.ListCreateAPIView):
    """A project's corpora."""

    queryset = services.with_totals(Corpus.objects.all())
    serializer_class = shapes.CorpusSerializer

    def perform_create(self, serializer: Any) -> None:
        corpus = services.create_corpus(self.row, **serializer.validated_data)
        serializer.instance = self.get_queryset().get(pk=corpus.pk)


class CorpusDetail(MemberView, generics.RetrieveUpdateDestroyAPIView):
    """One corpus. Deleting it removes its files, and is refused while an experiment uses it."""

    queryset = services.with_totals(Corpus.objects.all())
    serializer_class = shapes.CorpusChangeSerializer

    def perform_update(self, serializer: Any) -> None:
        services.rename_corpus(self.row, serializer.validated_data.get("name", self.row.name))

    def perform_destroy(self, instance: Any) -> None:
        services.delete_corpus(instance)


class CorpusAnalyse(MemberView):
    queryset = Corpus.objects.all()

    @extend_schema(request=shapes.AnalyseSerializer, responses={202: JobSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Change any pitch settings, and analyse the recordings that are not up to date."""
        given = valid(shapes.AnalyseSerializer, request.data).get("pitch_settings", {})
        settings = options.parse(PitchSettings, self.row.pitch_settings | given)
        return accepted(services.set_pitch_settings(self.row, settings))


class InCorpus(ChildrenView, generics.ListAPIView):
    parent_model = Corpus
    parent_field = "corpus"


class Speakers(InCorpus):
    """A corpus's speakers, with their pitch ranges in hertz."""

    queryset = Speaker.objects.all()
    serializer_class = shapes.SpeakerSerializer


class SpeakerRange(MemberView):
    queryset = Speaker.objects.all()

    @extend_schema(request=shapes.PitchRangeSerializer, responses={202: JobSerializer})
    def put(self, request: Request, pk: int) -> Response:
        """Override the range that was found, and analyse the speaker's recordings again."""
        given = valid(shapes.PitchRangeSerializer, request.data)
        return accepted(services.set_pitch_range(self.row, **given))


class Uploads(InCorpus):
    """A corpus's uploads, newest first."""

    queryset = Upload.objects.select_related("job")
    serializer_class = shapes.UploadSerializer

    @extend_schema(
        request={"multipart/form-data": shapes.NewUploadSerializer},
        responses={201: shapes.UploadDetailSerializer},
    )
    def post(self, request: Request, pk: int) -> Response:
        """Import files or zips. Without any, begin an upload to send in parts and preview."""
        given = valid(shapes.NewUploadSerializer, request.data)
        upload = services.begin_upload(self.row, author=request.user, settings=given["settings"])
        if given["files"]:
            try:
                _stage(upload, given)
            except OSError:
                services.discard_upload(upload)
                raise
            services.start_import(upload)
        return Response(shapes.UploadDetailSerializer(upload).data, status.HTTP_201_CREATED)


class UploadDetail(MemberView, generics.RetrieveDestroyAPIView):
    """One upload. Deleting it removes its report and staged files, and no recording."""

    queryset = Upload.objects.all()
    serializer_class = shapes.UploadDetailSerializer

    def perform_destroy(self, instance: Any) -> None:
        services.discard_upload(instance)


class UploadFiles(ChildrenView, generics.ListAPIView):
    """The report: what became of each file."""

    parent_model = Upload
    parent_field = "upload"
    queryset = UploadFile.objects.all()
    serializer_class = shapes.UploadFileSerializer
    parser_classes = [MultiPartParser]

    @extend_schema(request=shapes.FilesSerializer, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Add files to an upload that has not been started."""
        _stage(self.row, valid(shapes.FilesSerializer, request.data))
        return Response(status=status.HTTP_204_NO_CONTENT)


class UploadStart(MemberView):
    queryset = Upload.objects.all()

    @extend_schema(request=shapes.StartUploadSerializer, responses={202: JobSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Import an upload's files, or finish an import that failed or was cancelled."""
        given = valid(shapes.StartUploadSerializer, request.data)
        return accepted(services.start_import(self.row, settings=given["settings"]))


class Recordings(InCorpus):
    """A corpus's recordings, by name."""

    queryset = Recording.objects.select_related("speaker", "annotation").defer("annotation__data")
    serializer_class = shapes.RecordingSerializer


class OfRecording(MemberView):
    queryset = Recording.objects.all()


class RecordingDetail(OfRecording, generics.RetrieveDestroyAPIView):
    """One recording. Deleting it is refused while an experiment uses it."""

    serializer_class = shapes.RecordingSerializer

    def perform_destroy(self, instance: Any) -> None:
        services.delete_recording(instance)


class RecordingAnnotation(OfRecording, generics.RetrieveAPIView):
    """The current tiers, with times in seconds."""

    serializer_class = shapes.AnnotationSerializer

    def get_object(self) -> Any:
        if self.row.annotation is None:
            raise Http404("This recording has no labels yet.")
        return self.row.annotation


class RecordingPitch(OfRecording, generics.RetrieveAPIView):
    """The current F0 of the voiced frames, and the pitch marks in seconds."""

    serializer_class = shapes.PitchSerializer

    def get_object(self) -> Any:
        if self.row.pitch is None:
            raise Http404("This recording has not been analysed yet.")
        return self.row.pitch


class RecordingWindow(OfRecording):
    @extend_schema(parameters=[shapes.WindowQuerySerializer], responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        """Waveform peaks, F0, marks and tiers of a stretch, thinned to `width` columns."""
        asked = valid(shapes.WindowQuerySerializer, request.query_params, recording=self.row)
        return Response(window(self.row, **asked))


class AnyAccept(DefaultContentNegotiation):
    """Lets a client ask for audio/wav; errors are still JSON."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class RecordingAudio(OfRecording):
    content_negotiation_class = AnyAccept

    @extend_schema(
        parameters=[shapes.SpanSerializer], responses={(200, "audio/wav"): OpenApiTypes.BINARY}
    )
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """The recording or a stretch of it, as 16-bit mono WAV."""
        return sound_response(request, self.row)
