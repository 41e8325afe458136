from typing import Any

from django import forms
from django.contrib.auth.forms import AuthenticationForm, SetPasswordForm, UserCreationForm

from toneweb.projects import limits
from toneweb.projects.models import Invitation, Project

_PASSWORD_HELP = "At least 8 characters, and not a common password."


class ProjectForm(forms.ModelForm):
    class Meta:
        model = Project
        fields = ["name"]
        labels = {"name": "Project name"}


class InvitationForm(forms.ModelForm):
    class Meta:
        model = Invitation
        fields = ["role"]


class AccountForm(UserCreationForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["username"].help_text = "Letters, digits and @ . + - _"
        self.fields["password1"].help_text = _PASSWORD_HELP
        self.fields["password2"].help_text = ""


class ResetForm(SetPasswordForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["new_password1"].help_text = _PASSWORD_HELP
        self.fields["new_password2"].help_text = ""


class SignInForm(AuthenticationForm):
    wait: int | None = None

    def clean(self) -> dict[str, Any]:
        if self.errors:
            return self.cleaned_data
        assert self.request
        try:
            with limits.signing_in(self.request, self.cleaned_data["username"]):
                return super().clean()
        except limits.TooMany as error:
            self.wait = error.wait
            raise forms.ValidationError(str(error)) from error
