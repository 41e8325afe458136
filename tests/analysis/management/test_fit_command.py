import csv
import io
import json

import numpy as np
import pytest
import soundfile
from django.core.management import CommandError, call_command

from analysis.prosody.annotation import Annotation, Tier
from analysis.prosody.contours.methods import METHODS, method
from analysis.prosody.formats.pitch_files import pitch_tier_text, read_pitch_tier
from analysis.prosody.formats.textgrid import textgrid_text
from tests.signals import creaky_voice, voice
from tests.utterances import make_annotation, make_example, make_utterance

LABELS = "ma1 ni2 lan4"
CONTOUR = make_example(make_utterance(LABELS)).contour


@pytest.fixture
def source(tmp_path):
    folder = tmp_path / "in"
    folder.mkdir()
    (folder / "a.TextGrid").write_text(textgrid_text(make_annotation(LABELS)))
    (folder / "a.PitchTier").write_text(pitch_tier_text(CONTOUR, 0.8))
    return folder


def run(name, source, *more):
    said = io.StringIO()
    call_command("fit", name, source, "--out", source.parent / "out", *more, stdout=said)
    return said.getvalue()


def rows(source):
    with (source.parent / "out/a.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def fitted(source):
    return read_pitch_tier((source.parent / "out/a.PitchTier").read_bytes())


@pytest.mark.parametrize("name", METHODS)
def test_the_three_files_describe_one_fit(name, source):
    assert "a: fit error 0." in run(name, source, "--language", "cmn")
    stored = json.loads((source.parent / "out/a.json").read_text())
    fit = method(stored["method"]).restore(stored["parameters"], CONTOUR)
    assert fitted(source).hertz == pytest.approx(fit.contour.hertz)
    assert [list(row.values())[:-4] for row in rows(source)] == [
        ["" if cell is None else str(cell) for cell in row] for row in fit.rows
    ]
    text = "label" if name == "xu" else "syllable"
    assert tuple(rows(source)[0]) == (*fit.columns, "index", text, "tone", "at_bound")
    assert ("ma1", "1") in {(row[text], row["tone"]) for row in rows(source)}


def test_settings_reach_the_method(source):
    run("target-points", source, "--set", "points=3")
    assert len(rows(source)) == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["spline"], "no fitting method 'spline'"),
        (["qta", "--set", "degree=2"], "no setting 'degree'"),
        (["qta", "--set", "free_boundaries"], "NAME=VALUE"),
        (["qta", "--language", "klingon"], "klingon"),
    ],
)
def test_wrong_options_are_refused_before_anything_is_written(arguments, message, source):
    with pytest.raises(CommandError, match=message):
        run(arguments[0], source, *arguments[1:])
    assert not (source.parent / "out").exists()


def test_another_tier_can_hold_the_syllables(source):
    tier = Tier("Silben", make_annotation(LABELS).tiers[0].intervals)
    (source / "a.TextGrid").write_text(textgrid_text(Annotation((tier,), 0, 0.8)))
    with pytest.raises(CommandError, match="name one of Silben with --tier"):
        run("qta", source)
    run("qta", source, "--tier", "silben")
    assert len(rows(source)) == 3


def test_a_file_without_its_partner_does_not_stop_the_rest(source):
    (source / "0.PitchTier").write_text(pitch_tier_text(CONTOUR, 0.8))
    with pytest.raises(CommandError, match=r"add 0\.TextGrid"):
        run("qta", source)
    assert len(rows(source)) == 3
    (source / "0.PitchTier").unlink()
    (source / "a.PitchTier").unlink()
    with pytest.raises(CommandError, match="no F0 to fit"):
        run("qta", source)


@pytest.mark.parametrize(
    ("hertz", "rate", "spoil"),
    [
        (50, 16000, lambda samples: samples),
        (600, 16000, lambda samples: samples),
        (150, 8000, lambda samples: samples),
        (150, 16000, lambda samples: -samples),
        (150, 16000, lambda samples: samples / 2 + 0.4),
        (150, 16000, lambda samples: np.clip(8 * samples, -1, 1)),
    ],
)
def test_poor_audio_is_fitted(hertz, rate, spoil, source):
    (source / "a.PitchTier").unlink()
    soundfile.write(source / "a.wav", spoil(voice(hertz, 0.8, rate=rate).sound.samples), rate)
    run("qta", source)
    assert fitted(source).hertz == pytest.approx(hertz, rel=0.02)


@pytest.mark.parametrize(
    "samples",
    [np.zeros(12800), np.random.default_rng(0).normal(0, 0.1, 12800), np.sin(np.arange(320) / 12)],
    ids=["silence", "noise", "20 ms"],
)
def test_audio_without_voice_gets_a_plain_message(samples, source):
    (source / "a.PitchTier").unlink()
    soundfile.write(source / "a.wav", samples, 16000)
    with pytest.raises(CommandError, match=r"too little voice|enough voiced"):
        run("fujisaki", source)


def test_creak_under_the_floor_does_not_pull_a_fit_down(tmp_path):
    sound, _ = creaky_voice(220)
    (source := tmp_path / "in").mkdir()
    soundfile.write(source / "a.wav", sound.samples, sound.rate)
    said = run("target-points", source, "--floor", "150", "--ceiling", "400")
    assert "frames of creak under the pitch floor are not fitted" in said
    assert read_pitch_tier((tmp_path / "out/a.PitchTier").read_bytes()).hertz.min() > 150
