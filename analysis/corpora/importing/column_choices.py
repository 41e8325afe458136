"""The roles that a user gives to columns, as in `word=text, list.csv:3=tone`."""

import re
from collections.abc import Mapping

from analysis.prosody.errors import InputError
from analysis.prosody.formats.columns import ROLES, Column
from analysis.prosody.formats.delimited import heading


def parse_choices(text: str) -> dict[str, str]:
    """Each role by its column: a header or a number, after a file's name and a colon if need be."""
    choices = {}
    for pair in filter(str.strip, re.split("[,;]", text)):
        column, _, role = (part.strip() for part in pair.rpartition("="))
        if not column or role.casefold() not in ROLES:
            raise InputError(
                f"“{pair.strip()[:40]}” gives no column a role; write as in word=text, 3=tone, "
                f"with one of {', '.join(ROLES)}."
            )
        choices[column] = role.casefold()
    return choices


def choices_text(choices: Mapping[str, str]) -> str:
    return ", ".join(f"{column}={role}" for column, role in choices.items() if role)


def key_of(path: str, sheet: str, column: Column) -> str:
    """What chooses this column and no other."""
    return f"{_place(path, sheet)}:{column.number}"


def _place(path: str, sheet: str) -> str:
    return re.sub("[,;=:]", "_", f"{path}/{sheet}" if sheet else path).strip()


def choice_for(choices: Mapping[str, str], path: str, sheet: str, column: Column) -> str:
    """The last of the keys that fits a column, or nothing."""
    places = [f"/{_place(path, own)}".casefold() for own in (sheet, "")]
    for key in reversed(list(choices)):
        place, _, name = key.rpartition(":")
        here = not place or any(each.endswith(f"/{place.strip().casefold()}") for each in places)
        if here and heading(name) in {str(column.number), heading(column.header)} - {""}:
            return key
    return ""
