"""REST routes of uploads."""

from functools import partial
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import generics, status
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.corpora import accounting, uploading
from analysis.corpora.api import serializers as shapes
from analysis.corpora.api.account import ImportAccountSerializer
from analysis.corpora.api.base_views import InCorpus, accepted
from analysis.corpora.importing import staging
from analysis.corpora.importing.settings import ImportSettings
from analysis.corpora.models import Upload, UploadFile
from analysis.prosody import options
from analysis.prosody.formats import archives
from toneweb.api import settings_serializer, valid
from toneweb.jobs.api.serializers import JobSerializer
from toneweb.projects.api.base_views import ChildrenView, MemberView


def _stage(upload: Upload, given: dict[str, Any]) -> None:
    paths = given["paths"] or [file.name for file in given["files"]]
    pairs = zip(paths, given["files"], strict=True)
    incoming = (
        staging.Incoming(path, file.size, file.open, partial(file.read, archives.HEAD))
        for path, file in pairs
    )
    staging.stage(upload, incoming)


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
        upload = uploading.begin_upload(self.row, author=request.user, settings=given["settings"])
        if given["files"]:
            try:
                _stage(upload, given)
            except OSError:
                uploading.discard_upload(upload)
                raise
            uploading.start_import(upload)
        return Response(shapes.UploadDetailSerializer(upload).data, status.HTTP_201_CREATED)


class UploadDetail(MemberView, generics.RetrieveDestroyAPIView):
    """One upload. Deleting it removes its report and staged files, and no recording."""

    queryset = Upload.objects.all()
    serializer_class = shapes.UploadDetailSerializer

    def perform_destroy(self, instance: Any) -> None:
        uploading.discard_upload(instance)


class UploadFiles(ChildrenView, generics.ListAPIView):
    """The report: what became of each file."""

    parent_model, parent_field = Upload, "upload"
    queryset = UploadFile.objects.all()
    serializer_class = shapes.UploadFileSerializer
    parser_classes = [MultiPartParser]

    @extend_schema(request=shapes.FilesSerializer, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Add files to an upload that has not been started."""
        _stage(self.row, valid(shapes.FilesSerializer, request.data))
        return Response(status=status.HTTP_204_NO_CONTENT)


class UploadAccount(MemberView):
    queryset = Upload.objects.all()

    @extend_schema(responses=ImportAccountSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The report's totals: its recordings by reason, and the files and columns not used."""
        return Response(ImportAccountSerializer(accounting.upload_account(self.row)).data)


class UploadStart(MemberView):
    queryset = Upload.objects.all()

    @extend_schema(request=shapes.StartUploadSerializer, responses={202: JobSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Import an upload's files, or finish an import that failed or was cancelled."""
        given = valid(shapes.StartUploadSerializer, request.data)
        return accepted(uploading.start_import(self.row, settings=given["settings"]))


class UploadPreview(MemberView):
    queryset = Upload.objects.all()

    @extend_schema(
        parameters=[settings_serializer(ImportSettings, "ImportSettings")],
        responses=shapes.UploadPreviewSerializer,
    )
    def get(self, request: Request, pk: int) -> Response:
        """How the files of an upload that has not been started would be read, with any settings."""
        names = {each.name for each in options.describe(ImportSettings)}
        given = {name: value for name, value in request.query_params.items() if name in names}
        return Response(
            shapes.UploadPreviewSerializer(uploading.preview_upload(self.row, given)).data
        )
