"""What a supervisor's Python children run: `python -m toneweb.serving.child ROLE ARGUMENTS`."""

import logging
import os
import signal
import socket
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress


def web(host: str, port: str, inherited: str = "") -> None:
    from toneweb.serving.web import serve

    serve(host, int(port), socket.socket(fileno=int(inherited)) if inherited else None)


def worker(name: str) -> None:
    from celery import signals
    from django.utils import timezone

    from toneweb.celery import app
    from toneweb.jobs import queue
    from toneweb.jobs.models import Worker
    from toneweb.jobs.steps import drain
    from toneweb.serving import broker

    @app.task(name=broker.TASK)
    @_fatal()
    def work() -> None:
        drain(lambda: queue.claim_next(name))

    ours = {n: signal.getsignal(n) for n in signal.Signals if n.name in ("SIGINT", "SIGHUP")}

    @_fatal()
    def register(**_: object) -> None:
        for number, handler in ours.items():  # Celery would stop or restart itself on these
            signal.signal(number, handler)
        Worker.objects.update_or_create(name=name, defaults={"seen": timezone.now()})

    queue.release(name, crashed=True)  # in case the database was down when its forerunner ended
    signals.worker_ready.connect(register)
    signals.setup_logging.connect(lambda **_: None, weak=False)  # keeps Django's
    # The supervisor reports a lost broker in one line, and restarts it if it is its own.
    logging.getLogger("celery.worker.consumer").setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", "(?s).*superuser privileges")
    _yield_to_the_web_server()
    # Solo, since the supervisor does a pool's work, and the same way on every system.
    app.Worker(
        hostname=name,
        pool="solo",
        concurrency=1,
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    ).start()


def spare(name: str) -> None:
    """Serve jobs that have no worker because the others are in long steps, then end."""
    from toneweb.jobs import queue
    from toneweb.jobs.steps import drain

    queue.release(name, crashed=True)
    _yield_to_the_web_server()
    drain(lambda: queue.claim_starved(name))


def compiler() -> None:
    if sys.platform != "win32":
        os.nice(19)
    from toneweb.serving.compiling import compile_all

    with suppress(OSError):  # without a cache to write to, each process compiles for itself
        compile_all()


def command(*arguments: str) -> None:
    from django.core.management import execute_from_command_line

    execute_from_command_line(["toneweb", *arguments])


@contextmanager
def _fatal() -> Iterator[None]:
    """End the worker on an error that Celery would swallow, so that its step is taken back."""
    try:
        yield
    except Exception:
        logging.getLogger(__name__).exception("The worker cannot go on.")
        os._exit(1)


def _yield_to_the_web_server() -> None:
    if sys.platform != "win32":
        os.nice(15)


ROLES: dict[str, Callable[..., None]] = {
    role.__name__: role for role in (web, worker, spare, compiler, command)
}

if __name__ == "__main__":
    # Ctrl-C reaches the whole process group, but the supervisor decides the order of stopping.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    import django

    django.setup()
    ROLES[sys.argv[1]](*sys.argv[2:])
