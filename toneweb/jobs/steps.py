"""Define, start and run background work.

A job is a list of steps. A step runs once all steps of lower stages are done, and the steps of
one stage spread over the workers. A step may run again after a crash, so it must be idempotent.
"""

import logging
import sys
import threading
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

from django.db import (
    DatabaseError,
    InterfaceError,
    OperationalError,
    close_old_connections,
    connection,
    transaction,
)
from django.utils import timezone
from django.utils.module_loading import autodiscover_modules

from analysis.prosody.errors import InputError
from toneweb import faults, storage
from toneweb.jobs import queue
from toneweb.jobs.models import Job, State, Step
from toneweb.jobs.queue import Planned
from toneweb.projects.models import Project
from toneweb.serving import waking

__all__ = ["Cancelled", "Planned", "Run", "cancel", "run_here", "start", "step"]

HEARTBEAT_SECONDS = 5.0
REPORT_SECONDS = 0.5

Handler = TypeVar("Handler", bound=Callable[..., object])
_handlers: dict[str, Callable[..., object]] = {}
logger = logging.getLogger(__name__)


class Cancelled(BaseException):
    """Stops a step. Not an Exception, so that a handler's catch-all for one file lets it pass."""


class Run:
    """What a handler knows of the step it runs."""

    def __init__(self, step: Step, on_progress: Callable[[], None] | None = None) -> None:
        self.job = step.job
        self.stage = step.stage
        self.attempt = step.attempts
        self.added: list[Planned] = []
        self._step = step
        self._on_progress = on_progress
        self._reported = float("-inf")

    def add(self, planned: Planned | Iterable[Planned]) -> None:
        """Plan further steps. They exist only if this step completes."""
        self.added.extend([planned] if isinstance(planned, Planned) else planned)

    def progress(self, done: float, total: float) -> None:
        """Report progress, cheaply enough for a loop. Raises Cancelled if the step should stop."""
        if time.monotonic() - self._reported < REPORT_SECONDS and done < total:
            return
        if not queue.report(self._step, min(done / total, 1) if total else 0):
            raise Cancelled
        self._reported = time.monotonic()
        if self._on_progress:
            self._on_progress()


def step(name: str) -> Callable[[Handler], Handler]:
    """Register `handler(run, **arguments)`. Workers find those in each app's `steps.py`."""

    def register(handler: Handler) -> Handler:
        _handlers[name] = handler
        return handler

    return register


def start(project: Project, title: str, planned: Iterable[Planned], *, here: bool = False) -> Job:
    """Queue a job. With `here` the workers leave it alone, for the caller to `run_here`."""
    planned = list(planned)
    with transaction.atomic():
        job = Job.objects.create(project=project, title=title, here=here)
        queue.extend(job, planned)
        if not here:
            transaction.on_commit(lambda: waking.wake(len(planned)))
    return job


def cancel(job: Job) -> None:
    """End a job. Its running steps stop when they next report progress."""
    queue.cancel(job.pk)
    job.refresh_from_db()


def run_here(job: Job) -> Job:
    """Run a job to its end in this process. Raises InputError unless it ends as done."""
    from tqdm import tqdm

    worker = uuid.uuid4().hex
    layout = "{desc} {percentage:3.0f}% {bar} {elapsed}"
    quiet = not sys.stderr.isatty()
    bug = None
    with tqdm(total=1, desc=job.title, bar_format=layout, leave=False, disable=quiet) as bar:

        def show() -> None:
            job.refresh_from_db()
            bar.n = job.progress
            bar.refresh()

        try:
            show()
            while job.active:
                if claimed := queue.claim(job.pk, worker):
                    bug = execute(claimed, show)
                else:  # a worker has the rest of this stage
                    time.sleep(0.2)
                    queue.recover()
                show()
        except Job.DoesNotExist:
            raise InputError(f"“{job.title}” was deleted while it ran.") from None
        except KeyboardInterrupt:
            cancel(job)
            raise
    if job.state != State.DONE:
        raise InputError(job.error or f"“{job.title}” was cancelled.") from bug
    return job


def drain(claim: Callable[[], Step | None]) -> None:
    """Run the steps that `claim` yields until there is none."""
    while True:
        close_old_connections()
        if not (claimed := claim()):
            return
        execute(claimed)


def execute(claimed: Step, on_progress: Callable[[], None] | None = None) -> Exception | None:
    """Run a claimed step and record how it ended. Returns the exception if it was unforeseen."""
    try:
        return _execute(claimed, Run(claimed, on_progress))
    finally:
        # A project that was deleted meanwhile must not keep what the step has written since.
        with suppress(DatabaseError, OSError):
            project = Project(pk=claimed.job.project_id)
            if not Project.objects.filter(pk=project.pk).exists():
                storage.delete_folder(project.folder)


def _execute(claimed: Step, run: Run) -> Exception | None:
    try:
        with _heartbeat(claimed):
            _handler(claimed.name)(run, **claimed.arguments)
        if queue.complete(claimed, run.added):
            waking.wake()
    except Cancelled:
        pass
    except InputError as error:
        queue.fail(claimed, str(error))
    except (OperationalError, InterfaceError) as error:
        if not connection.in_atomic_block:
            connection.close()
        reason = f"The database failed ({error}); check its disk and try again."
        queue.retry(claimed, faults.DISK_FULL if faults.disk_is_full(error) else reason)
        return error
    except Exception as error:
        # Deleting what a step works on makes it fail in any number of ways, none of them a bug.
        if queue.held(claimed).exists():
            logger.exception("The step %s failed.", claimed.name)
            queue.fail(claimed, _explain(claimed, error))
            return error
    return None


def _handler(name: str) -> Callable[..., object]:
    if name not in _handlers:
        autodiscover_modules("steps")
    if name not in _handlers:
        raise InputError(f"This worker does not know the step {name}; upgrade toneweb on it.")
    return _handlers[name]


def _explain(claimed: Step, error: Exception) -> str:
    if faults.disk_is_full(error):
        return faults.DISK_FULL
    if isinstance(error, faults.StorageError):
        return str(error.strerror)
    if isinstance(error, FileNotFoundError):
        return "A stored file is missing; give every worker the server's TONEWEB_FILES."
    if isinstance(error, MemoryError):
        return "The server ran out of memory; try shorter or fewer recordings."
    return (
        f"The step {claimed.name} met a fault in toneweb ({type(error).__name__}); "
        "the server's log has the details."
    )


@contextmanager
def _heartbeat(claimed: Step) -> Iterator[None]:
    stop = threading.Event()

    def beat() -> None:
        while not stop.wait(HEARTBEAT_SECONDS):
            with suppress(DatabaseError):  # the next beat may get through
                queue.held(claimed).update(heartbeat=timezone.now())
            connection.close()

    # Another connection would only wait for the caller's open transaction.
    if not connection.in_atomic_block:
        threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        stop.set()
