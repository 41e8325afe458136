"""What a model learned: stored as JSON when it is trained, and shown without loading the model."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from itertools import cycle
from typing import Any

import numpy as np
from django.utils.html import format_html
from django.utils.safestring import SafeString

from analysis.measurements import contour_audio
from analysis.prosody.languages import Profile, profile
from analysis.prosody.predictors import base
from analysis.prosody.predictors.penta.model import PARAMETERS, held_at_bounds
from toneweb.reports.charts import Chart, Series
from toneweb.reports.colours import PALETTE, colours
from toneweb.reports.tables import Cell, Column, Table, plain

Json = dict[str, Any]

_OPEN_LEVELS = 2
_TONE_TITLE = re.compile(r"[Tt]one ([^\s:]+)")
# The span in semitones at which a contour scaled to 0–1 is hummed.
_TEMPLATE_RANGE = 6


def describe(model: base.Model) -> Json:
    return {
        "notes": list(model.notes),
        "tables": [table_json(table) for table in model.tables()],
        "plots": [asdict(plot) for plot in model.plots()],
        "trees": [_tree_json(tree) for tree in model.trees()],
        "has_overlays": isinstance(model, base.Overlaid),
    }


def table_json(table: base.Table) -> Json:
    rows = [[plain(value) for value in row] for row in table.rows]
    return vars(table) | {"columns": list(table.columns), "rows": rows}


def _tree_json(tree: base.Tree) -> Json:
    """Flat, since a tree can be deeper than JSON may nest: a question, its yes, then its no."""
    nodes, waiting = [], [tree.root]
    while waiting:
        node = waiting.pop()
        branches = [node.no, node.yes] if node.yes and node.no else []
        nodes.append({"text": node.text, "count": int(node.count), "question": bool(branches)})
        waiting += branches
    return {key: getattr(tree, key) for key in ("name", "title", "note", "group")} | {
        "nodes": nodes
    }


def table(stored: Json, language: str, *, prefix: str = "", note: str = "") -> Table:
    if stored["name"] == "targets" and stored["columns"][-5:] == [*PARAMETERS, "n"]:
        # Not stored, since programs edit the stored rows by position.
        marked = [[*row, held_at_bounds(row[-5:-1])] for row in stored["rows"]]
        stored = stored | {"columns": [*stored["columns"], "at_bound"], "rows": marked}
    by_column = [[row[index] for row in stored["rows"]] for index in range(len(stored["columns"]))]
    tones = stored["columns"].index("tone") if "tone" in stored["columns"] else None
    rows = stored["rows"]
    if tones is not None:
        spoken = profile(language)
        known = spoken.sort_tones(each for each in by_column[tones] if spoken.tone(str(each)))
        if stored["columns"][0] == "parameter":
            first, place = by_column[0], {tone: index for index, tone in enumerate(known)}
            rows = sorted(rows, key=lambda r: (first.index(r[0]), place.get(r[tones], len(known))))
        # A table of targets is edited and read back, so it keeps the labels.
        name = str if stored["name"] == "targets" else spoken.tone_name
        cells = {tone: Cell(name(tone), colour=colour) for tone, colour in colours(known).items()}
        rows = [[*r[:tones], cells.get(r[tones], r[tones]), *r[tones + 1 :]] for r in rows]
    columns = [
        Column(label, _digits(values))
        for label, values in zip(stored["columns"], by_column, strict=True)
    ]
    note = f"{stored['note']} {note}".strip()
    return Table(prefix + stored["name"], stored["title"], columns, rows, note)


def _digits(values: Sequence[Any]) -> int | None:
    known = [value for value in values if value is not None]
    if any(isinstance(value, str) for value in known):
        return None
    if all(isinstance(value, int) for value in known):
        return 0
    return 2 if max(map(abs, known)) >= 2 else 3


def charts(plots: Sequence[Json]) -> list[Chart]:
    """Plots that are seen together, in which a label keeps its colour if there are enough."""
    labels = {curve["label"] for plot in plots for curve in plot["curves"]}
    shared = colours(labels) if len(labels) <= len(PALETTE) else {}
    return [_chart(plot, shared) for plot in plots]


def _chart(plot: Json, shared: Mapping[str, str]) -> Chart:
    curves = plot["curves"]
    tones = [curve["tone"] for curve in curves]
    # Curves that share a tone need colours of their own.
    colour = colours(tones) if None not in tones and len(set(tones)) == len(tones) else {}
    series = [
        Series(
            curve["label"],
            curve["x"],
            curve["y"],
            kind="line" if len(curve["x"]) > 1 else "points",
            colour=colour.get(curve["tone"]) or shared.get(curve["label"], spare),
            dashed=index >= len(PALETTE),
            audio=_hum(curve, plot["y_title"]),
        )
        for index, (curve, spare) in enumerate(zip(curves, cycle(PALETTE)))
    ]
    return Chart(
        f"plot-{plot['name']}",
        plot["title"],
        plot["x_title"],
        plot["y_title"],
        series,
        plot["note"],
    )


def _hum(curve: Json, axis: str) -> str:
    if "F0" not in axis or "RMSE" in axis or not curve["y"]:
        return ""
    levels = np.array(curve["y"], dtype=np.float64)
    if "(st" not in axis:
        levels = (levels - 0.5) * _TEMPLATE_RANGE
    return contour_audio.address(levels if "re 100" in axis else levels + contour_audio.MIDDLE)


def grouped(items: Iterable[Json]) -> dict[str, list[Json]]:
    groups: dict[str, list[Json]] = {}
    for each in items:
        groups.setdefault(each["group"], []).append(each)
    return groups


@dataclass(frozen=True)
class ShownTree:
    """`table` has a row for each leaf, to export."""

    name: str
    table: Table
    html: SafeString


def tree(stored: Json) -> ShownTree:
    built: list[base.Node] = []
    for node in reversed(stored["nodes"]):
        branches = (built.pop(), built.pop()) if node["question"] else ()
        built.append(base.Node(node["text"], node["count"], *branches))
    title = stored["title"]
    if not title.startswith(stored["group"]):
        title = f"{stored['group']}: {title}"
    leaves = base.Tree(stored["name"], title, built[0], stored["note"]).table()
    return ShownTree(
        stored["name"], table(table_json(leaves), "other", prefix="tree-"), _html(built[0])
    )


def _html(root: base.Node) -> SafeString:
    parts: list[str] = []
    waiting: list[tuple[base.Node, str, int] | None] = [(root, "", 0)]
    while waiting:
        if (entry := waiting.pop()) is None:
            parts.append("</details>")
            continue
        node, answer, depth = entry
        line = format_html(
            '<b>{}</b> {} <span class="muted">n&nbsp;=&nbsp;{}</span>',
            answer,
            node.text,
            node.count,
        )
        if node.yes and node.no:
            parts.append(f"<details{' open' * (depth <= _OPEN_LEVELS)}><summary>{line}</summary>")
            waiting += [None, (node.no, "No:", depth + 1), (node.yes, "Yes:", depth + 1)]
        else:
            parts.append(f'<p class="leaf">{line}</p>')
    return SafeString("".join(parts))


def _named(stored: Json, spoken: Profile) -> Json:
    """Models know tones by their labels. Readers get the names, in the language's order."""

    def tone_in(title: str) -> str:
        found = _TONE_TITLE.match(title)
        return found[1] if found and spoken.tone(found[1]) else ""

    def titled(title: str) -> str:
        tone = tone_in(title)
        return f"Tone {spoken.tone_name(tone)}{title[5 + len(tone) :]}" if tone else title

    def curve(each: Json) -> Json:
        own = each["label"] == each["tone"]
        return each | {"label": spoken.tone_name(each["tone"])} if own else each

    def parts(items: list[Json]) -> list[Json]:
        place = {tone.label: index for index, tone in enumerate(spoken.tones)}
        return [
            each | {"title": titled(each["title"]), "group": titled(each["group"])}
            for each in sorted(items, key=lambda each: place.get(tone_in(each["title"]), -1))
        ]

    plots = [each | {"curves": [*map(curve, each["curves"])]} for each in stored["plots"]]
    return stored | {"plots": parts(plots), "trees": parts(stored["trees"])}


