"""REST routes with which a project's members run listening tests."""

from typing import Any

from django.http import Http404
from django.http.response import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.prosody.errors import InputError
from listening import building, serializers
from listening.listener_api import AnyAccept
from listening.models import ListeningTest, Stimulus
from toneweb.projects.generics import ChildrenView, MemberView
from toneweb.responses import audio_response


def _update(row: Any, fields: dict[str, Any]) -> None:
    """Write only these fields, since listeners and workers write to the same rows."""
    for name, value in fields.items():
        setattr(row, name, value)
    row.save(update_fields=list(fields))


class OneTestView(MemberView):
    queryset = ListeningTest.objects.all()
    serializer_class = serializers.ListeningTestSerializer


class UnderTestView(ChildrenView):
    parent_model = ListeningTest
    parent_field = "test"


class Tests(ChildrenView, generics.ListAPIView):
    """A project's listening tests."""

    queryset = ListeningTest.objects.select_related("job").prefetch_related("tasks")
    serializer_class = serializers.ListeningTestSerializer

    @extend_schema(
        request=serializers.NewListeningTestSerializer,
        responses={201: serializers.ListeningTestSerializer},
    )
    def post(self, request: Request, pk: int) -> Response:
        """Create a draft MOS test from an experiment."""
        given = serializers.NewListeningTestSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        fields = dict(given.validated_data)
        experiment = self.row.experiments.filter(pk=fields.pop("experiment")).first()
        if experiment is None:
            raise InputError("This project has no such experiment; choose one of its own.")
        test = building.create_mos_test(experiment, **fields)
        return Response(self.get_serializer(test).data, status=201)


class TestDetail(OneTestView, generics.RetrieveUpdateDestroyAPIView):
    """One test. Set `status` to pause, close or reopen it. Deleting it removes its answers."""

    def perform_update(self, serializer: Any) -> None:
        fields = dict(serializer.validated_data)
        building.set_status(self.row, fields.pop("status", self.row.status))
        _update(self.row, fields)

    def perform_destroy(self, instance: Any) -> None:
        building.delete_test(instance)


class Publish(OneTestView):
    @extend_schema(request=None, responses={202: serializers.ListeningTestSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Freeze the stimuli. The test opens when its `job` is done."""
        return Response(self.get_serializer(building.publish(self.row)).data, status=202)


class Stimuli(UnderTestView, generics.ListAPIView):
    """A test's stimuli. Publishing fills in all but their names."""

    queryset = Stimulus.objects.defer("contour")
    serializer_class = serializers.StimulusSerializer


class StimulusAudio(MemberView):
    queryset = Stimulus.objects.all()
    content_negotiation_class = AnyAccept

    @extend_schema(responses={(200, "audio/wav"): OpenApiTypes.BINARY})
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """A frozen stimulus, as listeners hear it."""
        if not self.row.audio:
            raise Http404
        return audio_response(request, self.row.audio)
