"""The form that starts an experiment."""

from dataclasses import asdict, dataclass
from typing import Any

from django import forms

from analysis.experiments import services
from analysis.experiments.design import DEFAULT_FOLDS, MAX_FOLDS, MAX_SEED
from analysis.experiments.models import Experiment
from analysis.prosody.errors import InputError
from analysis.prosody.predictors import PREDICTORS, Predictor
from toneweb.forms import SettingsForm
from toneweb.projects.models import Project


@dataclass(frozen=True)
class Choice:
    predictor: Predictor
    ticked: bool
    settings: SettingsForm


class ExperimentForm(forms.Form):
    """`like` is an experiment whose design fills the form."""

    corpus: Any = forms.ModelChoiceField(None, empty_label=None)
    models = forms.MultipleChoiceField(
        choices=lambda: [(name, name) for name in PREDICTORS],
        error_messages={"required": "Tick at least one model."},
    )
    split = forms.ChoiceField(
        label="Split",
        choices=[
            ("folds", "Cross-validation"),
            ("share", "Random hold-out"),
            ("test", "Chosen test set"),
        ],
        required=False,
    )
    folds = forms.IntegerField(
        initial=DEFAULT_FOLDS,
        min_value=2,
        max_value=MAX_FOLDS,
        required=False,
        help_text="Each recording is predicted once, by models trained on the other folds.",
    )
    share = forms.FloatField(
        label="Held out (%)", initial=20, min_value=1, max_value=99, required=False
    )
    test = forms.CharField(
        label="Recordings to test",
        widget=forms.Textarea({"rows": 4}),
        required=False,
        help_text="One name on each line. The rest train.",
    )
    seed = forms.IntegerField(
        initial=0,
        min_value=0,
        max_value=MAX_SEED,
        help_text="The same settings and seed give the same numbers.",
    )
    name = forms.CharField(label="Name (optional)", max_length=services.MAX_NAME, required=False)

    def __init__(
        self, project: Project, data: Any, *, corpus: str = "", like: Experiment | None = None
    ) -> None:
        initial: dict[str, Any] = {"corpus": corpus, "models": list(PREDICTORS)}
        earlier = {each.predictor: each.settings for each in like.systems.all()} if like else {}
        if like:
            initial = {"corpus": like.corpus_id, "models": list(earlier), "seed": like.seed}
            initial |= _split_fields(like)
        super().__init__(data, initial=initial)
        self.fields["corpus"].queryset = project.corpora.all()  # type: ignore[attr-defined]
        ticked = self["models"].value() or []
        self.choices = [
            Choice(
                each,
                name in ticked,
                SettingsForm(each.settings, data, prefix=name, initial=dict(earlier.get(name, {}))),
            )
            for name, each in PREDICTORS.items()
        ]

    def clean(self) -> None:
        kind = self.cleaned_data["split"] = self.cleaned_data.get("split") or "folds"
        if kind not in self.errors and not self.cleaned_data.get(kind):
            self.add_error(kind, "This split needs a value here.")
        # The page hides the other splits' fields, so their errors could not be seen.
        for other in {"folds", "share", "test"} - {kind}:
            self.errors.pop(other, None)
        for each in self.choices:
            if each.ticked and not each.settings.is_valid():
                self.add_error(None, f"Check the settings of {each.predictor.name}.")

    def start(self) -> Experiment | None:
        """The experiment, or None with the reason among the form's errors."""
        if not self.is_valid():
            return None
        given = self.cleaned_data
        split = {given["split"]: given[given["split"]]}
        if "share" in split:
            split["share"] /= 100
        if "test" in split:
            split["test"] = [line.strip() for line in split["test"].splitlines() if line.strip()]
        settings = {
            each.predictor.name: asdict(each.settings.settings)
            for each in self.choices
            if each.ticked
        }
        try:
            return services.start_experiment(
                given["corpus"],
                list(settings),
                settings=settings,
                seed=given["seed"],
                name=given["name"],
                **split,
            )
        except InputError as error:
            self.add_error(None, str(error))
            return None


def _split_fields(experiment: Experiment) -> dict[str, Any]:
    split = experiment.splitting
    if split.test:
        return {"split": "test", "test": "\n".join(split.test)}
    if split.share is not None:
        return {"split": "share", "share": f"{100 * split.share:g}"}
    return {"split": "folds", "folds": split.folds}
