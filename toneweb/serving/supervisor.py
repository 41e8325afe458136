"""Starts child processes, restarts those that die, and leaves none behind."""

import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

import psutil

from toneweb.serving.reaper import kill_tree

logger = logging.getLogger(__name__)


def python(module: str, *arguments: str) -> list[str]:
    # -P keeps the user's working folder off the import path.
    return [sys.executable, "-P", "-m", f"toneweb.serving.{module}", *arguments]


@dataclass(eq=False)
class Child:
    label: str
    command: list[str]
    restart: bool = True
    grace: float = 0  # seconds from being asked to stop to being killed
    input: str = ""
    quiet: bool = False  # drops its standard output
    pass_fds: Sequence[int] = ()
    environment: dict[str, str] = field(default_factory=dict)
    on_exit: Callable[[bool], None] = lambda crashed: None

    process: subprocess.Popen[bytes] | None = None
    started: float = 0
    due: float = 0
    delay: float = 0

    @property
    def alive(self) -> bool:
        return bool((process := self.process) and process.returncode is None)


class Supervisor:
    """A context manager. Call `tick` until it returns False."""

    def __init__(self) -> None:
        self.children: list[Child] = []
        self.stopping = False
        self._reaper: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
            number = getattr(signal, name, None)
            # nohup asks for SIGHUP to be ignored.
            if number and not (name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN):
                signal.signal(number, self._stop_soon)
        return self

    def __exit__(self, *_: object) -> None:
        for child in reversed(self.children):
            if child.process:
                _stop(child.process, child.grace)
                child.process = None
                child.on_exit(False)
        if self._reaper:
            self._reaper.communicate()

    def add(self, child: Child) -> Child:
        self.children.append(child)
        self._spawn(child)
        return child

    def run_once(self, label: str, command: list[str]) -> bool:
        """Run a command to its end. False if it failed or the supervisor was told to stop."""
        child = self.add(Child(label, command, restart=False))
        process = child.process
        while child in self.children and self.tick():
            pass
        return bool(process and process.returncode == 0)

    def tick(self) -> bool:
        time.sleep(0.1)
        self._keep_reaper()
        for child in list(self.children):
            ended = child.process and child.process.poll() is not None
            if self.stopping:  # checked after the poll: the same signal may have ended the child
                break
            if ended:
                self._ended(child)
            elif not child.process and time.monotonic() >= child.due:
                self._spawn(child)
        return not self.stopping

    def _stop_soon(self, *_: object) -> None:
        self.stopping = True

    def _ended(self, child: Child) -> None:
        assert child.process
        status, child.process = child.process.returncode, None
        child.on_exit(True)
        if not child.restart:
            self.children.remove(child)
            return
        now = time.monotonic()
        child.delay = 0 if now - child.started > 30 else min(2 * child.delay + 0.1, 5)
        child.due = now + child.delay
        logger.warning("The %s stopped (status %s); starting it again.", child.label, status)

    def _spawn(self, child: Child) -> None:
        self._keep_reaper()
        child.process = process = subprocess.Popen(
            child.command,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL if child.quiet else None,
            pass_fds=child.pass_fds,
            env=_environment() | child.environment,
        )
        child.started = time.monotonic()
        self._entrust(process)
        assert process.stdin
        with suppress(OSError), process.stdin:
            process.stdin.write(child.input.encode())

    def _keep_reaper(self) -> None:
        if self._reaper and (self.stopping or self._reaper.poll() is None):
            return
        self._reaper = subprocess.Popen(
            python("reaper"), stdin=subprocess.PIPE, bufsize=0, env=_environment()
        )
        for child in self.children:
            if child.process:
                self._entrust(child.process)

    def _entrust(self, process: subprocess.Popen[bytes]) -> None:
        assert self._reaper and self._reaper.stdin
        with suppress(OSError):  # the next tick replaces a dead reaper
            self._reaper.stdin.write(b"%d\n" % process.pid)


def _environment() -> dict[str, str]:
    """Children import the toneweb that this process runs, installed or not."""
    root = Path(__file__).resolve().parents[2]
    if not (root / "manage.py").exists():
        return dict(os.environ)
    paths = filter(None, [str(root), os.environ.get("PYTHONPATH")])
    return {**os.environ, "PYTHONPATH": os.pathsep.join(paths)}


def _stop(process: subprocess.Popen[bytes], grace: float) -> None:
    if grace:
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(grace)
    if process.poll() is None:
        with suppress(psutil.Error):
            kill_tree(psutil.Process(process.pid))
    process.wait()
