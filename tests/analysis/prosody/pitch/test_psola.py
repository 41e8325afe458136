from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.prosody.contour import Contour
from analysis.prosody.errors import InputError
from analysis.prosody.pitch import praat
from analysis.prosody.pitch.psola import resynthesize
from analysis.prosody.pitch.timing import TimeMap
from analysis.prosody.sound import Sound
from tests import signals

NO_CHANGE = Contour(np.empty(0), np.empty(0))


def line(*hertz):
    return Contour(np.linspace(0, 1, len(hertz)), np.array(hertz, dtype=float))


def heard(sound, start=0.15, end=0.85):
    contour = praat.track(sound, 60, 500).between(start, end)
    assert len(contour) > 0.95 * (end - start) / 0.005
    return contour


@pytest.fixture
def voice():
    return signals.voice([170, 140])


@pytest.mark.parametrize("rate", [8000, 48_000])
@pytest.mark.parametrize("target", [line(95), line(290), line(110, 260), line(240, 120, 200)])
def test_the_result_has_the_targets_pitch(target, rate):
    voice = signals.voice([170, 140], rate=rate)
    result = resynthesize(voice.sound, voice.closures, target)
    contour = heard(result)
    assert np.abs(contour.semitones - target.semitones_at(contour.times)).max() < 0.2
    assert (len(result.samples), result.rate) == (rate, rate)


def test_the_formants_stay(voice):
    result = resynthesize(voice.sound, voice.closures, line(100))
    power = np.abs(np.fft.rfft(result.samples))[350:1050] ** 2
    assert np.average(np.arange(350, 1050), weights=power) == pytest.approx(700, rel=0.05)


def test_the_original_contour_gives_the_original_sound_with_its_jitter():
    closures = 0.1 + np.cumsum(np.random.default_rng(0).uniform(0.0058, 0.0066, 120))
    sound = signals.pulse_train(closures, 1)
    result = resynthesize(sound, closures, line(161), original=line(161))
    assert result.samples == pytest.approx(sound.samples, abs=1e-4)


def test_a_true_contour_needs_no_original_to_give_nearly_the_same_sound(voice):
    result = resynthesize(voice.sound, voice.closures, voice.contour)
    assert np.std(result.samples - voice.sound.samples) < 0.05 * np.std(voice.sound.samples)


def test_unvoiced_sound_passes_through():
    voice = signals.voice(150, spans=[(0.1, 0.4), (0.7, 0.9)])
    sound = Sound(voice.sound.samples + signals.noise(level=0.05).samples, voice.sound.rate)
    result = resynthesize(sound, voice.closures, line(220))
    for span in (0, 0.09), (0.42, 0.69), (0.92, 1):
        assert result.part(*span).samples == pytest.approx(sound.part(*span).samples, abs=1e-6)


@pytest.mark.parametrize("hertz", [80, 137, 310])
def test_nothing_clicks_where_voicing_starts_and_ends(hertz):
    sine = Sound(np.sin(2 * np.pi * 150 * np.arange(16_000) / 16_000, dtype=np.float32), 16_000)
    marks = (np.r_[20:61, 64:120] + 0.25) / 150
    result = resynthesize(sine, marks, line(hertz))
    assert np.abs(np.diff(result.samples)).max() < 3 * np.abs(np.diff(sine.samples)).max()


def test_a_full_scale_recording_does_not_clip(voice):
    loud = Sound(np.clip(10 * voice.sound.samples, -1, 1), voice.sound.rate)
    peaks = np.abs(resynthesize(loud, voice.closures, line(201)).samples)
    assert 0.9 < peaks.max() <= 1
    assert (peaks == peaks.max()).sum() < 100


@pytest.mark.parametrize("factor", [0.5, 2.5])
@pytest.mark.parametrize("target", [NO_CHANGE, line(120, 220)])
def test_a_time_map_changes_duration_and_carries_the_contour(voice, factor, target):
    time_map = TimeMap.stretching([(0.3, 0.7, factor)])
    result = resynthesize(voice.sound, voice.closures, target, time_map=time_map)
    assert result.duration == pytest.approx(0.6 + 0.4 * factor)
    contour = heard(result, 0.15, result.duration - 0.15)
    wanted = (target or voice.contour).semitones_at(time_map.inverse(contour.times))
    assert np.abs(contour.semitones - wanted).max() < 0.2


