"""A tone chart's single syllables: to draw, to hear, to open and to download."""

from dataclasses import dataclass
from urllib.parse import urlencode

import numpy as np
from django.urls import reverse

from analysis.measurements.tone_factors import CLUSTER
from analysis.measurements.tone_selection import Rows, Selection
from analysis.prosody.contour import to_hertz
from analysis.prosody.tone_shapes import POINTS
from analysis.prosody.tone_statistics import distances, mean_contour
from toneweb.reports.tables import Cell, Column, Table, csv_bytes

PERCENT = [round(100 * index / (POINTS - 1)) for index in range(POINTS)]


@dataclass(frozen=True)
class Token:
    """One syllable. `url` opens it in the editor, or for a viewer on its recording's page."""

    text: str
    name: str
    recording: int
    start: float
    end: float
    flags: list[str]
    audio: str
    url: str

    @property
    def title(self) -> str:
        return ", ".join([self.name, *self.flags])


def token(chosen: Selection, row: int, *, can_edit: bool = False) -> Token:
    shapes = chosen.shapes
    source, (start, end) = int(shapes.source[row]), shapes.times[row, :2].clip(0).tolist()
    span = urlencode({"start": int(start * 1000) / 1000, "end": int(end * 1000) / 1000})
    (text,) = shapes.columns["syllable"].at(np.array([row]))
    page = reverse("editor:edit" if can_edit else "corpora:recording", args=[source])
    return Token(
        text,
        f"{text} in {chosen.factors.sources[source].name} at {start:.2f} s",
        source,
        start,
        end,
        [name for name, marked in _flags(chosen).items() if marked[row]],
        f"{reverse('corpora:audio', args=[source])}?{span}",
        f"{page}#{span}",
    )


def _flags(chosen: Selection) -> dict[str, np.ndarray]:
    shapes = chosen.shapes
    return {"sparse": shapes.sparse, "outlier": shapes.outlier, "doubtful": chosen.factors.doubtful}


def typical(chosen: Selection, rows: Rows, count: int) -> list[int]:
    """Those nearest to their mean."""
    levels = chosen.levels[rows]
    return rows[distances(levels, mean_contour(levels)).argsort()[:count]].tolist()


def some(chosen: Selection, rows: Rows, most: int) -> list[int]:
    """All, or a fixed random sample of `most` and then up to a quarter as many flagged ones."""
    shuffled = np.random.default_rng(0).permutation(rows)
    rest = shuffled[most:]
    flagged = rest[chosen.shapes.outlier[rest] | chosen.shapes.sparse[rest]]
    return sorted([*shuffled[:most].tolist(), *flagged[: most // 4].tolist()])


def doubtful_table(chosen: Selection, most: int | None = None) -> Table:
    rows = chosen.passing[chosen.factors.doubtful[chosen.passing]]
    keys, counts = np.unique(chosen.shapes.source[rows], return_counts=True)
    sources = chosen.factors.sources
    lines = [
        [Cell(sources[key].name, reverse("corpora:recording", args=[key])), n, sources[key].doubt]
        for key, n in zip(keys[:most].tolist(), counts[:most].tolist(), strict=True)
    ]
    columns = [Column("Recording"), Column("Syllables", 0), Column("Why")]
    note = f"The first {most} of {len(keys):,}; the files have all." * (len(lines) < len(keys))
    return Table("doubtful", "Doubtful recordings", columns, lines, note)


def syllables_csv(chosen: Selection, *, hertz: bool = False) -> bytes:
    """A row for each chosen syllable, sparse ones too, on the chosen scale unless `hertz`."""
    shapes, rows, factors = chosen.shapes, chosen.listed, chosen.factors
    scale = "hertz" if hertz else chosen.scale
    levels = to_hertz(shapes.semitones[rows]) if scale == "hertz" else chosen.levels[rows]
    first = ["recording", "speaker", "tone", "previous", "next"]
    more = ["syllable", chosen.colour, chosen.choices.split, *chosen.filters]
    more += [CLUSTER] if chosen.clusters else []
    columns: dict[str, list] = {key: factors[key].at(rows) for key in first}
    columns |= zip(("start", "end", "voiced"), shapes.times[rows].round(4).T.tolist(), strict=True)
    values = levels.round(2 if scale == "hertz" else 3).T.tolist()
    columns |= {f"f0_{each}": own for each, own in zip(PERCENT, values, strict=True)}
    columns |= {"scale": [scale] * len(rows), "index": (shapes.index[rows] + 1).tolist()}
    columns |= {"voiced_start": shapes.begins[rows].round(4).tolist()}
    columns |= {key: factors[key].at(rows) for key in more if key and key not in first}
    marks = _flags(chosen) | {
        f"interpolated_{each}": own
        for each, own in zip(PERCENT, shapes.interpolated.T, strict=True)
    }
    marks["biased_mean"] = chosen.biased
    columns |= {name: marked[rows].astype(int).tolist() for name, marked in marks.items()}
    return csv_bytes(list(columns), zip(*columns.values(), strict=True))
