"""Real toneweb processes on a scratch data folder."""

import os
import re
import subprocess
import sys
import time
import urllib.request
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil

from tests import services

ROOT = Path(__file__).parents[3]
# A test's instance shares nothing with the installation, database or broker around it.
NOT_INHERITED = ("TONEWEB_", "DJANGO_", "DATABASE_URL", "REDIS_URL")
_direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def until(condition, timeout=180):
    """The first true value of `condition()`. The limit is for hangs, not for speed."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.1)
    return value


def status(url, **options):
    """The HTTP status, or None without an answer."""
    try:
        with _direct.open(urllib.request.Request(url, **options), timeout=30) as response:
            return response.status
    except OSError as error:
        return getattr(error, "code", None)


def running(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Running:
    """A long-running command. `serve` also has `url` and `setup_url`."""

    def __init__(self, command, log, **options):
        self.log = log
        with log.open("w") as file:
            self.process = subprocess.Popen(command, stdout=file, stderr=file, **options)

    @property
    def output(self):
        return self.log.read_text()

    def wait_for(self, condition):
        def check():
            assert self.process.poll() is None, self.output
            return condition()

        return until(check)

    def children(self, word=""):
        """Its descendants with `word` in their command line: web, worker, valkey or reaper."""
        found = []
        for child in psutil.Process(self.process.pid).children(recursive=True):
            with suppress(psutil.Error):
                if any(re.search(rf"(^|[./]){word}\b", part) for part in child.cmdline()):
                    found.append(child)
        return found

    def stop(self):
        self.process.terminate()
        try:
            self.process.wait(60)
        finally:
            self.process.kill()


class Instance:
    def __init__(self, folder, command=(sys.executable, str(ROOT / "manage.py"))):
        self.folder, self.data, self.command = folder, folder / "data", list(command)
        folder.mkdir(parents=True, exist_ok=True)
        self.environment = {k: v for k, v in os.environ.items() if not k.startswith(NOT_INHERITED)}
        self.environment["TONEWEB_DATA"] = str(self.data)
        self.environment["TONEWEB_KEEP_FREE_MB"] = "0"
        self._started = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()
        for process in self._started:
            print(process.output)  # shown when the test fails

    def stop(self):
        for process in self._started:
            process.stop()

    def run(self, *arguments, **environment):
        """Run a command to its end."""
        return subprocess.run(
            [*self.command, *map(str, arguments)],
            env=self.environment | environment,
            cwd=self.folder,
            capture_output=True,
            text=True,
        )

    def start(self, *arguments, **environment):
        process = Running(
            [*self.command, *map(str, arguments)],
            self.folder / f"{len(self._started)}.log",
            env=self.environment | environment,
            cwd=self.folder,
        )
        self._started.append(process)
        return process

    def serve(self, *arguments, **environment):
        """Start `serve` on a free port, and wait until it is healthy."""
        server = self.start("serve", "--port", "0", *arguments, **environment)
        server.wait_for(lambda: "Ctrl-C" in server.output)
        home, *setup = re.findall(r"http://\S+", server.output)
        server.url, server.setup_url = home.rstrip("/"), next(iter(setup), None)
        server.wait_for(lambda: status(f"{server.url}/healthz") == 200)
        return server


class SharedInstance(Instance):
    """A server and two workers, each with a data folder of its own, as on three machines."""

    def __enter__(self):
        self._stack, self._port, self.workers = ExitStack(), services.free_port(), []
        self.environment.update(
            DATABASE_URL=services.new_database(),
            REDIS_URL=f"redis://127.0.0.1:{self._port}/0",
            TONEWEB_FILES=services.new_files(),
            TONEWEB_SECRET_KEY="shared by the machines of this test",
        )
        self.start_redis()
        return self

    def __exit__(self, *_):
        with self._stack:
            super().__exit__()

    def start_redis(self):
        self.redis = self._stack.enter_context(services.redis(self._port))

    def serve(self, *arguments, **environment):
        self.workers = [each for each in self.workers if each.process.poll() is None]
        while len(self.workers) < 2:
            own = {"TONEWEB_DATA": str(self.folder / f"machine-{len(self._started)}")}
            self.workers.append(self.start("worker", "--workers", "1", **environment | own))
        arguments = list(arguments)
        if "--workers" in arguments:
            at = arguments.index("--workers")
            del arguments[at : at + 2]
        server = super().serve(*arguments, "--no-workers", **environment)
        for worker in self.workers:
            worker.wait_for(lambda worker=worker: "Workers ready" in worker.output)
        return server
