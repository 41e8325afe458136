"""REST routes of corpora and their speakers."""

from typing import Any

from django.db import transaction
from django.http.response import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.corpora import accounting, attributes, catalogue, recordings, speakers
from analysis.corpora.api import serializers as shapes
from analysis.corpora.api.account import ImportAccountSerializer
from analysis.corpora.api.base_views import ZIP, FileView, InCorpus, OfCorpus, accepted
from analysis.corpora.models import Corpus, Speaker
from analysis.corpora.views.corpus import export_response
from analysis.prosody import options
from analysis.prosody.pitch.analysis import PitchSettings
from toneweb.api import valid
from toneweb.jobs.api.serializers import JobSerializer
from toneweb.projects.access import require
from toneweb.projects.api.base_views import ChildrenView, MemberView


class Corpora(ChildrenView, generics.ListCreateAPIView):
    """A project's corpora."""

    queryset = catalogue.with_totals(Corpus.objects.all())
    serializer_class = shapes.CorpusSerializer

    def perform_create(self, serializer: Any) -> None:
        corpus = catalogue.create_corpus(self.row, **serializer.validated_data)
        serializer.instance = self.get_queryset().get(pk=corpus.pk)


class CorpusDetail(MemberView, generics.RetrieveUpdateDestroyAPIView):
    """One corpus. Deleting it removes its files, and is refused while an experiment uses it."""

    queryset = catalogue.with_totals(Corpus.objects.all())
    serializer_class = shapes.CorpusChangeSerializer

    def perform_update(self, serializer: Any) -> None:
        catalogue.rename_corpus(self.row, serializer.validated_data.get("name", self.row.name))

    def perform_destroy(self, instance: Any) -> None:
        catalogue.delete_corpus(instance)


class CorpusAnalyse(OfCorpus):
    @extend_schema(request=shapes.AnalyseSerializer, responses={202: JobSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Change any pitch settings, and analyse the recordings that are not up to date."""
        given = valid(shapes.AnalyseSerializer, request.data).get("pitch_settings", {})
        settings = options.parse(PitchSettings, self.row.pitch_settings | given)
        return accepted(speakers.set_pitch_settings(self.row, settings))


class CorpusAlign(OfCorpus):
    @extend_schema(request=None, responses={202: JobSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Align all transcripts again, except where a person made or changed the labels."""
        return accepted(recordings.align_corpus(self.row))


class CorpusAccount(OfCorpus):
    @extend_schema(responses=ImportAccountSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """How many recordings are usable, doubtful and unusable, by reason, with remedies."""
        return Response(ImportAccountSerializer(accounting.corpus_account(self.row)).data)


class CorpusExport(OfCorpus, FileView):
    @extend_schema(responses=ZIP)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """Audio, TextGrids, PitchTiers, PointProcesses and transcripts, as a zip."""
        return export_response(self.row)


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
        return accepted(speakers.set_pitch_range(self.row, **given))


class SpeakerDetail(MemberView, generics.RetrieveUpdateAPIView):
    """One speaker, whose name and attributes may be changed."""

    queryset = Speaker.objects.all()
    serializer_class = shapes.SpeakerNameSerializer

    @transaction.atomic
    def perform_update(self, serializer: Any) -> None:
        given = serializer.validated_data
        if "name" in given:
            speakers.rename_speaker(self.row, given["name"])
        if "attributes" in given:
            attributes.set_attributes(self.row, given["attributes"].items())


class SpeakerMerge(MemberView):
    queryset = Speaker.objects.all()

    @extend_schema(request=shapes.SpeakerMergeSerializer, responses={202: JobSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Give this speaker's recordings to another, and find that one's range again."""
        into = require(request, Speaker, valid(shapes.SpeakerMergeSerializer, request.data)["into"])
        return accepted(speakers.merge_speakers(self.row, into))
