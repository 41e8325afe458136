"""A chart as data. static/js/charts.js draws it on a page, and `figures` for print."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from analysis.prosody.contour import Contour
from toneweb.reports.colours import colours
from toneweb.reports.tables import csv_bytes, plain

Values = Iterable[Any]


@dataclass(frozen=True)
class Series:
    """None in `y` breaks a line. `low` and `high` give a line a band, and others error bars.

    Text in `x` makes the axis categorical. `labels` and `urls` name and link single points.
    `audio` is the address of its sound, which gets a button. `size` is a point's width in pixels.
    `rings` says which of a line's points to circle. `single` makes it one thin line among many,
    with the `title`, the `audio` that a click plays and the `url` that opens it.
    """

    name: str
    x: Values
    y: Values
    kind: Literal["line", "points", "bars"] = "line"
    low: Values = ()
    high: Values = ()
    colour: str = ""
    dashed: bool = False
    labels: Sequence[str] = ()
    urls: Sequence[str] = ()
    audio: str = ""
    size: float = 7
    rings: Sequence[bool] = ()
    single: Mapping[str, str] | None = None


@dataclass(frozen=True)
class Chart:
    """Axis labels carry the units. `spans` are labelled stretches of x, such as syllables."""

    key: str
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    note: str = ""
    spans: Sequence[tuple[float, float, str]] = ()
    y_range: tuple[float, float] | None = None
    stacked: bool = False

    @property
    def sounds(self) -> list[tuple[str, str, str]]:
        """The name, colour and address of each series that can be heard."""
        palette = colours(each.name for each in self.series)
        return [
            (each.name, each.colour or palette[each.name], each.audio)
            for each in self.series
            if each.audio
        ]

    def to_json(self) -> dict[str, Any]:
        palette = colours(each.name for each in self.series)
        series: list[dict[str, Any]] = [
            {
                "name": each.name,
                "kind": each.kind,
                "colour": each.colour or palette[each.name],
                "dashed": each.dashed,
                "size": each.size,
                "audio": each.audio,
                "labels": list(each.labels),
                "urls": list(each.urls),
            }
            | ({"rings": list(each.rings)} if any(each.rings) else {})
            | ({"single": dict(each.single)} if each.single else {})
            | {axis: list(map(plain, getattr(each, axis))) for axis in ("x", "y", "low", "high")}
            for each in self.series
        ]
        words = (x for each in series for x in each["x"] if isinstance(x, str))
        # A series that is named after its one category is explained by the axis.
        on_axis = all(set(each["x"]) == {each["name"]} for each in series)
        return {
            "key": self.key,
            "title": self.title,
            "note": self.note,
            "x_label": self.x_label,
            "y_label": self.y_label,
            "categories": list(dict.fromkeys(words)),
            "series": series,
            "legend": len({each["name"] for each in series}) > 1 and not on_axis,
            "spans": [list(span) for span in self.spans],
            "y_range": self.y_range,
            "stacked": self.stacked,
        }

    def to_csv(self) -> bytes:
        series = self.to_json()["series"]
        extras = [key for key in ("low", "high", "labels") if any(each[key] for each in series)]
        rows = (
            [each["name"], x, y, *(each[key][index] if each[key] else None for key in extras)]
            for each in series
            for index, (x, y) in enumerate(zip(each["x"], each["y"], strict=True))
            if y is not None
        )
        return csv_bytes(["series", self.x_label, self.y_label, *extras], rows)


def contour_series(name: str, contour: Contour, **style: Any) -> Series:
    """F0 in hertz as a line that breaks where the voice does, and where the contour jumps."""
    times: list[float | None] = []
    hertz: list[float | None] = []
    for run in contour.runs():
        cuts = _jumps(run)
        for x, y in zip(np.split(run.times, cuts), np.split(run.hertz, cuts), strict=True):
            times += [*x.round(4).tolist(), None]
            hertz += [*y.round(2).tolist(), None]
    style.setdefault("size", 3)
    return Series(name, times[:-1], hertz[:-1], **style)


def _jumps(run: Contour) -> list[int]:
    """The frames reached by a step of over half a semitone that dwarfs the steps beside it."""
    steps = np.abs(np.diff(run.semitones))
    beside = np.maximum(steps[:-2], steps[2:])
    return (np.flatnonzero(steps[1:-1] > np.maximum(0.5, 2.5 * beside)) + 2).tolist()
