"""Short writes from many threads. SQLite takes one at a time, and waits for the disk on each."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any, TypeVar

from django.db import connection, transaction

T = TypeVar("T")

_turn = threading.Lock()
_waiting: deque[tuple[Callable[[], Any], Future[Any]]] = deque()


@contextmanager
def in_turn() -> Iterator[None]:
    """A transaction. Threads queue for it here, since SQLite would have them sleep and retry."""
    if _queues():
        with _turn, transaction.atomic():
            yield
    else:
        with transaction.atomic():
            yield


def together(write: Callable[[], T]) -> T:
    """Run `write` in one commit with those of other threads, and return once that is on disk.

    Any of the threads may run it. If one write raises, none is kept and all raise.
    """
    if not _queues():
        with transaction.atomic():
            return write()
    own: Future[T] = Future()
    _waiting.append((write, own))
    with _turn:
        if not own.done():
            _commit([_waiting.popleft() for _ in range(len(_waiting))])
    return own.result()


def _commit(batch: list[tuple[Callable[[], Any], Future[Any]]]) -> None:
    try:
        with transaction.atomic():
            results = [write() for write, _ in batch]
    except BaseException as error:
        for _, future in batch:
            future.set_exception(error)
    else:
        for (_, future), result in zip(batch, results, strict=True):
            future.set_result(result)


def _queues() -> bool:
    # A thread inside a transaction holds the lock that the head of the queue is waiting for.
    return connection.vendor == "sqlite" and not connection.in_atomic_block
