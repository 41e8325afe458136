"""The forms with which a test is built, or made of ratings from elsewhere."""

from typing import Any

from django import forms

from analysis.experiments.models import NATURAL, Experiment
from analysis.experiments.outputs import stimuli
from analysis.prosody.languages import LANGUAGES
from analysis.prosody.options import describe
from listening.kinds import KINDS
from listening.kinds.shared.material import MAX_ITEMS
from listening.making import building, drafts, plans
from listening.making.from_studio import MAX_RECORDINGS, USUAL_RECORDINGS
from listening.making.presets import SENTENCES
from listening.making.sources import USUAL_SENTENCES
from listening.models import ListeningTest, Task
from listening.results.importing import LANGUAGE_HELP, TASK_HELP, UPLOAD_KINDS
from listening.strings import strings
from toneweb.forms import Lines, option_field
from toneweb.projects.models import Project


def _share() -> forms.Field:
    return forms.IntegerField(
        min_value=1,
        max_value=MAX_ITEMS,
        required=False,
        help_text="Blank: everyone hears everything. Otherwise a balanced share of each task.",
    )


class SettingsForm(forms.ModelForm):
    return_url = forms.URLField(
        label="Return URL",
        required=False,
        max_length=500,
        assume_scheme="https",
        help_text="Offered at the end. {participant} and {code} in it are filled in; without "
        "{participant}, the id is added as a parameter.",
    )

    class Meta:
        model = ListeningTest
        fields = building.SETTINGS
        labels = {"language": "Language of the listener's page"}
        help_texts = {
            "language": "The translations are model-made; have a native speaker read the preview.",
            "headphone_check": "Six rounds of three tones, about 40 seconds.",
        }
        widgets = {
            "instructions": forms.Textarea({"rows": 4, "placeholder": strings("en")["welcome"]}),
            "consent": forms.Textarea({"rows": 4}),
        }


class QuestionForm(forms.Form):
    text = forms.CharField(label="Question", max_length=300)
    choices = Lines(required=False, help_text="One to a line. Blank for a typed answer.")
    accepted = Lines(
        label="Choices that let the listener in",
        required=False,
        help_text="Any other choice turns them away. Blank only records the answer.",
    )


class ExperimentForm(forms.Form):
    """Which of an experiment's sounds to take."""

    usual = f"those that the test has already, or else up to {USUAL_SENTENCES}"
    systems = forms.MultipleChoiceField(
        label="Models",
        widget=forms.CheckboxSelectMultiple,
        help_text="The natural recordings always come with them.",
    )
    sentences = forms.IntegerField(min_value=1, required=False)

    def __init__(self, experiment: Experiment, data: Any = None) -> None:
        models = [name for name in stimuli.system_names(experiment) if name != NATURAL]
        available = stimuli.playable(experiment).count()
        initial = {
            "name": f"Evaluation of {experiment.name}"[:120],
            "systems": models,
        }
        super().__init__(data, initial=initial)
        systems: Any = self.fields["systems"]
        systems.choices = [(name, name) for name in models]
        drawn = f"Drawn at random from the {available} held out."
        self.fields["sentences"].help_text = f"{drawn} Blank: {self.usual}."


class NewTestForm(ExperimentForm):
    usual = f"up to {USUAL_SENTENCES}, or {SENTENCES} in the Thai study's design"
    name = forms.CharField(max_length=120, help_text="Listeners do not see it.")
    trials_per_listener = _share()
    field_order = ["name"]


class UploadForm(forms.Form):
    language = forms.ChoiceField(
        label="Language of the speech",
        choices=[("", "Choose…"), *((code, each.name) for code, each in LANGUAGES.items())],
        help_text="It decides how labels and text are read.",
    )
    system = forms.CharField(
        label="System's name",
        max_length=100,
        required=False,
        help_text="Only for the sounds of a single system. Blank takes the folders' names.",
    )


def _extra(help_text: str) -> forms.Field:
    return forms.IntegerField(
        min_value=0, max_value=plans.MAX_EXTRA_TRIALS, required=False, help_text=help_text
    )


class TaskForm(forms.Form):
    """A task of one kind. Once valid, `settings()` gives the arguments of `drafts.add_task`."""

    systems = forms.MultipleChoiceField(widget=forms.CheckboxSelectMultiple)
    trials_per_listener = _share()
    practice_trials = _extra("They come first and do not count.")
    attention_trials = _extra("")
    question = forms.CharField(max_length=300, required=False)
    instructions = forms.CharField(required=False, widget=forms.Textarea({"rows": 3}))

    def __init__(self, task: Task, data: Any = None) -> None:
        kind = self.kind = KINDS[task.kind]
        self.pool = drafts.pool(task.test)
        options = plans.DEFAULTS[task.kind] | task.options
        super().__init__(data, initial={name: getattr(task, name) for name in self.base_fields})
        self.own = {x.name: option_field(x, options[x.name]) for x in describe(kind.settings)}
        for field in self.own.values():
            field.required = type(field) in (forms.IntegerField, forms.ChoiceField)
        self.own |= kind.form_fields(task, self.pool)
        self.fields |= self.own
        self.order_fields(["systems", *self.own])
        fields: Any = self.fields
        names = dict.fromkeys(each.system for each in self.pool)
        fields["systems"].choices = [(name, name) for name in names]
        self.initial["systems"] = task.systems or kind.usual_systems(options, self.pool)
        fields["attention_trials"].help_text = kind.about_attention
        words = strings(task.test.language)
        fields["question"].widget.attrs["placeholder"] = words[f"{task.kind}_question"]
        fields["instructions"].widget.attrs["placeholder"] = words[f"{task.kind}_intro"]
        if kind.paired:
            del self.fields["systems"]

    def settings(self) -> dict[str, Any]:
        given = dict(self.cleaned_data)
        options = {name: given.pop(name) for name in self.own}
        # Naming none lets the task take in systems that are added later.
        if given.get("systems") == self.kind.usual_systems(options, self.pool):
            given["systems"] = []
        for name in ("practice_trials", "attention_trials"):
            given[name] = given[name] or 0
        return given | {"options": options}


class RatingsForm(forms.Form):
    file = forms.FileField(
        label="Ratings file",
        help_text="CSV with a rating per row, and the columns listener, system, utterance, score.",
    )
    kind = forms.ChoiceField(choices=UPLOAD_KINDS)
    name = forms.CharField(max_length=120, required=False, help_text="By default the file's.")
    task = forms.IntegerField(min_value=1, required=False, help_text=TASK_HELP)
    language = forms.ChoiceField(
        choices=[(code, each.name) for code, each in LANGUAGES.items()],
        initial="other",
        help_text=LANGUAGE_HELP,
    )


class SendForm(forms.Form):
    test = forms.TypedChoiceField(label="Test", coerce=int, required=False, empty_value=None)
    name = forms.CharField(label="Name of the new test", max_length=120, required=False)
    recordings = forms.IntegerField(
        initial=USUAL_RECORDINGS,
        min_value=1,
        max_value=MAX_RECORDINGS,
        help_text="At most; drawn at random. A draft with these sentences keeps to its own.",
    )
    natural = forms.BooleanField(label="Also send the originals", initial=True, required=False)

    def __init__(self, data: Any, project: Project, what: dict[str, Any]) -> None:
        super().__init__(data)
        drafts = project.listening_tests.filter(published=None).values_list("pk", "name")
        self.fields["test"].choices = [("", "A new test"), *drafts]  # type: ignore[attr-defined]
        if "fit" not in what:
            del self.fields["recordings"]
        if "continuum" in what:
            del self.fields["natural"]
