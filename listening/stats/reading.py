"""Ratings from a table as people save it, toneweb's own raw answers included."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.prosody.errors import InputError
from analysis.prosody.formats.text import decode
from listening.stats.conclusions import plural
from listening.stats.ratings import Condition, Ratings

MAX_BYTES = 50_000_000
MAX_RATINGS = 200_000
MAX_SYSTEMS = 500
SCALES = {"mos": (1, 5), "cmos": (-3, 3)}

# Where a file has several of a column's names, the earliest here is taken.
REQUIRED = {
    "listener": ("listener", "rater", "participant", "subject", "worker", "judge", "user"),
    "system": ("system", "model", "condition", "method", "algorithm"),
    "utterance": ("utterance", "sentence", "utt", "item", "sample", "stimulus", "file"),
    "score": ("score", "rating", "mos", "cmos"),
}
OPTIONAL = ("reference", "kind", "task", "purpose", "excluded", "simulated")
_KINDS = {"mos", "cmos", "tone-error", "identification"}
_UNSCORED = {"practice", "attention", "preview", "training"}
_BLANK = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—", "."}
# A spreadsheet saves TRUE and FALSE in its own language.
_YES = {"true", "1", "yes", "y", "x", "wahr", "vrai", "verdadero", "vero", "waar", "จริง", "是"}
_NO = {"false", "0", "no", "n", "falsch", "faux", "falso", "onwaar", "เท็จ", "否", *_BLANK}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?")
# As toneweb names them, which still tells when their column has been cut.
_SIMULATED = re.compile(r"simulated-\d+")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))


@dataclass(frozen=True)
class RatingsFile:
    """`listeners` and `utterances` name the ratings' numbers. `notes` say what was left out."""

    ratings: Ratings
    listeners: list[str]
    utterances: list[str]
    simulated: bool
    notes: list[str]


def read_ratings(
    data: bytes, kind: str, *, task: int | None = None, language: str = "other"
) -> RatingsFile:
    """The ratings of `kind` that count. `task`, from 1, picks one from toneweb's raw answers."""
    if len(data) > MAX_BYTES:
        raise InputError(f"The file is over {MAX_BYTES // 10**6} MB; keep only the four columns.")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("This is a workbook or an archive; save the sheet as CSV.")
    notes: list[str] = []
    left_out: Counter[str] = Counter()
    tasks: set[str] = set()
    simulated = False
    rows = []
    for line, row in _rows(decode(data, language=language, report=notes.append)):
        if reason := _reason_to_skip(row, line, kind, task):
            left_out[reason] += 1
            continue
        if missing := [name for name in REQUIRED if not row[name]]:
            raise InputError(f"Line {line} has no {missing[0]}; fill it in or delete the line.")
        tasks.add(row.get("task", ""))
        simulated |= _flag(row, "simulated", line) or bool(_SIMULATED.fullmatch(row["listener"]))
        condition = Condition(row["system"], row.get("reference", "") if kind == "cmos" else "")
        rows.append((condition, row["listener"], row["utterance"], _score(row, line, kind)))
        if len(rows) > MAX_RATINGS:
            raise InputError(f"The file has over {MAX_RATINGS:,} ratings; split it by test.")
    notes += [f"Left out {plural(count, 'row')} {why}." for why, count in left_out.items()]
    if not rows:
        raise InputError(
            " ".join([f"The file holds no {kind.upper()} ratings that count.", *notes])
        )
    if len(tasks) > 1:
        raise InputError(
            f"The file holds the {kind.upper()} tasks {' and '.join(sorted(tasks))}, "
            "which must not be pooled; give the number of one as the task."
        )
    *labels, scores = zip(*rows, strict=True)
    (conditions, condition), (people, listener), (sentences, utterance) = map(_numbered, labels)
    if len(conditions) > MAX_SYSTEMS:
        raise InputError(f"The file names over {MAX_SYSTEMS} systems; check its system column.")
    if repeats := len(rows) - len({row[:3] for row in rows}):
        notes.append(f"Kept {plural(repeats, 'rating')} of a stimulus its listener had rated.")
    for names in ([each.system for each in conditions], people, sentences):
        notes += _near_twins(names)
    ratings = Ratings(kind, conditions, condition, listener, utterance, np.array(scores))
    return RatingsFile(ratings, people, sentences, simulated, notes)


def widest_scale(ratings: Ratings) -> int:
    """A file does not say which CMOS scale it used; only a score beyond 2 shows the wider."""
    return 3 if np.abs(ratings.score).max() > 2 else 2


