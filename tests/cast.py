"""The same people in every test: a project's owner, editor and viewer, and an outsider."""

from functools import cache

import pytest
from django.core.files.storage import default_storage
from django.test import Client
from rest_framework.test import APIClient

from tests import services
from toneweb import backends


@pytest.fixture
def owner(django_user_model):
    return django_user_model.objects.create_superuser("owner", password="owner-password")


@pytest.fixture
def project(owner):
    from toneweb.projects.lifecycle import create_project

    return create_project("Tones", owner)


def _member(users, project, role):
    user = users.objects.create_user(role, password=f"{role}-password")
    project.memberships.create(user=user, role=role)
    return user


@pytest.fixture
def editor(django_user_model, project):
    return _member(django_user_model, project, "editor")


@pytest.fixture
def viewer(django_user_model, project):
    return _member(django_user_model, project, "viewer")


@pytest.fixture
def outsider(django_user_model):
    """Owns a project too, so that no check passes merely because they are a member of nothing."""
    from toneweb.projects.lifecycle import create_project

    user = django_user_model.objects.create_user("outsider", password="outsider-password")
    create_project("Elsewhere", user)
    return user


@pytest.fixture(autouse=True)
def own_files(settings, tmp_path_factory):
    """Row ids repeat from test to test, and file names with them."""
    place = services.new_files() if services.enabled() else ""
    folder, storages = backends.files(place, tmp_path_factory.mktemp("data"))
    settings.MEDIA_ROOT = folder
    if place:
        # One client serves all tests, since making one is slow.
        default_storage._wrapped = _bucket()
        default_storage.location = storages["default"]["OPTIONS"]["location"]


@cache
def _bucket():
    from toneweb.bucket import BucketStorage

    return BucketStorage(bucket_name=services.BUCKET)


def signed_in(user):
    client = Client()
    client.force_login(user)
    return client


def api_as(user):
    from rest_framework.authtoken.models import Token

    client = APIClient()
    client.credentials(HTTP_AUTHORIZATION=f"Token {Token.objects.get_or_create(user=user)[0].key}")
    return client


def sign_in(page, live_server, user):
    """Give a browser's page the session of `user`."""
    session = signed_in(user).cookies["sessionid"].value
    page.context.add_cookies([{"name": "sessionid", "value": session, "url": live_server.url}])
