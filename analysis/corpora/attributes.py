"""Texts by name on a recording or a speaker, such as a dialect or a gloss."""

import unicodedata
from collections.abc import Iterable, Mapping

from analysis.corpora.models import Corpus, Recording, Speaker
from analysis.prosody.errors import InputError

MAX_ATTRIBUTES, MAX_NAME, MAX_VALUE = 100, 100, 2000


def checked_attribute(name: str, value: str) -> tuple[str, str]:
    name, value = (" ".join(unicodedata.normalize("NFC", text).split()) for text in (name, value))
    if not 0 < len(name) <= MAX_NAME or len(value) > MAX_VALUE or "\0" in name + value:
        raise InputError(
            f"An attribute has a name of 1 to {MAX_NAME} characters and a value of at most "
            f"{MAX_VALUE:,}."
        )
    return name, value


def names_in(owners: Iterable[Mapping[str, str]]) -> dict[str, str]:
    """Each name as it was first spelled, by its lower case."""
    names: dict[str, str] = {}
    for attributes in owners:
        for name in attributes:
            names.setdefault(name.casefold(), name)
    return names


def recording_names(corpus: Corpus) -> dict[str, str]:
    return names_in(corpus.recordings.values_list("attributes", flat=True))


def set_attributes(row: Recording | Speaker, pairs: Iterable[tuple[str, str]]) -> None:
    """Replace all its attributes. One without a value is left out."""
    others = type(row).objects.filter(corpus=row.corpus_id).exclude(pk=row.pk)
    # Sex and sex would be two columns in every table.
    spellings = names_in(others.values_list("attributes", flat=True))
    attributes: dict[str, str] = {}
    for name, value in (checked_attribute(*pair) for pair in pairs if pair[1].strip()):
        name = spellings.setdefault(name.casefold(), name)
        if attributes.setdefault(name, value) != value:
            raise InputError(f"The attribute {name} is given twice; keep one value.")
        if len(attributes) > MAX_ATTRIBUTES:
            raise InputError(f"Give at most {MAX_ATTRIBUTES} attributes.")
    row.attributes = attributes
    row.save(update_fields=["attributes"])
