import numpy as np
import parselmouth
import pytest
from parselmouth.praat import call

from analysis.prosody.contour import Contour
from analysis.prosody.measures import voice
from analysis.prosody.measures.open_quotient import open_quotients
from analysis.prosody.sound import Sound
from tests import signals

TIMES = np.arange(0.2, 0.8, 0.01)


def level(hertz, times=TIMES):
    return Contour(times, np.full(len(times), float(hertz)))


def harmonics(f0, *, rate=16_000, h1_h2=6.0, snr=None):
    """A second of harmonics up to 3.5 kHz. Noise lies under 7 kHz, `snr` dB below them."""
    times = np.arange(rate) / rate
    gains = [10 ** (h1_h2 / 20), *(2 / n for n in range(2, int(3500 / f0)))]
    samples = sum(g * np.sin(2 * np.pi * n * f0 * times + n * n) for n, g in enumerate(gains, 1))
    if snr is not None:
        noise = np.fft.irfft(np.fft.rfft(np.random.default_rng(0).normal(size=rate))[:7000], rate)
        samples += noise / noise.std() * samples.std() / 10 ** (snr / 20)
    return Sound((0.05 * samples).astype(np.float32), rate)


def praat(sound):
    return parselmouth.Sound(sound.samples.astype(np.float64), sound.rate)


def test_intensity_is_praats_and_ignores_an_offset():
    sound = harmonics(137, snr=10)
    expected = praat(sound.part(0.2, 0.7)).get_intensity()
    assert voice.intensity(sound, 0.2, 0.7) == pytest.approx(expected, abs=0.02)
    shifted = Sound(sound.samples + np.float32(0.2), sound.rate)
    assert voice.intensity(shifted, 0.2, 0.7) == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("rate", [8000, 44_100])
@pytest.mark.parametrize(("f0", "difference"), [(37, -8.0), (113, 0.0), (247, 12.0), (590, 3.0)])
def test_h1_h2_of_known_harmonics(f0, difference, rate):
    found = voice.h1_h2(harmonics(f0, rate=rate, h1_h2=difference), level(1.02 * f0))
    assert found == pytest.approx(difference, abs=0.3)


@pytest.mark.parametrize("rate", [16_000, 48_000])
@pytest.mark.parametrize(("f0", "snr"), [(83, 10), (131, 20), (317, 30), (211, 40)])
def test_harmonicity_is_the_ratio_that_was_mixed_and_praats(f0, snr, rate):
    sound = harmonics(f0, rate=rate, snr=snr)
    found = voice.harmonicity(sound, level(1.03 * f0)).mean()
    assert found == pytest.approx(snr, abs=0.6)
    theirs = call(praat(sound).to_harmonicity_cc(0.01, 75, 0.1, 1.0), "Get mean", 0.2, 0.8)
    assert found == pytest.approx(theirs, abs=1.2)


@pytest.mark.parametrize(("f0", "snr"), [(110, 25), (223, 5)])
def test_cpp_is_the_peak_of_praats_cepstrum_over_its_regression_line(f0, snr):
    sound = harmonics(f0, snr=snr)
    narrow, expected = praat(Sound(voice.at_rate(sound, 8000), 8000)), []
    for time in TIMES:
        part = narrow.extract_part(time - 0.02, time + 0.02, parselmouth.WindowShape.HANNING)
        cepstrum = call(part.to_spectrum(), "To PowerCepstrum")
        peak = call(cepstrum, "Get peak", f0 / 1.1, f0 / 0.9, "parabolic")
        levels = 10 * np.log10(call(cepstrum, "To Matrix").values[0])
        line = np.polyfit(np.arange(8, len(levels)), levels[8:], 1)
        expected.append(peak - np.polyval(line, 8000 / f0))
    found = voice.cepstral_peak_prominence(sound, level(f0))
    assert found.mean() == pytest.approx(np.mean(expected), abs=0.3)


@pytest.mark.parametrize(
    "measure", [voice.h1_h2, voice.cepstral_peak_prominence, voice.harmonicity]
)
def test_silence_and_windows_past_the_ends_give_no_value(measure):
    assert np.isnan(measure(signals.silence(), level(150))).all()
    found = measure(harmonics(150), level(150, np.array([0.001, 0.5, 0.999, 1.5])))
    assert np.isnan(found).tolist() == [True, False, True, True]


def contact(f0, quotient, rate):
    """Contact rises at once, and on its slower fall passes 3/7 where the open phase begins."""
    closed = 1 - quotient
    phase = np.arange(rate) / rate * f0 % 1
    corners = [0, 0.02, 0.04, closed + 0.01 - 0.2 * 4 / 7, closed + 0.01 + 0.2 * 3 / 7, 1]
    return np.interp(phase, corners, [0, 1, 1, 1, 0, 0])


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("f0", "quotient", "rate"), [(61, 0.3, 16_000), (207, 0.65, 44_100)])
def test_the_open_quotient_either_way_up_and_under_drift(f0, quotient, rate, sign):
    drift = 0.3 * np.sin(np.linspace(0, 6, rate))
    signal = Sound((0.4 * sign * (contact(f0, quotient, rate) + drift)).astype(np.float32), rate)
    _, found = open_quotients(signal, level(f0, np.arange(0.2, 0.8, 0.005)))
    assert len(found) > 0.55 * f0
    assert found == pytest.approx(quotient, abs=0.015)


def test_a_laryngograph_without_contact_gives_no_cycles():
    for signal in (signals.noise(), signals.silence()):
        assert len(open_quotients(signal, level(120, np.arange(0.2, 0.8, 0.005)))[1]) == 0
