"""A corpus's tone chart: each tone's mean contour and spread, by speaker and by neighbour."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

import numpy as np
from django.urls import reverse
from numpy.typing import NDArray

from analysis.corpora.models import Corpus
from analysis.measurements import contour_audio
from analysis.prosody.contour import Floats, to_hertz
from analysis.prosody.errors import InputError
from analysis.prosody.languages import doubts
from analysis.prosody.tone_shapes import MIN_FRAMES, PAUSE, POINTS, ToneShapes
from toneweb.reports.charts import Chart, Series
from toneweb.reports.colours import NATURAL, colours
from toneweb.reports.tables import Cell, Column, Table, csv_bytes

Rows = NDArray[np.intp]

SCALES = {
    "semitones": "F0 (st from the speaker's mean)",
    "z-score": "log F0 (z-score by speaker)",
    "hertz": "F0 (Hz)",
}
GROUPINGS = {"speaker": "Speaker", "previous": "Previous tone", "next": "Next tone"}
MAX_TONES = 24
_BANDS = "Bands are ±1 standard deviation of log F0."
PERCENT = [round(100 * index / (POINTS - 1)) for index in range(POINTS)]


@dataclass(frozen=True)
class Shape:
    """A set of syllables. The band is one standard deviation either side; one syllable has none."""

    rows: Rows
    mean: Floats
    low: list[float]
    high: list[float]


class ToneReport:
    """Of one `speaker`, or of all. Hertz is the default for one, and is refused for several."""

    def __init__(
        self, corpus: Corpus, shapes: ToneShapes, *, speaker: str = "", scale: str = ""
    ) -> None:
        self.corpus, self.shapes = corpus, shapes
        used = corpus.recordings.usable()
        counts = (used.filter(speaker__name=speaker) if speaker else used).doubts()
        self._caveats = doubts.caveat(counts) + " The speech is synthetic." * corpus.synthetic
        self.speakers = dict(sorted(shapes.groups(shapes.speaker, np.arange(len(shapes))).items()))
        if speaker and speaker not in self.speakers:
            raise InputError(f"No measured syllable is by {speaker!r}; choose another speaker.")
        self.speaker = speaker
        self.rows = self.speakers[speaker] if speaker else np.arange(len(shapes))
        self.pooled = not speaker and len(self.speakers) > 1
        self.scale = scale or ("semitones" if self.pooled else "hertz")
        if self.scale not in SCALES or (self.pooled and self.scale == "hertz"):
            raise InputError("Use the scale semitones or z-score, or hertz with one speaker.")
        self.levels = (
            shapes.semitones.astype(np.float64)
            if self.scale == "hertz"
            else shapes.normalised(z_score=self.scale == "z-score")
        )
        self.relative = self.levels if self.scale == "semitones" else shapes.normalised()
        self.colour = colours(map(str, shapes.labels[np.unique(shapes.tone)])) | {PAUSE: NATURAL}
        self.all_tones = shapes.groups(shapes.tone, self.rows)
        self.tones = self._commonest(self.all_tones)

    def _commonest(self, groups: Mapping[str, Rows]) -> list[str]:
        commonest = sorted(groups, key=lambda tone: -len(groups[tone]))[:MAX_TONES]
        return self.corpus.profile.sort_tones(commonest)

    @property
    def has_neighbours(self) -> bool:
        """False for isolated syllables."""
        return list(self.shapes.groups(self.shapes.before, self.rows)) != [PAUSE]

    @property
    def note(self) -> str:
        who = (
            f"{len(self.speakers)} speakers" if self.pooled else self.speaker or min(self.speakers)
        )
        note = f"{len(self.rows):,} syllables by {who}. {_BANDS}"
        if self.pooled:
            note += " Each speaker is normalised first, and each syllable then counts once."
        if len(self.all_tones) > MAX_TONES:
            note += f" Only the {MAX_TONES} commonest of {len(self.all_tones)} tones are drawn."
        return note + self._caveats

    def shape(self, rows: Rows) -> Shape:
        mean = self.levels[rows].mean(axis=0)
        unit = to_hertz if self.scale == "hertz" else np.asarray
        if len(rows) < 2:
            return Shape(rows, unit(mean), [], [])
        spread = self.levels[rows].std(axis=0, ddof=1)
        return Shape(rows, unit(mean), unit(mean - spread).tolist(), unit(mean + spread).tolist())

    def _series(self, tone: str, rows: Rows, *, band: bool = True, counted: bool = False) -> Series:
        shape = self.shape(rows)
        heard = (
            self.relative[rows] + contour_audio.MIDDLE
            if self.pooled
            else self.shapes.semitones[rows]
        )
        return Series(
            self.corpus.profile.tone_name(tone) + f" (n = {len(rows):,})" * counted,
            PERCENT,
            shape.mean,
            low=shape.low if band else (),
            high=shape.high if band else (),
            colour=self.colour.get(tone, ""),
            audio=contour_audio.address(heard.mean(axis=0)),
        )

    def _chart(self, key: str, title: str, series: list[Series], note: str, **more: Any) -> Chart:
        axis = "Time in the voiced part (%)"
        return Chart(key, title, axis, SCALES[self.scale], series, note, **more)

    def chart(self) -> Chart:
        series = [self._series(tone, self.all_tones[tone]) for tone in self.tones]
        return self._chart("tones", "Mean contour of each tone", series, self.note)

    def table(self) -> Table:
        digits = 1 if self.scale == "hertz" else 2
        rows = [
            [
                Cell(self.corpus.profile.tone_name(tone), colour=self.colour[tone]),
                len(self.all_tones[tone]),
                1000 * self.shapes.times[self.all_tones[tone], 2].mean(),
                *self.shape(self.all_tones[tone]).mean,
            ]
            for tone in self.tones
        ]
        columns = [Column("Tone"), Column("Syllables", 0), Column("Voiced (ms)", 0)]
        columns += [Column(f"{each} %", digits) for each in PERCENT]
        note = f"{SCALES[self.scale]} through the voiced part."
        toneless, silent = self.shapes.left_out.tolist()
        if toneless or silent:
            note += (
                f" Left out of the corpus's syllables: {toneless:,} with no tone, and {silent:,} "
                f"with fewer than {MIN_FRAMES} voiced frames."
            )
        note += self._caveats
        return Table("tone-means", "Mean F0 of each tone", columns, rows, note)

    def examples(self) -> list[tuple[str, str, str]]:
        """For each tone: its name, its colour, and the sound of the syllable nearest its mean."""
        found = []
        for tone in self.tones:
            own = self.all_tones[tone]
            distances = np.square(self.levels[own] - self.levels[own].mean(axis=0)).sum(axis=1)
            row = own[distances.argmin()]
            start, end = np.floor(self.shapes.times[row, :2].clip(0) * 1000) / 1000
            path = reverse("corpora:audio", args=[self.shapes.source[row]])
            audio = f"{path}?{urlencode({'start': start, 'end': end})}"
            found.append((self.corpus.profile.tone_name(tone), self.colour[tone], audio))
        return found

    def split(self, by: str, speakers: list[str] | None = None) -> Iterator[tuple[str, dict]]:
        """Panels: each speaker's rows by tone, or each tone's rows by its neighbour."""
        shapes = self.shapes
        if by == "speaker":
            for name in speakers or ([self.speaker] if self.speaker else self.speakers):
                own = shapes.groups(shapes.tone, self.speakers[name])
                yield name, {tone: own[tone] for tone in self.tones if tone in own}
            return
        for tone in self.tones:
            codes = shapes.before if by == "previous" else shapes.after
            own = shapes.groups(codes, self.all_tones[tone])
            others = self._commonest({other: own[other] for other in own if other != PAUSE})
            yield tone, {other: own[other] for other in (*others, PAUSE) if other in own}

    def panels(
        self, by: str, speakers: list[str] | None = None, *, band: bool = True
    ) -> list[Chart]:
        """Small multiples on one scale."""
        drawn = []
        for label, groups in self.split(by, speakers):
            series = [self._series(*each, band=band, counted=True) for each in groups.items()]
            title = label
            if by != "speaker":
                title = f"Tone {self.corpus.profile.tone_name(label)}, by the {by} tone"
            drawn.append((title, series, (_BANDS * band + self._caveats).strip()))
        values = [v for _, own, _ in drawn for one in own for v in (*one.y, *one.low, *one.high)]
        margin = 0.03 * (max(values, default=0) - min(values, default=0)) + 0.01
        y_range = (min(values, default=0) - margin, max(values, default=0) + margin)
        return [
            self._chart(f"{by}-{number}", *each, y_range=y_range)
            for number, each in enumerate(drawn, 1)
        ]

    def rows_json(self, by: str = "") -> list[Mapping[str, Any]]:
        groups: list[tuple[str, str | None, Rows]]
        if not by:
            groups = [(tone, None, self.all_tones[tone]) for tone in self.tones]
        else:
            groups = [
                (inner, outer, rows) if by == "speaker" else (outer, inner, rows)
                for outer, own in self.split(by)
                for inner, rows in own.items()
            ]
        return [
            {"tone": tone, "group": group, "n": len(rows), **vars(self.shape(rows))}
            for tone, group, rows in groups
        ]

    def syllables_csv(self) -> bytes:
        """Every measured syllable, in hertz."""
        shapes, rows = self.shapes, self.rows
        names = dict(self.corpus.recordings.values_list("pk", "name"))
        codes = np.stack([shapes.speaker, shapes.tone, shapes.before, shapes.after], axis=1)
        numbers = np.hstack([shapes.times.round(4), to_hertz(shapes.semitones).round(2)])
        header = ["recording", "speaker", "tone", "previous", "next", "start", "end", "voiced"]
        return csv_bytes(
            [*header, *(f"f0_{each}" for each in PERCENT)],
            (
                [names.get(source), *words, *values]
                for source, words, values in zip(
                    shapes.source[rows].tolist(),
                    shapes.labels[codes[rows]].tolist(),
                    numbers[rows].tolist(),
                    strict=True,
                )
            ),
        )
