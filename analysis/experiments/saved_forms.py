"""The forms of saved models: upload one, apply it, and edit its targets."""

from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.db.models import Window
from django.db.models.functions import RowNumber

from analysis.corpora.models import Recording, language_choices
from analysis.experiments import saved
from analysis.experiments.models import SavedModel, Synthesis
from analysis.prosody.errors import InputError
from analysis.prosody.predictors.penta.model import PARAMETERS

ROWS_PER_PAGE = 50
SUGGESTED = 200
_HEADINGS = ("Slope m (st/s)", "Height b (st)", "Strength λ (1/s)", "Initial F0 (st)")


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
    name = forms.CharField(label="Name (optional)", max_length=saved.MAX_NAME, required=False)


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
        try:
            if recording is None:
                raise InputError(f"{corpus.name} has no recording {name!r}; check the name.")
            return saved.apply(self.model, recording, match_pitch=self.cleaned_data["match_pitch"])
        except InputError as error:
            self.add_error("recording", str(error))
            return None


class TargetsForm:
    """One page of a target table as inputs. A value that was not changed keeps all its digits."""

    def __init__(self, model: SavedModel, data: Any, files: Any, page: str | None) -> None:
        self.model, self.data, self.file, self.error = model, data, files.get("file"), ""
        table = saved.targets(model)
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
                saved.set_targets(self.model, self.file)
            else:
                rows = [list(row) for row in self.all_rows]
                for index in self.page:
                    rows[index][self.first : -1] = [cell["value"] for cell in self._cells(index)]
                revision = int(self.revision) if str(self.revision).isdecimal() else 0
                saved.set_targets(self.model, [self.columns, *rows], min(revision, 10**9))
        except InputError as error:
            self.error = str(error)
        return not self.error
