"""JSON Lines, and JSON that holds a list of objects, as the rows of a table."""

import json
import re
from typing import Any

from analysis.prosody.errors import InputError
from analysis.prosody.formats.columns import headed
from analysis.prosody.formats.delimited import Row

JSON_SUFFIXES = frozenset({".json", ".jsonl", ".ndjson"})
MAX_KEYS = 200
_REMARK = re.compile(r"(?m)^(#|//|```).*")
_NO_ROWS = "It holds no list of recordings; give an object with “file” and “text” on each line."


def is_json(text: str) -> bool:
    return bool(re.match(r'\s*(?:\[\s*)?\{\s*"', _REMARK.sub("", text[:4000])))


def json_rows(text: str, name: str = "") -> tuple[list[str], list[Row]]:
    """The keys, and a row for each object. A lone object is about the recording `name`, if any."""
    try:
        objects = [(line, _flat(each)) for line, each in _objects(_REMARK.sub("", text), name)]
    except RecursionError:
        raise InputError(_NO_ROWS) from None
    keys = list(dict.fromkeys(key for _, each in objects for key in each))
    if not 0 < len(keys) <= MAX_KEYS:
        raise InputError(_NO_ROWS)
    return keys, [Row(line, [each.get(key, "") for key in keys]) for line, each in objects]


def _parsed(text: str) -> Any:
    # Numbers stay as they were written.
    return json.loads(text, parse_int=str, parse_float=str, parse_constant=str)


def _objects(text: str, name: str) -> list[tuple[int, dict[str, Any]]]:
    try:
        whole = _parsed(text)
    except ValueError:
        return [(n, _line(n, line)) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    if isinstance(whole, dict):
        lists = [each for each in whole.values() if isinstance(each, list) and each]
        if name:
            whole = [{"file": name} | whole]
        elif len(lists) == 1 and isinstance(lists[0][0], dict):
            whole = lists[0]
        elif all(isinstance(each, dict) for each in whole.values()):
            whole = [{"key": key} | each for key, each in whole.items()]
        elif not any(map(headed, whole)):
            whole = [{"key": key, "value": each} for key, each in whole.items()]
        else:
            whole = [whole]
    if not all(isinstance(each, dict) for each in whole):
        raise InputError(_NO_ROWS)
    return list(enumerate(whole, 1))


def _line(number: int, line: str) -> dict[str, Any]:
    try:
        found = _parsed(line)
    except ValueError:
        found = None
    if not isinstance(found, dict):
        raise InputError(f"Line {number} is not one JSON object; correct or delete it.")
    return found


def _flat(value: Any, key: str = "") -> dict[str, str]:
    """{"audio": {"path": …}} has the key “audio path”."""
    if isinstance(value, dict):
        inner = (_flat(each, f"{key} {own}".strip()) for own, each in value.items())
        return {name: text for each in inner for name, text in each.items()}
    if isinstance(value, list):
        value = " ".join(text for each in value for text in _flat(each).values())
    return {_storable(key): _storable("" if value is None else str(value))}


def _storable(text: str) -> str:
    return re.sub("[\ud800-\udfff]", "\ufffd", text.replace("\0", " "))
