"""Held-out errors of models' inner parameters, as sums that add up over folds."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from analysis.prosody.contour import Floats
from analysis.prosody.predictors.base import Diagnosed, Model, Table
from analysis.prosody.utterance import Example

ALL_TONES = "all"

Tally = dict[str, Any]


def diagnose(model: Model, examples: Iterable[Example]) -> list[Tally]:
    """JSON sums over held-out examples. To pool folds or batches, join their lists."""
    if not isinstance(model, Diagnosed):
        return []
    pairs = defaultdict(list)
    for example in examples:
        for each in model.estimates(example):
            key = (each.table, each.parameter, each.tone, each.categorical)
            pairs[key].append((each.predicted, each.measured))
    tallies = []
    for ((name, title), parameter, tone, categorical), values in pairs.items():
        x, y = np.transpose(values).astype(np.float64)
        error = (x != y).sum() if categorical else np.square(x - y).sum()
        sums = [len(x), error, x.sum(), y.sum(), x @ x, y @ y, x @ y]
        tallies.append(
            {
                "table": name,
                "title": title,
                "parameter": parameter,
                "tone": tone,
                "categorical": categorical,
                "sums": [float(each) for each in sums],
            }
        )
    return tallies


def diagnostic_tables(tallies: Mapping[str, Iterable[Tally]]) -> list[Table]:
    """Tables from each model's tallies, by model name. Models are side by side."""
    headings: dict[str, tuple[str, bool]] = {}
    sums: dict[str, dict[str, dict[tuple[str, str], Floats]]] = {}
    for model, own in tallies.items():
        for tally in own:
            headings[tally["table"]] = (tally["title"], tally["categorical"])
            cells = sums.setdefault(tally["table"], {}).setdefault(model, {})
            for tone in {tally["tone"], ALL_TONES}:
                key = (tally["parameter"], tone)
                cells[key] = cells.get(key, 0) + np.array(tally["sums"])
    return [_table(name, *headings[name], by_model) for name, by_model in sums.items()]


def _table(
    name: str, title: str, categorical: bool, sums: Mapping[str, Mapping[tuple[str, str], Floats]]
) -> Table:
    keys = list(dict.fromkeys(key for cells in sums.values() for key in cells))
    parameters = [parameter for parameter, _ in keys]
    keys.sort(key=lambda key: (parameters.index(key[0]), key[1] == ALL_TONES, key[1]))
    measures = ("n", "% right") if categorical else ("n", "RMSE", "r")
    columns = ["parameter", "tone", *(f"{model} {each}" for model in sums for each in measures)]
    rows = []
    for key in keys:
        row: list[str | float | None] = [*key]
        for cells in sums.values():
            row += _figures(cells[key], categorical) if key in cells else [None] * len(measures)
        rows.append(tuple(row))
    note = "Pooled over held-out syllables, each predicted from labels and durations alone."
    if categorical:
        note += " A tone with few syllables has only one class, which is always right."
    return Table(name, title, tuple(columns), tuple(rows), note)


def _figures(sums: Floats, categorical: bool) -> list[float | None]:
    count, error, x, y, xx, yy, xy = sums.tolist()
    if categorical:
        return [int(count), 100 * (1 - error / count)]
    spreads = (xx - x * x / count, yy - y * y / count)
    varied = count > 2 and spreads[0] > 1e-9 * xx and spreads[1] > 1e-9 * yy
    r = (xy - x * y / count) / (spreads[0] * spreads[1]) ** 0.5 if varied else None
    return [int(count), (error / count) ** 0.5, r]
