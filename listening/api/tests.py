"""REST routes with which a project's members run listening tests."""

from typing import Any

from django.http import Http404
from django.http.response import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.corpora.api.base_views import WAV, FileView
from analysis.experiments.models import Experiment
from analysis.prosody.errors import InputError
from listening.api import serializers
from listening.api.listener_serializers import SessionStateSerializer
from listening.making import building, drafts, from_studio, presets
from listening.models import ListeningTest, Stimulus
from listening.taking import page_state
from toneweb.api import valid
from toneweb.projects.api.base_views import ChildrenView, MemberView
from toneweb.projects.models import Project
from toneweb.responses import audio_response


def _update(row: Any, fields: dict[str, Any]) -> None:
    """Write only these fields, since listeners and workers write to the same rows."""
    for name, value in fields.items():
        setattr(row, name, value)
    row.save(update_fields=list(fields))


def _experiment(project: Project, pk: int) -> Experiment:
    if experiment := project.experiments.filter(pk=pk).first():
        return experiment
    raise InputError("This project has no such experiment; choose one of its own.")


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
        """Create a draft: from an experiment in a `design`, or empty, for uploads."""
        fields = valid(serializers.NewListeningTestSerializer, request.data)
        design = fields.pop("design")
        if "experiment" in fields:
            create: Any = presets.create_study if design == "study" else building.create_mos_test
            if design == "study" and fields.pop("question", ""):
                raise InputError("The study's tasks each have a question; set it on the task.")
            test = create(_experiment(self.row, fields.pop("experiment")), **fields)
        elif extra := {"systems", "sentences", "trials_per_listener", "question"} & set(fields):
            raise InputError(f"“{min(extra)}” needs an experiment; give one, or leave it out.")
        else:
            test = building.create_test(self.row, **fields)
        return Response(self.get_serializer(test).data, status=201)


class TestDetail(OneTestView, generics.RetrieveUpdateDestroyAPIView):
    """One test. Set `status` to pause, close or reopen it. Deleting it removes its answers."""

    serializer_class = serializers.ListeningTestDetailSerializer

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


class Preview(OneTestView):
    @extend_schema(responses=SessionStateSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """All of the first listener's trials. Nothing is stored."""
        if not page_state.can_preview(self.row):
            raise InputError("This test's sounds are not prepared; POST to this route first.")
        return Response(page_state.preview(self.row))

    @extend_schema(request=None, responses={202: serializers.ListeningTestSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Prepare a draft's sounds without opening it. It is `frozen` when its `job` is done."""
        return Response(self.get_serializer(building.prepare(self.row)).data, status=202)


class Copy(OneTestView):
    @extend_schema(request=None, responses={201: serializers.ListeningTestSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """A new draft with the same settings, tasks and sounds."""
        return Response(self.get_serializer(building.copy_test(self.row)).data, status=201)


class Stimuli(UnderTestView, generics.ListAPIView):
    """A test's stimuli."""

    queryset = Stimulus.objects.defer("contour")
    serializer_class = serializers.StimulusSerializer

    @extend_schema(request=serializers.ExperimentSoundsSerializer, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Add an experiment's sounds to a draft."""
        fields = valid(serializers.ExperimentSoundsSerializer, request.data)
        experiment = _experiment(self.row.project, fields.pop("experiment"))
        drafts.add_experiment(self.row, experiment, **fields)
        return Response(status=204)

    @extend_schema(parameters=[serializers.StimulusNamesSerializer], responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Remove a system, a sentence, or one system's version of a sentence from a draft."""
        names = valid(serializers.StimulusNamesSerializer, request.query_params)
        drafts.remove_stimuli(self.row, **names)
        return Response(status=204)


class StimulusAudio(FileView):
    queryset = Stimulus.objects.all()

    @extend_schema(responses=WAV)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """A frozen stimulus, as listeners hear it."""
        if not self.row.audio:
            raise Http404
        return audio_response(request, self.row.audio)


class FromStudio(MemberView):
    queryset = Project.objects.all()

    @extend_schema(
        request=serializers.StudioSoundsSerializer,
        responses={201: serializers.ListeningTestSerializer},
    )
    def post(self, request: Request, pk: int) -> Response:
        """Send a fit or renditions to a draft as systems, or a continuum for identification."""
        test = from_studio.send(self.row, **valid(serializers.StudioSoundsSerializer, request.data))
        data = serializers.ListeningTestSerializer(test, context={"request": request}).data
        return Response(data, status=201)
