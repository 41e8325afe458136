"""PostgreSQL, set to store and sort as SQLite does, so that both give the same numbers."""

import json
from typing import Any

from django.db.backends.postgresql import base, operations, schema


class DatabaseSchemaEditor(schema.DatabaseSchemaEditor):
    def column_sql(self, *args: Any, **kwargs: Any) -> Any:
        sql, parameters = super().column_sql(*args, **kwargs)
        # A language's collation would sort names otherwise, and so change seeded draws.
        if sql and sql.startswith("text") and "COLLATE" not in sql:
            sql = sql.replace("text", 'text COLLATE "C"', 1)
        return sql, parameters


class DatabaseOperations(operations.DatabaseOperations):
    def adapt_json_value(self, value: Any, encoder: Any) -> str:
        return json.dumps(value, cls=encoder)


class DatabaseWrapper(base.DatabaseWrapper):
    SchemaEditorClass = DatabaseSchemaEditor
    ops_class = DatabaseOperations
    # jsonb would reorder an object's keys. The price is that queries cannot look into JSON.
    data_types = base.DatabaseWrapper.data_types | dict.fromkeys(
        ["CharField", "SlugField", "TextField", "JSONField"], "text"
    )
