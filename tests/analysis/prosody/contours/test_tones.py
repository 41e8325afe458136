import json

import numpy as np
import pytest

from analysis.prosody.contour import Contour
from analysis.prosody.contours.methods import method
from analysis.prosody.contours.tones import (
    LearnedTones,
    Voice,
    blend,
    change_tone,
    continuum,
    learn_tones,
    preset_tones,
    shape_of,
)
from analysis.prosody.errors import InputError
from analysis.prosody.languages import profile
from analysis.prosody.pitch.analysis import analyse
from analysis.prosody.pitch.psola import resynthesize
from analysis.prosody.pitch.range import PitchRange
from analysis.prosody.utterance import Example
from tests.signals import voice as make_voice
from tests.utterances import make_corpus, make_example, make_utterance

VOICE = Voice(8.0, 16.0)
TIMES = np.round(np.arange(0.1, 1.0, 0.005), 6)
LEVEL = Contour(TIMES, np.full(len(TIMES), 200.0))
SPAN = (0.4, 0.7)


@pytest.mark.parametrize("language", ["tha", "cmn", "vie", "yue"])
def test_every_tone_has_a_preset_of_its_own(language):
    shapes = preset_tones(language)
    assert list(shapes) == [tone.label for tone in profile(language).tones]
    levels = np.array(list(shapes.values()))
    distances = np.abs(levels[:, None] - levels).max(axis=2) + np.eye(len(levels))
    assert distances.min() > 0.7


def test_another_language_has_no_presets():
    assert preset_tones("other") == {}


def test_a_voice_is_not_stretched_by_creak_nor_flattened_by_a_level_tone():
    assert Voice.of([LEVEL]) == Voice(9.0, 15.0)
    levels = np.r_[np.linspace(8, 16, 160), np.full(20, -10.0)]
    assert Voice.of([Contour.from_semitones(TIMES, levels)]).low > 2
    with pytest.raises(InputError, match="no voice"):
        Voice.of([])


def test_tones_are_learned_in_each_speakers_range_despite_octave_errors():
    voices = {"low": 100, "high": 280}
    examples = [
        make_example(make_utterance(f"ma{tone}", speaker=speaker), hertz=hertz)
        for speaker, hertz in voices.items()
        for tone in "1234" * 8
    ]
    halved = Contour(examples[0].contour.times, examples[0].contour.hertz / 2)
    learned = learn_tones([*examples, Example(examples[0].utterance, halved)])
    assert learned.counts == {"1": 17, "2": 16, "3": 16, "4": 16}
    for example in examples:
        [syllable] = example.utterance.syllables
        voice = learned.voices[example.utterance.speaker]
        flat = Contour(example.contour.times, np.full(len(example.contour), 150.0))
        changed = change_tone(flat, (0.1, 0.3), learned.shapes[syllable.tone], voice)
        assert changed.semitones == pytest.approx(example.contour.semitones, abs=0.4)
    assert LearnedTones.from_json(json.loads(json.dumps(learned.to_json()))) == learned


def test_syllables_without_voice_teach_nothing():
    [example] = make_corpus(1)
    assert learn_tones([Example(example.utterance, LEVEL.between(5, 6))]).shapes == {}


def test_a_changed_tone_joins_its_neighbours_without_a_step():
    changed = change_tone(LEVEL, SPAN, (5, 1), VOICE)
    assert changed.between(0.46, 0.7).semitones == pytest.approx(np.linspace(16, 8, 60)[12:])
    assert np.abs(np.diff(changed.semitones)).max() < 0.6
    assert (changed.within([(0, 0.4), (0.76, 1)]).hertz == 200).all()


def test_nothing_carries_over_a_pause():
    contour = LEVEL.within([(0.1, 0.3), SPAN, (0.8, 1)])
    changed = change_tone(contour, SPAN, (5, 1), VOICE)
    assert changed.between(*SPAN).semitones == pytest.approx(np.linspace(16, 8, 60))
    assert (changed.within([(0, 0.3), (0.8, 1)]).hertz == 200).all()


def test_a_stray_frame_does_not_shift_the_tone():
    contour = LEVEL.within([(0.2, 0.21), SPAN])
    changed = change_tone(contour, (0.1, 0.8), (5, 1), VOICE)
    assert changed.between(*SPAN).semitones == pytest.approx(np.linspace(16, 8, 60))


def test_a_continuum_has_equal_steps_between_its_tones():
    steps = continuum(LEVEL, SPAN, (3, 3), (2, 1, 5), VOICE, 5)
    for index, step in enumerate(steps):
        expected = change_tone(LEVEL, SPAN, blend((3, 3), (2, 1, 5), index / 4), VOICE)
        assert step.hertz == pytest.approx(expected.hertz)
    assert [step.semitones_at(0.695) for step in steps] == pytest.approx([12, 13, 14, 15, 16])


def test_what_cannot_be_done_gets_a_plain_message():
    with pytest.raises(InputError, match="no voice to carry"):
        change_tone(LEVEL, (2, 3), (3, 5), VOICE)
    with pytest.raises(InputError, match="2 to 50 steps"):
        continuum(LEVEL, SPAN, (3,), (5,), VOICE, 1)
    for shape in ((), None, [3, float("nan")], [[1], [2, 3]], ["3"]):
        with pytest.raises(InputError, match="level"):
            change_tone(LEVEL, SPAN, shape, VOICE)


def test_algorithm_2_gives_a_sound_the_tone_of_a_xu_fit():
    model = make_example(make_utterance("ma2"))
    fitted = method("xu").fit(model.contour, model.utterance).contour
    sound, limits = make_voice(200, 0.4).sound, PitchRange(80, 450)
    source = analyse(sound, limits)
    target = change_tone(source.contour, (0, 0.4), shape_of(fitted, (0.1, 0.3), VOICE), VOICE)
    result = resynthesize(sound, source.marks, target, original=source.contour)
    heard = shape_of(analyse(result, limits).contour, (0, 0.4), VOICE)
    assert heard[1:-1] == pytest.approx(shape_of(model.contour, (0.1, 0.3), VOICE)[1:-1], abs=0.25)
