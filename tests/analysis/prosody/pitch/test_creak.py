import numpy as np
import pytest
from scipy import signal

from analysis.prosody.pitch.analysis import PitchSettings, analyse
from analysis.prosody.pitch.creak_tier import creaky_share, cut
from analysis.prosody.pitch.laryngograph import SoundWithLaryngograph
from analysis.prosody.pitch.range import PitchRange, find_range
from analysis.prosody.sound import Sound
from tests import signals


def analysed(sound, **settings):
    return analyse(sound, find_range([sound]), PitchSettings(**settings))


def assert_true_f0(contour, pulses):
    own = contour.between(pulses[0] + 0.002, pulses[-1] - 0.002)
    periods = np.diff(pulses)[np.searchsorted(pulses, own.times - 0.0005) - 1]
    assert len(own) > 0.7 * np.ptp(pulses) / 0.005
    assert np.mean(np.abs(own.hertz * periods - 1) < 0.15) > 0.9


@pytest.mark.parametrize("rate", [8000, 44_100])
@pytest.mark.parametrize("f0", [110, 220])
def test_creak_is_found_with_its_f0_and_a_mark_for_each_pulse(f0, rate):
    sound, pulses = signals.creaky_voice(f0, rate=rate)
    result = analysed(sound)
    assert np.ravel(result.creak) == pytest.approx([0.4, pulses[-1] + 0.015], abs=0.025)
    marks = result.marks[(result.marks > pulses[0] - 0.005) & (result.marks < pulses[-1] + 0.005)]
    assert marks == pytest.approx(pulses, abs=0.002)
    assert_true_f0(result.contour, pulses)


@pytest.mark.parametrize("formant", [350, 500, 700])
def test_a_sound_that_is_all_creak_does_not_get_a_formants_f0(formant):
    pulses = 0.05 + np.cumsum(np.random.default_rng(2).uniform(0.022, 0.045, 12))
    sound = signals.pulse_train(pulses, 0.6, formants=((formant, 50), (1500, 150), (2600, 200)))
    result = analysed(sound)
    assert find_range([sound]).floor < 80
    assert result.contour.hertz.max() < 60
    assert_true_f0(result.contour, pulses)
    assert result.marks == pytest.approx(pulses, abs=0.002)
    assert not any("widen" in each for each in result.warnings)


def test_period_doubling_is_creak():
    closures = np.arange(0.1, 0.9, 1 / 200)
    weak = (closures > 0.4) & (closures < 0.6) & (np.arange(len(closures)) % 2 == 1)
    sound = signals.pulse_train(closures + 0.0004 * weak, 1, gains=1 - 0.6 * weak)
    creak = analyse(sound, PitchRange(70, 400)).creak
    assert np.ravel(creak) == pytest.approx([0.4, 0.6], abs=0.025)


@pytest.mark.parametrize("f0", [70, 120, [300, 120], [100, 250], 500])
def test_modal_voice_with_stops_and_friction_has_no_creak(f0):
    sound = signals.voice(f0, spans=[(0.1, 0.35), (0.41, 0.6), (0.75, 0.9)]).sound
    sound.samples[9700:11900] += np.diff(signals.noise(0.2, level=0.03).samples)[:2200]
    assert analysed(sound).creak == ()


def test_noise_and_silence_have_no_creak():
    assert analysed(signals.noise()).creak == analysed(signals.silence()).creak == ()


def test_without_repair_creak_is_found_and_the_contour_is_the_trackers():
    sound, pulses = signals.creaky_voice()
    result = analyse(sound, PitchRange(100, 400), PitchSettings(repair=False))
    assert creaky_share(result.creak, pulses[0], pulses[-1]) > 0.9
    assert result.contour.hertz.min() >= 100


@pytest.mark.parametrize("polarity", [1, -1])
def test_a_laryngograph_gives_the_pulses(polarity):
    sound, pulses = signals.creaky_voice()
    closures = [*np.arange(0.1, 0.401, 0.005), *pulses]
    steps = np.bincount(np.rint(np.multiply(closures, 16_000)).astype(int), minlength=16_000)
    contact = Sound((0.3 * polarity * signal.lfilter([1], [1, -0.98], steps)).astype("f4"), 16_000)
    both = SoundWithLaryngograph(sound.samples, sound.rate, contact)
    result = analyse(both, PitchRange(100, 400), PitchSettings(laryngograph=2))
    assert result.marks[result.marks > 0.405] == pytest.approx(pulses, abs=0.0005)
    assert_true_f0(result.contour, pulses)


@pytest.mark.parametrize(("f0", "harmonic"), [(190, 2), (140, 3), (110, 4)])
def test_a_harmonic_that_drowns_the_rest_is_not_taken_for_f0(f0, harmonic):
    samples = signals.voice([0.98 * f0, 1.02 * f0]).sound.samples
    ringing = signal.lfilter(*signal.iirpeak(f0 * harmonic, 30, fs=16_000), samples)
    sound = Sound((ringing + 0.01 * samples).astype(np.float32), 16_000)
    assert analysed(sound).contour.between(0.15, 0.85).hertz == pytest.approx(f0, rel=0.05)


def test_creak_that_was_not_looked_for_has_no_share():
    creak = ((0.1, 0.2), (0.5, 0.9))
    assert creaky_share(creak, 0.15, 0.65) == pytest.approx(0.4)
    assert creaky_share((), 0, 1) == 0
    assert creaky_share(None, 0, 1) is None
    assert cut(creak, 0.25, 0.75) == ((0.25, 0.5),)
    assert cut(None, 0, 1) is None
