import numpy as np
import pytest
from scipy.signal import lfilter

from analysis.prosody.contour import Contour
from analysis.prosody.pitch.agreement import agreement, mark_distance
from analysis.prosody.pitch.analysis import EPM_MARKERS, place_marks
from analysis.prosody.pitch.epm import Rules, mark_sets
from analysis.prosody.pitch.polarity import polarity
from analysis.prosody.sound import Sound
from tests import signals


def rules(heights):
    """The rules for a cumulative signal with these peaks, and periods of 20 to 200 samples."""
    s = np.zeros(1000, dtype=np.float32)
    s[list(heights)] = list(heights.values())
    return Rules(s, 20, 200)


def test_r1_starts_at_the_first_peak_that_reaches_the_mean():
    assert rules({10: 1, 60: 6, 110: 9, 160: 4}).r1() == [60]


def test_r2_appends_tall_peaks_until_none_is_in_reach():
    assert rules({100: 9, 110: 9, 150: 1, 200: 8, 300: 9, 600: 9}).r2([100]) == [100, 200, 300]


def test_r3_deletes_a_mark_at_an_impossible_period():
    assert rules({}).r3([100, 110, 200, 450]) == [100, 200]


def test_r4_deletes_a_mark_only_if_it_is_low_and_lopsided():
    assert rules({100: 9, 125: 2, 200: 9}).r4([100, 125, 200]) == [100, 200]
    assert rules({100: 9, 150: 2, 200: 9}).r4([100, 150, 200]) == [100, 150, 200]
    assert rules({100: 1, 125: 2, 200: 9}).r4([100, 125, 200]) == [100, 125, 200]


def test_r5_fills_a_gap_of_over_alpha_periods():
    found = rules({230: 9, 290: 1})
    assert found.r5([100, 200, 400]) == [100, 200, 290, 400]
    assert found.r5([100, 200, 355]) == [100, 200, 355]


def test_r6_moves_a_mark_to_the_tallest_peak_nearby():
    assert rules({100: 9, 190: 3, 205: 8, 260: 9, 300: 9}).r6([100, 190, 300]) == [100, 205, 300]


@pytest.mark.parametrize("marker", EPM_MARKERS)
@pytest.mark.parametrize("hertz", [150, 230, 600])
def test_each_set_has_a_mark_per_cycle(marker, hertz):
    voice = signals.voice(hertz, 0.6)
    marks = place_marks(voice.sound, voice.contour, marker)
    assert len(marks) == pytest.approx(len(voice.closures), rel=0.06)
    assert np.diff(marks)[4:-3] == pytest.approx(1 / hertz, rel=0.05)


def test_the_four_sets_of_a_sine_lie_a_quarter_cycle_apart():
    times = np.arange(16_000) / 16_000
    sound = Sound(np.sin(2 * np.pi * 100 * times).astype(np.float32), 16_000)
    frames = np.arange(0.2, 0.8, 0.005)
    sets = mark_sets(sound, Contour(frames, np.full(len(frames), 100.0)))
    phases = [np.median((each - sets.pmz_plus[0] + 0.001) % 0.01) - 0.001 for each in sets]
    assert phases == pytest.approx([0, 0.005, 0.0075, 0.0025], abs=1e-4)


@pytest.mark.parametrize("change", [np.negative, lambda x: x + 0.4], ids=["inverted", "offset"])
def test_polarity_and_offset_change_no_set(change):
    voice = signals.voice([120, 170])
    changed = mark_sets(Sound(change(voice.sound.samples), 16_000), voice.contour)
    for ours, plain in zip(changed, mark_sets(voice.sound, voice.contour), strict=True):
        assert ours == pytest.approx(plain, abs=1e-4)


@pytest.mark.parametrize("hertz", [110, 240])
@pytest.mark.parametrize("formants", [(750, 1250, 2700), (320, 2400, 3100), (280, 1200, 2500)])
def test_pm_minus_lies_in_the_valleys_of_an_upright_voice(hertz, formants):
    # Rosenberg's glottal flow, radiated at the lips.
    phase = np.arange(16_000) * hertz / 16_000 % 1
    closing = np.cos(np.pi * (phase - 0.45) / 0.4) * (phase < 0.65)
    samples = np.diff(np.where(phase < 0.45, np.sin(np.pi * phase / 0.9) ** 2, closing))
    for formant in formants:
        samples = lfilter([1], [1, -1.96 * np.cos(2 * np.pi * formant / 16_000), 0.98**2], samples)
    samples = (0.5 * samples / np.abs(samples).max()).astype(np.float32)
    frames = np.arange(0.1, 0.9, 0.005)
    contour = Contour(frames, np.full(len(frames), float(hertz)))
    assert [polarity(Sound(s * samples, 16_000), contour) for s in (1, -1)] == [1, -1]
    valleys = mark_sets(Sound(samples, 16_000), contour).pm_minus
    assert np.median(samples[np.rint(valleys * 16_000).astype(int)]) < -0.2


def test_silence_has_no_marks_whatever_the_contour_says():
    assert not np.concatenate(mark_sets(signals.silence(), signals.voice().contour)).size


def test_the_distance_is_warped_and_divided_by_the_shorter_length():
    # 1-1.1, 2-1.1 or 2-3, 3-3: the cheapest path costs 0.1 + 0.9 + 0.
    assert mark_distance(np.array([1.0, 2, 3]), np.array([1.1, 3])) == pytest.approx(0.5)
    assert mark_distance(np.array([1.1, 3]), np.array([1.0, 2, 3])) == pytest.approx(0.5)


def test_ed_is_the_mean_over_the_segments_that_both_mark():
    contour = signals.voice(100, 1.5, spans=[(0.1, 0.3), (0.5, 0.9), (1.1, 1.3)]).contour
    a, b, c = (np.arange(*span, 0.01) for span in [(0.11, 0.29), (0.51, 0.89), (1.11, 1.29)])
    found = agreement(np.concatenate([a, b, c]), np.concatenate([a + 0.001, b - 0.003]), contour)
    assert found == (2, pytest.approx(0.002), 1)
    assert agreement(a, b, contour) == (0, None, 3)
