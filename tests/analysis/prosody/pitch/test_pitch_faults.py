"""Hum, a wrong ceiling, a laryngograph, and every kind of bad input through every marker."""

import numpy as np
import pytest
from django.core.management import call_command

from analysis.prosody.contour import Contour
from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import wav_bytes
from analysis.prosody.formats.pitch_files import read_pitch_tier, read_point_process
from analysis.prosody.pitch.analysis import MARKERS, PitchSettings, analyse
from analysis.prosody.pitch.laryngograph import read_with_laryngograph
from analysis.prosody.pitch.psola import resynthesize
from analysis.prosody.pitch.range import PitchRange, find_range
from analysis.prosody.sound import Sound
from tests import signals
from tests.analysis.studio.sounds import BAD_VOICES, NO_VOICE, with_laryngograph


def analysed(sound, **settings):
    return analyse(sound, find_range([sound]), PitchSettings(**settings))


@pytest.mark.parametrize("tracker", ["rapt", "praat"])
@pytest.mark.parametrize("hertz", [60, 120, 176])
def test_a_loud_hum_is_not_voice(hertz, tracker):
    voice = signals.voice([220, 260], 2.5, spans=[(1.0, 1.6)])
    times = np.arange(len(voice.sound.samples)) / voice.sound.rate
    voice.sound.samples[:] += 0.02 * np.sin(2 * np.pi * hertz * times)
    result = analysed(voice.sound, tracker=tracker)
    assert result.contour.times[[0, -1]] == pytest.approx([1.0, 1.6], abs=0.04)
    inner = result.contour.between(1.03, 1.57)
    assert inner.semitones == pytest.approx(voice.contour.semitones_at(inner.times), abs=0.4)


def test_a_hum_that_was_taken_for_voice_is_named():
    voice = signals.voice([220, 260], 2.5, spans=[(1.0, 1.6)])
    hum = 0.02 * np.sin(2 * np.pi * 176 * np.arange(40_000) / 16_000)
    voice.sound.samples[:] += hum * np.where(np.arange(40_000) < 26_000, 1, 0.3)
    assert "hum near 176 Hz was left out" in " ".join(analysed(voice.sound).warnings)


def test_a_soft_level_tone_is_not_hum():
    voice = signals.voice(150, 2.2, spans=[(0.2, 0.8), (1.2, 2.0)])
    voice.sound.samples[16_000:] /= 6
    assert len(analysed(voice.sound).contour.between(1.25, 1.95)) >= 139


@pytest.mark.parametrize("tracker", ["rapt", "praat"])
@pytest.mark.parametrize("hertz", [300, 500])
def test_a_ceiling_below_the_voice_is_flagged(hertz, tracker):
    result = analyse(signals.voice(hertz).sound, PitchRange(75, 220), PitchSettings(tracker))
    assert any("above the ceiling of 220 Hz" in warning for warning in result.warnings)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_laryngograph_gives_f0_and_closures_where_the_speech_is_lost_in_noise(sign, tmp_path):
    voice = signals.voice([130, 210])
    (tmp_path / "a.wav").write_bytes(with_laryngograph(signals.noise(), voice, sign))
    call_command("pitch", tmp_path / "a.wav", "--out", tmp_path / "out", "--laryngograph", 2)
    contour = read_pitch_tier((tmp_path / "out/a.PitchTier").read_bytes()).between(0.13, 0.87)
    assert len(contour) > 140
    assert contour.semitones == pytest.approx(voice.contour.semitones_at(contour.times), abs=0.15)
    marks = read_point_process((tmp_path / "out/a.PointProcess").read_bytes())
    assert abs(len(marks) - len(voice.closures)) <= 2
    assert np.abs(marks - voice.closures[1:-1, None]).min(axis=1).max() < 1e-4


def test_a_laryngograph_that_is_not_there_is_refused():
    voice = signals.voice()
    with pytest.raises(InputError, match="one channel, and so no laryngograph"):
        read_with_laryngograph(wav_bytes(voice.sound), 1)
    with pytest.raises(InputError, match="both the speech and the laryngograph"):
        read_with_laryngograph(with_laryngograph(voice.sound, voice), 1, 1)
    with pytest.raises(InputError, match="no laryngograph signal"):
        analysed(voice.sound, laryngograph=2)


@pytest.mark.parametrize("marker", MARKERS)
@pytest.mark.parametrize("case", NO_VOICE)
def test_a_sound_without_voice_says_so_and_passes_through(case, marker):
    sound, words = NO_VOICE[case]
    found = analysed(sound, marker=marker)
    assert words in found.warnings[0]
    result = resynthesize(sound, found.marks, signals.voice().contour, original=found.contour)
    assert result.samples == pytest.approx(sound.samples, abs=1e-3)


@pytest.mark.parametrize("case", BAD_VOICES)
def test_a_voice_in_a_bad_state_is_resynthesised_on_target(case):
    sound, hertz = BAD_VOICES[case]
    found = analysed(sound)
    target = Contour(found.contour.times, found.contour.hertz * 1.2)
    result = resynthesize(sound, found.marks, target, original=found.contour)
    assert np.abs(result.samples).max() <= 1
    heard = analysed(Sound(result.samples, result.rate)).contour.between(0.16, 0.54)
    assert len(heard) > 70
    assert heard.hertz == pytest.approx(1.2 * hertz, rel=0.02)
