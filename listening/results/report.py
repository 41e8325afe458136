"""A test's results as numbers, tables and charts."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.db.models import QuerySet

from listening.models import Answer, Kind, ListeningTest, Purpose, Session, Task
from listening.results.caveats import caveats
from listening.stats.intervals import Estimate, clustered_mean
from toneweb.reports.charts import Chart, Series
from toneweb.reports.colours import colours
from toneweb.reports.tables import Cell, Column, Table, csv_bytes

LEVELS = (95, 90)


@dataclass(frozen=True)
class SystemResult:
    """RMSE is the mean over the task's sentences, rated yet or not."""

    system: str
    mos: Estimate
    rmse_st: float | None
    hears_first_f0: bool


@dataclass(frozen=True)
class MosResult:
    task: Task
    level: int
    systems: list[SystemResult]

    @property
    def ratings(self) -> int:
        return sum(each.mos.n for each in self.systems)


def mos_results(test: ListeningTest, level: int = 95) -> list[MosResult]:
    """Each MOS task's systems, best first, over the scored trials of listeners not excluded."""
    return [_mos(task, level) for task in test.tasks.filter(kind=Kind.MOS)]


def _mos(task: Task, level: int) -> MosResult:
    answers = Answer.objects.filter(trial__item__task=task, trial__session__excluded=False)
    # Numbers only, joined to their names below: this is the query that grows.
    rows = np.array(list(answers.values_list("trial__item", "trial__session", "score")))
    item_of, listener_of, scores = rows.reshape(-1, 3).T
    fields = ("system", "utterance", "rmse_st", "hears_first_f0")
    items: dict[str, list[list[Any]]] = {}
    scored = task.items.filter(purpose=Purpose.SCORED).order_by("pk")
    for pk, system, *rest in scored.values_list("pk", *(f"stimulus__{name}" for name in fields)):
        items.setdefault(system, []).append([pk, *rest])
    systems = []
    for system, own in items.items():
        pks, utterances, errors, aided = zip(*own, strict=True)
        mine = np.isin(item_of, pks)
        codes = np.unique(utterances, return_inverse=True)[1]
        utterance_of = codes[np.searchsorted(pks, item_of[mine])]
        mos = clustered_mean(scores[mine], listener_of[mine], utterance_of, level=level / 100)
        known = [error for error in errors if error is not None]
        rmse = sum(known) / len(known) if known else None
        systems.append(SystemResult(system, mos, rmse, any(aided)))
    systems.sort(key=lambda each: (-(each.mos.mean or 0), each.system))
    return MosResult(task, level, systems)


def mos_table(test: ListeningTest, result: MosResult) -> Table:
    palette = colours(each.system for each in result.systems)
    columns = [
        Column("System"),
        Column(_measure(test), 2),
        Column(f"±{result.level}%", 2),
        Column("Low", 2),
        Column("High", 2),
        Column("Ratings", 0),
        Column("Listeners", 0),
        Column("Sentences", 0),
        Column("RMSE (st)", 2),
    ]
    rows = [
        [
            Cell(each.system, colour=palette[each.system]),
            *(each.mos.mean, each.mos.half_width, each.mos.low, each.mos.high),
            *(each.mos.n, each.mos.listeners, each.mos.utterances),
            each.rmse_st,
        ]
        for each in result.systems
    ]
    notes = [_interval_note(result), "RMSE is the mean over this test's sentences."]
    if any(each.mos.half_width is None for each in result.systems):
        notes.append("An interval needs at least two listeners and two sentences.")
    if aided := [each.system for each in result.systems if each.hears_first_f0]:
        notes.append(f"Started from each recording's true F0: {', '.join(aided)}.")
    note = " ".join(notes + caveats(test))
    return Table(_key("mos", result), "Mean opinion score", columns, rows, note)


def mos_chart(test: ListeningTest, result: MosResult) -> Chart:
    palette = colours(each.system for each in result.systems)
    series = [
        Series(
            each.system,
            [each.system],
            [each.mos.mean],
            "points",
            low=[each.mos.low],
            high=[each.mos.high],
            colour=palette[each.system],
        )
        for each in result.systems
    ]
    return Chart(
        _key("mos-chart", result),
        "MOS per system",
        "System",
        f"{_measure(test)}, 1 to 5",
        series,
        note=" ".join([_interval_note(result), *caveats(test)]),
        y_range=(0.8, 5.2),
    )


def _measure(test: ListeningTest) -> str:
    """In the heading, since a CSV file has no place for a note."""
    return "Simulated MOS" if test.simulated else "MOS"


def _interval_note(result: MosResult) -> str:
    return f"{result.level} % confidence intervals, clustered by listener and by sentence."


def _key(name: str, result: MosResult) -> str:
    return f"{name}-{result.task.position + 1}" if result.task.position else name


# Column and its lookup from an answer. Positions count from 0, as in the listener's routes.
ANSWER_COLUMNS = {
    "system": "trial__item__stimulus__system",
    "utterance": "trial__item__stimulus__utterance",
    "score": "score",
    "task": "trial__item__task__position",
    "kind": "trial__item__task__kind",
    "purpose": "trial__item__purpose",
    "position": "trial__position",
    "plays": "plays",
    "seconds": "seconds",
    "answered_at": "created",
    "participant": "trial__session__participant",
    "excluded": "trial__session__excluded",
}


def answer_rows(test: ListeningTest) -> QuerySet[Answer, Any]:
    """Every answer, left out of the results or not, for `tidy`."""
    return (
        Answer.objects.filter(trial__session__test=test)
        .order_by("trial__session__number", "trial__position")
        .values_list("trial__session__origin", "trial__session__number", *ANSWER_COLUMNS.values())
    )


def tidy(test: ListeningTest, rows: Any) -> Iterator[dict[str, Any]]:
    for origin, number, *values in rows:
        row = dict(zip(ANSWER_COLUMNS, values, strict=True))
        if row["score"] is not None and row["score"].is_integer():
            row["score"] = int(row["score"])
        if row["seconds"] is not None:
            row["seconds"] = round(row["seconds"], 2)
        row["answered_at"] = row["answered_at"].isoformat(timespec="seconds")
        yield {"listener": Session.label(origin, number), **row, "simulated": test.simulated}


def answers_csv(test: ListeningTest) -> bytes:
    rows = (list(row.values()) for row in tidy(test, answer_rows(test).iterator()))
    return csv_bytes(["listener", *ANSWER_COLUMNS, "simulated"], rows)
