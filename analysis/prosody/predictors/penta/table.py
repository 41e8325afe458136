"""A target table that a user has edited or written, read back into a model."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace

from analysis.prosody.errors import InputError
from analysis.prosody.formats.text import decode
from analysis.prosody.languages import profile
from analysis.prosody.predictors.penta.model import (
    ANY,
    BOUNDS,
    PARAMETERS,
    Combination,
    Entry,
    PentaModel,
)

MAX_BYTES = 20_000_000
_MOST_NOTES = 20

_SYNONYMS = {"slope": "m", "height": "b", "λ": "lambda", "strength": "lambda", "rate": "lambda"}
# Exports put an apostrophe before text that a spreadsheet would run as a formula.
_GUARD = re.compile(r"^'(?=[=+\-@])")
# What a spreadsheet calls a row of sums or means, in the languages of toneweb's pages.
_TOTAL = re.compile(
    r"((grand |sub)?totals?|sum|mean|average|รวม|ผลรวม|เฉลี่ย|[合总總][计計]|平均值?|tổng( cộng)?"
    r"|trung bình)\W*",
    re.IGNORECASE,
)


def with_target_csv(model: PentaModel, data: bytes, *, language: str) -> PentaModel:
    """`with_target_rows` from a file whose cells are separated by commas, semicolons or tabs."""
    if len(data) > MAX_BYTES:
        raise InputError(f"A target table may be {MAX_BYTES // 10**6} MB at most; remove rows.")
    guesses: list[str] = []
    text = decode(data, language=language, report=guesses.append)
    for separator in ",;\t":
        try:
            rows = list(csv.reader(io.StringIO(text, newline=None), delimiter=separator))
        except csv.Error:
            continue
        if any(map(_is_header, rows)):
            break
    else:
        rows = []
    edited = with_target_rows(model, rows, language=language)
    return replace(edited, notes=(*edited.notes, *guesses))


def with_target_rows(
    model: PentaModel, rows: Sequence[Sequence[object]], *, language: str
) -> PentaModel:
    """The model with its targets replaced by those of a header and rows like `target_table`'s.

    `speaker`, `initial` and `n` may be left out. The layers are the other columns to the left of
    the parameters, and those named after one of the model's layers.
    """
    cells = [[_text(cell) for cell in row] for row in rows]
    top = next((number for number, row in enumerate(cells) if _is_header(row)), None)
    if top is None:
        raise InputError(
            "The table has no header with m, b and lambda; start from an exported one."
        )
    header = cells[top]
    columns, layers = _columns(header, model.settings.layers)
    sets: dict[str, dict[Combination, Entry]] = {}
    spoken, notes = profile(language), ["The targets come from an edited table."]
    tones = {key[0] for key in model.targets if key}
    for number, row in enumerate(cells[top + 1 :], top + 2):
        if not any(row):
            continue
        if _TOTAL.fullmatch(first := next(filter(None, row))) and first not in tones:
            notes.append(f"Row {number}, {first!r}, sums up other rows, so it was left out.")
            continue
        if any(row[len(header) :]):
            raise InputError(f"Row {number} has more cells than the header; remove the extra ones.")
        row += [""] * (len(header) - len(row))
        named = {name: row[index] for name, index in columns.items()}
        labels = [
            spoken.normalise_tone(row[i]) if header[i].casefold() == "tone" else row[i]
            for i in layers
        ]
        combination = _combination(labels, number)
        for index, label in zip(layers, combination, strict=False):
            strange = header[index].casefold() == "tone" and label and not spoken.tone(label)
            if strange and spoken.tones and label not in tones:
                tones.add(label)
                notes.append(
                    f"{spoken.name} has no tone {label[:20]!r} (row {number}), so its target "
                    "applies only to syllables with that label."
                )
        speaker = named.get("speaker", ANY)
        if speaker.casefold() == ANY or not (speaker or "" in model.references.means):
            speaker = ANY
        targets = sets.setdefault(speaker, {})
        if combination in targets:
            raise InputError(f"Row {number} repeats an earlier row's labels; remove one of them.")
        targets[combination] = _entry(named, number)
    if not sets:
        raise InputError("The table has no rows under its header; add a row for each target.")
    known = {layer.casefold(): layer for layer in model.settings.layers}
    names = tuple(known.get(header[index].casefold(), header[index]) for index in layers)
    return PentaModel(
        replace(model.settings, layers=names),
        model.references,
        sets.pop(ANY, {}),
        sets,
        notes=tuple(notes[:_MOST_NOTES]),
    )


def _text(cell: object) -> str:
    words = "" if cell is None else " ".join(str(cell).split())
    return _GUARD.sub("", unicodedata.normalize("NFC", words))


def _key(heading: str) -> str:
    """A heading without its unit: "Slope (st/s)" is m."""
    name = heading.partition("(")[0].strip().casefold()
    return _SYNONYMS.get(name, name)


def _is_header(row: Sequence[str]) -> bool:
    return {"m", "b", "lambda"} <= set(map(_key, row))


def _columns(header: Sequence[str], own: Sequence[str]) -> tuple[dict[str, int], list[int]]:
    """Where the speaker and the numbers are, and the layers' columns in back-off order."""
    keys = [_key(heading) for heading in header]
    order = {layer.casefold(): rank for rank, layer in enumerate(own)}
    # A tier may share a parameter's name; the parameter is then the later column.
    columns = {key: index for index, key in enumerate(keys) if key in (*PARAMETERS, "n")}
    first = min(columns[name] for name in PARAMETERS[:3])
    if "speaker" in keys:
        columns["speaker"] = keys.index("speaker")
    layers = [
        index
        for index, heading in enumerate(header)
        if heading
        and index not in columns.values()
        and (index < first or heading.casefold() in order)
    ]
    if not layers:
        raise InputError("The table names no layer; add a column such as tone before m.")
    layers.sort(key=lambda index: order.get(header[index].casefold(), len(order)))
    return columns, layers


def _combination(labels: Sequence[str], number: int) -> Combination:
    free = [label.casefold() == ANY for label in labels]
    depth = free.index(True) if True in free else len(labels)
    if not all(free[depth:]):
        raise InputError(
            f"Row {number} has a label after {ANY}; use {ANY} on the last layers only."
        )
    return tuple(labels[:depth])


def _entry(named: dict[str, str], number: int) -> Entry:
    values = []
    for name, (low, high) in zip(PARAMETERS, BOUNDS, strict=True):
        text = named.get(name, "") or ("0" if name == "initial" else "")
        value = _number(text)
        if not low <= value <= high:
            raise InputError(
                f"In row {number}, {name} must be a number from {low:g} to {high:g}, "
                f"not {text[:20]!r}."
            )
        values.append(value)
    count = _number(named.get("n", ""))
    return Entry._make([*values, int(count) if 0 <= count <= 1e9 else 0])


def _number(text: str) -> float:
    # No parameter reaches 1,000, so a comma can only be a decimal one.
    try:
        return float(text.replace("−", "-").replace(",", "."))
    except ValueError:
        return math.nan
