import secrets
from datetime import datetime, timedelta
from typing import ClassVar

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

INVITATION_LIFE = timedelta(days=14)


class Role(models.TextChoices):
    """In rising order of rights."""

    VIEWER = "viewer"
    EDITOR = "editor"
    OWNER = "owner"


class Project(models.Model):
    PROJECT_PATH: ClassVar[str] = ""

    name = models.CharField(max_length=120)
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("project", args=[self.pk])

    @property
    def folder(self) -> str:
        """Where its files are stored; deleting the project deletes this folder."""
        return f"projects/{self.pk}"


class Membership(models.Model):
    project = models.ForeignKey(Project, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=10, choices=Role)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["project", "user"], name="one_membership")]

    def __str__(self) -> str:
        return f"{self.user} ({self.role})"


def new_token() -> str:
    return secrets.token_urlsafe(24)


def invitation_expiry() -> datetime:
    return timezone.now() + INVITATION_LIFE


class Invitation(models.Model):
    """A link that lets one person join."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="invitations")
    role = models.CharField(
        max_length=10, choices=[(role.value, role.label) for role in (Role.EDITOR, Role.VIEWER)]
    )
    token = models.CharField(max_length=64, unique=True, default=new_token)
    expires = models.DateTimeField(default=invitation_expiry)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Invitation to {self.project} as {self.role}"

    def get_absolute_url(self) -> str:
        return reverse("join", args=[self.token])


class Tally(models.Model):
    """How often something with a rate limit has happened lately."""

    key = models.CharField(max_length=64, primary_key=True)
    count = models.PositiveIntegerField(default=0)
    expires = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return f"{self.key}: {self.count}"
