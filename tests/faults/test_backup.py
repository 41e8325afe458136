"""`backup` and `restore`."""

import json
import zipfile

import pytest
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command

from tests.analysis.corpora.factories import make_corpus
from tests.faults.holding import MIDWAY
from tests.faults.lab import Lab, Listeners, sentences
from toneweb import storage
from toneweb.backups import archive, tables
from toneweb.projects.models import Project


def test_a_live_instance_comes_back_and_finishes_its_job(installation, tmp_path):
    lab, path = Lab(installation).open(), tmp_path / "backup.zip"
    project, corpus = lab.corpus()
    with Listeners(lab) as listeners:
        upload = lab.finish(lab.upload(corpus, sentences()))
        sounding = lab.hold("experiments.resynthesise", MIDWAY)
        experiment = lab.experiment(project, corpus)
        lab.worker_at(sounding)
        listeners.carry_on()
        before = list(listeners.acknowledged)
        done = installation.run("backup", path)
        assert done.returncode == 0, done.stderr
        sounding.release()
    imported, results = lab.imported(corpus, upload), lab.results(lab.finish(experiment))
    assert "has accounts or projects" in installation.run("restore", path).stderr
    installation.stop()

    with type(installation)(tmp_path / "other") as other:
        done = other.run("restore", path)
        assert done.returncode == 0, done.stderr
        again = Lab(other)
        again.http, again.test = lab.http, lab.test
        again.serve()
        assert set(before) <= set(again.answers()) <= set(listeners.acknowledged)
        assert again.imported(corpus, upload) == imported
        assert again.results(again.finish(experiment)) == results
        assert again.corpus() == (project + 1, corpus + 1)


def contents(path):
    with zipfile.ZipFile(path) as packed:
        files = json.loads(packed.read(archive.MANIFEST))["files"]
        return {name: packed.read(entry) for name, entry in files.items()}


def test_files_that_change_during_a_backup(transactional_db, project, tmp_path, monkeypatch):
    recording = make_corpus(project, 1).recordings.get()
    audio = storage.read(recording.audio)
    rewritten, dropped = (storage.write(f"{project.folder}/{name}", b"old") for name in "ab")
    snapshot, dump = tables.snapshot, archive._dump

    def before_the_moment():
        storage.write(rewritten, b"new")
        default_storage.delete(dropped)
        return snapshot()

    def after_the_moment(*arguments):
        default_storage.delete(recording.audio)
        return dump(*arguments)

    monkeypatch.setattr(tables, "snapshot", before_the_moment)
    monkeypatch.setattr(archive, "_dump", after_the_moment)
    assert not archive.back_up(tmp_path / "one.zip").missing
    assert contents(tmp_path / "one.zip") == {recording.audio: audio, rewritten: b"new"}
    assert archive.back_up(tmp_path / "two.zip").missing == [recording.audio]


def test_bad_backups_are_refused(transactional_db, project, tmp_path):
    good, bad = tmp_path / "good.zip", tmp_path / "bad.zip"
    storage.write(f"{project.folder}/a", b"sound" * 9)
    call_command("backup", good)
    with pytest.raises(CommandError, match="exists already"):
        call_command("backup", good)
    project.memberships.get().user.delete()
    project.delete()
    with pytest.raises(CommandError, match="storage holds files"):
        call_command("restore", good)
    storage.delete_folder("projects")

    def changed(**changes):
        with zipfile.ZipFile(good) as source, zipfile.ZipFile(bad, "w") as target:
            manifest = json.loads(source.read(archive.MANIFEST)) | changes
            target.writestr(archive.MANIFEST, json.dumps(manifest))
        return bad.read_bytes()

    for data, message in (
        (good.read_bytes()[:-100], "damaged"),
        (good.read_bytes().replace(b"soundsound", b"soundSOUND"), "damaged"),
        (changed(files={"projects/../../a": "a"}), "damaged"),
        (changed(migrations=[["jobs", "9999_later"]]), "newer toneweb"),
    ):
        bad.write_bytes(data)
        with pytest.raises(CommandError, match=message):
            call_command("restore", bad)
        assert not Project.objects.exists()
        assert not storage.listing()
    call_command("restore", good)
    assert Project.objects.get().created == project.created
