"""REST routes that change many recordings at once."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.corpora import bulk_changes, catalogue, retoning
from analysis.corpora.api.base_views import OfCorpus, accepted
from analysis.corpora.api.serializers import texts
from toneweb.api import valid
from toneweb.jobs.api.serializers import JobSerializer


class BulkChangeSerializer(serializers.Serializer):
    recordings = serializers.ListField(child=serializers.IntegerField(), help_text="Their ids.")
    speaker = serializers.CharField(required=False, help_text="A name, known or new.")
    tone = serializers.CharField(required=False, help_text="For all their syllables.")
    attribute = serializers.CharField(required=False, help_text="The name of one.")
    value = serializers.CharField(
        required=False, allow_blank=True, help_text="Of the attribute. A blank one removes it."
    )
    apply = serializers.BooleanField(default=False, help_text="Without it nothing is changed.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        given = attrs.keys() & {bulk_changes.SPEAKER, bulk_changes.TONE, bulk_changes.ATTRIBUTE}
        if len(given) != 1 or ("attribute" in attrs) != ("value" in attrs):
            raise serializers.ValidationError("Give a speaker, a tone, or an attribute and value.")
        what = given.pop()
        return attrs | {
            "change": (what, attrs.get("value", attrs[what]), attrs.get("attribute", ""))
        }


class BulkPlanSerializer(serializers.Serializer):
    applied = serializers.BooleanField()
    value = serializers.CharField(help_text="As it is stored.")
    changed = serializers.ListField(child=serializers.IntegerField(), help_text="With their parts.")
    unchanged = serializers.IntegerField()
    replaced = serializers.DictField(
        child=serializers.IntegerField(),
        help_text="The values that go, each with its recordings, or for tones its syllables.",
    )
    notes = texts()
    job = JobSerializer(allow_null=True)


class ToneCountSerializer(serializers.Serializer):
    label = serializers.CharField()  # type: ignore[assignment]
    name = serializers.CharField()
    count = serializers.IntegerField(help_text="Syllables.")
    own = serializers.BooleanField(help_text="It is none of the language's tones.")


class ToneRenamesSerializer(serializers.Serializer):
    labels = serializers.DictField(
        child=serializers.CharField(),
        help_text="What each label is to be: one of the language's tones, `keep`, or a new name.",
    )
    apply = serializers.BooleanField(default=False, help_text="Without it nothing is changed.")


class ToneRenameSerializer(serializers.Serializer):
    old = serializers.CharField()
    new = serializers.CharField()
    syllables = serializers.IntegerField()
    merges = serializers.BooleanField(help_text="Another label has or gets the same name.")


class BulkChange(OfCorpus):
    @extend_schema(
        request=BulkChangeSerializer, responses={200: BulkPlanSerializer, 202: BulkPlanSerializer}
    )
    def post(self, request: Request, pk: int) -> Response:
        """Say what a speaker, a tone or an attribute would replace, and with `apply` give it."""
        given = valid(BulkChangeSerializer, request.data)
        plan = bulk_changes.plan_change(self.row, given["recordings"], *given["change"])
        job = bulk_changes.apply_change(plan, author=request.user) if given["apply"] else None
        body = BulkPlanSerializer(vars(plan) | {"applied": given["apply"], "job": job}).data
        return Response(body, status.HTTP_202_ACCEPTED if job else status.HTTP_200_OK)


class Tones(OfCorpus):
    pagination_class = None

    @extend_schema(responses=ToneCountSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The corpus's tone labels."""
        spoken = self.row.profile
        return Response(
            [
                {
                    "label": tone,
                    "name": spoken.tone_name(tone),
                    "count": n,
                    "own": not spoken.tone(tone),
                }
                for tone, n in catalogue.tone_counts(self.row).items()
                if tone
            ]
        )

    @extend_schema(
        request=ToneRenamesSerializer,
        responses={200: ToneRenameSerializer(many=True), 202: JobSerializer},
    )
    def post(self, request: Request, pk: int) -> Response:
        """Say what a renaming would change, and with `apply` make or finish it as new revisions."""
        given = valid(ToneRenamesSerializer, request.data)
        if given["apply"]:
            return accepted(retoning.rename_tones(self.row, given["labels"], author=request.user))
        renames = retoning.checked_renames(self.row, given["labels"])
        effects = retoning.effects(renames, catalogue.tone_counts(self.row))
        return Response([each._asdict() for each in effects])
