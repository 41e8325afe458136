"""A test's results: a section per task, and the table that sums them up."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from listening.kinds import KINDS
from listening.kinds.shared.answers import Judged, TaskAnswers
from listening.kinds.shared.kind import TaskKind
from listening.models import ListeningTest, Task
from listening.results.answers import collect
from listening.results.caveats import caveats
from listening.sections import Frame, Section
from listening.stats.conclusions import plural
from toneweb.reports.charts import Chart
from toneweb.reports.tables import Column, Table


@dataclass(frozen=True, eq=False)
class Part:
    """One task: the `answers` that count, which are `everyone`'s or only the `kept` listeners'."""

    frame: Frame
    answers: TaskAnswers
    everyone: TaskAnswers
    kept: TaskAnswers

    @property
    def task(self) -> Task:
        return self.answers.task

    @property
    def kind(self) -> TaskKind:
        return KINDS[self.task.kind]

    @property
    def number(self) -> int:
        return self.task.position + 1

    @property
    def count(self) -> int:
        return len(self.answers.item)

    @cached_property
    def section(self) -> Section:
        found = self.kind.section(self.frame, self.answers)
        if not self.count:
            found.conclusions = ["There are no answers yet."]
        if len(self.kept.item) < len(self.everyone.item):
            found.main.append(self._exclusions())
        return found

    def details(self, system: str = "") -> Any:
        return self.kind.details(self.frame, self.answers, system)

    def _exclusions(self) -> Table:
        headline, name = self.kind.headline, self.kind.figure
        kept, everyone = (headline(a, self.frame.confidence) for a in (self.kept, self.everyone))
        columns = [Column("System")]
        for word in ("without", "with"):
            columns += [Column(f"{label} {word}", 2) for label in (name, "Low", "High")]
        return replace(self.frame, caveats=caveats(self.task.test)).table(
            f"{self.task.kind}-exclusions",
            "Without and with the excluded listeners",
            columns,
            [[key, *kept.get(key, [None] * 3), *own] for key, own in everyone.items()],
            f"{plural(self.kept.listeners, 'listener')} without them, and "
            f"{self.everyone.listeners} with. {self.frame.level} % confidence intervals.",
        )


class Report:
    """Unless `everyone` is asked for, excluded listeners do not count."""

    def __init__(self, test: ListeningTest, level: int = 95, *, everyone: bool = False) -> None:
        self.test, self.level, self.everyone = test, level, everyone
        self.collected = collected = collect(test)
        scored = np.zeros(len(collected.sessions), dtype=bool)
        for each in collected.tasks:
            scored[each.listener] = True
        judges = [each for each, own in zip(collected.sessions, scored, strict=True) if own]
        self.excluded = [each for each in judges if each.excluded]
        self.listeners = [each for each in judges if everyone or not each.excluded]
        notes = caveats(test)
        if self.excluded:
            fate = "Includes" if everyone else "Leaves out"
            notes = [f"{fate} {plural(len(self.excluded), 'excluded listener')}.", *notes]
        systems = sorted({item.system for each in collected.tasks for item in each.items})
        self.frame = Frame(level, systems, notes, test.simulated, everyone)
        self.parts: list[Part] = []
        for each in collected.tasks:
            again = any(part.task.kind == each.task.kind for part in self.parts)
            frame = replace(self.frame, suffix=f"-{each.task.position + 1}" * again)
            kept = collected.counted(each)
            self.parts.append(Part(frame, each if everyone else kept, each, kept))

    @property
    def count(self) -> int:
        return sum(part.count for part in self.parts)

    @property
    def finished(self) -> int:
        return sum(each.finished is not None for each in self.listeners)

    @property
    def by_kind(self) -> list[Part]:
        return [part for name in KINDS for part in self.parts if part.task.kind == name]

    @cached_property
    def summary(self) -> Table | None:
        """RMSE beside the main figures of the tasks that offer theirs, if any does."""
        parts = {part: own for part in self.by_kind if (own := part.section.summary)}
        if not parts:
            return None
        stimuli: dict[str, dict[int, Judged]] = defaultdict(dict)
        for part in parts:
            for item in part.answers.items:
                stimuli[item.system][item.stimulus] = item
        columns, cells, notes = [Column("System")], [], []
        for field, label, digits in (("rmse_st", "RMSE (st)", 2), ("rmse_hz", "RMSE (Hz)", 1)):
            errors = {
                name: [sum(known) / len(known)]
                for name, own in stimuli.items()
                if (known := [x for e in own.values() if (x := getattr(e, field)) is not None])
            }
            if errors:
                columns.append(Column(label, digits))
                cells.append((errors, 1))
                notes = ["RMSE is the mean over this test's sentences."]
        order: list[str] = []
        for part, (own_columns, own_cells, own_notes) in parts.items():
            task = f", task {part.number}" * bool(part.frame.suffix)
            columns += [replace(each, label=each.label + task) for each in own_columns]
            cells.append((own_cells, len(own_columns)))
            notes += own_notes
            order += own_cells
        aided = [n for n, own in stimuli.items() if any(e.hears_first_f0 for e in own.values())]
        if aided:
            notes.append(f"Started from each recording's true F0: {', '.join(aided)}.")
        rows = [
            [self.frame.system(name), *(x for own, n in cells for x in own.get(name, [None] * n))]
            for name in dict.fromkeys(order)
        ]
        return self.frame.table("summary", "Summary", columns, rows, *dict.fromkeys(notes))

    def exports(self, system: str = "") -> Iterator[Table | Chart]:
        """Every table and chart, each made only when it is reached."""
        if self.summary:
            yield self.summary
        for part in self.parts:
            yield from (*part.section.main, *part.section.more)
        names = [each.listener for each in self.collected.sessions]
        for part in self.parts:
            yield from part.kind.more_exports(part.frame, part.answers, names, system)
