from django import forms


class PromptForm(forms.Form):
    speaker = forms.CharField(max_length=100, help_text="A name or a code.")
    lines = forms.CharField(
        label="Prompts",
        widget=forms.Textarea({"rows": 8}),
        strip=False,
        help_text="One sentence or syllable to a line, in the language's script or romanised.",
    )
