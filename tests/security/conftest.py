from contextlib import contextmanager

import pytest
from django.core.files.storage import storages
from django.db import connection, transaction

from toneweb import storage

_WRITES = ("INSERT", "UPDATE", "DELETE")


@pytest.fixture
def ask(monkeypatch):
    """Makes a request and undoes it. The response has `body`, and `writes` of SQL and files."""

    def request(client, method, url, data=None, **options):
        writes = []

        def record(execute, sql, *rest):
            if sql.startswith(_WRITES) and "django_session" not in sql:
                writes.append(sql[:60])
            return execute(sql, *rest)

        client.raise_request_exception = False
        with _undone(), connection.execute_wrapper(record), monkeypatch.context() as patch:
            patch.setattr(type(storages["default"]), "delete", lambda _, name: writes.append(name))
            patch.setattr(storage, "delete_folder", writes.append)
            cookies = client.cookies.output(header="", attrs=[], sep=";")
            response = getattr(client, method)(url, data, **options)
            response.body = response.getvalue()
            client.cookies.clear()
            client.cookies.load(cookies)
        response.writes = writes
        return response

    return request


@contextmanager
def _undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)
