"""The listener's REST routes. They need no account, and never name a system."""

from collections.abc import Callable
from typing import Any

from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.negotiation import BaseContentNegotiation
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from listening import headphones, sessions, statements
from listening.blind import state, welcome
from listening.kinds import KINDS
from listening.models import ListeningTest, Session, Status
from toneweb.projects import limits
from toneweb.responses import audio_response


class AskedQuestionSerializer(serializers.Serializer):
    text = serializers.CharField()
    choices = serializers.ListField(child=serializers.CharField(), help_text="None if typed.")


class WelcomeSerializer(serializers.Serializer):
    open = serializers.BooleanField()
    language = serializers.CharField()
    synthetic = serializers.BooleanField()
    consent = serializers.CharField()
    instructions = serializers.CharField()
    questions = AskedQuestionSerializer(many=True)
    headphones = serializers.BooleanField(help_text="It begins with a headphone check.")
    tasks = serializers.IntegerField()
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
    screening = serializers.ListField(
        child=serializers.CharField(max_length=500),
        required=False,
        max_length=50,
        help_text="An answer to each of the test's questions.",
    )


class TrialSoundSerializer(serializers.Serializer):
    url = serializers.CharField()
    needed = serializers.BooleanField(help_text="It must be heard before answering.")


class TrialSerializer(serializers.Serializer):
    position = serializers.IntegerField()
    kind = serializers.CharField(help_text="A kind of task, or `headphones`.")
    task = serializers.IntegerField(allow_null=True, help_text="Its task's position.")
    first = serializers.BooleanField(help_text="It opens its task.")
    instructions = serializers.CharField(help_text="Blank for the kind's usual ones.")
    answer_url = serializers.CharField()
    practice = serializers.BooleanField()
    question = serializers.CharField(help_text="Blank for the kind's usual question.")
    sounds = TrialSoundSerializer(many=True)
    prompt = serializers.DictField()


class SessionStateSerializer(serializers.Serializer):
    key = serializers.CharField()
    answered = serializers.IntegerField()
    total = serializers.IntegerField()
    finished = serializers.BooleanField()
    turned_away = serializers.CharField(help_text="Blank, `screening` or `headphones`.")
    completion_code = serializers.CharField(help_text="Blank until finished.")
    return_url = serializers.CharField(help_text="Blank until finished.")
    trials = TrialSerializer(many=True, help_text="The current and the next; none once closed.")


class ToneMarkSerializer(serializers.Serializer):
    position = serializers.IntegerField(help_text="Of the syllable, from 0.")
    heard = serializers.CharField(required=False, allow_null=True, allow_blank=True)


class GivenAnswerSerializer(serializers.Serializer):
    score = serializers.IntegerField(
        required=False, help_text="MOS, or in CMOS how much better the second sound was."
    )
    marks = serializers.ListField(
        child=ToneMarkSerializer(),
        required=False,
        max_length=2000,
        help_text="Tone error. An empty list is the answer “none”.",
    )
    choice = serializers.CharField(required=False, help_text="Identification or headphones.")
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


def _session(key: str) -> Session:
    if not (session := statements.find_session(key)):
        raise Http404("No session has this key.")
    return session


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
        """Start a session, or resume the one with this key or participant id.

        After too many new listeners from one network the answer is 429, with Retry-After.
        """
        test = get_object_or_404(ListeningTest, token=token)
        given = SessionStartSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        # Resuming by participant id counts too, since an id can be guessed and a key cannot.
        own = statements.find_session(given.validated_data.get("key", ""))
        if not own or own.test_id != test.pk:
            limits.new_listener(request, test.pk)
        return Response(state(sessions.start(test, **given.validated_data)))


class State(ListenerView):
    @extend_schema(responses=SessionStateSerializer)
    def get(self, request: Request, key: str) -> Response:
        """Where a listener is."""
        return Response(state(_session(key)))


# Shared, since making a serializer's fields costs five times what validating does.
_GIVEN = GivenAnswerSerializer()


def _answer(request: Request, key: str, position: int, store: Callable[..., bool]) -> Response:
    session = _session(key)
    stored = store(session, position, _GIVEN.run_validation(request.data))
    return Response(state(session), status=201 if stored else 200)


_answering = extend_schema(
    request=GivenAnswerSerializer,
    responses={200: SessionStateSerializer, 201: SessionStateSerializer, 409: RefusalSerializer},
)


class RoundAnswer(ListenerView):
    @_answering
    def put(self, request: Request, key: str, position: int) -> Response:
        """Answer a round of the headphone check, as you would a trial."""
        return _answer(request, key, position, sessions.answer_round)


class RoundSound(ListenerView):
    content_negotiation_class = AnyAccept

    @extend_schema(responses={(200, "audio/wav"): OpenApiTypes.BINARY})
    def get(self, request: Request, key: str, position: int) -> HttpResponseBase:
        """The three tones of a round of the headphone check."""
        if not _session(key).headphones or position >= headphones.ROUNDS:
            raise Http404
        return audio_response(request, headphones.wav(headphones.order(key, position)))


class TrialAnswer(ListenerView):
    @_answering
    def put(self, request: Request, key: str, position: int) -> Response:
        """Answer the current trial: 201 once stored, 200 if it had an answer, which stands."""
        return _answer(request, key, position, sessions.answer)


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
