"""REST routes of a corpus's word list."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.corpora.api.base_views import OfCorpus
from analysis.corpora.api.serializers import texts
from analysis.editor import words
from toneweb.api import valid
from toneweb.jobs.api.serializers import JobSerializer


class ListedWordSerializer(serializers.Serializer):
    word = serializers.CharField(help_text="As the transcripts have it.")
    reading = serializers.CharField(help_text="Its syllables with their tones, or `foreign`.")


class WordRemovalSerializer(serializers.Serializer):
    word = serializers.CharField()
    dry_run = serializers.BooleanField(default=False, help_text="Only say what would change.")
    replace_corrected = serializers.BooleanField(
        default=False, help_text="Also align again where a person made or confirmed the labels."
    )


class WordSettingSerializer(ListedWordSerializer, WordRemovalSerializer):
    pass


class WordChangeSerializer(ListedWordSerializer):
    earlier = serializers.CharField(help_text="The reading that was listed, if any.")
    automatic = texts(help_text="The recordings with the aligner's labels that it changes.")
    corrected = texts(help_text="Those that it changes only with `replace_corrected`.")
    exact = serializers.BooleanField(help_text="False if some of these may stay the same.")
    sentence = serializers.CharField()
    job = JobSerializer(allow_null=True)


class Words(OfCorpus):
    pagination_class = None

    @extend_schema(responses=ListedWordSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The corpus's own readings."""
        listed = sorted(self.row.word_list.items())
        return Response([{"word": word, "reading": reading} for word, reading in listed])

    @extend_schema(request=WordSettingSerializer, responses=WordChangeSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Add a word or change its reading, and align the recordings that have it again."""
        asked = valid(WordSettingSerializer, request.data)
        return self._carry_out(words.setting(self.row, asked["word"], asked["reading"]), asked)

    @extend_schema(parameters=[WordRemovalSerializer], responses={200: WordChangeSerializer})
    def delete(self, request: Request, pk: int) -> Response:
        """Remove a word, and align the recordings that have it again."""
        asked = valid(WordRemovalSerializer, request.query_params)
        return self._carry_out(words.removing(self.row, asked["word"]), asked)

    def _carry_out(self, change: words.Change, asked: dict[str, Any]) -> Response:
        job = None
        if not asked["dry_run"]:
            job = words.apply(self.row, change, replace_corrected=asked["replace_corrected"])
        names = {key: list(getattr(change, key).values()) for key in ("automatic", "corrected")}
        told = vars(change) | names | {"sentence": change.sentence, "job": job}
        return Response(WordChangeSerializer(told).data)
