from django import forms


class PromptForm(forms.Form):
    speaker = forms.CharField(max_length=100, help_text="A name or a code.")
    lines = forms.CharField(
        label="Prompts",
        widget=forms.Textarea({"rows": 8}),
        strip=False,
        help_text="One sentence or syllable to a line, in the language's script or romanised.",
    )


class WordForm(forms.Form):
    word = forms.CharField(help_text="As the transcripts have it.")
    reading = forms.CharField(
        required=False,
        widget=forms.TextInput({"autocapitalize": "off", "spellcheck": "false"}),
        help_text="Its syllables with their tones, such as yin2 hang2 or khaa_rising, or a "
        "spelling in the language's script that sounds the same. For a word with no tone: foreign.",
    )
