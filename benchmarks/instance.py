"""A toneweb of its own for a benchmark: `serve` on loopback, with a new data folder."""

import io
import json
import os
import socket
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.request import ProxyHandler, Request, build_opener

import django

HOST = "127.0.0.1"
ROOT = Path(__file__).resolve().parents[1]
MANAGE = [sys.executable, str(ROOT / "manage.py")]
_open = build_opener(ProxyHandler({})).open


def wait(done: Callable[[], Any], seconds: float = 300, pause: float = 0.2) -> None:
    limit = time.monotonic() + seconds
    while not done():
        if time.monotonic() > limit:
            raise SystemExit(f"Gave up after waiting {seconds:g} s.")
        time.sleep(pause)


class Instance:
    def __init__(self) -> None:
        from django.contrib.auth.models import User
        from rest_framework.authtoken.models import Token

        from toneweb import commands
        from toneweb.projects.lifecycle import create_project
        from toneweb.serving import compiling
        from toneweb.serving.supervisor import python

        commands.migrate()
        if not compiling.stamp().exists():
            subprocess.run(
                python("child", "compiler"), check=True, env={**os.environ, "PYTHONPATH": str(ROOT)}
            )
        owner = User.objects.create_superuser("owner")
        self.project = create_project("Benchmark", owner)
        self._token = Token.objects.create(user=owner).key
        with socket.create_server((HOST, 0)) as free:
            self.port = free.getsockname()[1]

    @contextmanager
    def serving(self) -> Iterator[subprocess.Popen[bytes]]:
        """Entered once the server is healthy."""
        command = [*MANAGE, "serve", "--port", str(self.port)]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            try:
                wait(self._healthy, 120, 0.05)
                yield process
            finally:
                process.terminate()

    def _healthy(self) -> bool:
        with suppress(OSError), _open(f"http://{HOST}:{self.port}/healthz", timeout=30):
            return True
        return False

    def api(self, route: str, body: Any = None, kind: str = "application/json") -> Any:
        data = json.dumps(body).encode() if isinstance(body, dict) else body
        headers = {"Authorization": f"Token {self._token}", "Content-Type": kind}
        request = Request(f"http://{HOST}:{self.port}/api/{route}", data, headers)
        with _open(request, timeout=60) as response:
            return json.load(response)

    def upload(self, folder: Path) -> int:
        """Send a folder's `audio/` and `syllables/` as a zip. The corpus's id, once analysed."""
        from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

        archive = io.BytesIO()
        with zipfile.ZipFile(archive, "w") as files:
            for path in sorted([*folder.glob("audio/*"), *folder.glob("syllables/*")]):
                files.write(path, path.name)
        archive.seek(0)
        archive.name = "corpus.zip"
        language = json.loads((folder / "limits.json").read_text())["language"]
        fields = {"name": folder.name, "language": language}
        corpus = self.api(f"projects/{self.project.pk}/corpora/", fields)["id"]
        body = encode_multipart(BOUNDARY, {"files": archive})
        upload = self.api(f"corpora/{corpus}/uploads/", body, MULTIPART_CONTENT)
        wait(lambda: self.done(upload["job"]))
        return corpus

    def experiment(self, corpus: int) -> Any:
        """Start all models on five folds."""
        from analysis.prosody.predictors import PREDICTORS

        design = {"corpus": corpus, "models": list(PREDICTORS), "folds": 5}
        return self.api(f"projects/{self.project.pk}/experiments/", design)

    def done(self, job: Any) -> bool:
        job = self.api(f"jobs/{job['id']}/")
        if job["state"] in ("failed", "cancelled"):
            raise SystemExit(f"{job['title']}: {job['error']}")
        return job["state"] == "done"


@contextmanager
def instance() -> Iterator[Instance]:
    with tempfile.TemporaryDirectory() as folder:
        for name in [name for name in os.environ if name.startswith("TONEWEB_")]:
            del os.environ[name]
        os.environ.update(DATABASE_URL="", REDIS_URL="", TONEWEB_DATA=folder)
        os.environ["DJANGO_SETTINGS_MODULE"] = "toneweb.settings"
        django.setup()
        yield Instance()
