import numpy as np
import pytest
import soundfile
from django.core.management import CommandError, call_command

from analysis.prosody.formats.audio import read_audio, wav_bytes
from analysis.prosody.formats.pitch_files import (
    point_process_text,
    read_pitch_tier,
    read_point_process,
)
from analysis.prosody.pitch import praat
from tests import signals

VOICES = {"man": 85, "child": 420}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").mkdir()
    for stem, hertz in VOICES.items():
        (tmp_path / f"in/{stem}.wav").write_bytes(wav_bytes(signals.voice(hertz).sound))
    return tmp_path


def run(line):
    call_command(*line.split())


def median_f0(path):
    return np.median(read_pitch_tier(path.read_bytes()).hertz)


@pytest.mark.parametrize("options", ["", "--tracker praat --marker praat --repair no"])
def test_pitch_finds_each_files_own_range(folder, options):
    run(f"pitch in --out out {options}")
    for stem, hertz in VOICES.items():
        marks = read_point_process((folder / f"out/{stem}.PointProcess").read_bytes())
        assert median_f0(folder / f"out/{stem}.PitchTier") == pytest.approx(hertz, rel=0.01)
        assert np.median(np.diff(marks)) == pytest.approx(1 / hertz, rel=0.01)


def test_pitch_obeys_the_ceiling_and_the_channel(folder):
    channels = [signals.voice(hertz).sound.samples for hertz in (130, 400)]
    soundfile.write(folder / "two.wav", np.column_stack(channels), 16_000)
    run("pitch two.wav --channel 2 --ceiling 250 --out out")
    assert median_f0(folder / "out/two.PitchTier") == pytest.approx(200, rel=0.01)


def test_a_bad_file_stops_no_other(folder, capsys):
    (folder / "in/broken.wav").write_text("not a sound")
    (folder / "in/quiet.wav").write_bytes(wav_bytes(signals.silence()))
    with pytest.raises(CommandError, match=r"^broken: This file is damaged"):
        run("pitch in --out out")
    assert {path.stem for path in (folder / "out").iterdir()} == {"man", "child", "quiet"}
    assert "quiet: The recording is silent" in capsys.readouterr().out


def test_every_bad_file_is_named(folder, capsys):
    for stem in "ab":
        (folder / f"in/{stem}.wav").touch()
    with pytest.raises(CommandError, match="2 of 4 files failed"):
        run("pitch in --out out")
    assert "b: This file is empty" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("pitch in --floor 300 --ceiling 100 --out out", "floor below the ceiling"),
        ("pitch in --tracker yin --out out", "one of rapt, praat"),
        ("resynthesize in --pitch absent --out out", "no file or folder absent"),
        ("resynthesize in --pitch in --out out", "no PitchTier file"),
    ],
)
def test_bad_options_are_refused_before_any_work(folder, line, words):
    with pytest.raises(CommandError, match=words):
        run(line)
    assert not (folder / "out").exists()


@pytest.mark.parametrize("options", ["", "--marks f0"])
def test_a_recordings_own_contour_gives_it_back(folder, options):
    run("pitch in --out f0")
    run(f"resynthesize in --pitch f0 --out out {options}")
    for stem in VOICES:
        before, after = (read_audio(folder / part / f"{stem}.wav") for part in ("in", "out"))
        assert np.abs(after.samples - before.samples).max() < 1e-3


def test_one_pitch_tier_serves_all_recordings(folder):
    (folder / "level.PitchTier").write_text("0.5 300\n")
    (folder / "in/man.wav").write_bytes(wav_bytes(signals.voice(220).sound))
    run("resynthesize in --pitch level.PitchTier --out out")
    for stem in VOICES:
        heard = praat.track(read_audio(folder / f"out/{stem}.wav"), 75, 600)
        assert np.median(heard.hertz) == pytest.approx(300, rel=0.01)


def test_given_marks_decide_what_is_changed(folder):
    (folder / "level.PitchTier").write_text("0.5 110\n")
    (folder / "half.PointProcess").write_text(point_process_text(np.arange(0.1, 0.5, 1 / 85), 1))
    run("resynthesize in/man.wav --pitch level.PitchTier --marks half.PointProcess --out out")
    heard = praat.track(read_audio(folder / "out/man.wav"), 60, 300)
    assert np.interp([0.3, 0.7], heard.times, heard.hertz) == pytest.approx([110, 85], rel=0.01)


def test_a_missing_pitch_tier_stops_no_other_recording(folder):
    run("pitch in/man.wav --out f0")
    with pytest.raises(CommandError, match=r"no child\.PitchTier in f0"):
        run("resynthesize in --pitch f0 --out out")
    assert [path.name for path in (folder / "out").iterdir()] == ["man.wav"]


def test_a_pitch_tier_in_milliseconds_is_refused(folder):
    (folder / "ms.PitchTier").write_text("100 90\n900 120\n")
    with pytest.raises(CommandError, match="milliseconds"):
        run("resynthesize in/man.wav --pitch ms.PitchTier --out out")


def test_resynthesis_never_replaces_a_recording(folder):
    run("pitch in --out in")
    with pytest.raises(CommandError, match="would overwrite"):
        run("resynthesize in --pitch in --out in")
