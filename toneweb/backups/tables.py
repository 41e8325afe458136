"""The database's rows as JSON lines, at the migration that it has reached."""

import base64
import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import BinaryField, Field, JSONField, Model

from analysis.prosody.errors import InputError

Migration = tuple[str, str]
Table = type[Model]
# Sign-ins and live workers belong to the running instance.
PASSING = {"django_session", "jobs_worker"}
_BATCH = 100


@contextmanager
def snapshot() -> Iterator[None]:
    """Queries inside see one moment, and hold up no writer."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
        else:
            cursor.execute("BEGIN DEFERRED")
        try:
            cursor.execute("SELECT count(*) FROM django_migrations")  # the moment is the first read
            yield
        finally:
            cursor.execute("ROLLBACK")


def applied() -> list[Migration]:
    return sorted(MigrationRecorder(connection).applied_migrations())


def at(migrations: list[Migration]) -> list[Table]:
    """The tables as they are after these migrations."""
    loader = MigrationLoader(None)
    if unknown := [each for each in migrations if each not in loader.graph.nodes]:
        raise InputError(
            f"This data is from a newer toneweb (migration {'.'.join(unknown[0])}); upgrade first."
        )
    models = loader.project_state(migrations).apps.get_models(include_auto_created=True)
    return [
        model for model in models if not model._meta.proxy and model._meta.db_table not in PASSING
    ]


def dump(table: Table) -> Iterator[bytes]:
    """A line of column names, then a line for each row."""
    names = [field.attname for field in table._meta.concrete_fields]
    yield _line(names)
    rows = table._base_manager.order_by("pk").values_list("pk", *names)
    some = list(rows[:_BATCH])
    while some:
        yield from (_line(row[1:]) for row in some)
        some = list(rows.filter(pk__gt=some[-1][0])[:_BATCH])


def _line(values: Iterable[Any]) -> bytes:
    def plain(value: Any) -> str:
        is_binary = isinstance(value, bytes | memoryview)
        return base64.b64encode(value).decode() if is_binary else str(value)

    return json.dumps(list(values), default=plain, separators=(",", ":")).encode() + b"\n"


def in_use() -> bool:
    """Whether anyone has made an account or a project here."""
    with connection.cursor() as cursor:
        for table in {"auth_user", "projects_project"} & {*connection.introspection.table_names()}:
            cursor.execute(f"SELECT count(*) FROM {table}")
            if cursor.fetchone()[0]:
                return True
    return False


def create(migrations: list[Migration]) -> None:
    """Replace the tables of an unused database by those after these migrations."""
    ours = {table._meta.db_table for table in at(applied())} | PASSING | {"django_migrations"}
    with connection.schema_editor() as editor:
        for name in ours & {*connection.introspection.table_names()}:
            editor.execute(editor.sql_delete_table % {"table": editor.quote_name(name)})
    executor = MigrationExecutor(connection)
    graph = executor.loader.graph
    last = [each for each in migrations if not graph.node_map[each].children & {*migrations}]
    executor.migrate(last)


def load(tables: dict[Table, Iterable[bytes]]) -> None:
    """Fill all the tables or none. Plain SQL, since saving a model would change its dates."""
    quote = connection.ops.quote_name
    with transaction.atomic(), connection.cursor() as cursor:
        for table, source in tables.items():
            lines = map(json.loads, source)
            by_name = {field.attname: field for field in table._meta.concrete_fields}
            fields = [by_name[name] for name in next(lines)]
            name, columns = quote(table._meta.db_table), [quote(str(f.column)) for f in fields]
            places = ", ".join(["%s"] * len(fields))
            insert = f"INSERT INTO {name} ({', '.join(columns)}) VALUES ({places})"
            cursor.execute(f"DELETE FROM {name}")  # what a migration put there
            while rows := list(islice(lines, _BATCH)):
                cursor.executemany(insert, [list(map(_stored, fields, row)) for row in rows])
        for statement in connection.ops.sequence_reset_sql(no_style(), list(tables)):
            cursor.execute(statement)


def _stored(field: Field, value: Any) -> Any:
    if value is None:
        return None
    if isinstance(field, BinaryField):
        value = base64.b64decode(value)
    elif not isinstance(field, JSONField):
        value = field.to_python(value)
    return field.get_db_prep_save(value, connection)
