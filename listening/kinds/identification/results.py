"""Identification: the curve over a continuum, or else the share of right answers."""

from dataclasses import dataclass

import numpy as np

from listening import sections
from listening.kinds.shared.answers import TaskAnswers
from listening.sections import Frame, Headline, Section, in_percent
from listening.stats import conclusions
from listening.stats.comparisons import Sample
from listening.stats.intervals import Codes, Rate, clustered_rate, distinct, listener_rate
from listening.stats.psychometric import Curve, fit_curve
from listening.stats.ratings import Condition, compare_pairs
from toneweb.reports.charts import Chart, Series
from toneweb.reports.colours import colours
from toneweb.reports.tables import Cell, Column, Table

_SHAPES = {
    "fitted": "Fitted",
    "outside": "Does not cross 50 %",
    "flat": "No slope shown",
    "separated": "Too steep to measure",
    "one-answer": "Always or never chosen",
    "too-few-steps": "Too few steps answered",
}


@dataclass(frozen=True, eq=False)
class Continuum:
    """`counts` is by listener, step and choice. The curve is the share of choice `end`."""

    name: str
    steps: list[int]
    counts: Codes
    end: int
    choice: str
    curve: Curve


class Choices:
    def __init__(self, answers: TaskAnswers, level: float) -> None:
        self.answers, self.level = answers, level
        self.names: list[str] = list(answers.task.options["choices"])
        places = {name: index for index, name in enumerate(self.names)}
        given = [places.get((each or {}).get("choice", ""), -1) for each in answers.responses]
        self.choice = np.array(given, dtype=np.int64)[answers.response]
        items = answers.items
        self.step = np.array([each.step or 0 for each in items], dtype=np.int64)[answers.item]
        keyed = [-1 if each.step else places.get(each.intended, -1) for each in items]
        self.intended = np.array(keyed, dtype=np.int64)[answers.item]

    def continua(self) -> list[Continuum]:
        found = []
        for name, own in self.answers.by_condition.items():
            ends = {e.step: e.intended for e in self.answers.items if e.system == name.system}
            if not (steps := sorted(step for step in ends if step)):
                continue
            own = own[self.step[own] > 0]
            last = ends[steps[-1]]
            end = self.names.index(last) if last in self.names else len(self.names) - 1
            who = self.answers.listener[own]
            counts = np.zeros((who.max(initial=0) + 1, len(steps), len(self.names)), dtype=np.int64)
            np.add.at(counts, (who, np.searchsorted(steps, self.step[own]), self.choice[own]), 1)
            curve = fit_curve(steps, counts[:, :, end], counts.sum(axis=2), level=self.level)
            found.append(Continuum(name.system, steps, counts, end, self.names[end], curve))
        return found

    def samples(self) -> dict[Condition, Sample]:
        """Right and wrong answers to the stimuli that have a right one, the best system first."""
        a, right = self.answers, (self.choice == self.intended).astype(np.float64)
        found = {
            name: Sample(right[own], np.ones(len(own)), a.listener[own], a.utterance[own])
            for name, every in a.by_condition.items()
            if len(own := every[self.intended[every] >= 0])
        }
        return dict(sorted(found.items(), key=lambda each: -each[1].mean))

    def accuracy(self) -> dict[str, Rate]:
        return {
            name.system: clustered_rate(
                s.values, s.sizes, s.listeners, s.utterances, level=self.level
            )
            for name, s in self.samples().items()
        }


def section(frame: Frame, answers: TaskAnswers) -> Section:
    choices = Choices(answers, frame.confidence)
    continua, found = choices.continua(), Section([])
    if continua:
        found.conclusions += [
            conclusions.about_curve(each.name, each.curve, each.choice, frame.level)
            for each in continua
        ]
        found.main.append(_boundaries(frame, continua))
        found.main += [_curve(frame, choices, each, n) for n, each in enumerate(continua, 1)]
        found.downloads = {"listener-boundaries": "Download each listener's boundary and slope"}
        found.methods.append(
            "Boundaries and slopes come from a logistic regression on the step, with "
            f"{frame.level} % confidence intervals clustered by listener."
        )
    found.data = {"continua": continua}
    if samples := choices.samples():
        rates, pairs = choices.accuracy(), compare_pairs(samples, level=frame.confidence)
        sizes = (answers.listeners, distinct(answers.utterance), len(samples))
        found.conclusions += conclusions.about_comparisons("identification", pairs, *sizes)
        found.main += [_accuracy(frame, rates), _confusion(frame, choices)]
        if pairs:
            found.main.append(
                sections.pairs_table(frame, "identification-pairs", pairs, rates=True)
            )
        listed = [{"system": name, "rate": each} for name, each in rates.items()]
        found.data |= {"rates": listed, "pairs": pairs}
    if not found.main:
        found.conclusions.append("No stimulus has a right answer, so only shares are given.")
    (found.more if found.main else found.main).append(_shares(frame, choices))
    return found


def headline(answers: TaskAnswers, level: float) -> Headline:
    choices = Choices(answers, level)
    found: Headline = {
        f"{name}: correct (%)": in_percent(each) for name, each in choices.accuracy().items()
    }
    for each in choices.continua():
        curve = each.curve
        found[f"{each.name}: boundary"] = curve.boundary, curve.boundary_low, curve.boundary_high
        found[f"{each.name}: slope"] = curve.slope, curve.slope_low, curve.slope_high
    return found


