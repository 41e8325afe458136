"""Users' text stays text."""

import csv
import io
import re
import zipfile
from email.message import Message
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from tests.cast import api_as, sign_in, signed_in
from tests.security.pages import crawl
from tests.security.routes import routes
from tests.security.world import populate

# Short enough for every field. Each part would show itself if it were taken for code.
AWKWARD = "=1+\"'><a href=//x zz>\\zz{$%{x}&_#\r\n../\u202eש"
LONG = AWKWARD + "W" * 60
# Pages on which scripts draw users' text, and where it appears.
SCRIPTED = {
    "experiments:utterance": ".annotation-text",
    "listening:results": ".xtick text",
    "corpora:recording": "#syllables button",
    "listening:listen": "#welcome",
}


def check_page(page):
    for tag, attributes in page.tags:
        assert "zz" not in attributes and not any(name.startswith("on") for name in attributes)
        assert tag != "script" or "src" in attributes or attributes["type"] == "application/json"


def check_file(name, data):
    if name.endswith(".csv"):
        cells = [c for row in csv.reader(io.StringIO(data.decode("utf-8-sig"), "")) for c in row]
        assert not [cell for cell in cells if cell.lstrip().startswith("=")]
    elif name.endswith(".tex"):
        body = data.decode().partition("\n")[2]
        assert r"\zz" not in body and not re.search(r"(?<!\\)[%#_]|\r|\u202e", body)
        bare = re.sub(r"\\.", "", body)
        assert bare.count("{") == bare.count("}") and bare.count("$") % 2 == 0
        assert len({line.count("&") for line in bare.splitlines() if "&" in line}) <= 1
    elif name.endswith(".svg"):
        assert not [each for each in ElementTree.fromstring(data).iter() if each.tag.endswith("}a")]
    elif name.endswith(".zip"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            assert len(set(archive.namelist())) == len(archive.namelist())
            for entry in archive.namelist():
                for part in entry.split("/"):
                    check_name(part)
                check_file(entry, archive.read(entry))


def check_name(name):
    assert name.strip(".") and len(name.encode()) <= 255, name
    assert not re.search(r'[\x00-\x1f/\\:*?"<>|\u202e]', name), name


@pytest.fixture
def rows(project):
    project.name = LONG
    project.save()
    return populate(project, LONG)


def test_in_pages_headers_and_files(rows, owner, ask):
    client, wrong, kinds = signed_in(owner), [], set()
    for url, response, parsed in crawl(ask, client, rows):
        try:
            assert response.status_code < 500, repr(response.exc_info[1])
            assert response["X-Content-Type-Options"] == "nosniff"
            assert "default-src 'self'" in response["Content-Security-Policy"]
            header = Message()
            header["Content-Disposition"] = response.get("Content-Disposition", "inline")
            if name := header.get_filename():
                kinds.add(name.rpartition(".")[2])
                check_name(name)
                check_file(name, response.body)
            elif parsed:
                check_page(parsed)
        except AssertionError as error:
            wrong.append(f"{url}: {error!s:.300}")
    assert not wrong, "\n".join(wrong)
    assert kinds >= {"csv", "tex", "svg", "pdf", "zip"}


def test_in_a_browser(transactional_db, live_server, page, rows, owner):
    sign_in(page, live_server, owner)
    urls = {route.name: live_server.url + route.url(rows) for route in routes()}
    for name, shown in SCRIPTED.items():
        page.goto(urls[name])
        expect(page.locator(shown).filter(has_text="<a href=//x zz>").first).to_be_attached()
        assert not page.locator("[zz], svg a").count(), name


@pytest.mark.parametrize(
    "url",
    [
        "javascript:alert(1)",
        "javascript://example.org/%0aalert(1)",
        "data:text/html,x",
        "ftp://example.org/",
    ],
)
def test_a_return_url_is_http_or_https(project, owner, url):
    made = f"/api/projects/{project.pk}/listening-tests/"
    assert "return_url" in api_as(owner).post(made, {"name": "T", "return_url": url}).data
    assert not project.listening_tests.exists()
    test = api_as(owner).post(made, {"name": "T", "return_url": "https://example.org/"}).data["id"]
    assert (
        api_as(owner).patch(f"/api/listening-tests/{test}/", {"return_url": url}).status_code == 400
    )
    fields = {"name": "T", "language": "en", "headphone_check": "off", "return_url": url}
    page = signed_in(owner).post(f"/listening-tests/{test}/edit/", fields)
    assert list(page.context["form"].errors) == ["return_url"]
