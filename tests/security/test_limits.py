from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connection
from django.test import Client
from django.utils import timezone
from rest_framework.test import APIClient

from tests.listening.factories import make_test, wait
from toneweb.projects import limits
from toneweb.projects.models import Tally

HERE, THERE = "192.0.2.1", "192.0.2.2"


@pytest.fixture(autouse=True)
def known_hashes(settings):
    settings.SECRET_KEY = "under which the addresses of these tests fall into different buckets"


def attempt(password="wrong", name="owner", address=HERE, url="/sign-in/"):
    return Client(REMOTE_ADDR=address).post(url, {"username": name, "password": password})


def test_the_page_and_the_token_route_share_one_limit(owner):
    for _ in range(5):
        assert attempt().status_code == 200
        assert attempt(url="/api/token/").status_code == 400
    for url in ("/sign-in/", "/api/token/"):
        refused = attempt("owner-password", url=url)
        assert refused.status_code == 429
        assert "too many failed sign-ins; try again in" in refused.text
        assert 0 < int(refused["Retry-After"]) <= 600
    assert attempt("owner-password", address=THERE).status_code == 302
    Tally.objects.update(expires=timezone.now() - timedelta(seconds=1))
    assert attempt("owner-password").status_code == 302


def test_one_forgetful_user_does_not_lock_out_the_room(owner, monkeypatch):
    monkeypatch.setattr(limits, "FAILURES_AT_ADDRESS", 12)
    assert [attempt(name="viewer").status_code for _ in range(15)] == [200] * 10 + [429] * 5
    assert {attempt("owner-password").status_code for _ in range(15)} == {302}
    assert [attempt(name=name).status_code for name in "abc"] == [200, 200, 429]


def test_guesses_from_many_addresses_add_up(owner, monkeypatch):
    monkeypatch.setattr(limits, "FAILURES_OF_NAME", 3)
    assert [attempt(address=f"192.0.2.{n}").status_code for n in range(4)] == [200] * 3 + [429]


def test_an_ipv6_network_is_one_address(owner):
    assert [attempt(address=f"2001:db8::{n}").status_code for n in range(11)][-2:] == [200, 429]


def test_attempts_made_at_once_are_all_counted(transactional_db):
    def status(_):
        try:
            return attempt().status_code
        finally:
            connection.close()

    with ThreadPoolExecutor(6) as pool:
        assert sorted(pool.map(status, range(18))) == [200] * 10 + [429] * 8


def test_no_address_or_name_is_stored(db):
    attempt(name="a password typed too early")
    stored = str(list(Tally.objects.values_list("key")))
    assert Tally.objects.count() == 3
    assert HERE not in stored and "password" not in stored


def test_only_newcomers_are_refused(project, settings):
    settings.NEW_LISTENERS = 2
    test, api = make_test(project), APIClient(REMOTE_ADDR=HERE)
    url = f"/api/listen/{test.token}/sessions/"
    first = api.post(url, {"participant": "p1"}, format="json").data
    assert [api.post(url).status_code for _ in range(2)] == [200, 429]
    assert api.post(url, {"participant": "p1"}).status_code == 429
    assert test.sessions.count() == 2

    assert api.post(url, {"key": first["key"]}).data == first
    wait()
    answer = api.put(first["trials"][0]["answer_url"], {"score": 3, "plays": [1]}, format="json")
    assert answer.status_code == 201
    assert api.post(url, REMOTE_ADDR=THERE).status_code == 200
    assert api.post(f"/api/listen/{make_test(project).token}/sessions/").status_code == 200
    settings.NEW_LISTENERS = 0
    assert api.post(url).status_code == 200
