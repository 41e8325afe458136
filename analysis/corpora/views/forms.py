from collections.abc import Sequence
from typing import Any

from django import forms

from analysis.corpora import attributes, catalogue
from analysis.corpora.bulk_changes import ATTRIBUTE, SPEAKER, TONE
from analysis.corpora.models import Corpus, language_choices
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


class ChangeForm(forms.Form):
    """A speaker, a tone or an attribute for several recordings. `what` says which."""

    PARTS = {SPEAKER: [SPEAKER], TONE: [TONE], ATTRIBUTE: [ATTRIBUTE, "value"]}

    what = forms.ChoiceField(choices=[(each, each) for each in PARTS])
    speaker = forms.CharField(required=False)
    tone = forms.CharField(required=False)
    attribute = forms.CharField(required=False)
    value = forms.CharField(required=False)

    def __init__(self, corpus: Corpus, *args: Any) -> None:
        super().__init__(*args)
        spoken = corpus.profile
        tones = [*(each.label for each in spoken.tones), *catalogue.tone_counts(corpus)]
        self.offers = {
            SPEAKER: [(name, "") for name in corpus.speakers.values_list("name", flat=True)],
            TONE: [(each, spoken.tone_name(each)) for each in spoken.sort_tones(tones) if each],
            ATTRIBUTE: [(name, "") for name in attributes.recording_names(corpus).values()],
        }
        for name in self.offers:
            self.fields[name].widget.attrs |= {"list": f"offers-{name}", "required": True}

    def parts(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [(what, [self[name] for name in names]) for what, names in self.PARTS.items()]

    def change(self) -> tuple[str, str, str]:
        """The last arguments of `plan_change`."""
        given = self.cleaned_data
        return given["what"], given[self.PARTS[given["what"]][-1]], given[ATTRIBUTE]
