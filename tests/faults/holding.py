"""Holds a real step at a chosen point, so that a fault strikes there and not by luck."""

import os
import time
from pathlib import Path

VARIABLE = "TONEWEB_TEST_HOLDS"
BEFORE, MIDWAY, AT_END = "before", "midway", "at-end"


def install():
    """In a worker. The first to reach a point that has a `.wanted` file waits there."""
    if VARIABLE not in os.environ:
        return
    from toneweb.jobs import queue, steps

    handler, progress, complete = steps._handler, steps.Run.progress, queue.complete

    def held_handler(name):
        _wait(f"{name}-{BEFORE}")
        return handler(name)

    def held_progress(run, done, total):
        progress(run, done, total)
        if done:
            _wait(f"{run._step.name}-{MIDWAY}")

    def held_complete(step, added):
        _wait(f"{step.name}-{AT_END}")
        return complete(step, added)

    steps._handler, steps.Run.progress, queue.complete = held_handler, held_progress, held_complete


def _wait(point):
    held = Path(os.environ[VARIABLE], f"{point}.held")
    try:
        held.with_suffix(".wanted").rename(held)
    except FileNotFoundError:
        return
    held.write_text(f"{os.getpid()}\n")
    while held.exists():
        time.sleep(0.05)


class Hold:
    """In a test."""

    def __init__(self, folder, step, point):
        self.file = folder / f"{step}-{point}.held"
        self.file.with_suffix(".wanted").touch()

    def worker(self):
        """The process id of the worker that waits, once there is one."""
        text = self.file.read_text() if self.file.exists() else ""
        return int(text) if text.endswith("\n") else None

    def release(self):
        self.file.unlink()