def test_stretched_noise_does_not_hum():
    time_map = TimeMap.stretching([(0, 1, 2)])
    result = resynthesize(signals.noise(), np.empty(0), NO_CHANGE, time_map=time_map)
    assert len(praat.track(result, 75, 600)) < 10
    assert result.samples.std() == pytest.approx(0.1, rel=0.2)


@pytest.mark.parametrize("spans", [[(0, 1, 0)], [(0, 1, 50)], [(0, 0.6, 2), (0.5, 1, 2)]])
def test_an_impossible_time_map_is_refused(spans):
    with pytest.raises(InputError, match="duration"):
        TimeMap.stretching(spans)


@pytest.mark.parametrize("hertz", [0, 3, 9000, np.nan])
def test_an_impossible_target_is_refused(voice, hertz):
    with pytest.raises(InputError, match=r"at 1\.000 s"):
        resynthesize(voice.sound, voice.closures, line(100, hertz))


@settings(derandomize=True, deadline=None, max_examples=150, database=None)
@given(
    marks=st.lists(st.floats(-0.01, 0.11), max_size=40),
    hertz=st.lists(st.floats(10, 2000), max_size=4),
    factor=st.floats(0.1, 10),
)
def test_any_marks_give_a_sound_of_the_right_length(marks, hertz, factor):
    time_map = TimeMap.stretching([(0, 0.1, factor)])
    result = resynthesize(signals.noise(0.1), np.array(marks), line(*hertz), time_map=time_map)
    assert len(result.samples) == pytest.approx(1600 * factor, abs=1)
    assert np.abs(result.samples).max() < 1


def test_threads_get_the_same_results(voice):
    def run(hertz):
        return resynthesize(voice.sound, voice.closures, line(hertz)).samples.tobytes()

    targets = range(100, 260, 10)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(run, targets)) == list(map(run, targets))


def decibels(sound, start, end):
    return 10 * np.log10(np.mean(sound.part(start, end).samples ** 2))


@pytest.mark.parametrize("factor", [0.6, 1, 2])
@pytest.mark.parametrize("target", [line(80), line(120), line(310), line(90, 280, 100)])
def test_each_syllable_stays_as_loud_as_it_was(target, factor):
    spans = [(0.1, 0.3), (0.3, 0.5), (0.7, 0.9)]
    closures = signals.voice(155, spans=[(0.1, 0.5), (0.7, 0.9)]).closures
    sound = signals.pulse_train(closures, 1, gains=np.where(closures < 0.3, 1, 0.4))
    sound.samples[8600:10600] += signals.noise(0.125, level=0.02).samples
    result = resynthesize(sound, closures, target, time_map=TimeMap.stretching([(0, 1, factor)]))
    for start, end in [*spans, (0.55, 0.65)]:
        change = decibels(result, start * factor, end * factor) - decibels(sound, start, end)
        assert abs(change) < 0.5


@pytest.mark.parametrize("hertz", [40, 100, 250])
def test_the_level_does_not_pump(hertz):
    voice = signals.voice(150)
    result = resynthesize(voice.sound, voice.closures, line(hertz))
    levels = [decibels(result, start, start + 1 / hertz) for start in np.arange(0.25, 0.75, 0.007)]
    assert np.ptp(levels) < 0.3


def test_only_the_syllable_that_would_clip_is_held_down_and_that_is_reported():
    closures = signals.voice(200, spans=[(0.1, 0.4), (0.6, 0.9)]).closures
    sound = signals.pulse_train(closures, 1, gains=np.where(closures < 0.5, 1, 0.3))
    sound, notes = Sound(1.95 * sound.samples, sound.rate), []
    result = resynthesize(sound, closures, line(100), report=notes.append)
    assert np.abs(result.samples).max() < 1
    assert decibels(result, 0.6, 0.9) == pytest.approx(decibels(sound, 0.6, 0.9), abs=0.2)
    assert len(notes) == 1
    assert "since it would clip" in notes[0]


def test_creak_without_f0_stays_creak():
    sound, pulses = signals.creaky_voice()
    modal = signals.voice(200, spans=[(0.1, 0.4), (pulses[-1] + 0.015, 0.9)])
    marks = np.sort([*modal.closures, *pulses])
    result = resynthesize(sound, marks, line(240), original=modal.contour)
    assert heard(result, 0.15, 0.35).hertz == pytest.approx(240, rel=0.01)
    assert len(praat.track(result, 150, 300).between(pulses[1], pulses[-2])) < 10
