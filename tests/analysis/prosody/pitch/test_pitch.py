import numpy as np
import pytest

from analysis.prosody.contour import FRAME_STEP, Contour
from analysis.prosody.errors import InputError
from analysis.prosody.pitch.analysis import PitchSettings, analyse
from analysis.prosody.pitch.range import PitchRange, find_range
from analysis.prosody.pitch.repair import repair
from analysis.prosody.sound import Sound
from tests import signals

METHODS = [PitchSettings(t, m) for t in ("rapt", "praat") for m in ("epm-guided", "praat")]


def analysed(sound, method=METHODS[0]):
    return analyse(sound, find_range([sound]), method)


def assert_follows(contour, truth, semitones=0.2):
    for run in truth.runs():
        inner = run.between(run.times[0] + 0.025, run.times[-1] - 0.025)
        found = contour.between(inner.times[0] - FRAME_STEP, inner.times[-1] + FRAME_STEP)
        assert len(found) >= len(inner)
        assert np.abs(found.semitones_at(inner.times) - inner.semitones).max() < semitones


def assert_a_mark_per_cycle(marks, closures):
    edges = closures[:-1] + 0.6 * np.diff(closures)
    assert (np.diff(np.searchsorted(marks, edges))[2:-2] == 1).all()


@pytest.mark.parametrize("rate", [8000, 16_000, 44_100])
@pytest.mark.parametrize("hertz", [50, 85, 140, 233, 410, 600])
def test_steady_voices_are_measured_to_five_cents(hertz, rate):
    voice = signals.voice(hertz, 0.7, rate=rate)
    result = analysed(voice.sound)
    assert_follows(result.contour, voice.contour, 0.05)
    assert np.diff(result.marks[result.marks < 0.58])[6:] == pytest.approx(1 / hertz, rel=0.01)
    assert result.warnings == ()


@pytest.mark.parametrize("method", METHODS, ids=str)
def test_every_method_follows_a_moving_tone(method):
    voice = signals.voice([190, 130, 240])
    result = analysed(voice.sound, method)
    assert_follows(result.contour, voice.contour, 0.3)
    assert_a_mark_per_cycle(result.marks, voice.closures)


def test_pauses_and_friction_are_unvoiced():
    voice = signals.voice(180, 1.4, spans=[(0.1, 0.4), (1.0, 1.3)])
    voice.sound.samples[9600:12_800] += signals.noise(0.2).samples
    result = analysed(voice.sound)
    assert_follows(result.contour, voice.contour)
    assert not len(result.contour.between(0.44, 0.98))
    assert not ((result.marks > 0.5) & (result.marks < 0.97)).any()
    assert np.diff(result.contour.runs()[0].times) == pytest.approx(FRAME_STEP)


@pytest.mark.parametrize(
    "change",
    [np.negative, lambda x: x + 0.4, lambda x: x / 1000],
    ids=["inverted", "offset", "faint"],
)
def test_polarity_offset_and_level_change_nothing(change):
    sound = signals.voice([120, 170]).sound
    plain, changed = analysed(sound), analysed(Sound(change(sound.samples), sound.rate))
    assert changed.contour.hertz == pytest.approx(plain.contour.hertz, rel=1e-3)
    assert changed.marks == pytest.approx(plain.marks, abs=1e-5)


def test_a_clipped_recording_is_tracked_and_flagged():
    voice = signals.voice([120, 170])
    result = analysed(Sound(np.clip(8 * voice.sound.samples, -1, 1), voice.sound.rate))
    assert_follows(result.contour, voice.contour, 0.3)
    assert ["clipped" in warning for warning in result.warnings] == [True]


def test_a_quiet_passage_survives_a_loud_one():
    voice = signals.voice(150, 6, spans=[(0.1, 0.9), (5.0, 5.8)])
    voice.sound.samples[32_000:] /= 100
    assert_follows(analysed(voice.sound).contour, voice.contour)


@pytest.mark.parametrize("method", [METHODS[0], METHODS[-1]], ids=str)
@pytest.mark.parametrize(
    ("sound", "words"),
    [
        (signals.silence(), "silent"),
        (signals.noise(3), "No voiced speech"),
        (signals.noise(0.02), "too short"),
        (signals.silence(0), "too short"),
    ],
)
def test_a_sound_without_voice_says_so(sound, words, method):
    result = analysed(sound, method)
    assert len(result.contour) == len(result.marks) == 0
    assert words in result.warnings[0]


