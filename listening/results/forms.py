from django import forms

from analysis.prosody.languages import LANGUAGES
from listening.models import Kind

KINDS = [(Kind.MOS.value, "MOS, 1 to 5"), (Kind.CMOS.value, "CMOS, −3 to +3 at most")]
TASK_HELP = "Only for toneweb's raw answers with several tasks of one kind."
LANGUAGE_HELP = "Only for a file that is not Unicode: its code page is this language's."


class RatingsForm(forms.Form):
    file = forms.FileField(
        label="Ratings file",
        help_text="CSV with a rating per row, and the columns listener, system, utterance, score.",
    )
    kind = forms.ChoiceField(choices=KINDS)
    name = forms.CharField(max_length=120, required=False, help_text="By default the file's.")
    task = forms.IntegerField(min_value=1, required=False, help_text=TASK_HELP)
    language = forms.ChoiceField(
        choices=[(code, each.name) for code, each in LANGUAGES.items()],
        initial="other",
        help_text=LANGUAGE_HELP,
    )
