"""REST routes that change a draft's tasks and upload its sounds."""

from typing import Any

from django.db import transaction
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.prosody.errors import InputError
from listening.api import serializers
from listening.api.tests import OneTestView, UnderTestView
from listening.making import drafts, presets, uploads
from listening.models import StimulusUpload, Task
from toneweb.api import valid
from toneweb.projects.api.base_views import MemberView


class Tasks(UnderTestView, generics.ListCreateAPIView):
    """A test's tasks, in the order in which listeners do them."""

    queryset = Task.objects.all()
    serializer_class = serializers.ListeningTaskSerializer

    @transaction.atomic
    def perform_create(self, serializer: Any) -> None:
        fields = dict(serializer.validated_data)
        position = fields.pop("position", None)
        serializer.instance = drafts.add_task(self.row, **fields)
        if position is not None:
            drafts.move_task(serializer.instance, position)


class TaskDetail(MemberView, generics.RetrieveUpdateDestroyAPIView):
    """One task. Only a draft's can be changed, moved by its `position`, or deleted."""

    queryset = Task.objects.all()
    serializer_class = serializers.ListeningTaskSerializer

    def perform_update(self, serializer: Any) -> None:
        fields = dict(serializer.validated_data)
        if fields.pop("kind", self.row.kind) != self.row.kind:
            raise InputError("A task keeps its kind; add another task instead.")
        position = fields.pop("position", None)
        if fields:
            drafts.change_task(self.row, **fields)
        if position is not None:
            drafts.move_task(self.row, position)

    def perform_destroy(self, instance: Any) -> None:
        drafts.remove_task(instance)


class Study(OneTestView):
    @extend_schema(request=None, responses=serializers.ListeningTestSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Append the Thai study's three tasks to a draft."""
        presets.add_study_tasks(self.row)
        return Response(self.get_serializer(self.row).data)


class Uploads(OneTestView):
    @extend_schema(
        request=serializers.NewStimulusUploadSerializer,
        responses={201: serializers.StimulusUploadSerializer},
    )
    def post(self, request: Request, pk: int) -> Response:
        """Begin an upload of sounds. Send its files, in any number of parts; then start it."""
        given = valid(serializers.NewStimulusUploadSerializer, request.data)
        upload = uploads.begin(self.row, **given.get("settings", {}))
        return Response(serializers.StimulusUploadSerializer(upload).data, status=201)


class UploadView(MemberView):
    queryset = StimulusUpload.objects.all()
    serializer_class = serializers.StimulusUploadSerializer


class UploadDetail(UploadView, generics.RetrieveDestroyAPIView):
    """An upload and its report. Deleting it leaves the sounds that it has added."""

    def perform_destroy(self, instance: Any) -> None:
        uploads.discard(instance)


class UploadFiles(UploadView):
    parser_classes = (MultiPartParser,)

    @extend_schema(request=serializers.StimulusFilesSerializer, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Add files to an upload: audio, TextGrids, text, or zips of them."""
        given = valid(serializers.StimulusFilesSerializer, request.data)
        files = given["files"]
        paths = given.get("paths") or [file.name for file in files]
        if len(paths) != len(files):
            raise InputError("The paths and the files differ in number; give one path per file.")
        uploads.receive(self.row, zip(paths, files, strict=True))
        return Response(status=204)


class UploadStart(UploadView):
    @extend_schema(request=None, responses={202: serializers.StimulusUploadSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Read the files. They are stimuli when the `job` is done."""
        uploads.start(self.row)
        return Response(self.get_serializer(self.row).data, status=202)
