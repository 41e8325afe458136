"""What a listener's page sends and is sent."""

from rest_framework import serializers

from listening.api.serializers import kinds_fields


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


class GivenAnswerSerializer(kinds_fields("answer_fields")):  # type: ignore[misc]
    choice = serializers.CharField(required=False, help_text="One of the prompt's choices.")
    plays = serializers.ListField(
        child=serializers.IntegerField(min_value=0, max_value=100_000),
        max_length=8,
        help_text="For each of the trial's sounds, the times it was heard to its end.",
    )


class RefusalSerializer(serializers.Serializer):
    code = serializers.CharField(help_text="not_open, out_of_order or too_early.")
    detail = serializers.CharField()
