import numpy as np
import pytest

from analysis.prosody.annotation import Interval, Tier
from analysis.prosody.contour import Contour, to_hertz
from analysis.prosody.measures.contours import over_syllables, over_tier
from analysis.prosody.measures.syllables import measure_syllables
from analysis.prosody.sound import Sound
from analysis.prosody.utterance import Syllable, Utterance
from tests import signals


def frames(first, last, levels, step=0.005):
    times = np.arange(first, last + 1e-9, step).round(6)
    return Contour.from_semitones(
        times, np.interp(times, np.linspace(first, last, len(levels)), levels)
    )


def measured(contour, sound=None, **more):
    said = Utterance("", "", "other", 1, (Syllable(0.1, 0.6, "ta", "1"),))
    return measure_syllables(said, contour, sound, **more)[0]


@pytest.mark.parametrize("step", [0.005, 0.01])
def test_a_rise_and_a_fall_after_the_voice_of_a_neighbour(step):
    own = frames(0.2, 0.5, [2, 4, 6, 0], step)
    found = measured(frames(0.05, 0.12, [15, 15], step).joined(own), creak=((0.4, 0.45),))
    expected = {
        "duration": 0.5,
        "tone_start": 0.2,
        "tone_end": 0.5,
        "mean_f0_hz": own.hertz.mean(),
        "mean_f0_st": own.semitones.mean(),
        "min_f0_hz": 100,
        "max_f0_hz": to_hertz(6),
        "final_f0_hz": to_hertz(1.8),
        "excursion_st": 6,
        "peak_time": 0.3,
        "peak_share": 0.6,
        "peak_velocity": -60,
        "final_velocity": -60,
        "voiced_share": (0.3 + step) / 0.5,
        "creaky_share": 0.1,
    }
    assert {name: found.values[name] for name in expected} == pytest.approx(expected)


def test_no_velocity_is_taken_across_a_break():
    found = measured(frames(0.1, 0.3, [0, 1]).joined(frames(0.35, 0.55, [12, 12])))
    assert found.values["peak_velocity"] == pytest.approx(5)
    assert {"voice_break", "f0_jump"} <= set(found.flags)


def test_a_tone_that_ends_in_creak_without_f0_has_no_final_f0():
    found = measured(frames(0.1, 0.4, [4, 0]), creak=((0.41, 0.58),))
    assert np.isnan([found.values["final_f0_hz"], found.values["final_velocity"]]).all()
    assert {"no_final_f0", "no_velocity"} <= set(found.flags)


def test_what_cannot_be_measured_is_empty_and_flagged():
    silent = measured(frames(0.7, 0.9, [0, 0]), signals.silence())
    known = {name for name, value in silent.values.items() if not np.isnan(value)}
    assert known == {"start", "end", "duration", "voiced_share"}
    assert silent.flags == ("no_f0", "creak_unknown", "no_audio")
    assert np.isnan(measured(None).values["voiced_share"])
    assert "sparse" in measured(frames(0.2, 0.295, [0, 0])).flags


def test_a_sound_voice_has_no_flag_and_a_clipped_one_has():
    voice = signals.voice(150)
    assert measured(voice.contour, voice.sound, creak=()).flags == ()
    loud = Sound((20 * voice.sound.samples).clip(-1, 1), voice.sound.rate)
    found = measured(voice.contour, loud, creak=(), laryngograph=signals.noise())
    assert found.flags == ("clipped", "no_open_quotient")


def test_contours_never_start_on_a_neighbours_voice():
    contour = frames(0.0, 0.12, [15, 15]).joined(frames(0.3, 0.5, [0, 4]))
    spans = [(0.0, 0.1), (0.1, 0.505)]
    _, part = over_syllables(contour, spans, None, 3)
    assert part.points.semitones == pytest.approx([0, 2, 4])
    _, whole = over_syllables(contour, spans, None, 5, whole=True)
    assert np.isnan(whole.points.semitones).tolist() == [True, True, False, False, False]
    intervals = (Interval(0, 0.505, "word"), Interval(0.6, 0.7, "sil"))
    (word,) = over_tier(contour, spans, Tier("word", intervals), 3)
    assert (word.syllable, word.points.interpolated.tolist()) == (None, [False, True, False])
    (onset,) = over_tier(contour, spans, Tier("phone", (Interval(0.1, 0.29, "t"),)), 3)
    assert onset.syllable == 1
    assert np.isnan(onset.points.semitones).all()
