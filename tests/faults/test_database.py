"""A database that does not answer."""

from unittest import mock

from django.db import OperationalError

from tests.cast import signed_in
from toneweb import faults


def test_a_page_says_so_when_the_session_cannot_be_read(owner):
    browser = signed_in(owner)
    load = "django.contrib.sessions.backends.db.SessionStore.load"
    with mock.patch(load, side_effect=OperationalError("down")):
        response = browser.get("/")
    assert response.status_code == 503
    assert faults.NO_DATABASE.partition("'")[2] in response.text
