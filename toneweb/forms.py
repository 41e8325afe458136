"""How forms are drawn, and the form of a settings dataclass."""

from typing import Any

from django import forms
from django.forms.renderers import DjangoTemplates
from django.template.loader import get_template

from analysis.prosody import options
from analysis.prosody.errors import InputError


class Renderer(DjangoTemplates):
    form_template_name = "forms/form.html"

    def get_template(self, template_name: str) -> Any:
        if template_name == self.form_template_name:
            return get_template(template_name)
        return super().get_template(template_name)


class Lines(forms.CharField):
    """A list of texts, one to a line."""

    widget = forms.Textarea({"rows": 4})

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(map(str, value)) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[str]:
        return super().clean(value).splitlines()


class SettingsForm(forms.Form):
    """A field per option of `settings_class`. Once valid, `settings` holds the dataclass."""

    def __init__(self, settings_class: type, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.settings_class = settings_class
        self.settings: Any = None
        for option in options.describe(settings_class):
            self.fields[option.name] = option_field(option, option.default)
            if isinstance(self.initial.get(option.name), list | tuple) and not option.choices:
                self.initial[option.name] = ", ".join(self.initial[option.name])

    def clean(self) -> None:
        given = {
            name: value for name, value in self.cleaned_data.items() if value not in (None, "")
        }
        try:
            self.settings = options.parse(self.settings_class, given)
        except InputError as error:
            raise forms.ValidationError(str(error)) from error


def option_field(option: options.Option, initial: Any) -> forms.Field:
    common: dict[str, Any] = {
        "label": option.label,
        "help_text": option.help,
        "initial": initial,
        "required": False,
    }
    choices = [(choice, choice) for choice in option.choices]
    if isinstance(option.default, bool):
        return forms.BooleanField(**common)
    if isinstance(option.choices, dict):
        return forms.ChoiceField(choices=option.choices, **common)
    if isinstance(option.default, int | float):
        kind: Any = forms.IntegerField if isinstance(option.default, int) else forms.FloatField
        return kind(min_value=option.minimum, max_value=option.maximum, **common)
    if isinstance(option.default, tuple):
        if choices:
            widget = forms.CheckboxSelectMultiple
            return forms.MultipleChoiceField(choices=choices, widget=widget, **common)
        if option.layout != "commas":
            return Lines(**common)
        common["initial"] = ", ".join(initial)
    return forms.ChoiceField(choices=choices, **common) if choices else forms.CharField(**common)
