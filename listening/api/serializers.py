"""What a project's members send to and get from the REST routes."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from analysis.prosody.errors import InputError
from analysis.prosody.languages import LANGUAGES
from listening.kinds import KINDS
from listening.kinds.shared.material import MAX_ITEMS
from listening.making.building import SETTINGS
from listening.making.from_studio import MAX_RECORDINGS, USUAL_RECORDINGS
from listening.models import ListeningTest, PageLanguage, Stimulus, StimulusUpload, Task
from listening.taking import questions
from listening.taking.workload import workload
from toneweb.api import settings_serializer
from toneweb.jobs.api.serializers import JobSerializer


def _texts(help_text: str = "") -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), required=False, help_text=help_text)


def kinds_fields(which: str) -> type[serializers.Serializer]:
    """A base with the fields that the kinds of task list under `which`."""
    fields = {name: x for kind in KINDS.values() for name, x in getattr(kind, which).items()}
    return type(which, (serializers.Serializer,), fields)


_OPTIONS = {name: settings_serializer(kind.settings, name) for name, kind in KINDS.items()}


class TaskOptionsSerializer(*_OPTIONS.values()):  # type: ignore[misc]
    """A task takes those of its own kind, and refuses any other."""

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        # A client made from the schema would send every kind's defaults.
        for each in fields.values():
            each.default = serializers.empty
        return fields

    def to_internal_value(self, data: Any) -> Any:
        task = self.parent.instance
        own = _OPTIONS.get(str(task.kind if task else self.parent.initial_data.get("kind")))
        typed = (own or serializers.Serializer)(partial=True).to_internal_value(data)
        # With the unknown names, which a serializer drops and `clean_options` refuses.
        return {**data, **typed}

    def to_representation(self, options: Any) -> Any:
        return {name: value for name, value in options.items() if name in self._declared_fields}


class ListeningTaskSerializer(serializers.ModelSerializer):
    options = TaskOptionsSerializer(required=False)
    systems = _texts("Empty for all. Tone error then leaves out the natural recording it offers.")
    utterances = _texts("Empty for all that its systems share.")

    class Meta:
        model = Task
        fields = [
            *("id", "position", "kind", "question", "instructions", "options"),
            *("systems", "utterances", "trials_per_listener"),
            *("practice_trials", "attention_trials"),
        ]
        extra_kwargs = {
            "trials_per_listener": {"max_value": MAX_ITEMS},
            "position": {"required": False},
        }
        validators: list[object] = []

    def validate(self, attrs: Any) -> Any:
        given = {name.partition(".")[0] for name in self.initial_data}
        if unknown := sorted(given - {*self.fields, "csrfmiddlewaretoken"}):
            raise InputError(f"A task has no field “{unknown[0]}”; leave it out.")
        return attrs


class ScreeningQuestionSerializer(serializers.Serializer):
    text = serializers.CharField(max_length=300)
    choices = _texts("Empty for a typed answer.")
    accepted = _texts("The choices that let a listener in; empty for all.")


class WorkloadSerializer(serializers.Serializer):
    trials = serializers.IntegerField(help_text="Per listener.")
    minutes = serializers.IntegerField(help_text="Expected, per listener.")
    slots = serializers.IntegerField(help_text="Listeners in a balanced round.")


class TestSettingsSerializer(serializers.ModelSerializer):
    language = serializers.RegexField(
        f"^({'|'.join(PageLanguage.values)})$", required=False, help_text="Of the listener's page."
    )
    questions = serializers.ListField(child=ScreeningQuestionSerializer(), required=False)

    def validate_questions(self, given: Any) -> Any:
        return questions.clean(given)


class ListeningTestSerializer(TestSettingsSerializer):
    job = JobSerializer(read_only=True, allow_null=True)
    tasks = ListeningTaskSerializer(many=True, read_only=True)
    listener_url = serializers.SerializerMethodField()

    class Meta:
        model = ListeningTest
        read_only_fields = [
            *("id", "project", "token", "simulated", "synthetic", "seed"),
            *("frozen", "rate", "loudness", "created", "published"),
        ]
        fields = [
            *(*read_only_fields, *SETTINGS),
            *("questions", "status", "listener_url", "job", "tasks"),
        ]

    def get_listener_url(self, test: ListeningTest) -> str:
        return self.context["request"].build_absolute_uri(test.listener_path)


class ListeningTestDetailSerializer(ListeningTestSerializer):
    workload = serializers.SerializerMethodField()

    class Meta(ListeningTestSerializer.Meta):
        fields = [*ListeningTestSerializer.Meta.fields, "workload"]

    @extend_schema_field(WorkloadSerializer)
    def get_workload(self, test: ListeningTest) -> Any:
        return WorkloadSerializer(workload(test)).data


class ExperimentSoundsSerializer(serializers.Serializer):
    experiment = serializers.IntegerField(min_value=1, max_value=2**63 - 1)
    systems = _texts("By default all. Natural speech is always added.")
    sentences = serializers.IntegerField(
        min_value=1, required=False, help_text="Default: the test's own, or else up to 10."
    )


class NewListeningTestSerializer(TestSettingsSerializer):
    experiment = serializers.IntegerField(min_value=1, max_value=2**63 - 1, required=False)
    design = serializers.ChoiceField(
        ["mos", "study"], default="mos", help_text="`study` is tone error, MOS and CMOS."
    )
    systems = _texts("By default all. Natural speech is always added.")
    sentences = serializers.IntegerField(
        min_value=1, required=False, help_text="Default: up to 10, or 30 for `study`."
    )
    trials_per_listener = serializers.IntegerField(
        min_value=1, max_value=MAX_ITEMS, required=False, allow_null=True
    )
    question = serializers.CharField(max_length=300, required=False, allow_blank=True)
    seed = serializers.IntegerField(min_value=0, max_value=2**31 - 1, default=0)

    class Meta:
        model = ListeningTest
        fields = [
            *(*SETTINGS, "questions", "experiment", "design"),
            *("systems", "sentences", "trials_per_listener", "question", "seed"),
        ]


class StimulusNamesSerializer(serializers.Serializer):
    system = serializers.CharField(required=False)
    utterance = serializers.CharField(required=False)


class StimulusSerializer(serializers.ModelSerializer):
    class Meta:
        model = Stimulus
        fields = [
            *("id", "system", "utterance", "duration", "language", "syllables"),
            *("step", "intended", "planted", "rmse_st", "rmse_hz", "hears_first_f0"),
        ]


class StimulusUploadSettingsSerializer(serializers.Serializer):
    language = serializers.CharField(
        required=False, help_text=f"Of the speech: {', '.join(LANGUAGES)}."
    )
    system = serializers.CharField(
        max_length=100, required=False, allow_blank=True, help_text="For files in no folder."
    )


class NewStimulusUploadSerializer(serializers.Serializer):
    settings = StimulusUploadSettingsSerializer(required=False)


class StimulusFilesSerializer(serializers.Serializer):
    files = serializers.ListField(child=serializers.FileField(allow_empty_file=True))
    paths = serializers.ListField(
        child=serializers.CharField(max_length=1000),
        required=False,
        help_text="Each file's path, such as tacotron/s01.wav. By default its name.",
    )


class StimulusUploadSerializer(serializers.ModelSerializer):
    job = JobSerializer(read_only=True, allow_null=True)

    class Meta:
        model = StimulusUpload
        fields = ["id", "test", "language", "system", "job", "added", "problems"]


def _id(**more: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=1, max_value=2**31 - 1, **more)


class StudioSoundsSerializer(serializers.Serializer):
    fit = _id(required=False)
    continuum = _id(required=False)
    rendition = serializers.ListField(child=_id(), required=False, max_length=MAX_RECORDINGS)
    test = _id(required=False, help_text="A draft to add to; by default a new test is made.")
    name = serializers.CharField(required=False, allow_blank=True, max_length=120)
    natural = serializers.BooleanField(default=True, help_text="Also send the originals.")
    recordings = serializers.IntegerField(
        default=USUAL_RECORDINGS, min_value=1, max_value=MAX_RECORDINGS, help_text="Of a fit."
    )
