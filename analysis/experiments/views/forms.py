"""Start an experiment; upload a saved model, apply it, and edit its targets."""

from dataclasses import asdict, dataclass
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.db.models import Window
from django.db.models.functions import RowNumber

from analysis.corpora.models import Recording, language_choices
from analysis.experiments.models import Experiment, SavedModel, Synthesis
from analysis.experiments.running import lifecycle
from analysis.experiments.running.design import DEFAULT_FOLDS, MAX_FOLDS, MAX_SEED
from analysis.experiments.saved_models import applying, storing
from analysis.prosody.errors import InputError
from analysis.prosody.predictors import PREDICTORS, Predictor
from analysis.prosody.predictors.penta.model import PARAMETERS, held_at_bounds
from toneweb.forms import SettingsForm
from toneweb.pages import errors_on
from toneweb.projects.models import Project

ROWS_PER_PAGE = 50
SUGGESTED = 200
_HEADINGS = ("Slope m (st/s)", "Height b (st)", "Strength λ (1/s)", "Initial F0 (st)")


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
    name = forms.CharField(label="Name (optional)", max_length=lifecycle.MAX_NAME, required=False)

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
        with errors_on(self):
            return lifecycle.start_experiment(
                given["corpus"],
                list(settings),
                settings=settings,
                seed=given["seed"],
                name=given["name"],
                **split,
            )
        return None


def _split_fields(experiment: Experiment) -> dict[str, Any]:
    split = experiment.splitting
    if split.test:
        return {"split": "test", "test": "\n".join(split.test)}
    if split.share is not None:
        return {"split": "share", "share": f"{100 * split.share:g}"}
    return {"split": "folds", "folds": split.folds}


class UploadForm(forms.Form):
    file = forms.FileField(
        label="Model or target table",
        help_text="A downloaded model, or a CSV with the columns tone, m, b and lambda.",
    )
    language = forms.ChoiceField(
        choices=lambda: [("", "As in the model file"), *language_choices()],
        required=False,
        help_text="A CSV needs it, for its tone labels.",
    )
    name = forms.CharField(label="Name (optional)", max_length=storing.MAX_NAME, required=False)


class ApplyForm(forms.Form):
    """`like` is the synthesis whose choices fill the form."""

    corpus: Any = forms.ModelChoiceField(None, empty_label=None)
    recording = forms.CharField(
        widget=forms.TextInput({"list": "recordings", "autocomplete": "off"}),
        strip=False,
        help_text="Its name. It needs syllables and tones.",
    )
    match_pitch = forms.BooleanField(
        label="Move the contour to the recording's mean pitch",
        required=False,
        help_text="For a speaker whom the model has not heard.",
    )

    def __init__(self, model: SavedModel, data: Any, *, like: Synthesis | None) -> None:
        self.model, corpora = model, model.project.corpora.all()
        usable = Recording.objects.filter(corpus__in=corpora).usable()
        recording = like.recording if like else None
        recording = recording or usable.filter(corpus__language=model.language).first()
        initial = {
            "corpus": recording and recording.corpus_id,
            "recording": recording and recording.name,
            "match_pitch": like.match_pitch if like else not model.has_pitch,
        }
        super().__init__(data, initial=initial)
        self.fields["corpus"].queryset = corpora  # type: ignore[attr-defined]
        place = Window(RowNumber(), partition_by="corpus", order_by="name")
        first = usable.annotate(place=place).filter(place__lte=SUGGESTED)
        self.suggestions = first.values_list("corpus", "name")[: 10 * SUGGESTED]

    def start(self) -> Synthesis | None:
        if not self.is_valid():
            return None
        corpus, name = self.cleaned_data["corpus"], self.cleaned_data["recording"]
        recording = corpus.recordings.filter(name__in=[name, name.strip()]).first()
        with errors_on(self, "recording"):
            if recording is None:
                raise InputError(f"{corpus.name} has no recording {name!r}; check the name.")
            return applying.apply(
                self.model, recording, match_pitch=self.cleaned_data["match_pitch"]
            )
        return None


class TargetsForm:
    """One page of a target table as inputs. A value that was not changed keeps all its digits."""

    def __init__(self, model: SavedModel, data: Any, files: Any, page: str | None) -> None:
        self.model, self.data, self.file, self.error = model, data, files.get("file"), ""
        table = storing.targets(model)
        self.columns, self.all_rows = table["columns"], table["rows"]
        # The parameters come last but for n, whatever the layers are called.
        self.first = len(self.columns) - len(PARAMETERS) - 1
        self.labels, self.headings = self.columns[: self.first], _HEADINGS
        self.page = Paginator(range(len(self.all_rows)), ROWS_PER_PAGE).get_page(page)
        self.revision = (data or {}).get("revision", model.revision)

    def _cells(self, index: int) -> list[dict[str, Any]]:
        row, cells = self.all_rows[index], []
        for place, (parameter, heading) in enumerate(zip(PARAMETERS, _HEADINGS, strict=True)):
            name, stored = f"{parameter}-{index}", row[self.first + place]
            shown = f"{stored:z.2f}"
            text = (self.data or {}).get(name, shown)
            value = stored if text == shown else text
            cells.append({"name": name, "heading": heading, "text": text, "value": value})
        return cells

    def rows(self) -> list[dict[str, Any]]:
        """Numbered as in the CSV, where the header is row 1, and as messages count."""
        return [
            {
                "number": index + 2,
                "labels": self.all_rows[index][: self.first],
                "cells": self._cells(index),
                "syllables": self.all_rows[index][-1],
                "at_bound": held_at_bounds(self.all_rows[index][self.first : -1]),
            }
            for index in self.page
        ]

    def save(self) -> bool:
        if self.data is None:
            return False
        try:
            if self.data["action"] == "upload":
                if not self.file:
                    raise InputError("Choose a CSV file first.")
                storing.set_targets(self.model, self.file)
            else:
                rows = [list(row) for row in self.all_rows]
                for index in self.page:
                    rows[index][self.first : -1] = [cell["value"] for cell in self._cells(index)]
                revision = int(self.revision) if str(self.revision).isdecimal() else 0
                storing.set_targets(self.model, [self.columns, *rows], min(revision, 10**9))
        except InputError as error:
            self.error = str(error)
        return not self.error
