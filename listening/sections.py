"""What the results of every kind of task share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from listening.stats.conclusions import number, outcome
from listening.stats.intervals import Rate
from listening.stats.ratings import FEWEST_LISTENERS, Comparison
from toneweb.reports.charts import Chart, Series
from toneweb.reports.colours import colours
from toneweb.reports.tables import Cell, Column, Table

LEVELS = (95, 90)
# A task's main figure per system, with its bounds.
Headline = dict[str, tuple[float | None, float | None, float | None]]


@dataclass(frozen=True)
class Frame:
    """Makes a task's tables and charts, so that each carries the test's `caveats`."""

    level: int = 95
    systems: Sequence[str] = ()
    caveats: Sequence[str] = ()
    simulated: bool = False
    everyone: bool = False
    suffix: str = ""

    @property
    def confidence(self) -> float:
        return self.level / 100

    @property
    def clustered(self) -> str:
        return f"{self.level} % confidence intervals, clustered by listener and by sentence."

    @property
    def palette(self) -> Mapping[str, str]:
        return colours(self.systems)

    def bounds(self, digits: int = 2) -> list[Column]:
        return [Column(f"{self.level}% low", digits), Column(f"{self.level}% high", digits)]

    def system(self, name: str) -> Cell:
        return Cell(name, colour=self.palette.get(name, ""))

    def table(
        self,
        key: str,
        title: str,
        columns: Sequence[Column],
        rows: Sequence[Sequence[Any]],
        *notes: str,
    ) -> Table:
        first = replace(columns[0], label=self._marked(columns[0].label))
        return Table(key + self.suffix, title, [first, *columns[1:]], rows, self._note(notes))

    def chart(
        self,
        key: str,
        title: str,
        axes: tuple[str, str],
        series: Sequence[Series],
        *notes: str,
        **style: Any,
    ) -> Chart:
        x_label, y_label = axes[0], self._marked(axes[1])
        return Chart(key + self.suffix, title, x_label, y_label, series, self._note(notes), **style)

    def _marked(self, label: str) -> str:
        """In a heading, since a CSV file has no place for a note."""
        return f"{label} (simulated)" if self.simulated else label

    def _note(self, notes: Sequence[str]) -> str:
        return " ".join(filter(None, [*notes, *self.caveats]))


class SummaryColumns(NamedTuple):
    """What a task adds to the table that sums up a test. `cells` are by system."""

    columns: list[Column]
    cells: dict[str, list[Any]]
    notes: list[str]


@dataclass
class Section:
    """A task's results. `more` is folded away on the page, and `data` goes to the REST route."""

    conclusions: list[str]
    main: list[Table | Chart] = field(default_factory=list)
    more: list[Table | Chart] = field(default_factory=list)
    data: dict[str, Any] = field(default_factory=dict)
    summary: SummaryColumns | None = None
    # Sentences on its statistics, and links to those of `more_exports`, by the table's key.
    methods: list[str] = field(default_factory=list)
    downloads: dict[str, str] = field(default_factory=dict)


def percent(share: float | None) -> float | None:
    return None if share is None else 100 * share


def in_percent(rate: Rate) -> tuple[float | None, float | None, float | None]:
    return percent(rate.rate), percent(rate.low), percent(rate.high)


def rate_notes(frame: Frame, rates: Iterable[Rate]) -> list[str]:
    notes, found = [frame.clustered], list(rates)
    if any(each.low is None for each in found):
        notes.append("An interval needs at least two listeners and two sentences.")
    if any(each.low is not None and each.count in (0, each.total) for each in found):
        notes.append(
            "At 0 or 100 % the bound is Wilson's, which treats judgements as independent "
            "and so may be too tight."
        )
    return notes


def pairs_table(frame: Frame, key: str, pairs: Sequence[Comparison], *, rates: bool) -> Table:
    scale = percent if rates else lambda value: value
    columns = [
        *(Column("First"), Column("Second"), Column("Difference" + " (points)" * rates, 2)),
        *frame.bounds(),
        *(Column("t", 2), Column("df", 0), Column("p", p_value=True)),
        *(Column("Holm p", p_value=True), Column("Outcome")),
    ]
    rows = [
        [
            *(str(each.first), str(each.second)),
            *map(scale, (each.test.difference, each.test.low, each.test.high)),
            *(each.test.t, each.test.degrees or None, each.test.p, each.p_holm, outcome(each)),
        ]
        for each in pairs
    ]
    return frame.table(
        key,
        "Pairs of systems",
        columns,
        rows,
        f"First less second. {frame.clustered} The intervals are not adjusted. A pair differs "
        f"when Holm's p is under 0.05 and each system has at least {FEWEST_LISTENERS} listeners.",
        sign_test_note(pairs),
    )


def sign_test_note(tests: Sequence[Comparison]) -> str:
    if any(each.test.t is None and each.test.p is not None for each in tests):
        return "Where the answers do not vary there is no t, and p is that of a sign test."
    return ""


def agreement_words(alpha: float | None, metric: str) -> str:
    if alpha is None:
        return "Agreement is undefined until stimuli have several answers that are not all alike."
    return f"Agreement between listeners (Krippendorff's α, {metric}) is {number(alpha)}."
