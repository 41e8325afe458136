"""A kind of task is one module, one script, its strings and one registry line."""

import csv
import io
import re

import pytest
import requests
from django.conf import settings
from playwright.sync_api import expect

from analysis.prosody.formats.audio import wav_bytes
from listening.kinds import KINDS
from listening.kinds.shared.kind import TaskKind
from listening.models import Kind
from listening.strings import STRINGS
from tests.cast import api_as
from tests.listening.factories import make_test
from tests.signals import voice

ROOT = settings.STATICFILES_DIRS[0].parent
WITH_YES_NO = {"TONEWEB_SETTINGS": "tests.listening.kinds.yes_no.settings", "PYTHONPATH": str(ROOT)}
SIMULATE = """
from listening.making import building
from listening.models import ListeningTest
from listening.taking.simulation import simulate_ratings
copy = building.copy_test(ListeningTest.objects.get(), here=True)
ListeningTest.objects.filter(pk=copy.pk).update(simulated=True)
copy = building.publish(ListeningTest.objects.get(pk=copy.pk), here=True)
simulate_ratings(copy, {"natural": 4, "tts": 2}, listeners=3)
"""


def test_a_new_kind_goes_from_draft_to_results(toneweb, page, new_page):
    server = toneweb.serve(**WITH_YES_NO)
    page.goto(server.setup_url)
    page.get_by_label("Username").fill("owner")
    for label in ("Password", "Password confirmation"):
        page.get_by_label(label, exact=True).fill("four level tones")
    page.get_by_role("button", name="Create account").click()
    expect(page.get_by_label("Project name")).to_be_visible()
    client = requests.Session()
    client.trust_env = False

    def call(method, route, status=None, **options):
        response = client.request(method, f"{server.url}/api/{route}", timeout=120, **options)
        assert response.status_code == status if status else response.ok, response.text
        return response

    account = {"username": "owner", "password": "four level tones"}
    client.headers["Authorization"] = (
        f"Token {call('POST', 'token/', json=account).json()['token']}"
    )
    project = call("POST", "projects/", json={"name": "P"}).json()["id"]
    test = call("POST", f"projects/{project}/listening-tests/", json={"name": "T"}).json()
    own = f"listening-tests/{test['id']}/"
    upload = call("POST", f"{own}uploads/", json={}).json()["id"]
    paths = ["natural/s1.wav", "tts/s1.wav"]
    files = [("files", ("s1.wav", wav_bytes(voice(duration=0.5).sound)))] * 2
    call("POST", f"stimulus-uploads/{upload}/files/", files=files, data={"paths": paths})
    call("POST", f"stimulus-uploads/{upload}/start/")
    server.wait_for(lambda: call("GET", own).json()["job"]["state"] == "done")

    page.goto(f"{server.url}/{own}")
    page.get_by_role("link", name="Yes or no").click()
    page.get_by_label("Word for yes").fill("Indeed")
    page.get_by_label("Order").select_option("ny")
    page.get_by_role("button", name="Add task").click()
    expect(page.get_by_text("“Is it a question?”")).to_be_visible()
    (task,) = call("GET", own).json()["tasks"]
    route = f"listening-tasks/{task['id']}/"
    assert "“pairs”" in call("PATCH", route, 400, json={"options": {"pairs": []}}).json()["detail"]
    changed = call("PATCH", route, json={"options": {"scale": True}, "attention_trials": 1}).json()
    assert changed["options"] == {"word": "Indeed", "scale": True, "order": "ny", "note": ""}
    schemas = call("GET", "schema/?format=json", headers={"Accept": "application/json"}).json()
    assert "word" in schemas["components"]["schemas"]["TaskOptions"]["properties"]
    call("POST", f"{own}publish/")
    server.wait_for(lambda: call("GET", own).json()["status"] == "open")

    listener = new_page()
    listener.goto(test["listener_url"])
    for button in ("Start", "Continue"):
        listener.get_by_role("button", name=button, exact=True).click()
    for number in (1, 2, 3):
        expect(listener.get_by_text(f"{number} of 3", exact=True)).to_be_visible()
        expect(listener.get_by_label("Indeed")).to_be_disabled()
        listener.get_by_role("button", name="Play", exact=True).click()
        listener.get_by_label("No", exact=True).check()
        listener.get_by_role("button", name="Next").click()
    expect(listener.get_by_text("All your answers are saved.")).to_be_visible()

    page.goto(f"{server.url}/{own}results/")
    expect(page.get_by_text("Heard as a question").first).to_be_visible()
    expect(page.locator("#methods")).to_contain_text("Listeners answered “Indeed” or “No”.")
    (screened,) = call("GET", f"{own}screening/").json()["results"]
    assert (screened["flags"], screened["attention_answered"]) == (["never-yes"], 1)
    assert call("POST", f"{own}screening/", json={"rules": ["never-yes"]}).json() == {"excluded": 1}
    rows = csv.DictReader(io.StringIO(call("GET", f"{own}exports/answers.csv").text))
    assert [(row["kind"], row["said_yes"]) for row in rows] == [("yes-no", "0")] * 3

    done = toneweb.run("shell", "--no-imports", "-c", SIMULATE, **WITH_YES_NO)
    assert done.returncode == 0, done.stderr
    (result,) = call("GET", f"listening-tests/{test['id'] + 1}/results/").json()["tasks"]
    assert (result["answers"], result["shares"]) == (6, {"natural": 1, "tts": 0})


@pytest.mark.parametrize("name", KINDS)
def test_a_kind_is_whole(name):
    for part in ("clean", "simulate", "section", "headline", "procedure_sentence"):
        assert getattr(type(KINDS[name]), part) is not getattr(TaskKind, part), part
    assert KINDS[name].label and KINDS[name].about
    assert (ROOT / "static" / "listening" / "tasks" / f"{name}.js").exists()
    needed = {f"{name}_{part}" for part in ("title", "intro", "question", "keys")}
    assert all(needed <= words.keys() for words in STRINGS.values())


def test_nothing_outside_a_kind_compares_with_its_name():
    """The statistics are a library of their own, whose files of ratings are MOS or CMOS."""
    names = "|".join([*(f"[\"']{name}[\"']" for name in KINDS), r"Kind\.[A-Z]"])
    comparing = re.compile(rf"(==|!=| in) [({{\[]?({names})")
    files = [
        *(ROOT / "listening").rglob("*.py"),
        *(ROOT / "templates").rglob("*.html"),
        *(ROOT / "static").rglob("*.js"),
    ]
    outside = [path for path in files if not {"kinds", "stats"} & {*path.relative_to(ROOT).parts}]
    assert len(outside) > 100
    assert [path.name for path in outside if comparing.search(path.read_text("utf-8"))] == []


@pytest.mark.parametrize("option", ["max_plays", "scale"])
def test_an_unknown_option_is_refused_by_name(project, editor, option):
    test = make_test(project)
    test.published = None
    test.save()
    api, body = api_as(editor), {"kind": Kind.MOS, "options": {option: 2}}
    for response in (
        api.post(f"/api/listening-tests/{test.pk}/tasks/", body, format="json"),
        api.patch(f"/api/listening-tasks/{test.tasks.get().pk}/", body, format="json"),
    ):
        assert response.status_code == 400
        assert f"no option “{option}”" in response.json()["detail"]
    beside = api.post(f"/api/listening-tests/{test.pk}/tasks/", {"kind": Kind.MOS, option: 2})
    assert f"no field “{option}”" in beside.json()["detail"]
    assert test.tasks.get().options == {}
