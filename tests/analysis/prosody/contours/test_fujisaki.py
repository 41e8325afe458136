import numpy as np
import pytest

from analysis.prosody.contours.fujisaki import FujisakiSettings
from analysis.prosody.contours.fujisaki_fit import METHOD
from analysis.prosody.errors import InputError
from tests.utterances import make_corpus, make_utterance


def parameters(phrases=(), tones=()):
    return {
        **{"start": 0.1, "end": 1.3, "base": 100, "alpha": 2, "beta": 20, "gamma": 0.9},
        "phrases": [{"time": time, "amplitude": size} for time, size in phrases],
        "tones": [dict(zip(("start", "end", "amplitude"), each, strict=True)) for each in tones],
    }


def ln_at(contour, times):
    return np.log(np.interp(times, contour.times, contour.hertz) / 100)


def test_a_phrase_command_peaks_one_time_constant_later():
    contour = METHOD.synthesise(parameters(phrases=[(0.2, 0.5)]))
    assert contour.times[contour.hertz.argmax()] == 0.7
    assert ln_at(contour, [0.2, 0.7]) == pytest.approx([0, 0.5 * 2 / np.e])


def test_a_tone_command_rises_to_gamma_and_returns():
    contour = METHOD.synthesise(parameters(tones=[(0.2, 0.7, -0.4)]))
    expected = [0, -0.4 * (1 - 2 / np.e), -0.4 * 0.9, 0]
    assert ln_at(contour, [0.2, 0.25, 0.6, 1.0]) == pytest.approx(expected)


def test_known_commands_are_recovered():
    tones = [(0.12, 0.28, 0.3), (0.42, 0.58, -0.35), (0.7, 0.82, 0.25), (1.0, 1.15, -0.3)]
    contour = METHOD.synthesise(parameters([(-0.1, 0.5)], tones))
    utterance = make_utterance("ma1 ni3 ma1 ni3", duration=0.3)
    fit = METHOD.fit(contour, utterance, FujisakiSettings(commands=1, base=100))
    [phrase] = fit.parameters["phrases"]
    assert (phrase["time"], phrase["amplitude"]) == pytest.approx((-0.1, 0.5), abs=0.06)
    found = [row[1:4] for row in fit.rows if row[0] == "tone"]
    assert np.array(found) == pytest.approx(np.array(tones), abs=0.04)
    assert fit.score.rmse_st < 0.15


@pytest.mark.parametrize("negative", [True, False])
def test_commands_are_few_ordered_and_moderate(negative):
    [example] = make_corpus(1, syllables=12, noise=0.3)
    fit = METHOD.fit(example.contour, example.utterance, FujisakiSettings(negative=negative))
    starts, ends, sizes = np.array([row[1:4] for row in fit.rows if row[0] == "tone"]).T
    assert len(starts) <= 24
    assert (ends - starts).min() >= 0.0499
    assert (starts[1:] >= ends[:-1] - 1e-4).all()
    assert np.abs(sizes).max() <= 1
    assert (sizes.min() < 0) == negative
    assert all(0 < each["amplitude"] <= 1 for each in fit.parameters["phrases"])


def test_impossible_commands_are_refused():
    with pytest.raises(InputError, match="Tone command 1 must end"):
        METHOD.synthesise(parameters(tones=[(0.5, 0.4, 0.2)]))
    with pytest.raises(InputError, match="outside a voice's range"):
        METHOD.synthesise(parameters(tones=[(0.2, 0.8, 3)] * 3))
