import numpy as np
import pytest

from analysis.prosody.contour import Contour
from analysis.prosody.contours import qta_fit, xu
from analysis.prosody.contours.tones import learn_tones, shape_of
from analysis.prosody.errors import InputError
from analysis.prosody.predictors.nucleus.extraction import extract
from analysis.prosody.predictors.nucleus.settings import NucleusSettings, WholeSyllableSettings
from analysis.prosody.tone_bearing import sample, step_of, tone_spans
from analysis.prosody.utterance import Example, Syllable, Utterance

SYLLABLE = (1.0, 1.3)


def voice(*stretches, step=0.005):
    """From (start, end, hertz) of each level stretch."""
    times = [np.arange(round(a / step), round(b / step)) * step for a, b, _ in stretches]
    hertz = [np.full(len(at), each[2], float) for at, each in zip(times, stretches, strict=True)]
    return Contour(np.concatenate(times), np.concatenate(hertz))


def points(contour, creak=None):
    (span,) = tone_spans(contour, [SYLLABLE], creak)
    return span, sample(span.voiced, span.start, span.end, 11, step=step_of(contour))


@pytest.mark.parametrize("step", [0.005, 0.01, 0.015])
@pytest.mark.parametrize("spill", [0.015, 0.03, 0.06])
def test_a_level_tone_after_a_voiceless_onset_is_level(spill, step):
    span, found = points(voice((0.8, 1 + spill, 150), (1.12, 1.29, 250), step=step))
    assert span.start == pytest.approx(1.12, abs=step)
    assert found.hertz == pytest.approx(250)
    assert not found.interpolated.any()


def test_the_next_syllables_voice_is_left_out():
    span, found = points(voice((1.0, 1.2, 250), (1.26, 1.5, 150)))
    assert span.end == pytest.approx(1.195)
    assert found.hertz == pytest.approx(250)


def test_a_glottal_break_within_the_tone_is_bridged_and_marked():
    _, found = points(voice((0.8, 1.11, 200), (1.19, 1.3, 300)))
    assert found.hertz[[0, -1]] == pytest.approx([200, 300])
    assert np.flatnonzero(found.interpolated).tolist() == [4, 5, 6]


def test_f0_for_a_fifth_of_a_syllable_is_flagged_and_stays_in_its_place():
    span, found = points(voice((1.0, 1.06, 200)))
    assert (span.sparse, span.share) == (True, pytest.approx(0.2))
    assert (span.start, span.end) == SYLLABLE
    assert np.isfinite(found.semitones).tolist() == [True] * 3 + [False] * 8


def test_creak_without_f0_is_part_of_the_tone():
    span, found = points(voice((1.0, 1.15, 200)), creak=((1.16, 1.28),))
    assert (span.end, span.sparse) == (1.28, False)
    assert np.isfinite(found.semitones).tolist() == [True] * 6 + [False] * 5


def test_a_syllable_with_next_to_no_voice_has_no_span():
    assert tone_spans(voice((0.8, 1.015, 200)), [SYLLABLE, (2, 3)]) == [None, None]


def test_a_span_without_voice_has_no_values():
    found = sample(voice((0.8, 1.0, 200), (1.4, 1.5, 200)), 1.05, 1.3, 4)
    assert np.isnan(found.semitones).all()
    assert not found.interpolated.any()


def after_a_low_tone(*stretches):
    """A low syllable whose voice reaches 60 ms into a high level one."""
    syllables = (Syllable(0.7, 1.0, "ma3", "3"), Syllable(*SYLLABLE, "ta1", "1", "t", "a"))
    contour = voice((0.7, 1.06, 150), *(stretches or [(1.08, 1.3, 250)]))
    return Example(Utterance("u", "s", "cmn", 1.5, syllables), contour)


def test_a_learned_preset_does_not_start_on_the_syllable_before():
    example = after_a_low_tone()
    learned = learn_tones([example])
    assert np.ptp(learned.shapes["1"]) == 0
    assert shape_of(example.contour, SYLLABLE, learned.voices["s"]) == learned.shapes["1"]


def test_a_sparse_syllable_gives_no_preset_and_its_fit_says_so():
    said = after_a_low_tone().utterance
    contour = voice((0.7, 0.95, 150), (1.1, 1.16, 250))
    learned = learn_tones([Example(said, contour)])
    assert list(learned.shapes) == ["3"]
    with pytest.raises(InputError, match="too little F0"):
        shape_of(contour, SYLLABLE, learned.voices["s"])
    for method in (xu.METHOD, qta_fit.METHOD):
        assert "say little: ta1 at 1.00 s" in method.fit(contour, said).notes[0]


@pytest.mark.parametrize("chosen", [NucleusSettings(), WholeSyllableSettings()])
def test_a_nucleus_does_not_start_on_the_syllable_before(chosen):
    assert extract(after_a_low_tone(), 0, {"1": True}, chosen)[1].range == 0


def test_xus_model_is_not_drawn_across_the_consonant():
    example = after_a_low_tone((1.12, 1.3, 250))
    fit = xu.METHOD.fit(example.contour, example.utterance)
    row = fit.parameters["syllables"][1]
    assert (row["start"], row["a"], row["b"]) == pytest.approx((1.12, 0, 250), abs=1e-3)
    assert fit.notes[0].endswith("are not fitted: 12.")
    published = xu.METHOD.fit(example.contour, example.utterance, xu.XuSettings(join_gaps=True))
    assert published.parameters["syllables"][1]["start"] < 1.1
