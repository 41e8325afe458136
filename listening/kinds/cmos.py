"""CMOS: two systems' versions of a sentence, one rated against the other.

The stored score says how much better the sound played second was than the first.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from rest_framework import serializers

from analysis.prosody.options import option
from listening.kinds.shared import rating_tables as tables
from listening.kinds.shared.answers import TaskAnswers
from listening.kinds.shared.kind import SAME_ANSWER, Given, Row
from listening.kinds.shared.material import Material
from listening.kinds.shared.paired import Paired, PairOptions
from listening.kinds.shared.panel import Panel
from listening.kinds.shared.rating import Rating
from listening.models import Item, Origin, Task, Trial
from listening.sections import Frame, Section, pairs_table
from listening.stats import screening
from listening.stats.comparisons import Sample, difference
from listening.stats.ratings import Ratings, Summary
from listening.stats.reading import widest_scale
from listening.strings import strings
from toneweb.reports.tables import Column, Table

_BETTER = {2: ("Slightly", "Much"), 3: ("Slightly", "", "Much")}


@dataclass(frozen=True)
class CmosOptions(PairOptions):
    scale: int = option(2, "Scale", choices={2: "−2 to +2, as in the Thai study", 3: "−3 to +3"})


class Cmos(Paired, Rating):
    label = figure = "CMOS"
    upload_label = "CMOS, −3 to +3 at most"
    about = "Listeners hear two systems say a sentence, and judge one against the other."
    about_attention = (
        "A sentence against a copy with its melody wrecked, which must be judged worse."
    )
    settings = CmosOptions
    answer_seconds = 4.0
    rules = SAME_ANSWER
    columns = {
        "played_first": serializers.CharField(
            allow_null=True, help_text="`system` or `reference`."
        ),
        "score_as_given": serializers.FloatField(
            allow_null=True, help_text="In CMOS, the second sound over the first."
        ),
    }

    def labels(self, task: Task, language: str = "en") -> dict[int, str]:
        end, words = task.options.get("scale", 3), strings(language)
        # On either scale the ends are "much".
        degrees = {end: 3, -end: -3}
        return {x: words[f"cmos_{degrees.get(x, x)}"] for x in range(end, -end - 1, -1)}

    def categories(self, options: Given) -> dict[int, str]:
        return {0: "About the same"} | {
            sign * size: f"{degree} {word}".strip().capitalize()
            for size, degree in enumerate(_BETTER[options.get("scale", 2)], 1)
            for sign, word in ((1, "better"), (-1, "worse"))
        }

    def options_of(self, ratings: Ratings) -> dict[str, Any]:
        return {"scale": widest_scale(ratings), "pairs": [*map(list, ratings.conditions)]}

    def attention(self, material: Material, scored: list[Item]) -> list[Item]:
        items = material.planted(scored)
        for item in items:
            item.expected = {"scores": [x for x in self.labels(material.task) if x < 0]}
        return items

    def outline(self, task: Task) -> dict[str, Any]:
        end = task.options["scale"]
        return super().outline(task) | {"scale": f"−{end} to +{end}"}

    def simulate(self, trial: Trial, panel: Panel, leniency: float) -> dict[str, Any]:
        item = trial.item
        gain = panel.quality(item.stimulus) - panel.quality(item.reference or item.stimulus)
        scale = list(self.categories(item.task.options))
        return {"score": panel.rating(self.oriented(gain, trial.swapped), scale)}

    def oriented(self, scores: Any, swapped: Any) -> Any:
        """The system over its reference. Adding 0 leaves no negative zero."""
        return scores * (2 * swapped - 1) + 0

    def section(
        self, frame: Frame, answers: TaskAnswers, labels: Mapping[int, str] | None = None
    ) -> Section:
        found = super().section(frame, answers, labels)
        if not answers.task.options.get("imported"):
            found.more.append(_position_bias(frame, answers))
        return found

    def of_summary(self, frame: Frame, summary: Summary, labels: Mapping[int, str]) -> Section:
        preferred = "Above zero, the system is preferred to its reference."
        means = tables.means(frame, summary, "Comparison mean opinion score", preferred)
        reach = max([2, *(abs(score) for each in summary.systems for score in each.counts)]) + 0.2
        chart = tables.chart(frame, summary, "CMOS", (-reach, reach))
        found = tables.section(frame, summary, labels, means, chart)
        if preferences := [each.preference for each in summary.systems if each.preference]:
            found.main.append(tables.wilcoxon(frame, "cmos", preferences))
        if summary.pairs:
            found.more.insert(0, pairs_table(frame, "cmos-pairs", summary.pairs, rates=False))
        found.methods = ["We also report Wilcoxon's signed-rank test on the sentences' mean CMOS."]
        return found

    def fill_row(self, row: Row) -> None:
        if row["origin"] != Origin.IMPORTED:
            row["played_first"] = "reference" if row["swapped"] else "system"
            row["score_as_given"] = row["score"]
            row["score"] = self.oriented(row["score"], row["swapped"])

    def flags(self, answers: TaskAnswers, listeners: int) -> Iterator[tuple[str, Any]]:
        pressed = self.oriented(answers.score, answers.swapped)
        # Two systems can truly sound the same throughout.
        decided = np.bincount(answers.listener, pressed != 0, listeners) > 0
        yield "same-answer", screening.never_varies(pressed, answers.listener, listeners) & decided

    def procedure_sentence(self, answers: TaskAnswers) -> str:
        scale = super().procedure_sentence(answers).removesuffix(".")
        return f"{scale}; the order within pairs was balanced, and signs corrected for it."


def _position_bias(frame: Frame, answers: TaskAnswers) -> Table:
    rows = []
    for name, own in answers.by_condition.items():
        orders = own[answers.swapped[own]], own[~answers.swapped[own]]
        second, first = (
            Sample(answers.score[i], np.ones(len(i)), answers.listener[i], answers.utterance[i])
            for i in orders
        )
        row: list[Any] = [str(name)]
        for sample in (first, second):
            row += [len(sample.values), sample.mean if len(sample.values) else None]
        bias: list[float | None] = [None] * 3
        if len(first.values) and len(second.values):
            gap = difference(second, first, level=frame.confidence)
            bias = [None if x is None else x / 2 for x in (gap.difference, gap.low, gap.high)]
        rows.append(row + bias)
    columns = [Column("System"), Column("Played first", 0), Column("CMOS when first", 2)]
    columns += [Column("Played second", 0), Column("CMOS when second", 2), Column("Bias", 2)]
    return frame.table(
        "cmos-order",
        "Position bias",
        columns + frame.bounds(),
        rows,
        "The bias is what a sound gains by being played second: half the difference between the "
        "two orders. It cancels when the orders are balanced.",
        frame.clustered,
    )
