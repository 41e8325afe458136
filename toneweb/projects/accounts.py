"""The first account, which owns the installation."""

from django.contrib.auth.forms import UserCreationForm
from django.contrib.auth.models import User
from django.db import transaction
from django.urls import reverse
from django.utils.crypto import salted_hmac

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
