import io
import re
from datetime import datetime, timedelta

import pytest
from django.contrib.auth.tokens import default_token_generator
from django.core.management import CommandError, call_command
from django.test import Client

from tests.cast import api_as, signed_in
from toneweb.projects.accounts import reset_path

NEW = dict.fromkeys(("new_password1", "new_password2"), "four level tones")


def follow(link):
    """Whether the link set a password."""
    client = Client()
    page = client.get(link, follow=True)
    return client.post(page.request["PATH_INFO"], NEW).status_code == 302


def test_the_owners_link_works_once_and_ends_all_old_access(owner, editor):
    browser, program = signed_in(editor), api_as(editor)
    link = signed_in(owner).post("/accounts/", {"account": editor.pk}).context["link"]
    assert follow(link)
    assert not follow(link)
    assert Client().login(username="editor", password="four level tones")
    assert browser.get("/").status_code == 302
    assert program.get("/api/projects/").status_code == 401


def test_a_link_fits_one_account_and_lasts_a_day(owner, editor, monkeypatch):
    link = api_as(owner).post(f"/api/accounts/{editor.pk}/reset-link/").data["url"]
    assert not follow(reset_path(owner).rsplit("/", 2)[0] + f"/{link.split('/')[-2]}/")
    for hours, works in ((25, False), (23, True)):
        later = datetime.now() + timedelta(hours=hours)
        monkeypatch.setattr(default_token_generator, "_now", lambda later=later: later)
        assert follow(link) == works


def test_a_projects_owner_cannot_take_a_members_account(editor, outsider):
    outsider.memberships.get().project.memberships.create(user=editor, role="viewer")
    assert signed_in(outsider).post("/accounts/", {"account": editor.pk}).status_code == 403
    assert api_as(outsider).post(f"/api/accounts/{editor.pk}/reset-link/").status_code == 403


def test_the_command_lets_the_owner_back_in(owner):
    call_command("reset_password", stdout=(out := io.StringIO()))
    assert follow(re.search(r"/reset/\S+", out.getvalue())[0])
    assert Client().login(username="owner", password="four level tones")
    with pytest.raises(CommandError, match="no account “nobody”"):
        call_command("reset_password", "nobody")
