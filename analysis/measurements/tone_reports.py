"""A corpus's tone chart: groups of syllables as charts, a table and JSON."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from analysis.corpora.models import Corpus
from analysis.measurements import tone_syllables
from analysis.measurements.tone_factors import CLUSTER
from analysis.measurements.tone_groups import Group
from analysis.measurements.tone_selection import SCALES, Choices, Rows, Selection
from analysis.measurements.tone_syllables import PERCENT, Token
from analysis.prosody import chao
from analysis.prosody.errors import InputError
from analysis.prosody.languages import doubts
from analysis.prosody.languages.base import FOREIGN
from analysis.prosody.tone_shapes import MIN_FRAMES, ToneShapes
from toneweb.reports.charts import Chart, Series
from toneweb.reports.colours import NATURAL
from toneweb.reports.tables import Cell, Column, Table

# For `by`: the speakers' panels, or each tone's, coloured by its neighbour.
GROUPINGS = {"speaker": "Speaker", "previous": "Previous tone", "next": "Next tone"}
MAX_TONES = 24
MAX_PANELS, PANELS_PER_PAGE = 1000, 6
# How many single contours the main chart draws, and a panel.
CONTOURS, PANEL_CONTOURS = 200, 40

Range = tuple[float, float]


class ToneReport:
    """`choices` are the fields of `Choices`. `by` is short for a split and its panels' colour."""

    def __init__(
        self,
        corpus: Corpus,
        shapes: ToneShapes,
        *,
        by: str = "",
        can_edit: bool = False,
        **choices: Any,
    ) -> None:
        asked, self.by, self.can_edit = Choices(**choices), by, can_edit
        if by:
            asked = replace(asked, split=by if by == "speaker" else "tone")
        self.chosen = chosen = Selection(corpus, shapes, asked)
        self.corpus, self.shapes, self.factors = corpus, shapes, chosen.factors
        self.colour, self.split, self.show = chosen.colour, asked.split, asked.show
        self.panel_colour = by if by in ("previous", "next") else self.colour
        self.scale = chosen.scale
        self._parts = self.factors[self.split].groups(chosen.rows) if self.split else {}
        self._all = self.factors[self.colour].groups(chosen.rows)
        self.groups = self._groups(self.colour, self._all)
        self.colours = self.factors.colours(self.colour, (each.label for each in self.groups))

    def _groups(self, key: str, found: Mapping[str, Rows]) -> list[Group]:
        commonest = sorted(found, key=lambda label: -len(found[label]))[:MAX_TONES]
        return [Group(self.chosen, n, found[n]) for n in self.factors.ordered(key, commonest)]

    def name(self, group: Group) -> str:
        return self.factors.name(self.colour, group.label)

    @cached_property
    def _caveats(self) -> str:
        chosen, speaker = self.chosen, self.chosen.choices.speaker
        counts = {
            d: int(self.factors["reading"].among([d])[chosen.rows].sum()) for d in doubts.DOUBTS
        }
        foreign = self.shapes.labels[self.shapes.foreign]
        counts[FOREIGN] = int((foreign == speaker).sum()) if speaker else len(foreign)
        return doubts.caveat(counts) + " The speech is synthetic." * self.corpus.synthetic

    def _biased(self, rows: Rows) -> str:
        if self.scale == "hertz" or not len(rows := rows[self.chosen.biased[rows]]):
            return ""
        names = sorted(self.factors["speaker"].groups(rows))
        more = f" and {len(names) - 5:,} more" * (len(names) > 5)
        return (
            " Normalising is biased for speakers who lack a common tone or said too little: "
            f"{', '.join(names[:5])}{more}."
        )

    @cached_property
    def _basis(self) -> str:
        chosen = self.chosen
        note = chosen.note()
        if chosen.pooled:
            note += " Each speaker is normalised first, and each syllable then counts once."
        note += self._biased(chosen.listed)
        if (bridged := self.shapes.interpolated[chosen.rows]).any():
            note += f" Interpolated: {bridged.sum():,} of {bridged.size:,} points."
        if found := chosen.clusters:
            of = "shapes" if chosen.choices.shape_only else "z-scores"
            note += (
                f" Clusters are by k-means on {of}, and explain {100 * found.explained:.0f} % of "
                f"the variance (simplified silhouette {found.silhouette:.2f})."
            )
        if len(self._all) > MAX_TONES:
            note += f" Only the {MAX_TONES} commonest of {len(self._all):,} labels are drawn."
        unseen = {
            "with no tone": self.shapes.left_out[0] + chosen.toneless,
            f"with fewer than {MIN_FRAMES} voiced frames": self.shapes.left_out[1],
        }
        if some := [f"{count:,} {why}" for why, count in unseen.items() if count]:
            note += f" Left out of the corpus's syllables: {', and '.join(some)}."
        return note

    def _key(self, groups: list[Group]) -> str:
        """What the bands or the lines mean."""
        if self.show == "interval":
            units = {f"{each.units[0]}s" for each in groups if len(each.rows) > 1}
            over = " or, where a group has only one, ".join(
                each for each in ("speakers", "recordings", "syllables") if each in units
            )
            return f" Bands are 95 % intervals of the mean, over {over}." * bool(units)
        return {
            "spread": " Bands are ±1 standard deviation of log F0.",
            "contours": " Interpolated points are ringed; outliers and sparse syllables, dashed.",
        }.get(self.show, "")

    @property
    def note(self) -> str:
        return self._basis + self._key(self.groups) + self._caveats

    def token(self, row: int) -> Token:
        return tone_syllables.token(self.chosen, row, can_edit=self.can_edit)

    def _drawn(self, key: str, groups: list[Group], within: Rows, most: int) -> dict[int, str]:
        """The rows to draw singly, with their labels. A sparse one's label may have no mean."""
        if self.show != "contours":
            return {}
        listed = self.factors[key].groups(within)
        labels = list(dict.fromkeys([*(each.label for each in groups), *listed]))[:MAX_TONES]
        share = max(most // max(len(labels), 1), 4)
        return {
            row: label
            for label in labels
            for row in tone_syllables.some(self.chosen, listed[label], share)
        }

    def _single(self, row: int, name: str, colour: str) -> Series:
        token, bridged = self.token(row), self.shapes.interpolated[row].tolist()
        return Series(
            name,
            PERCENT,
            self.chosen.shown(self.chosen.levels[row]).round(3).tolist(),
            colour=colour,
            dashed=bool(self.shapes.outlier[row] or self.shapes.sparse[row]),
            labels=[token.title + ", interpolated" * each for each in bridged],
            rings=bridged,
            single={"title": token.title, "audio": token.audio, "url": token.url},
        )

    def _series(
        self, key: str, groups: list[Group], within: Rows, most: int, palette: Mapping[str, str]
    ) -> tuple[list[Series], str]:
        """With what they show."""
        counts = most == PANEL_CONTOURS
        names = {
            each.label: self.factors.name(key, each.label) + f" (n = {len(each.rows):,})" * counts
            for each in groups
        }
        drawn = self._drawn(key, groups, within, most)
        series = [
            self._single(
                row, names.get(label) or self.factors.name(key, label), palette.get(label, NATURAL)
            )
            for row, label in sorted(drawn.items())
        ]
        for group in groups:
            banded = self.show in ("interval", "spread")
            low, high = getattr(group, self.show) if banded else ([], [])
            style: dict[str, Any] = {"colour": palette[group.label], "audio": group.hum}
            series.append(
                Series(names[group.label], PERCENT, group.mean, "line", low, high, **style)
            )
        note = self._key(groups)
        if 0 < len(drawn) < len(within):
            note += f" {len(drawn):,} are drawn: a random sample, and more of the flagged."
        return series, note

    def _y_range(self, series: list[Series]) -> Range:
        """All that is drawn, or the syllables' own range where bands go far beyond it.

        The interval of two speakers or three syllables may span octaves, and flatten every line.
        """
        values = [value for one in series for value in (*one.y, *one.low, *one.high)]
        low, high = np.nanmin(values or [0]), np.nanmax(values or [0])
        if self.show == "interval" and values:
            levels = self.chosen.levels[self.chosen.rows]
            least, most = self.chosen.shown(np.array([np.nanmin(levels), np.nanmax(levels)]))
            if high - low > 1.5 * (most - least):
                low, high = max(low, least), min(high, most)
        margin = 0.03 * (high - low) + 0.01
        return float(low - margin), float(high + margin)

    def _chart(self, key: str, title: str, series: list[Series], note: str, span: Range) -> Chart:
        if any(end < span[0] or end > span[1] for one in series for end in (*one.low, *one.high)):
            note += " A very wide band runs off the chart; the CSV has its ends."
        axis = "Time in the tone-bearing part (%)"
        return Chart(key, title, axis, SCALES[self.scale], series, note, y_range=span)

    def _title(self, lead: str) -> str:
        if self.colour in ("tone", CLUSTER):
            return f"{lead} of each {self.colour}"
        return f"{lead}, by {self.factors.titles[self.colour]}"

    def chart(self) -> Chart:
        listed = self.chosen.listed
        series, key = self._series(self.colour, self.groups, listed, CONTOURS, self.colours)
        title = self._title("Contours" if self.show == "contours" else "Mean contour")
        note = self._basis + key + self._caveats
        return self._chart("tones", title, series, note, self._y_range(series))

    @cached_property
    def _ranges(self) -> dict[int, tuple[float, float]]:
        """From all of a speaker's tones, since a filter does not change a voice."""
        chosen, shapes = self.chosen, self.shapes
        tones = self.factors[CLUSTER if self.colour == CLUSTER else "tone"]
        rows = chosen.allowed & ~shapes.sparse & ~tones.among([""])
        return chao.ranges(chosen.levels[rows], tones.codes[rows], shapes.speaker[rows])

    def chao(self, group: Group) -> str:
        """Empty for a group that mixes tones."""
        tones = self.factors[CLUSTER if self.colour == CLUSTER else "tone"]
        codes = tones.codes[group.rows]
        if np.ptp(codes) or not tones.labels[codes[0]]:
            return ""
        speakers = self.shapes.speaker[group.rows]
        return chao.digits(chao.t_values(group.levels, speakers, self._ranges))

    @cached_property
    def numbers(self) -> list[str]:
        """The Chao numbers of `groups`."""
        return [self.chao(group) for group in self.groups]

    def table(self) -> Table:
        rows = [
            [
                Cell(self.name(group), colour=self.colours[group.label]),
                len(group.rows),
                1000 * self.shapes.times[group.rows, 2].mean(),
                *group.mean,
                number or None,
            ]
            for group, number in zip(self.groups, self.numbers, strict=True)
        ]
        digits = 1 if self.scale == "hertz" else 2
        columns = [Column(self.factors.titles[self.colour]), Column("Syllables", 0)]
        columns += [Column("Voiced (ms)", 0), *(Column(f"{n} %", digits) for n in PERCENT)]
        note = f"{SCALES[self.scale]} through the tone-bearing part. {self._basis}"
        note += f" {chao.METHOD}" * any(self.numbers) + self._caveats
        return Table("tone-means", self._title("Mean F0"), [*columns, Column("Chao")], rows, note)

    def typical(self, group: Group) -> list[Token]:
        """A cluster is judged by ear, so it gets more than a tone."""
        count = 5 if self.colour == CLUSTER else 1
        return [self.token(row) for row in tone_syllables.typical(self.chosen, group.rows, count)]

    def examples(self) -> list[tuple[str, str, str]]:
        """For each group: its name, its colour, and the sound of the syllable nearest its mean."""
        return [
            (self.name(g), self.colours[g.label], self.typical(g)[0].audio) for g in self.groups
        ]

    @cached_property
    def parts(self) -> list[str]:
        """The labels that the chart is split by."""
        return self.factors.ordered(self.split, self._parts)

    def _panel_groups(self, label: str) -> list[Group]:
        found = self.factors[self.panel_colour].groups(self._parts[label])
        if self.panel_colour == self.colour:
            found = {each.label: found[each.label] for each in self.groups if each.label in found}
        return self._groups(self.panel_colour, found)

    def panels(self, labels: list[str]) -> list[Chart]:
        """Small multiples of these `parts`, on one scale."""
        key, groups = self.panel_colour, {label: self._panel_groups(label) for label in labels}
        palette = self.colours
        if key != self.colour:
            palette = self.factors.colours(key, (g.label for own in groups.values() for g in own))
        drawn, chosen, whole = [], self.chosen, self.chosen.note()
        for label, own in groups.items():
            within = chosen.listed[self.factors[self.split].among([label])[chosen.listed]]
            series, note = self._series(key, own, within, PANEL_CONTOURS, palette)
            title = self.factors.name(self.split, label)
            if key != self.colour:
                title = f"Tone {title}, by the {key} tone"
            elif self.split not in ("speaker", CLUSTER):
                title = f"{self.factors.titles[self.split]}: {title}"
            note = f"{len(self._parts[label]):,} of {whole}{self._biased(within)}{note}"
            drawn.append((title, series, note + self._caveats))
        span = self._y_range([one for _, own, _ in drawn for one in own])
        return [
            self._chart(f"{self.by or 'panel'}-{self.parts.index(label) + 1}", *each, span)
            for label, each in zip(labels, drawn, strict=True)
        ]

    def rows_json(self) -> list[Mapping[str, Any]]:
        if not self.split:
            return [self._json(group, group.label, None) for group in self.groups]
        if len(self.parts) > MAX_PANELS:
            raise InputError(f"That split has over {MAX_PANELS} parts; filter it with where.")
        swapped = self.panel_colour != self.colour
        return [
            self._json(group, *((label, group.label) if swapped else (group.label, label)))
            for label in self.parts
            for group in self._panel_groups(label)
        ]

    def _json(self, group: Group, tone: str, part: str | None) -> Mapping[str, Any]:
        names = ("mean", "low", "high", "interval_low", "interval_high")
        curves = zip(names, (group.mean.tolist(), *group.spread, *group.interval), strict=True)
        return {
            "tone": tone,
            "group": part,
            "n": len(group.rows),
            **{name: [None if np.isnan(v) else v for v in values] for name, values in curves},
            "interval_over": group.units[0],
            "interpolated": self.shapes.interpolated[group.rows].mean(axis=0),
            "chao": self.chao(group),
            "typical": self.typical(group),
        }

    def export_items(self, wanted: str) -> list[Table | Chart]:
        """What the download KEY.FORMAT may be."""
        key = wanted.rpartition(".")[0]
        if key == "doubtful":
            return [tone_syllables.doubtful_table(self.chosen)]
        if (number := key.rpartition("-")[2]).isdecimal() and len(number) < 9:
            first = (int(number) - 1) // PANELS_PER_PAGE * PANELS_PER_PAGE
            return [*self.panels(self.parts[first : first + PANELS_PER_PAGE])]
        return [self.chart(), self.table()]
