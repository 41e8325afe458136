"""Where tone errors fall: by tone, by neighbouring tone, by what was heard, and against RMSE."""

from collections import Counter
from typing import Any

import numpy as np
from django.urls import reverse

from analysis.prosody.languages import LANGUAGES
from listening.kinds.tone_error.marks import Marks
from listening.kinds.tone_error.results import RATE, rate_cells, rate_columns, rate_series
from listening.sections import Frame, rate_notes
from listening.stats.comparisons import midranks
from listening.syllables import sentence, shown
from toneweb.reports.charts import Chart, Series
from toneweb.reports.tables import Cell, Column, Table

MOST_POINTS = 1500
BINS = 8


class ToneDetails:
    """With `system`, the matrices count that system alone; otherwise all but natural speech."""

    def __init__(self, frame: Frame, marks: Marks, system: str = "") -> None:
        self.frame, self.marks, self.items = frame, marks, marks.answers.items
        language = next((each.language for each in self.items if each.language), "other")
        self.profile = LANGUAGES.get(language, LANGUAGES["other"])
        labels = [each.get("tone") or "" for each in marks.syllables]
        self.tones = self.profile.sort_tones(labels)
        self.names = [self.profile.tone_name(each) for each in self.tones]
        places = {label: index for index, label in enumerate(self.tones)}
        self.tone = np.array([places[each] for each in labels], dtype=np.int64)
        self.systems = [each.system for each in marks.answers.conditions]
        self.owner = marks.answers.item_condition[marks.item_of]
        made = [name for name in self.systems if name != "natural"] or self.systems
        chosen = [system] if system in self.systems else made
        self.chosen = np.isin(self.systems, chosen)[self.owner]
        self.scope = f"Counted over {', '.join(chosen)}."
        task = marks.answers.task
        self._path = reverse("listening:marked-sentence", args=[task.test_id, task.position + 1])
        self._texts: dict[int, list[str]] = {}

    def reports(self) -> list[Table | Chart]:
        found: list[Table | Chart] = []
        if any(self.tones):
            found += [*self._by_tone(), self._neighbours(-1), self._neighbours(1)]
        if self.marks.answers.task.options.get("ask_heard"):
            found.append(self._confusion())
        return found + self._against_rmse()

    def url(self, item: int, position: int) -> str:
        everyone = "&everyone=true" * self.frame.everyone
        return f"{self._path}?stimulus={self.items[item].stimulus}&syllable={position}{everyone}"

    def texts(self, item: int) -> list[str]:
        """An item's syllables as listeners saw them."""
        if item not in self._texts:
            syllables = self.marks.answers.syllables[item]
            self._texts[item] = sentence(syllables, self.items[item].language)
        return self._texts[item]

    def every_syllable(self) -> Table:
        marks, rows = self.marks, []
        for index, item in enumerate(self.items):
            for position, syllable in enumerate(marks.answers.syllables[index]):
                place = marks.starts[index] + position
                judged, marked = marks.judged[place], marks.marked[place]
                rows.append(
                    [
                        *(item.system, item.utterance, position, self.texts(index)[position]),
                        *(syllable.get("tone"), marked, judged),
                        *(100 * marked / judged if judged else None, syllable.get("rmse_st")),
                    ]
                )
        columns = [Column("System"), Column("Sentence"), Column("Position", 0), Column("Syllable")]
        columns += [Column("Tone"), Column("Marked", 0), Column("Judged", 0), Column(RATE, 1)]
        columns += [Column("RMSE (st)", 2)]
        return self.frame.table("syllables", "Every syllable", columns, rows)

    def _by_tone(self) -> list[Table | Chart]:
        frame = self.frame
        rates = [self.marks.rates(frame.confidence, self.tone == i) for i in range(len(self.tones))]
        rows = [
            [name, frame.system(system), *rate_cells(rate)]
            for name, own in zip(self.names, rates, strict=True)
            for system, rate in own.items()
        ]
        series = [
            rate_series(frame, system, self.names, [own[system] for own in rates])
            for system in self.systems
        ]
        notes = rate_notes(frame, (rate for own in rates for rate in own.values()))
        columns, title = [Column("Tone"), Column("System"), *rate_columns(frame)], "Errors by tone"
        return [
            frame.chart("by-tone-chart", title, ("Intended tone", RATE), series, frame.clustered),
            frame.table("by-tone", title, columns, rows, *notes),
        ]

    def _neighbours(self, side: int) -> Table:
        marks, count = self.marks, len(self.tones)
        edge = (marks.starts + (marks.lengths - 1) * (side > 0))[marks.lengths > 0]
        beside = np.roll(self.tone, -side)
        beside[edge] = count
        cells = (self.tone * (count + 1) + beside)[self.chosen]
        marked, judged = (
            np.bincount(cells, each[self.chosen], count * (count + 1)).reshape(count, -1)
            for each in (marks.marked, marks.judged)
        )
        shares = marked / np.maximum(judged, 1)
        word, end = ("previous", "Start") if side < 0 else ("next", "End")
        rows = [
            [
                name,
                *(
                    Cell(100 * share, heat=share / (shares.max() or 1)) if size else None
                    for share, size in zip(shares[i], judged[i], strict=True)
                ),
            ]
            for i, name in enumerate(self.names)
        ]
        return self.frame.table(
            f"by-{word}-tone",
            f"Errors by the {word} tone (%)",
            [Column("Tone"), *(Column(name, 1) for name in [*self.names, end])],
            rows,
            f"Rows are the judged syllable's tone, and columns the {word} one's.",
            self.scope,
            f"The thinnest cell rests on {judged[judged > 0].min():.0f} judgements."
            if judged.any()
            else "",
        )

    def _confusion(self) -> Table:
        marks = self.marks
        counts = Counter(
            (tone, heard)
            for tone, heard, kept in zip(
                self.tone[marks.syllable].tolist(),
                marks.heard,
                self.chosen[marks.syllable].tolist(),
                strict=True,
            )
            if kept
        )
        heard = self.profile.sort_tones(filter(None, [*self.tones, *(h for _, h in counts)]))
        most = max((count for (_, label), count in counts.items() if label), default=1)
        passed = np.bincount(
            self.tone, (marks.judged - marks.marked) * self.chosen, len(self.tones)
        ).astype(int)
        rows = [
            [
                name,
                *(Cell(counts[i, label], heat=counts[i, label] / most) for label in heard),
                *(counts[i, ""], passed[i]),
            ]
            for i, name in enumerate(self.names)
        ]
        names = [*map(self.profile.tone_name, heard), "Marked, not named", "Not marked"]
        return self.frame.table(
            "confusion",
            "Tones heard instead",
            [Column("Intended"), *(Column(name, 0) for name in names)],
            rows,
            "Counts of judgements. Rows are the intended tone, and columns what was heard.",
            self.scope,
        )

    def _against_rmse(self) -> list[Chart]:
        marks = self.marks
        rmse = np.array([each.get("rmse_st") for each in marks.syllables], dtype=np.float64)
        known = np.flatnonzero(np.isfinite(rmse) & (marks.judged > 0) & self.chosen)
        if not len(known):
            return []
        rate = 100 * marks.marked / np.maximum(marks.judged, 1)
        ordered = known[np.argsort(rmse[known], kind="stable")]
        drawn = ordered[np.linspace(0, len(known) - 1, min(len(known), MOST_POINTS)).astype(int)]
        series = [
            self._points(name, own, rmse[own], rate[own])
            for index, name in enumerate(self.systems)
            if len(own := drawn[self.owner[drawn] == index])
        ]
        bins = np.array_split(ordered, min(BINS, len(known)))
        x = [rmse[each].mean() for each in bins]
        y = [100 * marks.marked[each].sum() / marks.judged[each].sum() for each in bins]
        series.append(Series("Pooled by RMSE", x, y, colour="#7a7f87"))
        notes = [f"A point is a syllable; the line pools them in {len(bins)} equal groups."]
        if np.ptp(rmse[known]) and np.ptp(rate[known]):
            rho = np.corrcoef(midranks(rmse[known]), midranks(rate[known]))[0, 1]
            notes.append(f"Spearman's correlation over {len(known):,} syllables is {rho:z.2f}.")
        if len(drawn) < len(known):
            notes.append(f"{len(drawn):,} are drawn, evenly by rank; syllables.csv holds all.")
        axes = ("Syllable's RMSE (st)", RATE)
        title = "Errors against RMSE"
        return [self.frame.chart("against-rmse", title, axes, series, *notes, self.scope)]

    def _points(self, system: str, own: Any, x: Any, y: Any) -> Series:
        marks, labels, urls = self.marks, [], []
        for index, item in zip(own.tolist(), marks.item_of[own].tolist(), strict=True):
            position, judged = int(index - marks.starts[item]), self.items[item]
            text = shown(marks.syllables[index], judged.language)
            labels.append(f"{text}, {judged.utterance}")
            urls.append(self.url(item, position))
        colour = self.frame.palette[system]
        return Series(system, x, y, "points", colour=colour, labels=labels, urls=urls, size=6)
