"""The listener's REST routes. They need no account, and never name a system."""

from collections.abc import Callable
from typing import Any

from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.corpora.api.base_views import WAV
from listening.api import listener_serializers as shapes
from listening.kinds import KINDS
from listening.models import ListeningTest, Session, Status
from listening.taking import headphones, session_sql, sessions
from listening.taking.page_state import state, welcome
from toneweb.api import AnyAccept, valid
from toneweb.projects import limits
from toneweb.responses import audio_response


def _session(key: str) -> Session:
    if not (session := session_sql.find_session(key)):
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
    @extend_schema(responses=shapes.WelcomeSerializer)
    def get(self, request: Request, token: str) -> Response:
        """What a listener is told before starting."""
        return Response(welcome(get_object_or_404(ListeningTest, token=token)))


class Start(ListenerView):
    @extend_schema(
        request=shapes.SessionStartSerializer,
        responses={200: shapes.SessionStateSerializer, 409: shapes.RefusalSerializer},
    )
    def post(self, request: Request, token: str) -> Response:
        """Start a session, or resume the one with this key or participant id.

        After too many new listeners from one network the answer is 429, with Retry-After.
        """
        test = get_object_or_404(ListeningTest, token=token)
        given = valid(shapes.SessionStartSerializer, request.data)
        # Resuming by participant id counts too, since an id can be guessed and a key cannot.
        own = session_sql.find_session(given.get("key", ""))
        if not own or own.test_id != test.pk:
            limits.new_listener(request, test.pk)
        return Response(state(sessions.start(test, **given)))


class State(ListenerView):
    @extend_schema(responses=shapes.SessionStateSerializer)
    def get(self, request: Request, key: str) -> Response:
        """Where a listener is."""
        return Response(state(_session(key)))


# Shared, since making a serializer's fields costs five times what validating does.
_GIVEN = shapes.GivenAnswerSerializer()


def _answer(request: Request, key: str, position: int, store: Callable[..., bool]) -> Response:
    session = _session(key)
    stored = store(session, position, _GIVEN.run_validation(request.data))
    return Response(state(session), status=201 if stored else 200)


_answering = extend_schema(
    request=shapes.GivenAnswerSerializer,
    responses={
        200: shapes.SessionStateSerializer,
        201: shapes.SessionStateSerializer,
        409: shapes.RefusalSerializer,
    },
)


class RoundAnswer(ListenerView):
    @_answering
    def put(self, request: Request, key: str, position: int) -> Response:
        """Answer a round of the headphone check, as you would a trial."""
        return _answer(request, key, position, sessions.answer_round)


class RoundSound(ListenerView):
    content_negotiation_class = AnyAccept

    @extend_schema(responses=WAV)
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

    @extend_schema(responses=WAV)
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
