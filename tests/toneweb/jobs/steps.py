"""Steps for tests. They leave their trace in files, which other processes can see."""

import os
import time
from pathlib import Path

from analysis.prosody.errors import InputError
from toneweb.jobs.steps import Planned, step


@step("test.note")
def note(run, path, word):
    with Path(path).open("a") as file:
        file.write(f"{word}\n")


@step("test.plan")
def plan(run, path, words, then=None):
    run.add(Planned("test.note", {"path": path, "word": word}, run.stage) for word in words)
    if then == "refuse":
        raise InputError("The corpus is empty; add recordings.")
    if then == "break":
        raise KeyError("a secret")
    if then == "fill the disk":
        raise OSError(28, "No space left on device")


@step("test.wait")
def wait(run, path, gate):
    note(run, path, os.getpid())
    while not Path(gate).exists():
        run.progress(1, 2)
        time.sleep(0.05)


@step("test.crash")
def crash(run, path):
    note(run, path, run.attempt)
    os._exit(1)
