"""REST routes of the editor, the review queue and the recorder."""

import base64
from typing import Any

import numpy as np
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import generics, parsers
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.corpora.api.base_views import InCorpus
from analysis.corpora.api.serializers import WindowQuerySerializer
from analysis.corpora.models import Recording
from analysis.corpora.revisions import ConflictError
from analysis.corpora.sounds import read_part
from analysis.editor import corrections, prompts
from analysis.editor.api import serializers
from analysis.editor.models import Prompt, PromptList
from analysis.editor.validation import checked_creak, checked_stretch
from analysis.prosody import spectrogram
from analysis.prosody.errors import InputError
from toneweb.api import valid
from toneweb.projects.api.base_views import MemberView

MAX_SPECTROGRAM_SECONDS = 100
MAX_SPECTROGRAM_COLUMNS = 4000
_SAVED = dict.fromkeys((200, 409), serializers.CorrectedSerializer)


class RecordingView(MemberView):
    queryset = Recording.objects.select_related("annotation", "pitch")
    pagination_class = None

    def valid(self, serializer_class: Any, data: Any) -> dict[str, Any]:
        return valid(serializer_class, data, recording=self.row)

    def numbers(self) -> dict[str, Any]:
        return {
            f"{kind}_revision": corrections.number_of(getattr(self.row, kind))
            for kind in ("annotation", "pitch")
        }

    def handle_exception(self, exc: Exception) -> Response:
        if isinstance(exc, ConflictError):
            return Response(self.numbers() | {"detail": str(exc)}, status=409)
        return super().handle_exception(exc)


class Corrections(RecordingView):
    @extend_schema(
        parameters=[serializers.RevisionQuerySerializer], responses=serializers.EditableSerializer
    )
    def get(self, request: Request, pk: int) -> Response:
        """The tiers, F0, marks and creak of the current revisions, or of earlier ones."""
        asked = self.valid(serializers.RevisionQuerySerializer, request.query_params)
        labels, pitch = (
            corrections.revision(self.row, kind, asked[kind])
            if kind in asked
            else getattr(self.row, kind)
            for kind in ("annotation", "pitch")
        )
        start, end = corrections.domain(self.row)
        return Response(
            {
                "start": start,
                "end": end,
                "annotation_revision": corrections.number_of(labels),
                "pitch_revision": corrections.number_of(pitch),
                "tiers": labels.data["tiers"] if labels else [],
                "choices": corrections.choices(self.row, labels.annotation) if labels else {},
                "times": pitch.contour.times.tolist() if pitch else [],
                "hertz": pitch.contour.hertz.tolist() if pitch else [],
                "marks": pitch.marks.tolist() if pitch else [],
                "creak": pitch.creak if pitch else None,
            }
        )

    @extend_schema(request=serializers.CorrectionSerializer, responses=_SAVED)
    def post(self, request: Request, pk: int) -> Response:
        """Save new revisions. If someone else saved first, the answer is 409 and none is made."""
        data = self.valid(serializers.CorrectionSerializer, request.data)
        tiers = corrections.TierEdit(**data["annotation"]) if "annotation" in data else None
        pitch = None
        if edit := data.get("pitch"):
            stretches = [checked_stretch(each, self.row.duration) for each in edit["stretches"]]
            creak = checked_creak(edit["creak"], self.row.duration) if "creak" in edit else None
            source = edit.get("source", edit["base"])
            pitch = corrections.PitchEdit(edit["base"], source, stretches, creak)
        notes = corrections.save(self.row, tiers, pitch, author=request.user)
        return Response(self.numbers() | {"notes": notes})


class History(RecordingView):
    @extend_schema(responses=serializers.HistorySerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """Every revision of the tiers and of the pitch, the newest first."""
        rows = [
            {"of": kind, "number": number, "author": author, "note": note, "created": created}
            for kind in ("annotation", "pitch")
            for number, author, note, created in getattr(self.row, f"{kind}_revisions").values_list(
                "number", "author__username", "note", "created"
            )
        ]
        return Response(sorted(rows, key=lambda row: row["created"], reverse=True))


class PlaceMarks(RecordingView):
    @extend_schema(
        request=serializers.PitchStretchSerializer, responses=serializers.PlacedMarksSerializer
    )
    def post(self, request: Request, pk: int) -> Response:
        """Pitch marks that agree with a corrected stretch of F0. Nothing is saved."""
        data = self.valid(serializers.PitchStretchSerializer, request.data)
        marks = corrections.marks_for(self.row, checked_stretch(data, self.row.duration))
        return Response({"marks": marks.tolist()})


class Spectrogram(RecordingView):
    @extend_schema(parameters=[WindowQuerySerializer], responses=serializers.SpectrogramSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """A wide-band spectrogram of up to 100 s."""
        asked = self.valid(WindowQuerySerializer, request.query_params)
        start, end = asked["start"], asked["end"]
        if end - start > MAX_SPECTROGRAM_SECONDS:
            raise InputError(f"A spectrogram spans at most {MAX_SPECTROGRAM_SECONDS} s.")
        columns = min(asked["width"], MAX_SPECTROGRAM_COLUMNS)
        times = (np.arange(columns) + 0.5) * (end - start) / columns
        levels = spectrogram.spectrogram(read_part(self.row, start, end), times)
        return Response(
            {
                "start": start,
                "end": end,
                "top": spectrogram.TOP_HERTZ,
                "rows": spectrogram.ROWS,
                "columns": columns,
                "levels": base64.b64encode(levels.tobytes()).decode(),
            }
        )


class Confirm(RecordingView):
    @extend_schema(request=serializers.ConfirmationSerializer, responses=_SAVED)
    def post(self, request: Request, pk: int) -> Response:
        """Declare a recording's automatic tiers right, which takes it out of the review queue."""
        base = self.valid(serializers.ConfirmationSerializer, request.data).get("base")
        corrections.confirm(self.row, author=request.user, base=base)
        return Response(self.numbers())


class ReviewQueue(InCorpus):
    """The recordings with automatic tiers, the least certain first."""

    serializer_class = serializers.ReviewSerializer

    def get_queryset(self) -> QuerySet[Recording]:
        return Recording.objects.to_review().select_related("annotation").defer("annotation__data")


class PromptLists(InCorpus, generics.ListCreateAPIView):
    """Lists of prompts for a speaker to read."""

    queryset = PromptList.objects.prefetch_related("prompts")
    serializer_class = serializers.PromptListSerializer

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = prompts.create_prompt_list(self.row, **serializer.validated_data)


class PromptListDetail(MemberView, generics.RetrieveDestroyAPIView):
    """One list of prompts. Deleting it keeps its recordings."""

    queryset = PromptList.objects.all()
    serializer_class = serializers.PromptListSerializer


class Take(MemberView):
    queryset = Prompt.objects.all()
    parser_classes = [parsers.MultiPartParser]

    @extend_schema(request=serializers.TakeSerializer, responses=serializers.PromptSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Store a take, in place of any earlier one, and queue its analysis and alignment."""
        prompts.add_take(self.row, valid(serializers.TakeSerializer, request.data)["audio"])
        return Response(serializers.PromptSerializer(self.row).data)
