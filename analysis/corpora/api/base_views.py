"""What the REST routes about a corpus and its contents build on."""

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter
from rest_framework import generics, status
from rest_framework.response import Response

from analysis.corpora.models import Corpus, Recording
from toneweb.api import AnyAccept
from toneweb.jobs.api.serializers import JobSerializer
from toneweb.jobs.models import Job
from toneweb.projects.api.base_views import ChildrenView, MemberView

WAV = {(200, "audio/wav"): OpenApiTypes.BINARY}
ZIP = {(200, "application/zip"): OpenApiTypes.BINARY}
TEXT = {(200, "text/plain"): OpenApiTypes.STR}
CSV = {(200, "text/csv"): OpenApiTypes.STR}
EXPORT = OpenApiParameter(
    "export", str, description="KEY.FORMAT, as in a page's export link: that file instead of JSON."
)


def accepted(job: Job) -> Response:
    return Response(JobSerializer(job).data, status.HTTP_202_ACCEPTED)


class InCorpus(ChildrenView, generics.ListAPIView):
    parent_model, parent_field = Corpus, "corpus"


class OfCorpus(MemberView):
    queryset = Corpus.objects.all()


class OfRecording(MemberView):
    queryset = Recording.objects.all()


class FileView(MemberView):
    content_negotiation_class = AnyAccept
