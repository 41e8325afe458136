"""Noise, babble, the telephone, and files cut so tightly that they have no background."""

import re

import numpy as np
import pytest
from django.core.management import call_command
from scipy import signal

from analysis.prosody.formats.audio import wav_bytes
from analysis.prosody.pitch.analysis import PitchSettings, analyse
from analysis.prosody.pitch.noise import signal_to_noise
from analysis.prosody.pitch.range import PitchRange, find_range
from analysis.prosody.sound import Sound
from tests import signals

RATE = 16_000
SPANS = [(0.4, 0.8), (1.0, 1.5), (1.9, 2.4)]


def analysed(samples, **settings):
    sound = Sound(samples.astype(np.float32), RATE)
    return analyse(sound, find_range([sound]), PitchSettings(**settings))


def sentence(hertz=150):
    return signals.voice(hertz * np.array([1, 1.2, 0.9, 1.1, 0.85]), 2.8, spans=SPANS)


def noise_of(kind, size):
    if kind == "babble":
        talkers = np.random.default_rng(1).uniform(90, 260, (8, 25))
        return sum(signals.voice(each, 4).sound.samples[4000 : 4000 + size] for each in talkers)
    white = np.random.default_rng(1).standard_normal(size)
    slope = np.sqrt(np.maximum(np.fft.rfftfreq(size, 1 / RATE), 50))
    return white if kind == "white" else np.fft.irfft(np.fft.rfft(white) / slope, size)


def mixed(voice, kind, decibels):
    level = np.concatenate([voice.sound.part(*span).samples for span in SPANS]).std()
    noise = noise_of(kind, len(voice.sound.samples))
    return voice.sound.samples + noise / noise.std() * level / 10 ** (decibels / 20)


def share_right(contour, truth):
    """Of the true frames, those found within a semitone."""
    nearest = np.abs(contour.times - truth.times[:, None]).argmin(axis=1)
    found = np.abs(contour.times[nearest] - truth.times) < 0.003
    return np.mean(found & (np.abs(contour.semitones[nearest] - truth.semitones) < 1))


@pytest.mark.parametrize("hertz", [110, 220])
@pytest.mark.parametrize(("kind", "decibels"), [("white", 0), ("pink", 5), ("babble", 10)])
def test_f0_holds_in_noise_and_the_pauses_have_none(kind, decibels, hertz):
    voice = sentence(hertz)
    contour = analysed(mixed(voice, kind, decibels)).contour
    assert share_right(contour, voice.contour) > 0.9
    assert len(contour) - len(contour.within((a - 0.04, b + 0.04) for a, b in SPANS)) < 20


