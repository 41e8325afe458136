"""The listener's REST routes. They need no account, and never name a system."""

from typing import Any

from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.negotiation import BaseContentNegotiation
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from listening import sessions
from listening.kinds import KINDS
from listening.models import Kind, ListeningTest, Purpose, Session, Status, Trial
from listening.overview import workload
from toneweb.responses import audio_response

_SESSIONS = Session.objects.select_related("test").only(
    *("key", "total", "answered", "started", "advanced", "finished"),
    *("test__status", "test__completion_code"),
)


class WelcomeSerializer(serializers.Serializer):
    open = serializers.BooleanField()
    language = serializers.CharField()
    synthetic = serializers.BooleanField()
    consent = serializers.CharField()
    instructions = serializers.CharField()
    trials = serializers.IntegerField()
    minutes = serializers.IntegerField()


class SessionStartSerializer(serializers.Serializer):
    key = serializers.RegexField(
        r"^[A-Za-z0-9_-]{22,64}$",
        required=False,
        help_text="A random secret of your own, so that a retry finds the same session.",
    )
    participant = serializers.CharField(max_length=200, required=False, allow_blank=True)
    agreed = serializers.BooleanField(default=False, help_text="To the test's consent text.")


class TrialSoundSerializer(serializers.Serializer):
    url = serializers.CharField()
    needed = serializers.BooleanField(help_text="It must be heard before answering.")


class TrialSerializer(serializers.Serializer):
    position = serializers.IntegerField()
    kind = serializers.ChoiceField(Kind.choices)
    practice = serializers.BooleanField()
    question = serializers.CharField(help_text="Blank for the kind's usual question.")
    sounds = TrialSoundSerializer(many=True)
    prompt = serializers.DictField()


class SessionStateSerializer(serializers.Serializer):
    key = serializers.CharField()
    answered = serializers.IntegerField()
    total = serializers.IntegerField()
    finished = serializers.BooleanField()
    completion_code = serializers.CharField(help_text="Blank until finished.")
    trials = TrialSerializer(many=True, help_text="The current and the next; none once closed.")


class GivenAnswerSerializer(serializers.Serializer):
    score = serializers.IntegerField(required=False)
    plays = serializers.ListField(
        child=serializers.IntegerField(min_value=0, max_value=100_000),
        max_length=8,
        help_text="For each of the trial's sounds, the times it was heard to its end.",
    )


class RefusalSerializer(serializers.Serializer):
    code = serializers.CharField(help_text="not_open, out_of_order or too_early.")
    detail = serializers.CharField()


class AnyAccept(BaseContentNegotiation):
    """For routes that answer with a file, whatever type the client says it accepts."""

    def select_parser(self, request: Any, parsers: Any) -> Any:
        return parsers[0]

    def select_renderer(self, request: Any, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


def welcome(test: ListeningTest) -> dict[str, Any]:
    """What a newcomer is told. An unpublished test tells nothing."""
    load = workload(test)
    return {
        "open": test.status == Status.OPEN,
        "language": test.language,
        "synthetic": test.synthetic,
        "consent": test.consent if test.published else "",
        "instructions": test.instructions if test.published else "",
        "trials": load.trials,
        "minutes": load.minutes,
    }


def _state(session: Session) -> dict[str, Any]:
    return {
        "key": session.key,
        "answered": session.answered,
        "total": session.total,
        "finished": bool(session.finished),
        "completion_code": session.test.completion_code if session.finished else "",
        "trials": [_blind(session, trial) for trial in sessions.upcoming(session)],
    }


def _blind(session: Session, trial: Trial) -> dict[str, Any]:
    task = trial.item.task
    kind = KINDS[task.kind]
    return {
        "position": trial.position,
        "kind": task.kind,
        "practice": trial.item.purpose == Purpose.PRACTICE,
        "question": task.question,
        "sounds": [
            {
                "url": reverse("api-trial-sound", args=[session.key, trial.position, index]),
                "needed": needed,
            }
            for index, (_, needed) in enumerate(kind.sounds(trial))
        ],
        "prompt": kind.prompt(trial),
    }


def _session(key: str) -> Session:
    return get_object_or_404(_SESSIONS, key=key)


class ListenerView(APIView):
    """The secret in the address is the only credential, so no cookie is read or set."""

    authentication_classes = ()
    permission_classes = ()

    def handle_exception(self, exc: Exception) -> Response:
        if isinstance(exc, sessions.Refused):
            return Response({"code": exc.code, "detail": str(exc)}, status=409)
        return super().handle_exception(exc)

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        response = super().dispatch(request, *args, **kwargs)
        response.headers.setdefault("Cache-Control", "no-store")
        return response


class Welcome(ListenerView):
    @extend_schema(responses=WelcomeSerializer)
    def get(self, request: Request, token: str) -> Response:
        """What a listener is told before starting."""
        return Response(welcome(get_object_or_404(ListeningTest, token=token)))


class Start(ListenerView):
    @extend_schema(
        request=SessionStartSerializer,
        responses={200: SessionStateSerializer, 409: RefusalSerializer},
    )
    def post(self, request: Request, token: str) -> Response:
        """Start a session, or resume the one with this key or participant id."""
        test = get_object_or_404(ListeningTest, token=token)
        given = SessionStartSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        return Response(_state(sessions.start(test, **given.validated_data)))


class State(ListenerView):
    @extend_schema(responses=SessionStateSerializer)
    def get(self, request: Request, key: str) -> Response:
        """Where a listener is."""
        return Response(_state(_session(key)))


class TrialAnswer(ListenerView):
    @extend_schema(
        request=GivenAnswerSerializer,
        responses={
            200: SessionStateSerializer,
            201: SessionStateSerializer,
            409: RefusalSerializer,
        },
    )
    def put(self, request: Request, key: str, position: int) -> Response:
        """Answer the current trial: 201 once stored, 200 if it had an answer, which stands."""
        session = _session(key)
        given = GivenAnswerSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        stored = sessions.answer(session, position, given.validated_data)
        return Response(_state(session), status=201 if stored else 200)


class TrialSound(ListenerView):
    content_negotiation_class = AnyAccept

    @extend_schema(responses={(200, "audio/wav"): OpenApiTypes.BINARY})
    def get(self, request: Request, key: str, position: int, index: int) -> HttpResponseBase:
        """A sound of a trial up to the next one. Range requests are answered."""
        session = _session(key)
        reached = position < min(session.answered + 2, session.total)
        if not reached or session.test.status == Status.CLOSED:
            raise Http404
        trial = sessions.trial_at(session, position)
        sounds = KINDS[trial.item.task.kind].sounds(trial)
        if index >= len(sounds):
            raise Http404
        return audio_response(request, sounds[index][0].audio)
