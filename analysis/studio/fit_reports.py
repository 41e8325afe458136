"""The tables and charts of a fit. Their errors are named as fit errors, never as predictions."""

from typing import Any

import numpy as np
from django.db.models import Avg, Count, QuerySet, Sum
from django.http import HttpResponse
from django.urls import reverse

from analysis.prosody import options
from analysis.prosody.contour import to_hertz
from analysis.prosody.contours import methods
from analysis.prosody.contours.fits import error_histogram
from analysis.prosody.contours.named_rows import named_table
from analysis.studio import fits
from analysis.studio.edits import Edit
from analysis.studio.models import Fit, FittedRecording
from toneweb.reports.charts import Chart, Series, contour_series
from toneweb.reports.colours import NATURAL, PALETTE
from toneweb.reports.tables import Cell, Column, Table, csv_bytes
from toneweb.responses import download

NOTE = (
    "The parameters were fitted to these same contours, so these are not prediction errors "
    "and cannot be compared with an experiment's."
)
_ERRORS = [
    Column("Frames", 0),
    Column("Fit RMSE (st)", 3),
    Column("Fit RMSE (Hz)", 2),
    Column("Fit r", 3),
    *(Column(f"Within {hz} Hz (%)", 1) for hz in fits.WITHIN),
]
_SCORES = ("fit_rmse_st", "fit_rmse_hz", "fit_correlation")
_COUNTS = tuple(f"within_{hz}_hz" for hz in fits.WITHIN)
_UNITS = {
    "qta": "Times are in seconds, m in semitones per second, b and initial in semitones re "
    "100 Hz, and lambda per second. b is the height at the syllable's start.",
    "target-points": "Times are in seconds and f0 in hertz. k shapes the way to the next point.",
    "fujisaki": "Times are in seconds, amplitudes in ln F0, and the base in hertz.",
}
_AT_BOUND = "at_bound names what the search left at a limit, which is then no free estimate."


def summary(rows: QuerySet[FittedRecording]) -> dict[str, Any]:
    """The mean error over recordings, and the share of all frames within 5 and 10 Hz."""
    found = rows.aggregate(
        recordings=Count("pk"),
        total=Sum("frames", default=0),
        **{f"mean_{name}": Avg(name) for name in _SCORES},
        **{f"sum_{name}": Sum(name) for name in _COUNTS},
    )
    return {
        "recordings": found["recordings"],
        "frames": found["total"],
        **{name: found[f"mean_{name}"] for name in _SCORES},
        **{f"percent_{n}": _percent(found[f"sum_{n}"], found["total"]) for n in _COUNTS},
    }


def _percent(count: int, frames: int) -> float | None:
    return 100 * count / frames if frames else None


def summary_table(rows: QuerySet[FittedRecording]) -> Table:
    note = f"RMSE and r are means over recordings; the shares are of all frames. {NOTE}"
    columns = [Column("Recordings", 0), *_ERRORS]
    return Table("fit-error", "Fit error", columns, [list(summary(rows).values())], note)


def recordings_table(rows: QuerySet[FittedRecording]) -> Table:
    table = []
    fields = ("pk", "recording__name", "error", "frames", *_SCORES, *_COUNTS)
    for pk, name, error, frames, *rest in rows.values_list(*fields):
        shares = [_percent(count, frames) for count in rest[len(_SCORES) :]]
        link = Cell(name, reverse("studio:fitted", args=[pk]))
        table.append([link, frames, *rest[: len(_SCORES)], *shares, error])
    columns = [Column("Recording"), *_ERRORS, Column("Problem")]
    shown = len(columns) - (not any(row[-1] for row in table))
    return Table("recordings", "By recording", columns[:shown], [row[:shown] for row in table])


