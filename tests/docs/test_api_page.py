"""The code of docs/api.md, as it stands there, against a live server."""

import csv
import re
import zipfile
from pathlib import Path

from rest_framework.authtoken.models import Token

from analysis.prosody.formats.audio import wav_bytes
from analysis.prosody.formats.textgrid import textgrid_text
from listening.models import ListeningTest
from tests import utterances
from tests.analysis.corpora.factories import spoken
from tests.listening.stored import listener
from toneweb.jobs.models import Job
from toneweb.jobs.steps import run_here

PAGE = Path(__file__).parents[2] / "docs" / "api.md"


def work(seconds):
    """Stands in for the workers while the program waits."""
    run_here(Job.objects.get(state="queued"))


def test_from_upload_to_results(live_server, owner, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SITE", live_server.url)
    monkeypatch.setenv("TOKEN", Token.objects.create(user=owner).key)
    monkeypatch.setenv("no_proxy", "*")
    with zipfile.ZipFile("recordings.zip", "w") as archive:
        archive.writestr("broken.wav", "not audio")
        for example in utterances.make_corpus(5, syllables=4):
            voice, annotation = spoken(example)
            archive.writestr(f"{example.utterance.name}.wav", wav_bytes(voice.sound))
            archive.writestr(f"{example.utterance.name}.TextGrid", textgrid_text(annotation))

    connect, *steps = re.findall(r"(?s)```python\n(.*?)```", PAGE.read_text("utf-8"))
    program = {}
    exec(connect, program)
    program["sleep"] = work
    for step in steps:
        exec(step, program)
    printed, test = capsys.readouterr().out, ListeningTest.objects.get()
    assert "broken.wav failed" in printed
    assert re.search(r"^penta \d\.\d\d st$", printed, re.M)
    assert live_server.url + test.listener_path in printed
    assert "tabular" in Path("t-tests.tex").read_text("utf-8")
    assert "penta/u000.wav" in zipfile.ZipFile("renditions.zip").namelist()
    assert len(list(program["rows"](f"corpora/{program['corpus']}/recordings/?page_size=2"))) == 5

    listener(test, lambda trial: {"score": 5})
    listener(test, lambda trial: {"score": 2})
    exec(steps[-1], program)
    assert "penta 3.5 ± " in capsys.readouterr().out
    with Path("answers.csv").open(encoding="utf-8-sig") as file:
        assert len(list(csv.DictReader(file))) == 2 * 3 * 5