def shown(stored: Json, language: str, query: Mapping[str, Any]) -> dict[str, Any]:
    """The context of experiments/learned_parts.html: one tree and one group of plots at a time."""
    stored = _named(stored, profile(language))
    groups = grouped(stored["plots"])
    single = groups.pop("", [])
    group = query["plots"] if query.get("plots") in groups else next(iter(groups), "")
    trees = {each["name"]: each for each in stored["trees"]}
    chosen = trees.get(query.get("tree")) or next(iter(trees.values()), None)
    drawn = tree(chosen) if chosen else None
    return {
        "notes": stored["notes"],
        "tables": [table(each, language) for each in stored["tables"]],
        "charts": [_chart(each, {}) for each in single],
        "plot_groups": list(groups),
        "plot_group": group,
        "group_charts": charts(groups.get(group, [])),
        "tree_groups": list(grouped(trees.values()).items()),
        "tree": drawn,
        "tree_table": drawn and drawn.table,
    }


def exports(stored: Json, language: str) -> Iterable[Table | Chart]:
    stored = _named(stored, profile(language))
    yield from (table(each, language) for each in stored["tables"])
    for group, plots in grouped(stored["plots"]).items():
        yield from charts(plots) if group else (_chart(each, {}) for each in plots)
    yield from (tree(each).table for each in stored["trees"])
