from collections.abc import Sequence
from typing import Any

from django import forms

from analysis.corpora.models import language_choices
from analysis.corpora.processing.splitting import PAUSE
from analysis.prosody.annotation import Tier
from analysis.prosody.languages import Profile


class CorpusForm(forms.Form):
    name = forms.CharField(max_length=120)
    language = forms.ChoiceField(choices=lambda: [("", "Choose one"), *language_choices()])
    synthetic = forms.BooleanField(
        label="The speech is synthetic", required=False, help_text="Its pages will say so."
    )


class RangeForm(forms.Form):
    floor = forms.FloatField(required=False)
    ceiling = forms.FloatField(required=False)


class TranscriptForm(forms.Form):
    text = forms.CharField(
        label="What is said",
        widget=forms.Textarea({"rows": 5}),
        help_text="In the language's script or romanised. #1 to #4 after a syllable mark breaks.",
    )

    def __init__(self, spoken: Profile, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["text"].widget.attrs["lang"] = spoken.tag


class SplitForm(forms.Form):
    tier = forms.ChoiceField(label="Where", required=False)
    pause = forms.FloatField(
        label="Shortest pause (s)", initial=PAUSE, help_text="Only for splitting at pauses."
    )

    def __init__(self, tiers: Sequence[Tier], *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        choices = [
            (str(number), f"By tier {number}, “{tier.name}”: {len(tier.labelled)} labels")
            for number, tier in enumerate(tiers, 1)
            if tier.kind == "interval"
        ]
        self.fields["tier"].choices = [("", "At pauses"), *choices]  # type: ignore[attr-defined]
