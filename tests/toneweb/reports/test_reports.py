import csv
import io

import numpy as np
import pytest

from analysis.prosody.contour import Contour
from toneweb.reports.charts import Chart, Series, contour_series
from toneweb.reports.colours import colours
from toneweb.reports.exports import export
from toneweb.reports.tables import Cell, Column, Table

TABLE = Table(
    "t",
    "RMSE_1",
    [Column("System"), Column("Mean", 2), Column("p", p_value=True)],
    [
        [Cell("=1+1", url="/"), np.float64(-0.456), 0.0004],
        ["เสียง & 50% \\input{x}", float("nan"), None],
    ],
)


def rows(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))


def test_csv_keeps_digits_and_defuses_formulas():
    assert TABLE.to_csv().startswith(b"\xef\xbb\xbf")
    assert rows(TABLE.to_csv())[1:] == [
        ["'=1+1", "-0.456", "0.0004"],
        ["เสียง & 50% \\input{x}", "", ""],
    ]


def test_latex_rounds_and_keeps_text_as_text():
    latex = TABLE.to_latex()
    assert r"=1+1 & $-$0.46 & \textless{} 0.001 \\" in latex
    assert r"เสียง \& 50\% \textbackslash{}input\{x\} & -- & -- \\" in latex


def test_a_contour_breaks_where_the_voice_does():
    contour = Contour(np.array([0, 0.005, 0.1]), np.array([100.0, 110, 120]))
    chart = Chart("c", "F0", "Time (s)", "F0 (Hz)", [contour_series("natural", contour)])
    assert chart.to_json()["series"][0]["y"] == [100, 110, None, 120]
    assert rows(chart.to_csv())[-1] == ["natural", "0.1", "120.0"]


def test_a_line_breaks_at_a_jump_but_not_on_a_steep_glide():
    times = np.arange(8) * 0.005
    jump = contour_series("a", Contour.from_semitones(times, [0, 0.1, 0.2, 0.3, 3, 3.1, 3.2, 3.3]))
    assert [y is None for y in jump.y] == [False] * 4 + [True] + [False] * 4
    assert None not in contour_series("a", Contour.from_semitones(times, np.arange(8))).y


def test_a_legend_never_repeats_the_axis():
    def legend(*series):
        return Chart("c", "T", "x", "y", [Series(*each) for each in series]).to_json()["legend"]

    assert not legend(("a", ["a"], [1]), ("b", ["b"], [2]))
    assert legend(("a", ["a", "b"], [1, 2]), ("b", ["a", "b"], [2, 1]))


@pytest.mark.parametrize(("suffix", "mark"), [("svg", b"<svg"), ("pdf", b"%PDF")])
def test_figures_take_any_label(suffix, mark):
    series = [
        Series("$\\frac$", ["ก", "妈"], [1, None], "bars", low=[0.5, None], high=[1.5, None]),
        Series("_b", ["ก", "妈"], [2, 3], "bars"),
    ]
    assert mark in export([Chart("c", "T", "x", "y", series)], f"c.{suffix}").content[:400]


def test_a_model_keeps_its_colour_in_any_company():
    mixed = colours(["penta", "natural", "outside A", "outside B"])
    assert mixed["penta"] == colours(["penta"])["penta"]
    assert len(set(mixed.values())) == 4
