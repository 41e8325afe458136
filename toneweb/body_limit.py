"""Keeps strangers from filling the disk: waitress stores a whole body before Django sees it."""

import copy
from collections.abc import Mapping

from django.conf import settings
from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.backends.db import SessionStore
from django.db import Error, connection
from django.http.cookie import parse_cookie
from rest_framework.authtoken.models import Token
from waitress.parser import HTTPRequestParser

WITHOUT_ACCOUNT = 2**20


class Parser(HTTPRequestParser):
    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        large = self.chunked or self.content_length >= WITHOUT_ACCOUNT
        if large and not _has_account(self.headers):
            self.adj = copy.copy(self.adj)  # type: ignore[has-type]
            self.adj.max_request_body_size = WITHOUT_ACCOUNT
            # Or waitress would invite the body that it has refused.
            self.expect_continue = self.expect_continue and self.chunked  # type: ignore[has-type]


def _has_account(headers: Mapping[str, str]) -> bool:
    """One read by primary key, since this runs in the thread that serves every socket."""
    try:
        match headers.get("AUTHORIZATION", "").lower().split():
            case ["token", key]:
                return Token.objects.filter(key=key).exists()
        cookie = parse_cookie(headers.get("COOKIE", "")).get(settings.SESSION_COOKIE_NAME)
        return SESSION_KEY in SessionStore(cookie)
    except (Error, ValueError):
        return False
    finally:
        connection.close()
