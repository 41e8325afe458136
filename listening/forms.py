"""The forms with which a test is built."""

from itertools import combinations
from typing import Any

from django import forms

from analysis.experiments import stimuli
from analysis.experiments.models import NATURAL, Experiment
from analysis.prosody.languages import LANGUAGES
from listening import building, drafts, plans, syllables, wording
from listening.models import Kind, ListeningTest, Stimulus, Task
from listening.presets import SENTENCES
from listening.sources import USUAL_SENTENCES
from listening.strings import strings


def _share() -> forms.Field:
    return forms.IntegerField(
        min_value=1,
        max_value=plans.MAX_ITEMS,
        required=False,
        help_text="Blank: everyone hears everything. Otherwise a balanced share of each task.",
    )


class Lines(forms.CharField):
    """A list of texts, one to a line."""

    widget = forms.Textarea({"rows": 4})

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(value) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[str]:
        return super().clean(value).splitlines()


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


_ATTENTION: dict[str, str] = {
    Kind.TONE_ERROR: "Sentences with one tone error planted by resynthesis, which must be marked.",
    Kind.MOS: "Sentences with their melody wrecked by resynthesis, which must get 1 or 2.",
    Kind.CMOS: "A sentence against a copy with its melody wrecked, which must be judged worse.",
    Kind.IDENTIFICATION: "Sounds with a known answer, such as the ends of a continuum.",
}


class TaskForm(forms.Form):
    """A task of one kind. Once valid, `settings()` gives the arguments of `drafts.add_task`."""

    systems = forms.MultipleChoiceField(widget=forms.CheckboxSelectMultiple)
    pairs = forms.TypedMultipleChoiceField(
        coerce=int,
        widget=forms.CheckboxSelectMultiple,
        help_text="Each pair is played in both orders, equally often.",
    )
    scale = forms.TypedChoiceField(
        coerce=int, choices=[(2, "−2 to +2, as in the Thai study"), (3, "−3 to +3")]
    )
    reference = forms.BooleanField(label="Listeners may hear the natural recording", required=False)
    ask_heard = forms.BooleanField(label="Ask which tone was heard", required=False)
    choices = Lines(help_text="Words or tones, one to a line.")
    repeats = forms.IntegerField(
        min_value=1, max_value=plans.MAX_REPEATS, help_text="How often each sound comes up."
    )
    trials_per_listener = _share()
    practice_trials = _extra("They come first and do not count.")
    attention_trials = _extra("")
    question = forms.CharField(max_length=300, required=False)
    instructions = forms.CharField(required=False, widget=forms.Textarea({"rows": 3}))

    def __init__(self, task: Task, data: Any = None) -> None:
        self.kind, self.pool = task.kind, drafts.pool(task.test)
        self.options = plans.DEFAULTS[task.kind]
        options = self.options | task.options
        initial = {name: getattr(task, name) for name in self.base_fields if hasattr(task, name)}
        super().__init__(data, initial=initial | options)
        fields: Any = self.fields
        names = list(dict.fromkeys(each.system for each in self.pool))
        fields["systems"].choices = [(name, name) for name in names]
        self.initial["systems"] = task.systems or plans.usual_systems(task.kind, options, self.pool)
        self.offered = _pairs(
            plans.usual_systems(Kind.CMOS, {}, self.pool), options.get("pairs", [])
        )
        fields["pairs"].choices = [(i, f"{a} against {b}") for i, (a, b) in enumerate(self.offered)]
        self.initial["pairs"] = list(range(len(options.get("pairs", [])) or 1))
        self.initial["choices"] = options.get("choices") or _tones(task.test, self.pool)
        fields["attention_trials"].help_text = _ATTENTION[task.kind]
        words = strings(task.test.language)
        fields["question"].widget.attrs["placeholder"] = words[f"{task.kind}_question"]
        fields["instructions"].widget.attrs["placeholder"] = words[f"{task.kind}_intro"]
        for name in {name for each in plans.DEFAULTS.values() for name in each} - set(self.options):
            del fields[name]
        if task.kind == Kind.CMOS:
            del fields["systems"]

    def settings(self) -> dict[str, Any]:
        given = dict(self.cleaned_data)
        options = {name: given.pop(name) for name in self.options}
        if "pairs" in options:
            options["pairs"] = [self.offered[index] for index in options["pairs"]]
        # Naming none lets the task take in systems that are added later.
        if given.get("systems") == plans.usual_systems(self.kind, options, self.pool):
            given["systems"] = []
        for name in ("practice_trials", "attention_trials"):
            given[name] = given[name] or 0
        return given | {"options": options}


def _pairs(systems: list[str], chosen: list[list[str]]) -> list[list[str]]:
    """The chosen pairs and then all others, with natural speech as a reference."""
    ordered = sorted(systems, key=lambda name: name == NATURAL)
    others = (list(pair) for pair in combinations(ordered, 2))
    return chosen + [pair for pair in others if pair not in chosen and pair[::-1] not in chosen]


def _tones(test: ListeningTest, pool: list[Stimulus]) -> list[str]:
    speech = pool[0].language if pool else ""
    tones = syllables.spoken(speech).tones
    return [wording.tone_name(speech, tone.label, test.language) for tone in tones]
