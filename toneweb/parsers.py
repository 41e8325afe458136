"""How the REST routes read JSON."""

import re
import sys
from collections.abc import Iterable
from typing import Any

from django.conf import settings
from rest_framework import exceptions, parsers

MAX_DEPTH = 32
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")
_TOO_DEEP = f"The JSON is nested more than {MAX_DEPTH} deep; flatten it."


class JSONParser(parsers.JSONParser):
    """Refuses what JSON can spell but a database or a float cannot hold."""

    def parse(self, stream: Any, media_type: Any = None, parser_context: Any = None) -> Any:
        # Django's limit on a body in memory does not reach a stream.
        meta = parser_context["request"].META
        if int(meta.get("CONTENT_LENGTH") or 0) > (most := settings.DATA_UPLOAD_MAX_MEMORY_SIZE):
            raise exceptions.ParseError(f"The JSON is over {most >> 20} MB; send less at a time.")
        try:
            data = super().parse(stream, media_type, parser_context)
        except RecursionError:
            raise exceptions.ParseError(_TOO_DEEP) from None
        _check([data], 0)
        return data


def _check(values: Iterable[Any], depth: int) -> None:
    if depth > MAX_DEPTH:
        raise exceptions.ParseError(_TOO_DEEP)
    for value in values:
        if isinstance(value, float | int):
            if abs(value) > sys.float_info.max:
                raise exceptions.ParseError("A number in the JSON is too large; correct it.")
        elif isinstance(value, str):
            if _UNSTORABLE.search(value):
                raise exceptions.ParseError("A text has a NUL or half a character; remove it.")
        elif value:
            _check([*value, *value.values()] if isinstance(value, dict) else value, depth + 1)
