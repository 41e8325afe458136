"""A disk that fills and uploads that break off."""

import io
import socket
import sys
import zipfile

import numpy as np
import psutil
import pytest
import requests
from django.db import OperationalError, connection

from analysis.prosody.formats.audio import wav_bytes
from analysis.prosody.sound import Sound
from tests.analysis.corpora.files import wav, zipped
from tests.cast import api_as, signed_in
from tests.faults.lab import Lab, Listeners
from toneweb import faults, storage
from toneweb.projects.models import Project

LIMIT = 6 * 10**6


def limit_files(server, size):
    """The kernel then stops any write past `size` bytes, as it does when a disk fills."""
    for process in server.children():
        process.rlimit(psutil.RLIMIT_FSIZE, (size, psutil.RLIM_INFINITY))


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's files")
def test_a_full_disk_and_a_broken_upload_leave_no_half_made_recording(toneweb):
    lab = Lab(toneweb).open()
    project, corpus = lab.corpus()
    uploads, recordings = f"corpora/{corpus}/uploads/", f"corpora/{corpus}/recordings/"
    large = wav_bytes(Sound(np.zeros(LIMIT // 2 + 10**5, np.float32), 192_000))

    def stored():
        files = (toneweb.data / "files/projects" / str(project)).rglob("*")
        return [path for path in files if path.is_file()]

    # The client goes away halfway.
    sent = lab.http.prepare_request(
        requests.Request("POST", f"{lab.url}/api/{uploads}", files={"files": ("a.wav", large)})
    )
    head = "".join(f"{name}: {value}\r\n" for name, value in sent.headers.items())
    with socket.create_connection(("127.0.0.1", lab.port)) as line:
        line.sendall(f"POST {sent.path_url} HTTP/1.1\r\nHost: localhost\r\n{head}\r\n".encode())
        line.sendall(sent.body[: len(sent.body) // 2])
        line.shutdown(socket.SHUT_WR)
        assert not line.recv(100).startswith(b"HTTP/1.1 2")
    assert (lab.rows(uploads), stored()) == ([], [])

    # The disk fills while the server receives a file.
    limit_files(lab.server, LIMIT)
    refused = lab.send("POST", uploads, files={"files": ("large.wav", large)})
    assert (refused.status_code, refused.json()["detail"]) == (507, faults.DISK_FULL)
    assert (lab.rows(uploads), stored()) == ([], [])

    # It fills while a worker unpacks one.
    packed = zipped({"a.wav": wav(), "large.wav": large}, zipfile.ZIP_DEFLATED)
    upload = lab.upload(corpus, packed)
    job = lab.ended(upload)
    assert (job["state"], job["error"]) == ("failed", faults.DISK_FULL)
    assert lab.rows(recordings) == []
    assert all(path.stat().st_size < LIMIT for path in stored())
    assert "disk is full" in lab.signed_in().get(f"{lab.url}/corpora/{corpus}/").text
    with Listeners(lab) as listeners:
        listeners.carry_on()

    # With room again, the same upload is taken up.
    limit_files(lab.server, psutil.RLIM_INFINITY)
    lab.finish({"id": upload["id"], "job": lab.api("POST", f"uploads/{upload['id']}/start/")})
    assert [row["name"] for row in lab.rows(recordings)] == ["a", "large"]
    assert sorted(path.stat().st_size for path in stored()) == [len(wav()), len(large)]


def test_files_leave_the_database_room(project, owner, settings, tmp_path):
    folder = storage.FolderStorage(location=tmp_path)
    folder.save("a", io.BytesIO(b"old"))
    settings.KEEP_FREE_BYTES = 10**18
    with pytest.raises(OSError, match="No space") as raised:
        folder.save("a", io.BytesIO(b"new"))
    assert faults.disk_is_full(raised.value)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_a_form_whose_file_finds_no_room_gets_a_page_that_says_so(project, owner, settings):
    client = signed_in(owner)
    client.handler.enforce_csrf_checks = True
    client.get("/")
    settings.FILE_UPLOAD_HANDLERS = ["tests.faults.uploads.ToFullDisk"]
    url = f"/projects/{project.pk}/saved-models/"
    page = client.post(url, {"file": io.BytesIO(b"{}")})
    assert page.status_code == 507
    assert "disk is full" in page.text


@pytest.mark.skipif(connection.vendor != "sqlite", reason="limits SQLite's pages")
def test_a_full_database_is_named(transactional_db, project, owner):
    client = api_as(owner)
    with connection.cursor() as cursor:
        cursor.execute("PRAGMA max_page_count = 1")
        try:
            with pytest.raises(OperationalError):
                while True:
                    Project.objects.create(name="x" * 120)
            refused = client.post("/api/projects/", {"name": "x" * 120})
        finally:
            cursor.execute("PRAGMA max_page_count = 1000000000")
    assert (refused.status_code, refused.json()["detail"]) == (507, faults.DISK_FULL)
