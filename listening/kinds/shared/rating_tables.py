"""The tables and charts of ratings on a scale."""

from collections.abc import Mapping
from typing import Any

from listening import sections
from listening.kinds.shared.answers import TaskAnswers
from listening.sections import Frame, Headline, Section
from listening.stats.comparisons import EXACT_BELOW
from listening.stats.conclusions import about_ratings, outcome
from listening.stats.intervals import clustered_mean
from listening.stats.ratings import Comparison, Rated, Summary
from toneweb.reports.charts import Chart, Series
from toneweb.reports.tables import Cell, Column, Table

# ColorBrewer's red to blue, which the colour-blind can tell apart, with a grey middle.
_SHADES = ("#b2182b", "#d6604d", "#f4a582", "#c9ccd1", "#92c5de", "#4393c3", "#2166ac")
_COUNTS = [Column("Ratings", 0), Column("Listeners", 0), Column("Sentences", 0)]


def section(
    frame: Frame, summary: Summary, labels: Mapping[int, str], *first: Table | Chart
) -> Section:
    """`labels` name the scale's categories."""
    found = Section(about_ratings(summary), list(first), [_other_intervals(frame, summary)])
    found.data = {"systems": summary.systems, "pairs": summary.pairs, "agreement": summary.alpha}
    if all(score in labels for each in summary.systems for score in each.counts):
        found.main += _shares(frame, summary, labels)
    return found


def headline(answers: TaskAnswers, level: float) -> Headline:
    means = {
        str(name): clustered_mean(
            answers.score[own], answers.listener[own], answers.utterance[own], level=level
        )
        for name, own in answers.by_condition.items()
    }
    return {name: (each.mean, each.low, each.high) for name, each in means.items()}


def means(frame: Frame, summary: Summary, title: str, above_zero: str = "") -> Table:
    """With `above_zero`, which says what that means, each mean is tested against zero."""
    paired = bool(above_zero)
    columns = [Column("System"), Column(summary.kind.upper(), 2), Column(f"±{frame.level}%", 2)]
    columns += [Column("Low", 2), Column("High", 2), *_COUNTS]
    columns += [Column("Holm p", p_value=True), Column("From zero")] * paired
    rows = []
    for each in summary.systems:
        e, test = each.estimate, each.preference
        name = Cell(str(each.condition), colour=frame.palette[each.condition.system])
        row: list[Any] = [name, e.mean, e.half_width, e.low, e.high, e.n, e.listeners, e.utterances]
        rows.append(row + ([test.p_holm, outcome(test)] if test else [None, None] * paired))
    return frame.table(
        summary.kind,
        title,
        columns,
        rows,
        above_zero,
        frame.clustered,
        *interval_warnings(summary.systems),
        sections.sign_test_note([each.preference for each in summary.systems if each.preference]),
        sections.agreement_words(summary.alpha, "ordinal"),
    )


def interval_warnings(systems: list[Rated]) -> list[str]:
    notes = []
    if any(each.estimate.half_width is None for each in systems):
        notes.append("An interval needs at least two listeners and two sentences.")
    if alike := [str(each.condition) for each in systems if each.estimate.half_width == 0]:
        notes.append(
            f"All ratings of {' and of '.join(alike)} are the same: "
            "an interval of no width does not mean certainty."
        )
    return notes


def chart(frame: Frame, summary: Summary, axis: str, y_range: tuple[float, float]) -> Chart:
    series = [
        Series(
            str(each.condition),
            [str(each.condition)],
            [each.estimate.mean],
            "points",
            low=[each.estimate.low],
            high=[each.estimate.high],
            colour=frame.palette[each.condition.system],
        )
        for each in summary.systems
    ]
    key, title = f"{summary.kind}-chart", f"{summary.kind.upper()} per system"
    return frame.chart(key, title, ("System", axis), series, frame.clustered, y_range=y_range)


def _shares(frame: Frame, summary: Summary, labels: Mapping[int, str]) -> list[Table | Chart]:
    rated = [each for each in summary.systems if each.estimate.n]
    names, scale = [str(each.condition) for each in rated], sorted(labels)
    shares = {
        score: [100 * each.counts.get(score, 0) / each.estimate.n for each in rated]
        for score in scale
    }
    shades = _SHADES if len(scale) == 7 else (_SHADES[0], *_SHADES[2:5], _SHADES[6])
    series = [
        Series(labels[score], names, shares[score], "bars", colour=shade)
        for score, shade in zip(scale, shades, strict=True)
    ]
    key, title = f"{summary.kind}-shares", "Share per category"
    columns = [Column("System"), *(Column(f"{labels[score]} (%)", 1) for score in scale[::-1])]
    rows = [[name, *(shares[score][i] for score in scale[::-1])] for i, name in enumerate(names)]
    axes = ("System", "Ratings (%)")
    return [
        frame.chart(f"{key}-chart", title, axes, series, stacked=True, y_range=(0, 100)),
        frame.table(key, title, columns, rows),
    ]


def wilcoxon(frame: Frame, kind: str, tests: list[Comparison]) -> Table:
    columns = [Column("Comparison"), Column("Sentences", 0), Column("Zeros", 0), Column("Z", 2)]
    columns += [Column("p", p_value=True), Column("r", 2)]
    rows = [
        [
            f"{each.first} vs {each.second}" if each.second else str(each.first),
            *(each.ranks.n, each.ranks.zeros, each.ranks.z, each.ranks.p, each.ranks.r),
        ]
        for each in tests
    ]
    return frame.table(
        f"{kind}-wilcoxon",
        "Wilcoxon signed-rank test on sentence means",
        columns,
        rows,
        "For comparison with papers: it holds only for these listeners, and p is not adjusted. "
        "Z is positive when the first is better, and r is its size over the root of the number "
        f"of sentences. p is two-sided, and exact for under {EXACT_BELOW} differences other "
        "than zero. With none there is no test.",
    )


def _other_intervals(frame: Frame, summary: Summary) -> Table:
    kinds = ("Clustered", "Naive t", "CrowdMOS")
    columns = [Column("System"), Column(summary.kind.upper(), 2)]
    columns += [Column(f"{name} ±{frame.level}%", 3) for name in kinds]
    rows = [
        [
            *(str(each.condition), each.estimate.mean, each.estimate.half_width),
            *(each.naive_half_width, each.crowdmos_half_width),
        ]
        for each in summary.systems
    ]
    return frame.table(
        f"{summary.kind}-intervals",
        "Intervals as other papers compute them",
        columns,
        rows,
        "The naive interval treats all ratings as independent, and is usually too narrow. "
        "CrowdMOS needs a listener and a sentence that each have two ratings of the system.",
    )
