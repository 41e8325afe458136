"""What every management command shares."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from django.conf import settings
from django.core.management import BaseCommand, CommandError, call_command
from django.db import OperationalError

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
        except OperationalError as error:
            cause = str(error).partition("\n")[0]
            raise CommandError(f"The database failed ({cause}); check it and its disk.") from error
        except BrokenPipeError:
            raise
        except OSError as error:
            where = f": {error.filename}" if error.filename else ""
            raise CommandError(f"{str(error.strerror or error).rstrip('.')}{where}.") from error


def migrate() -> None:
    """Create the database or bring it up to date, one process at a time."""
    from django.db import connection
    from django.db.migrations.executor import MigrationExecutor

    with schema_lock():
        executor = MigrationExecutor(connection)
        loader = executor.loader
        unknown = loader.applied_migrations.keys() - loader.graph.nodes.keys()
        if any(app in loader.migrated_apps for app, _ in unknown):
            raise InputError("A newer toneweb has upgraded this database; upgrade this one too.")
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


@contextmanager
def schema_lock() -> Iterator[None]:
    """Held while tables change. With PostgreSQL it holds across machines."""
    from django.core.files import locks
    from django.db import connection

    if connection.vendor != "postgresql":
        with (settings.DATA_DIR / "migrate.lock").open("w") as lock:
            locks.lock(lock, locks.LOCK_EX)
            yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(hashtext('toneweb schema'))")
    try:
        yield
    finally:
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_unlock(hashtext('toneweb schema'))")


def progress(items: Iterable[T], description: str) -> Iterable[T]:
    """`items`, with a progress bar when a terminal is watching."""
    if not sys.stderr.isatty():
        return items
    from tqdm import tqdm

    return tqdm(items, desc=description, leave=False)
