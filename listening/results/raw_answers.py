"""Every answer as a row, whether it counts or not."""

from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet

from listening.kinds import KINDS
from listening.models import Answer, ListeningTest, Origin, Session
from listening.results.answers import syllables_judged
from toneweb.reports.tables import csv_bytes

_LOOKUPS = {
    "origin": "trial__session__origin",
    "number": "trial__session__number",
    "stimulus": "trial__item__stimulus",
    "language": "trial__item__stimulus__language",
    "swapped": "trial__swapped",
    "response": "response",
    "system": "trial__item__stimulus__system",
    "utterance": "trial__item__stimulus__utterance",
    "score": "score",
    "task": "trial__item__task__position",
    "kind": "trial__item__task__kind",
    "purpose": "trial__item__purpose",
    "reference": "trial__item__reference__system",
    "step": "trial__item__stimulus__step",
    "intended": "trial__item__stimulus__intended",
    "expected": "trial__item__expected",
    "passed": "passed",
    "position": "trial__position",
    "plays": "plays",
    "seconds": "seconds",
    "answered_at": "created",
    "participant": "trial__session__participant",
    "excluded": "trial__session__excluded",
}
COLUMNS = [
    *("listener", "system", "utterance", "score", "task", "kind", "purpose"),
    *("reference", *dict.fromkeys(name for kind in KINDS.values() for name in kind.columns)),
    *("passed", "position", "plays", "seconds", "answered_at", "participant", "excluded"),
    "simulated",
]


def answer_rows(test: ListeningTest) -> QuerySet[Answer, Any]:
    """For `tidy`."""
    return (
        Answer.objects.filter(trial__session__test=test)
        .order_by("trial__session__number", "trial__position")
        .values_list(*_LOOKUPS.values())
    )


def tidy(test: ListeningTest, rows: Any) -> Iterator[dict[str, Any]]:
    for row in _expanded(test, rows):
        yield {name: row.get(name) for name in COLUMNS}


def answers_csv(test: ListeningTest) -> bytes:
    return csv_bytes(COLUMNS, (list(row.values()) for row in tidy(test, answer_rows(test))))


def kinds_own_csv(test: ListeningTest, kind: str, name: str) -> bytes:
    rows = answer_rows(test).filter(trial__item__task__kind=kind)
    return KINDS[kind].raw_files[name](_expanded(test, rows))


def _expanded(test: ListeningTest, rows: Any) -> Iterator[dict[str, Any]]:
    """Each row with all of `_LOOKUPS`. `said` has its syllables, where its kind needs them."""
    sentences = syllables_judged(test)
    for values in rows:
        row = dict(zip(_LOOKUPS, values, strict=True))
        row["listener"] = Session.label(row["origin"], row["number"])
        row["task"] += 1
        row["simulated"], row["said"] = test.simulated, sentences.get(row["stimulus"])
        if row["score"] is not None and row["score"].is_integer():
            row["score"] = int(row["score"])
        if row["seconds"] is not None:
            row["seconds"] = round(row["seconds"], 2)
        imported = row["origin"] == Origin.IMPORTED
        row["answered_at"] = None if imported else row["answered_at"].isoformat(timespec="seconds")
        KINDS[row["kind"]].fill_row(row)
        yield row