def test_period_doubling_does_not_halve_the_contour():
    closures = np.arange(0.1, 0.9, 1 / 200)
    weak = (closures > 0.4) & (closures < 0.6) & (np.arange(len(closures)) % 2 == 1)
    sound = signals.pulse_train(closures + 0.0004 * weak, 1, gains=1 - 0.6 * weak)
    result = analyse(sound, PitchRange(70, 400))
    assert np.abs(result.contour.between(0.12, 0.88).semitones - 12).max() < 2
    assert len(result.contour.between(0.4, 0.6)) > 35
    assert "repaired" in result.warnings[0]


def test_irregular_creak_leaves_the_voice_around_it_right():
    creak = 0.4 + np.cumsum(np.random.default_rng(1).uniform(0.011, 0.028, 9))
    modal = signals.voice(200, spans=[(0.1, 0.4), (0.62, 0.9)])
    contour = analysed(signals.pulse_train(np.sort([*modal.closures, *creak]), 1)).contour
    assert_follows(contour, modal.contour)
    assert contour.between(0.41, creak[-1]).hertz.max() < 100


def test_the_range_holds_a_late_steep_rise():
    voice = signals.voice(lambda t: 170 * 2 ** (np.maximum(t - 0.72, 0) * 9))
    assert find_range([voice.sound]).ceiling > voice.contour.hertz.max()
    assert_follows(analysed(voice.sound).contour, voice.contour, 0.5)


def test_the_range_covers_all_of_a_speakers_sounds():
    found = find_range(signals.voice(hertz, 0.5).sound for hertz in (90, 120, 160))
    assert 40 <= found.floor < 80
    assert 180 < found.ceiling < 350


def test_a_range_that_cuts_the_voice_is_flagged():
    result = analyse(signals.voice([150, 260]).sound, PitchRange(140, 240))
    assert "widen the range" in result.warnings[-1]


@pytest.mark.parametrize("limits", [(300, 100), (0, 300), (75, 5000), (np.nan, 300)])
def test_an_impossible_range_is_refused(limits):
    with pytest.raises(InputError, match="floor below the ceiling"):
        PitchRange(*limits)


def frames(*parts):
    semitones = np.concatenate(parts, dtype=float)
    voiced = np.flatnonzero(~np.isnan(semitones))
    return Contour.from_semitones(voiced * FRAME_STEP, semitones[voiced])


@pytest.mark.parametrize("octave", [-12, 12])
def test_repair_moves_an_octave_error_back(octave):
    line = np.linspace(10, 14, 60)
    mended = repair(frames(line[:20], line[20:35] + octave, line[35:]))
    assert mended.contour.semitones == pytest.approx(line)
    assert len(mended.changed) == 15


def test_repair_trusts_the_speakers_usual_pitch_over_long_creak():
    mended = repair(frames([12] * 80, [np.nan] * 10, [11] * 15, [-1] * 30))
    assert mended.contour.semitones[-45:] == pytest.approx(11)


@pytest.mark.filterwarnings("error")
def test_repair_removes_strays_and_spikes():
    gap, pause = [np.nan] * 5, [np.nan] * 100
    mended = repair(
        frames([10] * 15, [12], [10] * 14, gap, [28] * 4, gap, [9] * 30, pause, [9] * 3)
    )
    assert mended.contour.semitones == pytest.approx([10] * 30 + [9] * 30)


def test_repair_removes_a_formant_that_rings_in_creak():
    mended = repair(frames([12] * 60, [29] * 20))
    assert mended.contour.semitones == pytest.approx([12] * 60)


def test_repair_removes_ringing_after_a_gap_but_keeps_a_high_tone_there():
    falling, gap = np.linspace(16, 6, 60), [np.nan] * 5
    assert repair(frames(falling, gap, [29] * 17)).contour.semitones == pytest.approx(falling)
    assert not len(repair(frames(falling, gap, [21] * 17)).changed)


def test_repair_keeps_steep_tones_and_leaps_between_syllables():
    contour = frames(np.linspace(20, 4, 20), [np.nan] * 4, [17] * 30)
    mended = repair(contour)
    assert mended.contour.hertz == pytest.approx(contour.hertz)
    assert not len(mended.changed)
