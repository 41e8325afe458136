"""Contours drawn over one recording's measured F0."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from functools import lru_cache

from django.urls import reverse

from analysis.experiments.dashboards import reports
from analysis.experiments.models import NATURAL, Item, Rendition, Synthesis, TrainedModel
from analysis.experiments.running import snapshot
from analysis.prosody.contour import Contour
from analysis.prosody.predictors import load_model
from analysis.prosody.predictors.base import Overlay, overlays
from analysis.prosody.utterance import Example, Syllable
from toneweb.reports.charts import Chart, Series, contour_series
from toneweb.reports.colours import NATURAL as GREY
from toneweb.reports.colours import PALETTE, colours
from toneweb.reports.tables import Cell, Column, Table


def over_natural(
    key: str,
    title: str,
    example: Example,
    shown: Sequence[Syllable],
    series: Iterable[Series],
    note: str,
    audio: str = "",
) -> Chart:
    """`series` over the syllables `shown`, which in a long recording are one page of them."""
    if len(shown) < (total := len(example.utterance.syllables)):
        note += f" These are {len(shown)} of its {total} syllables; the scores cover them all."
    natural = line(NATURAL, example.contour, shown, colour=GREY, kind="points", audio=audio)
    foreign = [w for w in example.utterance.foreign if shown[0].start < w.start < shown[-1].end]
    spans = sorted((each.start, each.end, each.text) for each in (*shown, *foreign))
    return Chart(key, title, "Time (s)", "F0 (Hz)", [natural, *series], note.strip(), spans=spans)


def line(name: str, contour: Contour, shown: Sequence[Syllable], **style: str) -> Series:
    return contour_series(name, contour.between(shown[0].start, shown[-1].end), **style)


def predictions(
    item: Item, example: Example, renditions: Sequence[Rendition], shown: Sequence[Syllable]
) -> Chart:
    systems = [each.system for each in renditions]
    colour = reports.palette(systems)
    series = [
        line(each.system.name, each.contour, shown, colour=colour[each.system.name])
        for each in renditions
    ]
    note = "Each model was trained without this recording."
    note += reports.caveats(item.experiment, systems)
    return over_natural("contours", f"F0 of {item.name}", example, shown, series, note)


def found(trained: TrainedModel, item: Item) -> list[Overlay]:
    """What the model marks on a recording, such as its tone nuclei."""
    return _found(trained.pk, item.pk, item.experiment.created)


# Neither row changes, and `created` tells reused ids apart. A long recording has many pages.
@lru_cache(maxsize=4)
def _found(trained: int, item: int, created: datetime) -> list[Overlay]:
    row = snapshot.with_revisions(Item.objects.all()).get(pk=item)
    model = load_model(TrainedModel.objects.values_list("data", flat=True).get(pk=trained))
    return overlays(model, snapshot.example(row, row.experiment.language))


def marked(
    trained: TrainedModel, item: Item, example: Example, shown: Sequence[Syllable]
) -> list[Chart]:
    audio = reverse("experiments:natural-audio", args=[item.pk])
    charts = []
    # On the whole recording, since a prediction depends on its context.
    for overlay in found(trained, item):
        x: list[float | None] = []
        y: list[float | None] = []
        pieces = (each.between(shown[0].start, shown[-1].end) for each in overlay.pieces)
        for piece in filter(len, pieces):
            x += [*piece.times.round(4).tolist(), None]
            y += [*piece.hertz.round(2).tolist(), None]
        series = [Series(overlay.title, x, y, colour=PALETTE[1])]
        title = f"{overlay.title} of {item.name}"
        charts.append(
            over_natural(f"overlay-{overlay.name}", title, example, shown, series, "", audio)
        )
    return charts


def synthesis(made: Synthesis, example: Example, shown: Sequence[Syllable]) -> Chart:
    name, recording = made.model.predictor, made.recording
    audio = reverse("experiments:synthesis-audio", args=[made.pk])
    series = line(name, made.contour, shown, colour=colours([name])[name], audio=audio)
    note = " ".join(made.notes) + " The speech is synthetic." * recording.corpus.synthetic
    natural = reverse("corpora:audio", args=[recording.pk])
    return over_natural("contours", f"F0 of {recording}", example, shown, [series], note, natural)


def syllable_table(item: Item, example: Example, renditions: Sequence[Rendition]) -> Table:
    errors = [each.syllable_errors.tolist() for each in renditions]
    top = max((value for own in errors for value in own if value > 0), default=1)
    rows = [
        [
            syllable.text,
            syllable.tone,
            syllable.start,
            *(Cell(value, heat=value / top if value > 0 else None) for value in values),
        ]
        for syllable, *values in zip(example.utterance.syllables, *errors, strict=True)
    ]
    columns = [Column("Syllable"), Column("Tone"), Column("Start (s)", 2)]
    columns += [Column(each.system.name, 2) for each in renditions]
    note = reports.caveats(item.experiment, (each.system for each in renditions))
    return Table("syllables", "RMSE by syllable (st)", columns, rows, note.strip())
