"""What every management command shares."""

import sys
from collections.abc import Iterable
from typing import Any, TypeVar

from django.conf import settings
from django.core.management import BaseCommand, CommandError, call_command

from analysis.prosody.errors import InputError

T = TypeVar("T")


class Command(BaseCommand):
    """Fails with one sentence. Subclasses set `uses_database` to get it migrated first."""

    # The checks import every view, which a file command should not wait for.
    requires_system_checks: list[str] = []
    uses_database = False

    def execute(self, *args: Any, **options: Any) -> str | None:
        try:
            if self.uses_database:
                migrate()
            return super().execute(*args, **options)
        except InputError as error:
            raise CommandError(str(error)) from error
        except BrokenPipeError:
            raise
        except OSError as error:
            where = f": {error.filename}" if error.filename else ""
            raise CommandError(f"{error.strerror or error}{where}.") from error


def migrate() -> None:
    """Create the database or bring it up to date, one process at a time."""
    from django.core.files import locks
    from django.db import connection
    from django.db.migrations.executor import MigrationExecutor

    with (settings.DATA_DIR / "migrate.lock").open("w") as lock:
        locks.lock(lock, locks.LOCK_EX)
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


def progress(items: Iterable[T], description: str) -> Iterable[T]:
    """`items`, with a progress bar when a terminal is watching."""
    if not sys.stderr.isatty():
        return items
    from tqdm import tqdm

    return tqdm(items, desc=description, leave=False)
