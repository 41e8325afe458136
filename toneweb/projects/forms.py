from typing import Any

from django import forms
from django.contrib.auth.forms import UserCreationForm

from toneweb.projects.models import Invitation, Project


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
        self.fields["password1"].help_text = "At least 8 characters, and not a common password."
        self.fields["password2"].help_text = ""
