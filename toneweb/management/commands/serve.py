"""`serve`: the web server, the broker and the workers."""

import os
import socket
import sys
import time
from argparse import ArgumentParser
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.management import CommandError

from toneweb import commands
from toneweb.projects.accounts import setup_path
from toneweb.serving import address, compiling, health, worker_pool
from toneweb.serving.supervisor import Child, Supervisor, python


class Command(commands.Command):
    help = "Run the web server, the broker and the workers until Ctrl-C."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--host", default="127.0.0.1", help="address to listen on; 0.0.0.0 for all"
        )
        parser.add_argument("--port", type=int, default=8000, help="0 for any free port")
        parser.add_argument("--demo", action="store_true", help="add a project of synthetic speech")
        workers = parser.add_mutually_exclusive_group()
        worker_pool.add_size_option(workers.add_argument)
        workers.add_argument(
            "--no-workers", action="store_true", help="leave jobs to separate `worker` commands"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        host = options["host"].strip("[]") or "127.0.0.1"
        size = 0 if options["no_workers"] else options["workers"] or worker_pool.default_size()
        with address.listen(host, options["port"]) as listener:
            port = listener.getsockname()[1]
            commands.migrate()
            with Supervisor() as supervisor:
                workers = worker_pool.WorkerPool(supervisor, size)
                demo = python("child", "command", "demo")
                if options["demo"] and not supervisor.run_once("demo", demo):
                    if supervisor.stopping:
                        return
                    raise CommandError("The demo could not be made; start without --demo.")
                workers.start()
                supervisor.add(_web_server(host, listener, workers.names))
                self.announce(host, port)
                if not compiling.stamp().exists():
                    supervisor.add(Child("compiler", python("child", "compiler"), restart=False))
                while workers.tick():
                    pass

    def announce(self, host: str, port: int) -> None:
        url = address.url(host, port)
        self.stdout.write(f"toneweb is at {url}/ and keeps its data in {settings.DATA_DIR}")
        if path := setup_path():
            self.stdout.write("Create the owner's account at this one-time link:")
            self.stdout.write(f"\n  {url}{path}\n\n")
        if others := address.network_urls(host, port):
            self.stdout.write(f"On your network it is at {' or '.join(others)}")
        self.stdout.write("Ctrl-C stops it.")
        self.stdout.flush()


def _web_server(host: str, listener: socket.socket, workers: list[str]) -> Child:
    hosts = os.environ.get("TONEWEB_HOSTS") or ",".join(address.names(host))
    environment = {
        # Loopback stays allowed, for /healthz and the printed link.
        "TONEWEB_HOSTS": f"{hosts},localhost,127.0.0.1,[::1]",
        "TMPDIR": _upload_folder(),
        health.WORKERS_VARIABLE: " ".join(workers),
    }
    arguments = ["web", host, str(listener.getsockname()[1])]
    inherited = []
    if sys.platform == "win32":
        listener.close()
    else:  # requests then wait through a restart instead of being refused
        inherited.append(listener.fileno())
    command = python("child", *arguments, *map(str, inherited))
    return Child("web server", command, grace=6, pass_fds=inherited, environment=environment)


def _upload_folder() -> str:
    """Uploads wait beside the data, since the system's folder is often small or in memory."""
    folder = settings.DATA_DIR / "tmp"
    folder.mkdir(exist_ok=True)
    for leftover in folder.iterdir():
        with suppress(OSError):
            if leftover.stat().st_mtime < time.time() - 24 * 3600:
                leftover.unlink()
    return str(folder)
