import numpy as np
import pytest

from analysis.prosody import options
from analysis.prosody.contour import Contour
from analysis.prosody.contours.methods import METHODS
from analysis.prosody.contours.named_rows import named_table
from analysis.prosody.utterance import Syllable, Utterance

SAID = Utterance("", "", "cmn", 1, (Syllable(0.1, 0.4, "ma2", "2"), Syllable(0.4, 0.7, "ba4", "4")))
TIMES = np.arange(0.1, 0.699, 0.005)


def table(name, levels, **given):
    method, contour = METHODS[name], Contour.from_semitones(TIMES, levels)
    settings = options.parse(method.settings, given)
    fit = method.fit(contour, SAID, settings)
    columns, rows = named_table(method, fit.parameters, contour, SAID, settings)
    assert [row[: len(fit.columns)] for row in [columns, *rows]] == [fit.columns, *fit.rows]
    return [dict(zip(columns, row, strict=True)) for row in rows]


@pytest.mark.parametrize("name", METHODS)
def test_rows_name_their_syllable_and_tone(name):
    rows = table(name, np.interp(TIMES, [0.1, 0.45, 0.7], [4, 10, 2]))
    own = [row for row in rows if row.get("command") != "phrase"]
    named = [(row["index"], row.get("label", row["syllable"]), row["tone"]) for row in own]
    assert list(dict.fromkeys(named)) == [(1, "ma2", "2"), (2, "ba4", "4")]


def test_a_fall_too_steep_for_qta_is_flagged():
    levels = np.where(TIMES < 0.4, 30.0, 30 - 160 * (TIMES - 0.4))
    level, steep = table("qta", levels, tolerance=0)
    assert "m" not in level["at_bound"].split()
    assert "m" in steep["at_bound"].split()
    assert steep["m"] == pytest.approx(-100, abs=1)


def test_xus_k_is_flagged_only_where_no_decay_was_found():
    frame = np.arange(len(TIMES)) % 60
    hertz = 150 + np.where(TIMES < 0.3999, 40 * 0.9**frame, 1.06**frame)
    rows = table("xu", 12 * np.log2(hertz / 100), form="linear", join=False)
    assert [row["at_bound"] for row in rows] == ["", "k"]


def test_a_target_point_at_the_vocal_ceiling_is_flagged():
    rows = table(
        "target-points", np.interp(TIMES, [0.1, 0.4, 0.7], [0, 12, 0]), floor=60, ceiling=160
    )
    flagged = [row["f0"] for row in rows if "f0" in row["at_bound"]]
    assert 0 < len(flagged) < len(rows)
    assert flagged == pytest.approx([160] * len(flagged), rel=0.01)


def test_a_fujisaki_command_at_its_largest_is_flagged():
    rows = table("fujisaki", np.where(TIMES < 0.4, 0.0, 40.0), base=100)
    assert any("amplitude" in row["at_bound"] for row in rows)
    assert not any("base" in row["at_bound"] for row in rows)
