"""`serve` and `worker` as real processes."""

import re
import signal
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing
from types import SimpleNamespace

import pytest

from analysis.prosody.errors import InputError
from tests.toneweb.serving.instance import ROOT, running, status, until
from toneweb.serving import address, broker, waking

posix = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")


class Site:
    """Queues the tests' steps in an instance, and watches them."""

    def __init__(self, instance):
        self.instance = instance
        self.trace, self.gate = instance.folder / "trace", instance.folder / "gate"
        self.trace.touch()
        instance.environment.update(
            TONEWEB_SETTINGS="tests.toneweb.serving.settings", PYTHONPATH=str(ROOT)
        )

    def start(self, title, name, count=1, **arguments):
        arguments["path"] = str(self.trace)
        code = (
            "from toneweb.jobs.steps import Planned, start\n"
            "from toneweb.projects.lifecycle import site_project\n"
            f"start(site_project(), {title!r}, [Planned({name!r}, {arguments!r})] * {count})"
        )
        done = self.instance.run("shell", "--no-imports", "-c", code)
        assert done.returncode == 0, done.stderr

    def sql(self, query, *values):
        with closing(sqlite3.connect(self.instance.data / "toneweb.sqlite3", 20)) as db, db:
            return db.execute(query, values).fetchall()

    def ended(self, title):
        query = "SELECT state, error FROM jobs_job WHERE title = ? AND finished IS NOT NULL"
        return until(lambda: self.sql(query, title))[0]

    def traced(self, count):
        until(lambda: len(self.trace.read_text().split()) >= count)
        return self.trace.read_text().split()


@pytest.fixture
def site(toneweb):
    return Site(toneweb)


def end(server, number):
    """Signal the supervisor alone, see that all its children go, and return its exit status."""
    children = server.children()
    assert len(children) >= 2
    server.process.send_signal(number)
    code = server.process.wait(60)
    until(lambda: not any(map(running, children)), timeout=30)
    return code


@posix
def test_serve_outlives_each_of_its_children(toneweb, site):
    server = toneweb.serve("--workers", "1")
    assert status(server.setup_url) == 200
    site.start("Long", "test.wait", gate=str(site.gate))
    site.traced(1)

    # The only worker is held, yet another job gets its turn.
    site.start("Small", "test.note", word="small")
    assert site.ended("Small") == ("done", "")

    for word in ("reaper", "valkey", "web", "worker"):
        (victim,) = server.children(word)
        victim.kill()
    first, _, second = site.traced(3)
    assert first != second
    server.wait_for(lambda: status(f"{server.url}/healthz") == 200)
    site.gate.touch()
    assert site.ended("Long") == ("done", "")

    assert end(server, signal.SIGINT) == 0
    assert "Traceback" not in server.output


@posix
def test_work_resumes_after_serve_is_killed_on_the_windows_broker(toneweb, site):
    server = toneweb.serve("--workers", "1", TONEWEB_BROKER="sqlite")
    assert not server.children("valkey")
    site.start("Long", "test.wait", gate=str(site.gate))
    site.traced(1)
    end(server, signal.SIGKILL)

    site.gate.touch()
    site.sql("UPDATE jobs_step SET heartbeat = datetime(heartbeat, '-20 seconds')")
    toneweb.start("worker", "--workers", "1", TONEWEB_BROKER="sqlite")
    assert site.ended("Long") == ("done", "")
    assert site.sql("SELECT attempts FROM jobs_step") == [(2,)]


@posix
def test_separate_workers_share_a_job_and_give_up_on_one_that_kills_them(toneweb, site, tmp_path):
    shared = broker._valkey()
    toneweb.environment["REDIS_URL"] = shared.url
    server = toneweb.start("serve", "--no-workers", "--port", "0")
    server.wait_for(lambda: "Ctrl-C" in server.output)
    health = re.search(r"http://\S+", server.output)[0] + "healthz"
    assert status(health) == 503
    with subprocess.Popen(shared.command, stdin=subprocess.PIPE, cwd=tmp_path) as redis:
        try:
            redis.stdin.write(shared.configuration.encode())
            redis.stdin.close()
            until(lambda: status(health) == 200)
            assert not server.children("worker")

            workers = toneweb.start("worker", "--workers", "2")
            site.start("Pair", "test.wait", count=2, gate=str(site.gate))
            assert len(set(site.traced(2))) == 2
            site.gate.touch()
            assert site.ended("Pair") == ("done", "")

            site.start("Poison", "test.crash")
            state, error = site.ended("Poison")
            assert state == "failed"
            assert "stopped 3 times" in error
            assert site.traced(5)[2:] == ["1", "2", "3"]
            assert end(workers, signal.SIGTERM) == 0
        finally:
            redis.kill()


def test_a_busy_port_gets_one_sentence(toneweb):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = toneweb.run("serve", "--port", port)
    assert done.returncode == 1
    (line,) = done.stderr.splitlines()
    assert f"Port {port} is in use" in line


def test_listening_everywhere_allows_this_machines_own_names_only():
    names = address.names("0.0.0.0")
    assert {"127.0.0.1", socket.gethostname()} <= set(names)
    assert "*" not in names
    assert address.names("::1")[0] == "[::1]"
    assert address.url("::", 80) == "http://[::1]:80"


def test_listening_everywhere_names_the_addresses_that_a_phone_can_use(monkeypatch):
    cards = {
        name: [SimpleNamespace(family=socket.AF_INET, address=number)]
        for name, number in {"lo": "127.0.0.1", "wifi": "192.0.2.7"}.items()
    }
    monkeypatch.setattr(address.psutil, "net_if_addrs", lambda: cards)
    assert address.network_urls("0.0.0.0", 8000) == ["http://192.0.2.7:8000"]
    assert address.network_urls("127.0.0.1", 8000) == []


def test_a_mistyped_broker_is_refused(monkeypatch, tmp_path):
    monkeypatch.setenv("REDIS_URL", "localhost:6379")
    with pytest.raises(InputError, match="REDIS_URL must look like"):
        broker.choose(tmp_path)


def test_a_job_is_kept_when_the_broker_is_down(
    project, monkeypatch, django_capture_on_commit_callbacks
):
    from toneweb.celery import app
    from toneweb.jobs import queue
    from toneweb.jobs.steps import Planned, start

    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"redis://127.0.0.1:{deaf.getsockname()[1]}"
        monkeypatch.setenv(broker.URL_VARIABLE, url)
        monkeypatch.setitem(app.conf, "broker_write_url", url)
        with django_capture_on_commit_callbacks(execute=True) as callbacks:
            job = start(project, "Job", [Planned("test.note")])
        assert not waking.answers()
    assert len(callbacks) == 1
    assert list(queue.ready()) == [job]
