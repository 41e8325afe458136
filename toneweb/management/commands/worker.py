"""`worker`: workers without the web server."""

from argparse import ArgumentParser
from typing import Any

from toneweb import commands
from toneweb.serving import worker_pool
from toneweb.serving.supervisor import Supervisor


class Command(commands.Command):
    help = "Run background jobs for a server that shares this database and storage, until Ctrl-C."
    uses_database = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        worker_pool.add_size_option(parser.add_argument)

    def handle(self, *args: Any, **options: Any) -> None:
        with Supervisor() as supervisor:
            size = options["workers"] or worker_pool.default_size()
            workers = worker_pool.WorkerPool(supervisor, size)
            workers.start()
            while workers.tick() and not workers.ready():
                pass
            if not supervisor.stopping:
                self.stdout.write(f"Workers ready: {len(workers.names)}. Ctrl-C stops them.")
                self.stdout.flush()
            while workers.tick():
                pass