def _rows(text: str) -> Iterator[tuple[int, dict[str, str]]]:
    """Each line number under the header, with the cells of the known columns."""
    lines = text.split("\n")
    start, separator, columns, header = _header(lines)
    body = io.StringIO("\n".join(lines[start + 1 :]))
    reader = csv.reader(body, delimiter=separator, skipinitialspace=True)
    cleaned: dict[str, str] = {}
    end = start + 1
    try:
        for raw in reader:
            line, end = end + 1, start + 1 + reader.line_num
            # A stray quotation mark would swallow the ratings after it.
            swallowed = (part for cell in raw for part in cell.split("\n")[1:])
            if end > line and any(part.count(separator) >= len(header) - 1 for part in swallowed):
                raise InputError(f"Line {line} opens a quotation mark; close or remove it.")
            if any(cell.strip() for cell in raw[len(header) :]):
                raise InputError(
                    f"Line {line} has more cells than the header; put quotation marks around "
                    "decimal commas and around names that hold the separator."
                )
            row = {}
            for name, index in columns.items():
                cell = raw[index] if index < len(raw) else ""
                if cell not in cleaned:
                    cleaned[cell] = _clean(cell)
                row[name] = cleaned[cell]
            # Files that were joined end to end repeat their header.
            again = row["score"].casefold() == header[columns["score"]].casefold()
            if any(row.values()) and not again:
                yield line, row
    except csv.Error:
        raise InputError(f"Line {end + 1} opens a quotation mark; close or remove it.") from None


def _header(lines: list[str]) -> tuple[int, str, dict[str, int], list[str]]:
    """The first line that names all four columns, under any titles, and its separator."""
    best: dict[str, int] = {}
    filled = (index for index, line in enumerate(lines[:1000]) if line.strip(" \t,;|"))
    for _, index in zip(range(30), filled, strict=False):
        for separator in ",;\t| ":
            line = lines[index][:10_000]
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            header = [_clean(cell) for cell in cells]
            columns = _columns(header)
            if all(name in columns for name in REQUIRED):
                # A title may mention the columns, but it has other words too.
                if separator != " " or len(header) - header.count("") == len(columns):
                    return index, separator, columns, header
            elif separator != " ":
                best = max(best, columns, key=len)
    missing = " or ".join(name for name in REQUIRED if name not in best)
    raise InputError(
        f"No column is named {missing}; the file needs a header with listener, system, "
        "utterance and score, and one rating per row."
    )


def _columns(header: list[str]) -> dict[str, int]:
    words = [re.sub(r"\(.*\)|\[.*\]|[\W_]", "", cell.casefold()) for cell in header]
    stems = [re.sub(r"(id|name|s)$", "", word) for word in words]
    columns = {name: words.index(name) for name in OPTIONAL if name in words}
    for name, aliases in REQUIRED.items():
        for alias in aliases:
            found = [i for i, word in enumerate(words) if word == alias]
            found = found or [i for i, stem in enumerate(stems) if stem == alias]
            if len(found) > 1 and name == "score":
                raise InputError(f"Two columns are named {alias}; keep only one.")
            if found:
                columns[name] = found[0]
                break
    # Other tools number each trial or batch as a task.
    if not {"kind", "purpose"} <= columns.keys():
        columns.pop("task", None)
    return columns


def _clean(cell: str) -> str:
    text = " ".join(unicodedata.normalize("NFC", cell).translate(_INVISIBLE).split())
    # Exports put an apostrophe before text that a spreadsheet would run.
    return text[1:] if re.match(r"'[=+\-@]", text) else text


def _reason_to_skip(row: dict[str, str], line: int, kind: str, task: int | None) -> str:
    own_kind = row.get("kind", "").casefold()
    # In toneweb's own raw answers, the column names nothing but kinds of task.
    named = own_kind in _KINDS or (own_kind and {"task", "simulated"} <= row.keys())
    if (named and own_kind != kind) or (task and row.get("task", str(task)) != str(task)):
        return "of other tasks"
    if row.get("purpose", "").casefold() in _UNSCORED:
        return "of practice or attention trials"
    if _flag(row, "excluded", line):
        return "of excluded listeners"
    return "with no score" if row["score"].casefold() in _BLANK else ""


def _flag(row: dict[str, str], name: str, line: int) -> bool:
    word = row.get(name, "").casefold()
    if word not in _YES and word not in _NO:
        raise InputError(f"Line {line} has “{word[:40]}” under {name}; write true or false.")
    return word in _YES


def _score(row: dict[str, str], line: int, kind: str) -> float:
    text = re.sub(
        "[−–]", "-", unicodedata.normalize("NFKC", row["score"]).lstrip("'").lower()
    ).replace(",", ".")
    if not _NUMBER.fullmatch(text):
        raise InputError(f"Line {line} has “{row['score'][:40]}” as its score; give a number.")
    low, high = SCALES[kind]
    if not low <= float(text) <= high:
        raise InputError(
            f"Line {line} has the score {row['score'][:40]}, but {kind.upper()} runs from "
            f"{low} to {high}; correct it or choose the other kind."
        )
    return float(text) + 0.0


def _numbered(labels: tuple[Any, ...]) -> tuple[list[Any], Any]:
    names = sorted(set(labels))
    places = {name: index for index, name in enumerate(names)}
    return names, np.array([places[each] for each in labels], dtype=np.int64)


def _near_twins(names: list[str]) -> list[str]:
    seen: dict[str, str] = {}
    for name in names:
        if (other := seen.setdefault(name.casefold(), name)) != name:
            return [f"“{other}” and “{name}” differ only in letter case, and were kept apart."]
    return []
