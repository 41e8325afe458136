"""Threads that share commits, on a database file of their own."""

import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from django.db import IntegrityError, connection, connections
from django.db.backends.sqlite3.base import DatabaseWrapper

from tests.toneweb.serving.instance import until
from toneweb import write_queue


@pytest.fixture
def at_once(tmp_path, django_db_blocker):
    """Inserts numbers from threads that all wait for one turn. Gives futures, and what is kept."""
    path = tmp_path / "numbers.sqlite3"
    settings = connection.settings_dict | {"NAME": path, "OPTIONS": {}}

    def read(query):
        with closing(sqlite3.connect(path)) as database:
            return [row[0] for row in database.execute(query)]

    def insert(number):
        connections["default"] = DatabaseWrapper(settings)

        def write():
            connection.cursor().execute("INSERT INTO numbers VALUES (%s)", [number])
            return number, threading.get_ident()

        try:
            return *write_queue.together(write), number in read("SELECT * FROM numbers")
        finally:
            connection.close()

    def run(numbers):
        with ThreadPoolExecutor(len(numbers)) as threads, write_queue._turn:
            futures = [threads.submit(insert, number) for number in numbers]
            until(lambda: len(write_queue._waiting) == len(numbers))
        return futures, sorted(read("SELECT * FROM numbers"))

    read("CREATE TABLE numbers (number INTEGER UNIQUE)")
    with django_db_blocker.unblock():
        yield run


def test_waiting_writes_share_a_commit_that_precedes_their_return(at_once):
    futures, kept = at_once([1, 2, 3, 4])
    numbers, threads, committed = zip(*(future.result() for future in futures), strict=True)
    assert list(numbers) == kept == [1, 2, 3, 4]
    assert len(set(threads)) == 1
    assert all(committed)


def test_no_write_of_a_failed_commit_is_acknowledged(at_once):
    futures, kept = at_once([1, 2, 2])
    assert all(isinstance(future.exception(), IntegrityError) for future in futures)
    assert kept == []
    assert at_once([5])[1] == [5]