def per_listener(frame: Frame, answers: TaskAnswers, listeners: list[str]) -> Table:
    rows = []
    for each in Choices(answers, frame.confidence).continua():
        for who in np.flatnonzero(each.counts.any(axis=(1, 2))):
            own = each.counts[who]
            curve = fit_curve(each.steps, own[:, each.end], own.sum(axis=1))
            figures = [own.sum(), curve.boundary, curve.slope, _SHAPES[curve.shape]]
            rows.append([each.name, listeners[who], *figures])
    columns = [Column("Continuum"), Column("Listener"), Column("Answers", 0)]
    columns += [Column("Boundary (step)", 2), Column("Slope (logits per step)", 2), Column("Fit")]
    return frame.table("listener-boundaries", "Each listener's boundary", columns, rows)


def _boundaries(frame: Frame, continua: list[Continuum]) -> Table:
    columns = [Column("Continuum"), Column("Share of"), Column("Boundary (step)", 2)]
    columns += [*frame.bounds(), Column("Slope (logits per step)", 2), Column("Slope low", 2)]
    columns += [Column("Slope high", 2), Column("Width (steps)", 2), Column("Listeners", 0)]
    rows = [
        [
            *(each.name, each.choice, c.boundary, c.boundary_low, c.boundary_high),
            *(c.slope, c.slope_low, c.slope_high, c.width, c.listeners, _SHAPES[c.shape]),
        ]
        for each in continua
        for c in [each.curve]
    ]
    return frame.table(
        "boundaries",
        "Category boundary and slope",
        [*columns, Column("Fit")],
        rows,
        "A logistic curve through all answers. The boundary is its 50 % point, and the width runs "
        f"from 25 to 75 %. {frame.level} % confidence intervals, clustered by listener.",
        "Where the answers switch completely, the bounds are the steps around the switch, and "
        "not a confidence interval." * any(each.curve.shape == "separated" for each in continua),
        "An interval needs at least two listeners." * any(e.curve.listeners < 2 for e in continua),
    )


def _curve(frame: Frame, choices: Choices, continuum: Continuum, number: int) -> Chart:
    palette, totals, series = colours(choices.names), continuum.counts.sum(axis=2), []
    for index, name in enumerate(choices.names):
        rates = [
            listener_rate(chosen, total, level=frame.confidence)
            for chosen, total in zip(continuum.counts[:, :, index].T, totals.T, strict=True)
        ]
        y, low, high = zip(*map(in_percent, rates), strict=True)
        # With two choices the other's bars would say the same again.
        if len(choices.names) == 2 and index != continuum.end:
            low = high = ()
        series.append(Series(name, continuum.steps, y, "points", low, high, palette[name]))
    curve, colour = continuum.curve, palette[continuum.choice]
    x = np.linspace(continuum.steps[0], continuum.steps[-1], 81)
    if (fitted := curve.at(x)) is not None:
        series.append(Series(f"{continuum.choice}, fitted", x, 100 * fitted, colour=colour))
    if curve.boundary is not None:
        upright = [curve.boundary] * 2
        series.append(Series("Boundary", upright, [0, 100], colour="#7a7f87", dashed=True))
    return frame.chart(
        f"curve{number}",
        f"Identification along {continuum.name}",
        ("Step", "Answers (%)"),
        series,
        f"Bars are {frame.level} % confidence intervals, clustered by listener.",
        y_range=(-4, 104),
    )


def _accuracy(frame: Frame, rates: dict[str, Rate]) -> Table:
    columns = [Column("System"), Column("Correct (%)", 1), *frame.bounds(1)]
    columns += [Column("Answers", 0), Column("Listeners", 0), Column("Stimuli", 0)]
    rows = [
        [frame.system(name), *in_percent(each), each.total, each.listeners, each.utterances]
        for name, each in rates.items()
    ]
    notes = sections.rate_notes(frame, rates.values())
    return frame.table("identification", "Identified as intended", columns, rows, *notes)


def _confusion(frame: Frame, choices: Choices) -> Table:
    rows = []
    for name, own in choices.answers.by_condition.items():
        for index, intended in enumerate(choices.names):
            given = choices.choice[own[choices.intended[own] == index]]
            if len(given):
                counts = np.bincount(given, minlength=len(choices.names))
                cells = (Cell(count, heat=count / len(given)) for count in counts)
                rows.append([frame.system(name.system), intended, *cells])
    columns = [Column("System"), Column("Intended"), *(Column(name, 0) for name in choices.names)]
    note = "Counts of answers. Columns are what was chosen."
    return frame.table("identification-confusion", "Confusion matrix", columns, rows, note)


def _shares(frame: Frame, choices: Choices) -> Table:
    answers = choices.answers
    keys = [(each.system, each.step or 0, each.utterance) for each in answers.items]
    places = {key: index for index, key in enumerate(sorted(set(keys)))}
    stimulus = np.array([places[key] for key in keys], dtype=np.int64)[answers.item]
    counts = np.zeros((len(places), len(choices.names)), dtype=np.int64)
    np.add.at(counts, (stimulus, choices.choice), 1)
    rows = [
        [system, utterance, total, *(100 * count / total if total else None for count in own)]
        for (system, _, utterance), own in zip(places, counts.tolist(), strict=True)
        for total in [sum(own)]
    ]
    columns = [Column("System"), Column("Stimulus"), Column("Answers", 0)]
    columns += [Column(f"{name} (%)", 1) for name in choices.names]
    return frame.table("choices", "Choices per stimulus", columns, rows)
