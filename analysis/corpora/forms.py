from django import forms

from analysis.corpora.models import language_choices


class CorpusForm(forms.Form):
    name = forms.CharField(max_length=120)
    language = forms.ChoiceField(choices=lambda: [("", "Choose one"), *language_choices()])
    synthetic = forms.BooleanField(
        label="The speech is synthetic", required=False, help_text="Its pages will say so."
    )


class RangeForm(forms.Form):
    floor = forms.FloatField(required=False)
    ceiling = forms.FloatField(required=False)
