from django.contrib.auth.models import User
from rest_framework.test import APIClient

from tests.cast import signed_in
from toneweb.projects.accounts import setup_path
from toneweb.projects.lifecycle import site_project

NEW = {"username": "first", "password1": "four level tones", "password2": "four level tones"}


def test_the_setup_link_creates_the_owner_once(db, client):
    link = setup_path()
    made_by_a_command = site_project()
    assert client.post("/setup/guess/", NEW).status_code == 404
    assert client.post(link, NEW).status_code == 302
    assert made_by_a_command.memberships.get().user.username == "first"
    assert site_project() == made_by_a_command
    assert client.post(link, NEW | {"username": "second"}).status_code == 404
    assert setup_path() is None
    assert User.objects.count() == 1


def test_a_weak_password_makes_no_owner(db, client):
    response = client.post(setup_path(), NEW | {"password1": "password", "password2": "password"})
    assert "too common" in response.text
    assert not User.objects.exists()


def test_a_replaced_token_stops_working(owner):
    api = APIClient()
    key = api.post("/api/token/", {"username": "owner", "password": "owner-password"}).data["token"]
    api.credentials(HTTP_AUTHORIZATION=f"Token {key}")
    assert api.get("/api/projects/").status_code == 200
    signed_in(owner).post("/account/", {"action": "token"})
    assert api.get("/api/projects/").status_code == 401