def error_chart(rows: QuerySet[FittedRecording]) -> Chart:
    """Ni and Nakamura's Figure 4."""
    centres = error_histogram(np.empty(0))[0]
    counts, frames = np.zeros(len(centres)), 0
    for own, total in rows.values_list("error_counts", "frames"):
        counts, frames = counts + own, frames + total
    beyond = _percent(frames - counts.sum(), frames) or 0
    return Chart(
        "frames",
        "Frames against fit error",
        "Measured minus fitted F0 (Hz)",
        "Voiced frames (%)",
        [Series("frames", centres, 100 * counts / max(frames, 1), "bars", colour=PALETTE[0])],
        note=f"Each bar is 1 Hz wide. {beyond:.1f} % of frames lie beyond the axis.",
    )


def overlay(row: FittedRecording, edit: Edit) -> Chart:
    """The fitted contour over the measured one, with the model's targets."""
    shown = edit.contour.between(edit.start, edit.end)
    series = [
        contour_series("measured", edit.measured, kind="points", colour=NATURAL, size=4),
        contour_series("fitted", shown, colour=PALETTE[0]),
    ]
    x: list[float | None] = []
    y: list[float | None] = []
    for each in row.parameters.get("targets", []):
        if edit.start <= each["start"] < edit.end:
            # Straight in semitones, and so curved in hertz.
            times = np.linspace(each["start"], each["end"], 9)
            x += [*times.round(4), None]
            y += [*to_hertz(each["b"] + each["m"] * (times - times[0])).round(2), None]
    if x:
        series.append(Series("targets", x, y, colour=PALETTE[1], dashed=True))
    if points := [
        p for p in row.parameters.get("points", []) if edit.start <= p["time"] < edit.end
    ]:
        at, hertz = ([each[key] for each in points] for key in ("time", "f0"))
        series.append(Series("target points", at, hertz, "points", colour=PALETTE[1], size=9))
    # A target can lie far from the voice, and must not flatten the contours.
    heard = edit.measured.hertz
    return Chart(
        "overlay",
        "Measured and fitted F0",
        "Time (s)",
        "F0 (Hz)",
        series,
        spans=[(each.start, each.end, each.text) for each in edit.syllables() if each.text],
        y_range=(0.75 * heard.min(), 1.15 * heard.max()) if len(heard) else None,
    )


def _named(row: FittedRecording) -> tuple[tuple[str, ...], list[tuple[Any, ...]]]:
    """With the labels and the F0 that were fitted, whatever has been corrected since."""
    method = methods.method(row.fit.method)
    settings = options.parse(method.settings, row.fit.settings)
    return named_table(method, row.parameters, fits.measured(row), fits.utterance(row), settings)


def parameter_table(row: FittedRecording) -> Table:
    names, rows = _named(row)
    kinds = [{type(each[at]) for each in rows} for at in range(len(names))]
    columns = [
        Column(name, None if str in own else 3 if float in own else 0)
        for name, own in zip(names, kinds, strict=True)
    ]
    note = f"{_UNITS.get(row.fit.method, '')} {_AT_BOUND}".strip()
    return Table("parameters", "Parameters", columns, rows, note)


def parameters_file(fit: Fit) -> HttpResponse:
    """Every recording's parameters, under the columns of `toneweb fit`."""
    results = fits.with_revisions().filter(pk__in=fits.fitted(fit)).defer("pitch__marks_bytes")
    names: tuple[str, ...] = ()
    body = []
    for result in results.iterator(chunk_size=200):
        own, rows = _named(result)
        # A recording of short syllables may have fewer coefficients than the rest.
        names = max(names, own, key=len)
        said = {"recording": result.recording.name, "speaker": result.recording.speaker.name}
        body += [said | dict(zip(own, row, strict=True)) for row in rows]
    header = ["recording", "speaker", *names]
    content = csv_bytes(header, ([row.get(name, 0.0) for name in header] for row in body))
    return download(content, f"{fit.corpus.name}-{fit.method}.csv", "text/csv; charset=utf-8")
