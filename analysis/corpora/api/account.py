"""The shape of an account: how many recordings can be used, and what stands in the others' way."""

from rest_framework import serializers

from analysis.corpora.reasons import REASONS


class AccountCaseSerializer(serializers.Serializer):
    name = serializers.CharField()
    detail = serializers.CharField()
    recording = serializers.IntegerField(allow_null=True)


class AccountReasonSerializer(serializers.Serializer):
    key = serializers.CharField(help_text=f"One of {', '.join(REASONS)}.")
    grade = serializers.CharField(help_text="unusable or doubtful.")
    title = serializers.CharField()
    remedy = serializers.CharField()
    count = serializers.IntegerField()
    examples = AccountCaseSerializer(many=True)


class UnusedFilesSerializer(serializers.Serializer):
    outcome = serializers.CharField()
    message = serializers.CharField()
    paths = serializers.ListField(child=serializers.CharField())


class UnusedColumnSerializer(serializers.Serializer):
    path = serializers.CharField()
    column = serializers.CharField()
    message = serializers.CharField()


class ImportAccountSerializer(serializers.Serializer):
    usable = serializers.IntegerField()
    doubtful = serializers.IntegerField(help_text="Experiments use these too.")
    unusable = serializers.IntegerField()
    reasons = AccountReasonSerializer(many=True)
    readings = serializers.DictField(
        child=serializers.IntegerField(), help_text="How many are guessed, uncertain and foreign."
    )
    files = UnusedFilesSerializer(many=True, help_text="Not used, by the reason.")
    columns = UnusedColumnSerializer(many=True, help_text="Not used.")


class ForecastSerializer(ImportAccountSerializer):
    usable = serializers.IntegerField(help_text="Nothing was found amiss; no audio was decoded.")
    unread = serializers.IntegerField(help_text="Their labels or text lie outside the sample.")
