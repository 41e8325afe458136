"""A draft's items as SQL, since the ORM's own work would keep other tests' listeners waiting."""

from collections.abc import Iterable
from typing import Any

from django.db import connection

from listening.models import Item

_CLEAR_ITEMS = """
    DELETE FROM listening_item WHERE task_id IN (SELECT id FROM listening_task WHERE test_id = %s)
"""
_INSERT_ITEM = """
    INSERT INTO listening_item (task_id, position, purpose, stimulus_id, reference_id, expected)
    VALUES (%s, %s, %s, %s, %s, %s)
"""


def item_rows(items: Iterable[Item]) -> list[tuple[Any, ...]]:
    """Unsaved items, made ready for `replace_items`."""
    prepare = Item._meta.get_field("expected").get_db_prep_save
    return [
        (
            *(item.task_id, item.position, str(item.purpose), item.stimulus_id, item.reference_id),
            prepare(item.expected, connection),
        )
        for item in items
    ]


def replace_items(draft: int, rows: list[tuple[Any, ...]]) -> None:
    """Only for a draft, whose items are in no trial."""
    with connection.cursor() as cursor:
        cursor.execute(_CLEAR_ITEMS, [draft])
        cursor.executemany(_INSERT_ITEM, rows)
