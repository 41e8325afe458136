"""A chart as SVG or PDF for print."""

import io
import threading
import warnings
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib import font_manager
from matplotlib.figure import Figure

from toneweb.reports.charts import Chart

_HAN_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "WenQuanYi Micro Hei",
    "PingFang SC",
    "Microsoft YaHei",
)
# matplotlib's settings and font cache are shared by all threads.
_LOCK = threading.Lock()


@cache
def _fonts() -> list[str]:
    spec = find_spec("fontpkg_sarabun")
    assert spec and spec.origin
    for path in Path(spec.origin).parent.rglob("Sarabun-Regular.*tf"):
        font_manager.fontManager.addfont(path)
    installed = font_manager.fontManager.get_font_names()
    return ["DejaVu Sans", *(name for name in ("Sarabun", *_HAN_FONTS) if name in installed)]


def figure_bytes(chart: Chart, file_format: str) -> bytes:
    out = io.BytesIO()
    with _LOCK, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        # Without parse_math, dollar signs in a label would be typeset as mathematics.
        style: Any = {"font.family": _fonts(), "font.size": 9, "text.parse_math": False}
        with matplotlib.rc_context(style | {"pdf.fonttype": 42}):
            _draw(chart.to_json()).savefig(out, format=file_format)
    return out.getvalue()


def _draw(chart: dict[str, Any]) -> Figure:
    figure = Figure(figsize=(6.5, 3.4), layout="constrained")
    axes = figure.subplots()
    axes.spines[["top", "right"]].set_visible(False)
    axes.set(xlabel=chart["x_label"], ylabel=chart["y_label"])
    handles = _draw_series(axes, chart)
    if categories := chart["categories"]:
        slant: dict[str, Any] = {"rotation": 40, "ha": "right"}
        crowded = len(categories) * max(map(len, categories)) > 80
        axes.set_xticks(
            range(len(categories)), list(map(_short, categories)), **(slant if crowded else {})
        )
        axes.set_xlim(-0.5, len(categories) - 0.5)
    upright = 90 if sum(len(label) + 1 for *_, label in chart["spans"]) > 70 else 0
    for start, end, label in chart["spans"]:
        axes.axvspan(start, end, facecolor="0.96", edgecolor="0.82", linewidth=0.5, zorder=0)
        above = axes.get_xaxis_transform()
        axes.text(
            (start + end) / 2,
            1.01,
            _short(label, 16),
            ha="center",
            va="bottom",
            rotation=upright,
            transform=above,
        )
    if chart["y_range"]:
        axes.set_ylim(*chart["y_range"])
    if chart["legend"]:
        figure.legend(
            handles.values(), list(map(_short, handles)), loc="outside right upper", frameon=False
        )
    if chart["note"]:
        figure.supxlabel(chart["note"], fontsize=7, wrap=True)
    return figure


def _short(label: str, most: int = 40) -> str:
    """One line, without its middle if it would leave the axes no room."""
    label = " ".join("".join(c if c >= " " else " " for c in label).split())
    return label if len(label) <= most else f"{label[: most // 2]}…{label[1 - most // 2 :]}"


def _draw_series(axes: Any, chart: dict[str, Any]) -> dict[str, Any]:
    """Draw every series, and return the legend's entries."""
    places = {name: index for index, name in enumerate(chart["categories"])}
    positions = [
        np.array([places.get(x, x) for x in each["x"]], dtype=float) for each in chart["series"]
    ]
    steps = np.diff(np.unique(np.concatenate([[], *positions])))
    slot = 0.8 * (1 if places or not len(steps) else np.nanmin(steps))
    kinds = [each["kind"] for each in chart["series"]]
    handles: dict[str, Any] = {}
    singles: dict[str, Any] = {}
    piles: dict[float, float] = {}
    for index, (each, x) in enumerate(zip(chart["series"], positions, strict=True)):
        y, low, high = (np.array(each[key], dtype=float) for key in ("y", "low", "high"))
        kind, colour, width = each["kind"], each["colour"], slot
        # Series side by side in a category need room of their own; a lone one does not.
        shared = kind != "line" and sum(bool(np.isin(other, x).any()) for other in positions) > 1
        if shared and not chart["stacked"] and (kind == "bars" or (kind == "points" and places)):
            width = slot / kinds.count(kind)
            x = x - slot / 2 + width * (kinds[:index].count(kind) + 0.5)
        if kind == "line":
            thin = {"linewidth": 0.6, "alpha": 0.5} if "single" in each else {}
            (handle,) = axes.plot(x, y, "--" if each["dashed"] else "-", color=colour, **thin)
            if rings := each.get("rings"):
                axes.plot(x[rings], y[rings], "o", color=colour, markersize=3, fillstyle="none")
        elif kind == "points":
            (handle,) = axes.plot(x, y, "o", color=colour, markersize=each["size"] / 2)
        else:
            bottom = [piles.get(place, 0.0) for place in x]
            handle = axes.bar(x, y, width, bottom=bottom, color=colour)
            if chart["stacked"]:
                piles.update(zip(x, bottom + np.nan_to_num(y), strict=True))
        if len(low) and kind == "line":
            axes.fill_between(x, low, high, color=colour, alpha=0.15, linewidth=0)
        elif len(low):
            axes.vlines(x, low, high, color="0.2" if kind == "bars" else colour, linewidth=1)
        (singles if "single" in each else handles).setdefault(each["name"], handle)
    return handles | {name: handle for name, handle in singles.items() if name not in handles}
