"""Tone-error rates per system, and the marks behind them as a file."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from listening import sections
from listening.kinds.shared.answers import TaskAnswers
from listening.kinds.shared.kind import Row
from listening.kinds.tone_error.marks import Marks
from listening.sections import Frame, Headline, Section, SummaryColumns, in_percent
from listening.stats.conclusions import about_comparisons
from listening.stats.intervals import Rate, distinct
from listening.stats.ratings import compare_pairs
from listening.syllables import sentence
from toneweb.reports.charts import Series
from toneweb.reports.tables import Column, csv_bytes

RATE = "Tone error (%)"
MARK_COLUMNS = [
    *("listener", "system", "utterance", "task", "purpose", "syllable", "text", "tone"),
    *("marked", "heard", "rmse_st", "excluded", "simulated"),
]


def section(frame: Frame, answers: TaskAnswers) -> Section:
    marks = Marks(answers)
    found = marks.rates(frame.confidence)
    rates = dict(sorted(found.items(), key=lambda each: (not each[1].total, each[1].rate or 0)))
    samples = dict(sorted(marks.samples().items(), key=lambda each: each[1].mean))
    pairs = compare_pairs(samples, level=frame.confidence)
    owner = answers.item_condition[marks.item_of]
    alphas = {name.system: marks.agreement(owner == i) for i, name in enumerate(answers.conditions)}
    alpha = marks.agreement()
    columns = [Column("System"), *rate_columns(frame), Column("Listeners", 0)]
    table = frame.table(
        "tone-errors",
        "Tone errors",
        [*columns, Column("Sentences", 0), Column("Agreement α", 2)],
        [
            [frame.system(name), *rate_cells(each), each.listeners, each.utterances, alphas[name]]
            for name, each in rates.items()
        ],
        "Syllables marked as wrong, of those judged.",
        *sections.rate_notes(frame, rates.values()),
        sections.agreement_words(alpha, "nominal"),
    )
    series = [
        replace(rate_series(frame, name, [name], [each]), kind="points")
        for name, each in rates.items()
    ]
    top = 110 * max((each.high or each.rate or 0 for each in rates.values()), default=0) or 1
    chart = frame.chart(
        "tone-errors-chart",
        "Tone errors per system",
        ("System", RATE),
        series,
        frame.clustered,
        y_range=(-0.03 * top, top),
    )
    sizes = (answers.listeners, distinct(answers.utterance), len(samples))
    result = Section(about_comparisons("tone-error", pairs, *sizes), [table, chart])
    if pairs:
        result.main.append(sections.pairs_table(frame, "tone-errors-pairs", pairs, rates=True))
    listed = [{"system": name, "rate": each} for name, each in rates.items()]
    result.data = {"rates": listed, "pairs": pairs, "agreement": alpha}
    result.summary = SummaryColumns(
        [Column(RATE, 2), *frame.bounds()],
        {name: [*in_percent(each)] for name, each in rates.items()},
        sections.rate_notes(frame, rates.values()),
    )
    return result


def headline(answers: TaskAnswers, level: float) -> Headline:
    return {name: in_percent(each) for name, each in Marks(answers).rates(level).items()}


def rate_columns(frame: Frame) -> list[Column]:
    return [Column(RATE, 2), *frame.bounds(), Column("Marked", 0), Column("Judged", 0)]


def rate_cells(rate: Rate) -> list[Any]:
    return [*in_percent(rate), rate.count, rate.total]


def rate_series(frame: Frame, system: str, x: list[str], rates: list[Rate]) -> Series:
    y, low, high = zip(*map(in_percent, rates), strict=True)
    return Series(system, x, y, "bars", low=low, high=high, colour=frame.palette[system])


def heard_at(row: Row) -> dict[int, str | None]:
    return {each["position"]: each.get("heard") for each in row["response"]["marks"]}


def marks_csv(rows: Iterable[Row]) -> bytes:
    """A row per syllable judged, marked or not, as a mixed model wants it."""

    def lines() -> Iterable[list[Any]]:
        texts: dict[int, list[str]] = {}
        for row in rows:
            marks = heard_at(row)
            if row["stimulus"] not in texts:
                texts[row["stimulus"]] = sentence(row["said"], row["language"])
            for place, each in enumerate(row["said"]):
                yield [
                    *(row[name] for name in MARK_COLUMNS[:5]),
                    *(place, texts[row["stimulus"]][place], each.get("tone"), int(place in marks)),
                    *(marks.get(place), each.get("rmse_st"), row["excluded"], row["simulated"]),
                ]

    return csv_bytes(MARK_COLUMNS, lines())