@pytest.mark.parametrize("decibels", [0, 8, 16])
@pytest.mark.parametrize("kind", ["white", "pink"])
def test_the_ratio_of_a_known_mixture_is_estimated(kind, decibels):
    samples = mixed(sentence(), kind, decibels).astype(np.float32)
    assert signal_to_noise(Sound(samples, RATE)) == pytest.approx(decibels, abs=1.5)
    # Neither digital silence nor an offset is the background.
    padded = np.pad(samples, RATE // 2) + np.float32(0.2)
    assert signal_to_noise(Sound(padded, RATE)) == pytest.approx(decibels, abs=1.5)


@pytest.mark.parametrize("tracker", ["rapt", "praat"])
def test_the_command_gives_the_ratio_of_a_noisy_recording_only(tracker, tmp_path, capsys):
    for name, decibels in (("street", 10), ("office", 30)):
        samples = mixed(sentence(), "white", decibels).astype(np.float32)
        (tmp_path / f"{name}.wav").write_bytes(wav_bytes(Sound(samples, RATE)))
    call_command("pitch", tmp_path, "--out", tmp_path / "out", "--tracker", tracker)
    said = capsys.readouterr().out
    assert re.search(r"street: .*signal-to-noise ratio of about (9|10|11) dB", said)
    assert "office" not in said


def test_noise_in_part_of_a_long_recording_is_filtered_and_placed():
    voice = sentence()
    noisy = mixed(voice, "pink", 0)
    result = analysed(np.concatenate([voice.sound.samples] * 7 + [noisy] * 7))
    assert "noisy for about 20 s, first from 20 s" in " ".join(result.warnings)
    for copy in range(14):
        found = result.contour.between(2.8 * copy, 2.8 * (copy + 1))
        assert len(found) == pytest.approx(len(voice.contour), rel=0.15)


@pytest.mark.parametrize("kind", ["white", "pink"])
def test_noise_alone_has_no_voice(kind):
    noise = noise_of(kind, 12 * RATE)
    result = analysed(0.1 * noise / noise.std())
    assert not len(result.contour)
    assert ["No voiced speech" in warning for warning in result.warnings] == [True]


def with_nasal(hertz, decibels, *, vowel=0.35, nasal=0.5):
    """A level tone from the first sample to the last, which ends in a murmur."""
    times = np.arange(round((vowel + nasal) * RATE)) / RATE
    phase = 2 * np.pi * hertz * times
    opening = np.interp(times, [vowel - 0.03, vowel], [1, 0])
    oral = sum(np.sin(n * phase) for n in range(1, 9)) / 2
    murmur = 2**0.5 * np.sin(phase) / 10 ** (decibels / 20)
    return 0.1 * (opening * oral + (1 - opening) * murmur)


def test_a_nasal_keeps_its_f0_on_the_telephone():
    band = signal.butter(4, [300, 3400], "band", fs=RATE, output="sos")
    samples = signal.sosfiltfilt(band, np.pad(with_nasal(200, 6), RATE // 4))
    contour = analysed(samples).contour.between(0.28, 1.07)
    assert len(contour) >= 155
    assert contour.hertz == pytest.approx(200, rel=0.02)


@pytest.mark.parametrize("order", [1, -1], ids=["coda", "onset"])
@pytest.mark.parametrize("decibels", [10, 20])
@pytest.mark.parametrize("hertz", [104, 120, 230])
def test_a_nasal_on_a_level_tone_is_neither_hum_nor_background(hertz, decibels, order):
    result = analysed(with_nasal(hertz, decibels)[::order])
    assert len(result.contour) >= 165
    assert result.contour.hertz == pytest.approx(hertz, rel=0.03)
    assert result.warnings == ()


@pytest.mark.parametrize("seconds", [0.12, 0.3, 2])
def test_a_vowel_cut_from_its_middle_is_voiced_throughout(seconds):
    samples = signals.voice([130, 150], 3).sound.part(0.5, 0.5 + seconds).samples
    result = analysed(samples * np.linspace(1, 0.3, len(samples)))
    assert len(result.contour) >= seconds / 0.005 - 2
    assert result.warnings == ()


@pytest.mark.parametrize("mains", [100, 120])
def test_mains_hum_is_removed_beside_a_voice_that_starts_at_its_pitch(mains):
    voice = signals.voice([mains, mains, mains, 1.4 * mains], 1.1, spans=[(0.5, 1.1)])
    hum = 0.02 * np.sin(2 * np.pi * mains * np.arange(len(voice.sound.samples)) / RATE)
    contour = analysed(voice.sound.samples + hum).contour
    assert contour.times[0] == pytest.approx(0.5, abs=0.04)
    assert share_right(contour, voice.contour) > 0.9


def stated_ratio(result):
    return int(
        re.search(r"signal-to-noise ratio of about (-?\d+) dB", " ".join(result.warnings))[1]
    )


@pytest.mark.parametrize("mains", [50, 60])
def test_a_hum_under_the_pitch_range_is_flagged_as_noise(mains):
    voice = sentence(240)
    phase = 2 * np.pi * mains * np.arange(len(voice.sound.samples)) / RATE
    hum = sum(np.sin(n * phase + n) / n**0.5 for n in (1, 2, 3, 5))
    level = voice.sound.part(*SPANS[1]).samples.std()
    sound = Sound((voice.sound.samples + hum / hum.std() * level / 4).astype(np.float32), RATE)
    assert stated_ratio(analyse(sound, PitchRange(130, 500))) == pytest.approx(12, abs=2)


def test_noise_after_a_quiet_lead_in_is_flagged():
    samples = np.append(1e-4 * noise_of("white", RATE // 2), mixed(sentence(), "white", 5))
    assert stated_ratio(analysed(samples)) == pytest.approx(5, abs=2)


def test_long_aspiration_is_not_noise():
    vowel = signals.voice([130, 150], 3).sound.part(0.5, 0.9).samples
    breath = noise_of("pink", RATE // 4)
    samples = np.pad(np.append(breath / breath.std() * vowel.std() / 3, vowel), RATE // 2)
    assert analysed(samples + 1e-4 * noise_of("white", len(samples))).warnings == ()


def test_a_vowel_that_sinks_into_noise_is_not_creak():
    clean = sentence().sound.samples
    noise = mixed(sentence(), "white", 8) - clean
    times = np.arange(len(clean)) / RATE
    dying = np.prod([np.interp(times, [b - 0.3, b, b + 0.01], [1, 0, 1]) for _, b in SPANS], axis=0)
    samples = np.append(1e-4 * noise_of("white", RATE), clean * dying + noise)
    assert analysed(samples).creak == ()
