"""An experiment's tables and charts."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db.models import F, QuerySet

from analysis.experiments.models import NATURAL, Experiment, Item, Rendition, System
from analysis.prosody.utterance import Example, Syllable
from toneweb.reports.charts import Chart, contour_series
from toneweb.reports.colours import colours
from toneweb.reports.tables import Cell, Column, Table, csv_bytes

_FIGURES = {
    "rmse_st": Column("RMSE (st)", 2),
    "rmse_hz": Column("RMSE (Hz)", 1),
    "rmse_ln": Column("RMSE (ln Hz)", 3),
    "correlation": Column("r", 2),
}
FIRST_F0 = "was given the first F0 of each held-out recording"


def palette(systems: Iterable[System]) -> dict[str, str]:
    return colours([NATURAL, *(system.name for system in systems)])


def ranked(experiment: Experiment) -> list[System]:
    """The systems that have scores, best first."""
    if not experiment.scored:
        return []
    return list(experiment.systems.exclude(rmse_st=None).order_by("rmse_st", "pk"))


def figures(row: System | Rendition) -> list[float | None]:
    return [getattr(row, name) for name in _FIGURES]


def caveats(experiment: Experiment, systems: Iterable[System]) -> str:
    """What must be said wherever the numbers go."""
    said = [f" {system.name} {FIRST_F0}." for system in systems if system.hears_first_f0]
    return "".join(said) + " The speech is synthetic." * experiment.corpus.synthetic


def ranking(experiment: Experiment, systems: Sequence[System]) -> Table:
    colour = palette(systems)
    return Table(
        "rmse",
        "Prediction error by model",
        [Column("Model"), *_FIGURES.values(), Column("Utterances", 0)],
        [
            [Cell(each.name, colour=colour[each.name]), *figures(each), each.utterances]
            for each in systems
        ],
        "Means over held-out utterances, on frames that are voiced in the original and inside "
        f"syllables; {experiment.splitting}, seed {experiment.seed}. st is semitones, and r is "
        f"Pearson's correlation.{caveats(experiment, systems)}",
    )


def summary_csv(experiment: Experiment) -> bytes:
    return csv_bytes(
        ["model", "utterances", "frames", *_FIGURES, "given_first_f0"],
        (
            [each.name, each.utterances, each.frames, *figures(each), int(each.hears_first_f0)]
            for each in ranked(experiment)
        ),
    )


def scores_csv(experiment: Experiment) -> bytes:
    """A row for each model and held-out utterance."""
    columns = ("system__name", "item__name", "item__speaker", "item__fold", "frames", *_FIGURES)
    rows = Rendition.objects.filter(system__experiment=experiment).values_list(*columns)
    return csv_bytes(["model", "utterance", "speaker", "fold", "frames", *_FIGURES], sorted(rows))


def held_out(experiment: Experiment, systems: Sequence[System], worst: str = "") -> QuerySet[Item]:
    """The tested items by name, or by falling RMSE of the system `worst`."""
    items = experiment.items.exclude(fold=None)
    if chosen := [system for system in systems if system.name == worst]:
        items = items.filter(renditions__system=chosen[0])
        return items.order_by("-renditions__rmse_st", "name")
    return items


def utterance_rows(items: QuerySet[Item], systems: Sequence[System]) -> list[dict[str, Any]]:
    """One page of items, each with its text and its RMSE for each system."""
    rows = list(items.values("pk", "name", "speaker", "fold", text=F("annotation__text")))
    scores = Rendition.objects.filter(item__in=[row["pk"] for row in rows])
    errors = {(i, s): rmse for i, s, rmse in scores.values_list("item", "system", "rmse_st")}
    return [
        {**row, "errors": [errors.get((row["pk"], system.pk)) for system in systems]}
        for row in rows
    ]


def overlay(
    item: Item, example: Example, renditions: Sequence[Rendition], shown: Sequence[Syllable]
) -> Chart:
    """The contours over the syllables `shown`, which in a long recording are one page of them."""
    systems = [each.system for each in renditions]
    colour = palette(systems)
    start, end = shown[0].start, shown[-1].end
    contours = {NATURAL: example.contour} | {each.system.name: each.contour for each in renditions}
    note = "Each model was trained without this recording."
    if len(shown) < (total := len(example.utterance.syllables)):
        note += f" These are {len(shown)} of its {total} syllables; the scores cover them all."
    return Chart(
        "contours",
        f"F0 of {item.name}",
        "Time (s)",
        "F0 (Hz)",
        [
            contour_series(
                name,
                contour.between(start, end),
                colour=colour[name],
                kind="points" if name == NATURAL else "line",
            )
            for name, contour in contours.items()
        ],
        note + caveats(item.experiment, systems),
        spans=[(each.start, each.end, each.text) for each in shown],
    )
