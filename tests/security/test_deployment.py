import http.client
import json
import re
from urllib.parse import urlencode, urlsplit

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command

from toneweb import https

HOST = "tones.example.org"
PROXIED = {"Host": HOST, "X-Forwarded-Proto": "https", "X-Forwarded-For": "192.0.2.1"}
FORM = PROXIED | {"Content-Type": "application/x-www-form-urlencoded"}


def test_the_schema_is_valid(db, tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yml")
    assert "/api/projects/" in (tmp_path / "schema.yml").read_text()


@pytest.mark.parametrize("url", [HOST, f"https://{HOST}/toneweb/", f"ftp://{HOST}"])
def test_an_address_that_cannot_work_is_named(url):
    with pytest.raises(ImproperlyConfigured, match="TONEWEB_URL"):
        https.settings_for(url, [])


def test_a_server_behind_https(toneweb):
    check = toneweb.run("check", "--deploy", "--fail-level=WARNING", TONEWEB_URL=f"https://{HOST}")
    assert "no issues (0 silenced)" in check.stdout, check.stderr
    server = toneweb.serve("--no-workers", TONEWEB_URL=f"https://{HOST}/")

    def ask(method, path, headers, body=None):
        connection = http.client.HTTPConnection(urlsplit(server.url).netloc, timeout=60)
        connection.request(method, path, body, headers)
        response = connection.getresponse()
        response.text = response.read().decode()
        connection.close()
        return response

    assert ask("GET", "/healthz", {}).status == 200
    assert ask("GET", "/sign-in/", {}).headers["Location"] == f"https://{HOST}/sign-in/"
    assert ask("GET", "/sign-in/", PROXIED | {"Host": "other.example.org"}).status == 400
    setup = re.search(r"/setup/\S+", server.output)[0]
    page = ask("GET", setup, PROXIED)
    assert "max-age=" in page.headers["Strict-Transport-Security"]
    assert "default-src 'self'" in page.headers["Content-Security-Policy"]
    assert "unsafe" not in page.headers["Content-Security-Policy"]

    cookie, password = page.headers["Set-Cookie"].split(";")[0], "four level tones"
    account = urlencode({"username": "owner", "password1": password, "password2": password})
    signed = FORM | {"Cookie": cookie, "X-CSRFToken": cookie.split("=")[1]}
    assert ask("POST", setup, signed | {"Origin": "https://example.org"}, account).status == 403
    made = ask("POST", setup, signed | {"Origin": f"https://{HOST}"}, account)
    cookies = made.headers.get_all("Set-Cookie")
    assert made.status == 302 and all("Secure" in each for each in cookies)

    # A stranger's large body is refused on its headers; a member's is read.
    given = urlencode({"username": "owner", "password": password})
    token = json.loads(ask("POST", "/api/token/", FORM, given).text)["token"]
    session = next(each for each in cookies if each.startswith("sessionid")).split(";")[0]
    large = "name=Tones&padding=" + "x" * 2**20
    announced = FORM | {"Content-Length": str(len(large))}
    for stranger in (
        {},
        {"Authorization": "Token 0"},
        {"Cookie": f"sessionid={'0' * 32}"},
        {"Expect": "100-continue"},
    ):
        assert ask("POST", "/api/projects/", announced | stranger).status == 413
    program = FORM | {"Authorization": f"Token {token}"}
    assert ask("POST", "/api/projects/", program, large).status == 201
    browser = signed | {"Cookie": f"{cookie}; {session}", "Origin": f"https://{HOST}"}
    assert ask("POST", "/api/projects/", browser, large).status == 201
