"""MOS: one sound, rated from 1 to 5."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from analysis.experiments.models import NATURAL
from listening.kinds.shared import rating_tables as tables
from listening.kinds.shared.answers import TaskAnswers
from listening.kinds.shared.kind import SAME_ANSWER, Given, Rule
from listening.kinds.shared.material import Material
from listening.kinds.shared.panel import Panel
from listening.kinds.shared.rating import Rating
from listening.models import Item, Task, Trial
from listening.sections import Frame, Section, SummaryColumns, pairs_table
from listening.stats import screening
from listening.stats.intervals import Floats
from listening.stats.ratings import Summary
from listening.strings import strings
from toneweb.reports.tables import Column

SCALE = [5, 4, 3, 2, 1]


class Mos(Rating):
    label = figure = "MOS"
    upload_label = "MOS, 1 to 5"
    about = "Listeners rate each sound from 1 to 5, with natural speech hidden among them."
    about_attention = "Sentences with their melody wrecked by resynthesis, which must get 1 or 2."
    rules = SAME_ANSWER | {
        "natural-low": Rule(
            "Rated natural speech low", "Gave it a mean MOS under 3, over three or more ratings."
        ),
        "disagrees": Rule(
            "Disagrees with the others",
            f"Over {screening.FEWEST_TRIALS} or more trials, their MOS ratings correlate under "
            f"{screening.LOW_CORRELATION} with the others' means, while the median listener "
            f"reaches {screening.USUAL_CORRELATION}.",
        ),
    }

    def labels(self, task: Task, language: str = "en") -> dict[int, str]:
        return {score: strings(language)[f"mos_{score}"] for score in SCALE}

    def categories(self, options: Given) -> dict[int, str]:
        return self.labels(Task())

    def items(self, material: Material) -> list[Item]:
        items = material.each_sound()
        if NATURAL not in material.systems:
            material.notes.append(
                "No system is named “natural”, so nothing anchors the top of the scale."
            )
        return items

    def attention(self, material: Material, scored: list[Item]) -> list[Item]:
        items = material.planted(scored)
        for item in items:
            item.reference, item.expected = None, {"scores": [1, 2]}
        return items

    def simulate(self, trial: Trial, panel: Panel, leniency: float) -> dict[str, Any]:
        return {"score": panel.rating(panel.quality(trial.item.stimulus) + leniency, SCALE)}

    def of_summary(self, frame: Frame, summary: Summary, labels: Mapping[int, str]) -> Section:
        means = tables.means(frame, summary, "Mean opinion score")
        chart = tables.chart(frame, summary, self.upload_label, (0.8, 5.2))
        found = tables.section(frame, summary, labels, means, chart)
        if summary.pairs:
            found.main.append(pairs_table(frame, "mos-pairs", summary.pairs, rates=False))
            found.more.insert(0, tables.wilcoxon(frame, "mos", summary.pairs))
        found.summary = SummaryColumns(
            [Column("MOS", 2), Column(f"±{frame.level}%", 2)],
            {e.condition.system: [e.estimate.mean, e.estimate.half_width] for e in summary.systems},
            [frame.clustered, *tables.interval_warnings(summary.systems)],
        )
        return found

    def flags(self, answers: TaskAnswers, listeners: int) -> Iterator[tuple[str, Any]]:
        who = answers.listener
        yield "same-answer", screening.never_varies(answers.score, who, listeners)
        natural = np.array([e.system == NATURAL for e in answers.items], dtype=bool)[answers.item]
        heard = np.bincount(who, natural, listeners)
        total = np.bincount(who, answers.score * natural, listeners)
        yield "natural-low", (heard >= 3) & (total < 3 * heard)
        yield "disagrees", screening.out_of_line(self.correlations(answers, listeners))

    def correlations(self, answers: TaskAnswers, listeners: int) -> Floats:
        return screening.agreement_with_others(
            answers.score, answers.listener, answers.item, answers.condition, listeners
        )
