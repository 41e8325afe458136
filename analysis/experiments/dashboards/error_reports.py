"""Where the models err: histograms, and RMSE by tone, tone pair, speaker and position."""

from collections.abc import Sequence
from typing import Any

from analysis.experiments.dashboards import reports
from analysis.experiments.models import Experiment, System
from analysis.prosody.languages import profile
from analysis.prosody.tone_shapes import PAUSE
from toneweb.reports.charts import Chart, Series
from toneweb.reports.tables import Cell, Column, Table

Labels = tuple[str, ...]
# A group's statistics by model.
Groups = dict[Labels, dict[str, dict[str, Any]]]

MAX_CHARTED = 24
MAX_MATRIX = 24
_POSITIONS = ("initial", "medial", "final", "single")
_BY_SYLLABLE = (
    "Means of each held-out syllable's own RMSE, with 95 % intervals clustered by utterance."
)
_BY_UTTERANCE = "Means of each held-out utterance's RMSE, with 95 % t intervals."
_PAIRS = f"{PAUSE} is the start of a recording, or a gap of 50 ms or more."


class ErrorReport:
    def __init__(self, experiment: Experiment, systems: Sequence[System]) -> None:
        self.summary = experiment.summary.data
        self.models = [system.name for system in systems]
        self.colour = reports.palette(systems)
        self.language = profile(experiment.language)
        self.caveats = reports.caveats(experiment, systems)

    def parts(self, model: str = "") -> dict[str, Any]:
        """Every table and chart. The matrix of tone pairs is of `model`, by default the best."""
        model = model if model in self.models else self.models[0]
        pairs = self._groups("tone-pair")
        wholes = [
            whole
            for whole in ("utterance", "phrase", "word")
            if self._groups(f"position-in-{whole}")
        ]
        return {
            "histograms": self._histograms(),
            "tone": self._breakdown("tone", "Tone"),
            "speaker": self._breakdown("speaker", "Speaker"),
            "positions": [
                self._breakdown(f"position-in-{whole}", f"Position in the {whole}")
                for whole in wholes
            ],
            "matrix_model": model,
            "matrix": self._matrix(pairs, model),
            "pairs": self._table("tone-pair", "tone pair", ["Previous tone", "Tone"], pairs),
        }

    def _histograms(self) -> list[Chart]:
        width, counts = self.summary["histogram"]["bin_width"], self.summary["histogram"]["counts"]
        top = 1.05 * max(max(each) for each in counts.values())
        return [
            Chart(
                f"histogram-{name}",
                name,
                "Utterance RMSE (st)",
                "Utterances",
                [
                    Series(
                        name,
                        [round((index + 0.5) * width, 6) for index in range(len(counts[name]))],
                        counts[name],
                        "bars",
                        colour=self.colour[name],
                    )
                ],
                f"Bins of {width:g} st.{self.caveats}",
                y_range=(0, top),
            )
            for name in self.models
        ]

    def _groups(self, by: str) -> Groups:
        """In reading order, under the names that pages show."""
        groups: Groups = {}
        for row in self.summary["groups"]:
            if row["by"] == by:
                groups.setdefault(tuple(row["labels"]), {})[row["model"]] = row
        if by == "speaker":
            return groups
        if by.startswith("position"):
            return {(each,): groups[each,] for each in _POSITIONS if (each,) in groups}
        tones = self.language.sort_tones({tone for key in groups for tone in key} - {PAUSE})
        rank = {tone: index for index, tone in enumerate([PAUSE, *tones])}
        return {
            tuple(map(self.language.tone_name, key)): groups[key]
            for key in sorted(groups, key=lambda key: [rank[tone] for tone in key])
        }

    def _breakdown(self, by: str, label: str) -> dict[str, Any]:
        groups = self._groups(by)
        table = self._table(by, label.lower(), [label], groups)
        if len(groups) > MAX_CHARTED:
            return {"table": table, "chart": None}
        names = [key[0] for key in groups]
        series = [
            reports.interval_series(
                model, names, [each[model] for each in groups.values()], self.colour[model]
            )
            for model in self.models
        ]
        title = f"RMSE by {label.lower()}"
        values = [v for each in series for v in (*each.y, *each.low, *each.high) if v is not None]
        y_range = (max(0, min(values) - 0.1), max(values) + 0.1)
        chart = Chart(
            f"by-{by}-chart", title, label, "RMSE (st)", series, table.note, y_range=y_range
        )
        return {"table": table, "chart": chart}

    def _table(self, by: str, name: str, labels: list[str], groups: Groups) -> Table:
        counted, note = (
            ("Utterances", _BY_UTTERANCE) if by == "speaker" else ("Syllables", _BY_SYLLABLE)
        )
        columns = [*map(Column, labels), Column(counted, 0)]
        for model in self.models:
            columns += [Column(model, 2), Column(f"± {model}", 2)]
        rows = [
            [
                *key,
                own[self.models[0]]["n"],
                *(own[model][part] for model in self.models for part in ("mean", "half_width")),
            ]
            for key, own in groups.items()
        ]
        note += f" {_PAIRS}" * (by == "tone-pair") + self.caveats
        return Table(f"by-{by}", f"RMSE by {name} (st)", columns, rows, note)

    def _matrix(self, pairs: Groups, model: str) -> Table | None:
        before = list(dict.fromkeys(key[0] for key in pairs))
        tones = [key[0] for key in self._groups("tone")]
        if len(tones) > MAX_MATRIX:
            return None
        means = {key: own[model]["mean"] for key, own in pairs.items()}
        low, high = min(means.values()), max(means.values())

        def cell(mean: float | None) -> Cell:
            return Cell(mean, heat=None if mean is None else (mean - low) / (high - low or 1))

        return Table(
            "tone-pair-matrix",
            f"RMSE of {model} by tone pair (st)",
            [Column("Previous tone"), *(Column(tone, 2) for tone in tones)],
            [[first, *(cell(means.get((first, tone))) for tone in tones)] for first in before],
            f"Mean RMSE of the syllables of a column's tone that follow the row's. {_PAIRS}"
            + self.caveats,
        )
