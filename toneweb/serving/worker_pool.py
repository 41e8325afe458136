"""One supervisor's broker and workers, and the upkeep that keeps jobs moving."""

import logging
import os
import secrets
import threading
import time
from argparse import ArgumentTypeError
from collections.abc import Callable
from datetime import timedelta

import psutil
from django.conf import settings
from django.db import Error, connection

from toneweb.jobs import queue
from toneweb.jobs.models import State, Step, Worker
from toneweb.serving import broker, waking
from toneweb.serving.supervisor import Child, Supervisor, python

MAX_WORKERS = 256
VOUCH_SECONDS = 4
PATIENCE = timedelta(seconds=3)

logger = logging.getLogger(__name__)


def default_size() -> int:
    """A worker for each core, as far as memory goes at 2 GB each."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, min(cores or 1, round(psutil.virtual_memory().total / 2e9), 8))


def size(text: str) -> int:
    """The argparse type of `--workers`."""
    if not text.isdecimal() or not 1 <= int(text) <= MAX_WORKERS:
        raise ArgumentTypeError(f"give a number from 1 to {MAX_WORKERS}")
    return int(text)


def add_size_option(add_argument: Callable[..., object]) -> None:
    add_argument(
        "--workers", type=size, metavar="N", help="worker processes; default: one per core"
    )


class WorkerPool:
    def __init__(self, supervisor: Supervisor, size: int) -> None:
        self.supervisor = supervisor
        self._prefix = secrets.token_hex(8)
        self.names = [f"{self._prefix}-{number}" for number in range(size)]
        self._broker = broker.choose(settings.DATA_DIR)
        self._workers: dict[str, Child] = {}
        self._spare_wanted = False
        self._broker_up = True

    def start(self) -> None:
        os.environ[broker.URL_VARIABLE] = self._broker.url
        if self._broker.command:
            self.supervisor.add(
                Child("broker", self._broker.command, input=self._broker.configuration, quiet=True)
            )
        elif not waking.answers():  # also makes SQLite's tables, before workers race to
            self._report_broker(False)
        for name in self.names:
            self._hire(name, "worker")
        threading.Thread(target=self._keep_up, daemon=True).start()

    def ready(self) -> bool:
        return Worker.objects.filter(name__in=self.names).count() == len(self.names)

    def tick(self) -> bool:
        """The supervisor's `tick`, which also starts a spare worker where one is wanted."""
        name = f"{self._prefix}-spare"
        if self._spare_wanted and self._workers.get(name) not in self.supervisor.children:
            self._hire(name, "spare")
        self._spare_wanted = False
        return self.supervisor.tick()

    def _hire(self, name: str, role: str) -> None:
        def release(crashed: bool) -> None:
            try:
                queue.release(name, crashed=crashed)
            except Error as error:
                logger.warning("A worker's step waits for the database: %s", error)
                connection.close()

        command = python("child", role, name)
        self._workers[name] = self.supervisor.add(
            Child("worker", command, restart=role == "worker", on_exit=release)
        )

    def _keep_up(self) -> None:
        """Runs in a thread, so that a slow database or broker cannot hold up a restart."""
        vouched = 0.0
        while not self.supervisor.stopping:
            time.sleep(1)
            try:
                if time.monotonic() - vouched > VOUCH_SECONDS:
                    # Praat and numba can keep a worker's own heartbeat thread waiting for minutes.
                    queue.vouch([name for name, c in list(self._workers.items()) if c.alive])
                    vouched = time.monotonic()
                    queue.recover()
                    broker.tidy()
                self._dispatch()
            except Error as error:
                logger.warning("The database does not answer: %s", error)
                connection.close()

    def _dispatch(self) -> None:
        if not self.names or not queue.ready().exists():
            return
        busy = Step.objects.filter(state=State.RUNNING, worker__in=self.names).count()
        if busy < len(self.names):
            self._report_broker(waking.wake())
        else:
            self._spare_wanted = queue.starved(PATIENCE).exists()

    def _report_broker(self, up: bool) -> None:
        if self._broker_up and not up:
            logger.warning("The broker does not answer; jobs wait until it does.")
        self._broker_up = up
