"""The first account, which owns the installation, and the resetting of passwords."""

from typing import Any

from django.contrib.auth.forms import UserCreationForm
from django.contrib.auth.models import User
from django.contrib.auth.tokens import default_token_generator
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.crypto import salted_hmac
from django.utils.http import urlsafe_base64_encode

from analysis.prosody.errors import InputError
from toneweb.projects.models import Membership, Project, Role


def site_owner() -> User | None:
    return User.objects.filter(is_superuser=True).order_by("pk").first()


def setup_token() -> str | None:
    """The secret of the link that creates the owner's account; None once it has been used."""
    return None if site_owner() else salted_hmac("setup", "", algorithm="sha256").hexdigest()[:32]


def setup_path() -> str | None:
    token = setup_token()
    return token and reverse("setup", args=[token])


@transaction.atomic
def create_site_owner(form: UserCreationForm) -> User:
    """The owner also takes over the projects that commands made before any account existed."""
    if site_owner():
        raise InputError("The owner's account exists already; sign in.")
    form.instance.is_superuser = True
    user = form.save()
    for project in Project.objects.filter(memberships=None):
        Membership.objects.create(project=project, user=user, role=Role.OWNER)
    return user


def managed_by(user: Any) -> QuerySet[User]:
    """Every account. A project's owner gets none: its members have other projects too."""
    if not user.is_superuser:
        raise PermissionDenied("Only the owner of this installation manages accounts.")
    return User.objects.order_by("username")


def reset_path(user: User) -> str:
    """Good until it expires, the password changes or the user signs in."""
    account = urlsafe_base64_encode(str(user.pk).encode())
    return reverse("reset-password", args=[account, default_token_generator.make_token(user)])
