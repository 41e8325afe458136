"""A test's results: a section per task, and the table that sums them up."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from listening.models import Kind, ListeningTest, Task
from listening.results import identification, scores, tone_errors
from listening.results.answers import Judged, TaskAnswers, collect
from listening.results.caveats import caveats
from listening.results.marks import Marks
from listening.results.scales import categories
from listening.results.sections import Frame, Section
from listening.results.tone_details import ToneDetails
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
    def number(self) -> int:
        return self.task.position + 1

    @property
    def count(self) -> int:
        return len(self.answers.item)

    @cached_property
    def section(self) -> Section:
        frame, answers, kind = self.frame, self.answers, self.task.kind
        if kind == Kind.TONE_ERROR:
            found = tone_errors.section(frame, answers)
        elif kind == Kind.IDENTIFICATION:
            found = identification.section(frame, answers)
        else:
            scale = self.task.options.get("scale", 2)
            found = scores.section(frame, answers, categories(kind, scale))
        if not self.count:
            found.conclusions = ["There are no answers yet."]
        if len(self.kept.item) < len(self.everyone.item):
            found.main.append(self._exclusions())
        return found

    def details(self, system: str = "") -> ToneDetails:
        return ToneDetails(self.frame, Marks(self.answers), system)

    def _exclusions(self) -> Table:
        kinds: dict[str, tuple[Any, str]] = {
            Kind.TONE_ERROR: (tone_errors.headline, tone_errors.RATE),
            Kind.IDENTIFICATION: (identification.headline, "Estimate"),
        }
        headline, name = kinds.get(self.task.kind, (scores.headline, self.task.kind.upper()))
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

    @cached_property
    def summary(self) -> Table | None:
        """RMSE, MOS and tone errors side by side, if the test has MOS or tone errors."""
        parts = [part for part in self.parts if part.task.kind == Kind.MOS]
        parts += [part for part in self.parts if part.task.kind == Kind.TONE_ERROR]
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
        for part in parts:
            own_columns, own_cells, own_notes = self._columns(part)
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

    def _columns(self, part: Part) -> tuple[list[Column], dict[str, list[Any]], list[str]]:
        data = part.section.data
        if part.task.kind == Kind.MOS:
            columns = [Column("MOS", 2), Column(f"±{self.level}%", 2)]
            cells = {
                each.condition.system: [each.estimate.mean, each.estimate.half_width]
                for each in data["systems"]
            }
            return (
                columns,
                cells,
                [self.frame.clustered, *scores.interval_warnings(data["systems"])],
            )
        rates = {each["system"]: each["rate"] for each in data["rates"]}
        cells = {name: list(tone_errors.in_percent(rate)) for name, rate in rates.items()}
        columns = [Column(tone_errors.RATE, 2), *self.frame.bounds()]
        return columns, cells, tone_errors.rate_notes(self.frame, rates.values())

    def exports(self, system: str = "") -> Iterator[Table | Chart]:
        """Every table and chart, each made only when it is reached."""
        if self.summary:
            yield self.summary
        for part in self.parts:
            yield from (*part.section.main, *part.section.more)
        for part in self.parts:
            if part.task.kind == Kind.TONE_ERROR:
                details = part.details(system)
                yield from details.reports()
                yield details.every_syllable()
            elif part.task.kind == Kind.IDENTIFICATION:
                names = [each.listener for each in self.collected.sessions]
                yield identification.per_listener(part.frame, part.answers, names)
