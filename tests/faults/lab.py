"""A researcher and a listener who use a real installation over HTTP."""

import hashlib
import itertools
import threading
import time

import psutil
import requests
from django.utils.module_loading import import_string

from analysis.prosody.formats.audio import wav_bytes
from analysis.prosody.formats.textgrid import textgrid_text
from tests import services, utterances
from tests.analysis.corpora.factories import spoken
from tests.analysis.corpora.files import zipped
from tests.faults import holding
from tests.toneweb.serving.instance import ROOT, until
from toneweb import backends

PREPARE = """
from django.contrib.auth.models import User
from rest_framework.authtoken.models import Token
from tests.listening.factories import make_test
from toneweb.projects.lifecycle import create_project
owner = User.objects.create_superuser("owner", password="owner-password")
test = make_test(create_project("Listening", owner), sentences=3)
print(Token.objects.create(user=owner).key, test.pk, test.token)
"""


def http():
    session = requests.Session()
    session.trust_env = False
    session.headers["Connection"] = "close"
    return session


def shell(instance, code):
    done = instance.run("shell", "--no-imports", "-c", code)
    assert done.returncode == 0, done.stderr
    return done.stdout


def sentences(count=6):
    files = {}
    for example in utterances.make_corpus(count, syllables=4):
        voice, annotation = spoken(example)
        files[f"{example.utterance.name}.wav"] = wav_bytes(voice.sound)
        files[f"{example.utterance.name}.TextGrid"] = textgrid_text(annotation)
    return zipped(files)


class Lab:
    def __init__(self, instance):
        self.instance, self.port = instance, services.free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.holds = instance.folder / "holds"
        self.holds.mkdir()
        instance.environment.update(
            {holding.VARIABLE: str(self.holds)},
            TONEWEB_SETTINGS="tests.toneweb.serving.settings",
            TONEWEB_NEW_LISTENERS="0",
            PYTHONPATH=str(ROOT),
        )
        self.http, self._names = http(), itertools.count(1)

    def serve(self):
        self.server = self.instance.serve("--workers", "1", "--port", self.port)

    def open(self):
        """Start it, with an owner and an open listening test."""
        self.serve()
        token, self.test, self.link = shell(self.instance, PREPARE).split()
        self.http.headers["Authorization"] = f"Token {token}"
        return self

    def signed_in(self):
        """A client with the owner's cookies."""
        browser = http()
        page = browser.get(self.url)
        form = {"username": "owner", "password": "owner-password"}
        browser.post(page.url, form | {"csrfmiddlewaretoken": browser.cookies["csrftoken"]})
        browser.headers["X-CSRFToken"] = browser.cookies["csrftoken"]
        return browser

    def hold(self, step, point):
        return holding.Hold(self.holds, step, point)

    def worker_at(self, hold):
        return psutil.Process(self.server.wait_for(hold.worker))

    def files(self):
        place = self.instance.environment.get("TONEWEB_FILES", "")
        folder, storages = backends.files(place, self.instance.data)
        kind = import_string(storages["default"]["BACKEND"])
        stored = kind(**storages["default"].get("OPTIONS", {"location": folder}))
        return sorted(dict(stored.versions("projects")))

    def send(self, method, path, **options):
        return self.http.request(method, f"{self.url}/api/{path}", timeout=180, **options)

    def api(self, method, path, **options):
        response = self.send(method, path, **options)
        assert response.ok, response.text
        return response.json() if response.content else None

    def rows(self, path):
        return self.api("GET", path, params={"page_size": 1000})["results"]

    def corpus(self):
        """The ids of a new project and of its empty corpus."""
        project = self.api("POST", "projects/", json={"name": f"P{next(self._names)}"})["id"]
        about = {"name": "Sentences", "language": "cmn"}
        return project, self.api("POST", f"projects/{project}/corpora/", json=about)["id"]

    def upload(self, corpus, data):
        return self.api("POST", f"corpora/{corpus}/uploads/", files={"files": ("all.zip", data)})

    def experiment(self, project, corpus):
        design = {"corpus": corpus, "models": ["penta", "tone-mean"], "folds": 3}
        return self.api("POST", f"projects/{project}/experiments/", json=design)

    def ended(self, started):
        """The job of an upload or an experiment, once it has ended."""

        def job():
            time.sleep(0.2)
            found = self.api("GET", f"jobs/{started['job']['id']}/")
            return found["finished"] and found

        return until(job, timeout=300)

    def finish(self, started):
        job = self.ended(started)
        assert job["state"] == "done", job["error"]
        return started["id"]

    def imported(self, corpus, upload):
        """All that an import made, without ids and dates."""
        made = {"report": sorted(map(_plain, self.rows(f"uploads/{upload}/files/")), key=str)}
        for row in self.rows(f"corpora/{corpus}/recordings/"):
            one = f"recordings/{row['id']}"
            parts = [_plain(self.api("GET", f"{one}/{part}/")) for part in ("pitch", "annotation")]
            made[row["name"]] = [*parts, self._digest(f"{one}/audio/")]
        return made

    def results(self, experiment):
        """All that an experiment made, without ids and dates."""
        systems = self.api("GET", f"experiments/{experiment}/")["systems"]
        return {"systems": [_plain(each) for each in systems]} | {
            (row["system"], row["name"]): [
                _plain(self.api("GET", f"renditions/{row['id']}/")),
                self._digest(f"renditions/{row['id']}/audio.wav"),
            ]
            for row in self.rows(f"experiments/{experiment}/renditions/")
        }

    def answers(self):
        rows = self.rows(f"listening-tests/{self.test}/answers/")
        return sorted((row["listener"], row["position"], row["score"]) for row in rows)

    def _digest(self, path):
        response = self.send("GET", path)
        assert response.content[:4] == b"RIFF"
        return hashlib.sha256(response.content).hexdigest()


def _plain(row):
    own = ("id", "recording", "created", "audio_url")
    return {key: value for key, value in row.items() if key not in own}


class Listeners(threading.Thread):
    """One listener after another, who repeat a request until it is answered, as the page does."""

    def __init__(self, lab):
        super().__init__(daemon=True)
        self.lab, self.http, self.leave = lab, http(), threading.Event()
        self.acknowledged = []

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, failed, *_):
        self.leave.set()
        if not failed:
            self.join(180)

    def carry_on(self):
        """Wait for two more answers."""
        count = len(self.acknowledged) + 2
        until(lambda: len(self.acknowledged) >= count or not self.is_alive())
        assert self.is_alive()

    def run(self):
        for number in itertools.count(1):
            given = {"key": f"{number:032}", "participant": f"P{number}"}
            state = self._insist("POST", f"/api/listen/{self.lab.link}/sessions/", given)
            while state["trials"]:
                trial = state["trials"][0]
                score = 1 + (number + trial["position"]) % 5
                state = self._insist("PUT", trial["answer_url"], {"score": score, "plays": [1]})
                self.acknowledged.append((f"L{number:03}", trial["position"], score))
                if self.leave.wait(0.5):
                    return

    def _insist(self, method, path, body):
        while True:
            try:
                response = self.http.request(method, self.lab.url + path, json=body, timeout=60)
                if response.ok:
                    return response.json()
                assert response.status_code == 503 or response.json()["code"] == "too_early"
            except (requests.ConnectionError, requests.exceptions.ChunkedEncodingError):
                pass
            time.sleep(0.2)
