from typing import Any

from django import forms

from analysis.experiments import stimuli
from analysis.experiments.models import NATURAL, Experiment
from listening.models import ListeningTest
from listening.sources import USUAL_SENTENCES
from listening.strings import ENGLISH


class WordingForm(forms.ModelForm):
    """What can still change once a test is published."""

    class Meta:
        model = ListeningTest
        fields = ["name", "instructions", "consent", "completion_code"]
        widgets = {
            "instructions": forms.Textarea({"rows": 3, "placeholder": ENGLISH["welcome"]}),
            "consent": forms.Textarea({"rows": 3}),
        }


class MosForm(WordingForm):
    systems = forms.MultipleChoiceField(
        label="Models",
        widget=forms.CheckboxSelectMultiple,
        help_text="The natural recordings are always hidden among them.",
    )
    sentences = forms.IntegerField(min_value=1)
    trials_per_listener = forms.IntegerField(
        min_value=1,
        required=False,
        help_text="Blank: everyone hears everything. Otherwise each gets a balanced share.",
    )
    question = forms.CharField(
        max_length=300,
        required=False,
        widget=forms.TextInput({"placeholder": ENGLISH["mos_question"]}),
    )
    field_order = ["name", "systems", "sentences", "trials_per_listener", "question"]

    def __init__(self, experiment: Experiment, data: Any = None) -> None:
        models = [name for name in stimuli.system_names(experiment) if name != NATURAL]
        available = stimuli.playable(experiment).count()
        initial = {
            "name": f"MOS: {experiment.name}"[:120],
            "systems": models,
            "sentences": min(USUAL_SENTENCES, available),
        }
        super().__init__(data, initial=initial)
        systems: Any = self.fields["systems"]
        systems.choices = [(name, name) for name in models]
        self.fields["sentences"].help_text = f"Drawn at random from the {available} held out."
