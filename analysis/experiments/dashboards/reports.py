"""An experiment's tables and charts."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django.db.models import F, QuerySet

from analysis.experiments.dashboards import learned
from analysis.experiments.models import NATURAL, Experiment, Item, Rendition, System
from analysis.prosody.languages import doubts
from toneweb.reports.charts import Chart, Series
from toneweb.reports.colours import colours
from toneweb.reports.tables import Cell, Column, Table, csv_bytes

FIGURES = {
    "rmse_st": Column("RMSE (st)", 2),
    "rmse_hz": Column("RMSE (Hz)", 1),
    "rmse_ln": Column("RMSE (ln Hz)", 3),
    "correlation": Column("r", 2),
}
_UNITS = {"rmse_st": "st", "rmse_hz": "Hz", "rmse_ln": "ln Hz", "correlation": "r"}
_NEEDS = {
    "tone": "tones",
    "sounds": "syllable labels that spell their sounds",
    "words": "word tier or word breaks",
    "pos": "part-of-speech tier",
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
    return [getattr(row, name) for name in FIGURES]


def readings(experiment: Experiment) -> dict[str, int]:
    """The guessed, uncertain and foreign readings of the recordings that it used."""
    summary = getattr(experiment, "summary", None)
    return dict.fromkeys(doubts.DOUBTS, 0) | (summary.data.get("readings", {}) if summary else {})


def caveats(experiment: Experiment, systems: Iterable[System]) -> str:
    """What must be said wherever the numbers go."""
    said = [f" {system.name} {FIRST_F0}." for system in systems if system.hears_first_f0]
    return (
        "".join(said)
        + doubts.caveat(readings(experiment))
        + " The speech is synthetic." * experiment.corpus.synthetic
    )


def _intervals(experiment: Experiment) -> dict[tuple[str, str], dict[str, Any]]:
    return {(row["model"], row["measure"]): row for row in experiment.summary.data["intervals"]}


def ranking(experiment: Experiment, systems: Sequence[System]) -> Table:
    colour, intervals = palette(systems), _intervals(experiment)
    columns = [Column("Model")]
    for measure, column in FIGURES.items():
        columns += [column, Column(f"± {_UNITS[measure]}", column.digits)]
    rows = [
        [
            Cell(each.name, colour=colour[each.name]),
            *(
                value
                for measure in FIGURES
                for value in (getattr(each, measure), intervals[each.name, measure]["half_width"])
            ),
            each.utterances,
        ]
        for each in systems
    ]
    return Table(
        "rmse",
        "Prediction error by model",
        [*columns, Column("Utterances", 0)],
        rows,
        "Means over held-out utterances ± the half-width of their 95 % t interval, on frames that "
        "are voiced in the original and inside syllables; st is semitones and r is Pearson's "
        f"correlation. Split: {experiment.splitting}, seed {experiment.seed}."
        + caveats(experiment, systems),
    )


def interval_series(
    name: str, x: Sequence[str], means: Sequence[Mapping[str, Any]], colour: str
) -> Series:
    def bound(sign: int) -> list[float | None]:
        return [
            None if each["half_width"] is None else each["mean"] + sign * each["half_width"]
            for each in means
        ]

    y = [each["mean"] for each in means]
    return Series(name, x, y, "points", bound(-1), bound(1), colour)


def ranking_chart(experiment: Experiment, systems: Sequence[System], measure: str) -> Chart:
    colour, intervals = palette(systems), _intervals(experiment)
    series = [
        interval_series(each.name, [each.name], [intervals[each.name, measure]], colour[each.name])
        for each in systems
    ]
    note = (
        "Means with 95 % intervals. Models whose intervals overlap can still differ in a paired "
        f"test.{caveats(experiment, systems)}"
    )
    return Chart("ranking", "Ranking", "Model", FIGURES[measure].label, series, note)


def comparisons(experiment: Experiment, systems: Sequence[System], measure: str) -> Table:
    colour, (label, digits) = palette(systems), (FIGURES[measure].label, FIGURES[measure].digits)
    rows = [
        [
            *(Cell(row[side], colour=colour[row[side]]) for side in ("first", "second")),
            *(row[key] for key in ("mean", "half_width", "t", "df", "p", "p_holm")),
        ]
        for row in experiment.summary.data["comparisons"]
        if row["measure"] == measure
    ]
    note = (
        "Two-sided and paired by utterance, with the half-width of each "
        "difference's unadjusted 95 % interval. Holm's adjustment covers the tests in this table."
    )
    if any(row[4] is None for row in rows):
        note += " A pair has no test unless its differences vary over two or more utterances."
    columns = [Column("A"), Column("B"), Column("A − B", digits), Column("±", digits)]
    columns += [Column("t", 2), Column("df", 0)]
    columns += [Column("p", p_value=True), Column("p (Holm)", p_value=True)]
    title = f"Paired t-tests of {label}"
    return Table("t-tests", title, columns, rows, note + caveats(experiment, systems))


def comparisons_csv(experiment: Experiment) -> bytes:
    keys = ("measure", "first", "second", "n", "mean", "half_width", "t", "df", "p", "p_holm")
    rows = ([row[key] for key in keys] for row in experiment.summary.data["comparisons"])
    return csv_bytes(["difference" if key == "mean" else key for key in keys], rows)


def summary_csv(experiment: Experiment) -> bytes:
    counts = readings(experiment)
    return csv_bytes(
        ["model", "utterances", "frames", *FIGURES, "given_first_f0", *counts],
        (
            [
                each.name,
                each.utterances,
                each.frames,
                *figures(each),
                int(each.hears_first_f0),
                *counts.values(),
            ]
            for each in ranked(experiment)
        ),
    )


def scores_csv(experiment: Experiment) -> bytes:
    """A row for each model and held-out utterance."""
    columns = ("system__name", "item__name", "item__speaker", "item__fold", "frames", *FIGURES)
    counts = readings(experiment)
    counted = [f"item__annotation__{doubt}" for doubt in counts]
    rows = Rendition.objects.filter(system__experiment=experiment).values_list(*columns, *counted)
    given = {each.name: int(each.hears_first_f0) for each in experiment.systems.all()}
    return csv_bytes(
        ["model", "utterance", "speaker", "fold", "frames", *FIGURES, "given_first_f0", *counts],
        ([*row[: len(columns)], given[row[0]], *row[len(columns) :]] for row in sorted(rows)),
    )


def held_out(experiment: Experiment, worst: System | None) -> QuerySet[Item, Any]:
    """The ids of the tested items: by falling RMSE of the system `worst`, or else by name."""
    if worst is None:
        return experiment.items.exclude(fold=None).values_list("pk", flat=True)
    falling = F("rmse_st").desc(nulls_last=True)
    rows: Any = Rendition.objects.filter(system=worst).order_by(falling, "item_id")
    return rows.values_list("item", flat=True)


def utterance_rows(ids: Sequence[int], systems: Sequence[System]) -> list[dict[str, Any]]:
    """One page of items, each with its text and each system's rendition."""
    items = Item.objects.filter(pk__in=ids)
    rows = items.values("pk", "name", "speaker", "fold", text=F("annotation__text"))
    made = Rendition.objects.filter(item__in=ids).values("pk", "item", "system", "rmse_st", "audio")
    renditions = {(each["item"], each["system"]): each for each in made}
    return [
        {**row, "renditions": [(each.name, renditions[row["pk"], each.pk]) for each in systems]}
        for row in sorted(rows, key=lambda row: ids.index(row["pk"]))
    ]


def missing_features(experiment: Experiment) -> list[tuple[str, list[str]]]:
    """What the corpus lacks, with the titles of the context features that needed it."""
    lacks: dict[str, list[str]] = {}
    for feature in experiment.summary.data["missing_features"]:
        lacks.setdefault(_NEEDS.get(feature["needs"], feature["needs"]), []).append(
            feature["title"]
        )
    return list(lacks.items())


def diagnostics(experiment: Experiment, systems: Sequence[System]) -> list[Table]:
    """Held-out errors of the models' inner parameters."""
    note = f"{str(experiment.splitting).capitalize()}.{caveats(experiment, systems)}"
    return [
        learned.table(each, experiment.language, prefix="held-out-", note=note)
        for each in experiment.summary.data["diagnostics"]
    ]
