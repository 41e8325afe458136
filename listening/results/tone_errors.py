"""Tone-error rates per system."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from listening.results.answers import TaskAnswers
from listening.results.marks import Marks
from listening.results.sections import (
    Frame,
    Headline,
    Section,
    agreement_words,
    pairs_table,
    percent,
)
from listening.stats.conclusions import about_comparisons
from listening.stats.intervals import Rate, distinct
from listening.stats.ratings import compare_pairs
from toneweb.reports.charts import Series
from toneweb.reports.tables import Column

RATE = "Tone error (%)"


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
        *rate_notes(frame, rates.values()),
        agreement_words(alpha, "nominal"),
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
        result.main.append(pairs_table(frame, "tone-errors-pairs", pairs, rates=True))
    listed = [{"system": name, "rate": each} for name, each in rates.items()]
    result.data = {"rates": listed, "pairs": pairs, "agreement": alpha}
    return result


def headline(answers: TaskAnswers, level: float) -> Headline:
    return {name: in_percent(each) for name, each in Marks(answers).rates(level).items()}


def in_percent(rate: Rate) -> tuple[float | None, float | None, float | None]:
    return percent(rate.rate), percent(rate.low), percent(rate.high)


def rate_columns(frame: Frame) -> list[Column]:
    return [Column(RATE, 2), *frame.bounds(), Column("Marked", 0), Column("Judged", 0)]


def rate_cells(rate: Rate) -> list[Any]:
    return [*in_percent(rate), rate.count, rate.total]


def rate_series(frame: Frame, system: str, x: list[str], rates: list[Rate]) -> Series:
    y, low, high = zip(*map(in_percent, rates), strict=True)
    return Series(system, x, y, "bars", low=low, high=high, colour=frame.palette[system])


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
