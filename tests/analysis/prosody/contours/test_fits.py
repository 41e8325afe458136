"""What holds for every fitting method."""

import copy
import json
import subprocess
import sys

import numpy as np
import pytest

from analysis.prosody.contour import Contour
from analysis.prosody.contours.fits import error_histogram, share_within
from analysis.prosody.contours.methods import METHODS, method
from analysis.prosody.errors import InputError
from analysis.prosody.utterance import Syllable, Utterance
from tests.utterances import make_corpus, make_example, make_utterance

VARIANTS = [
    *((name, {}) for name in METHODS),
    ("qta", {"free_boundaries": True}),
    ("xu", {"form": "linear"}),
    ("xu", {"scale": "semitones", "degree": 5, "join": False}),
    ("target-points", {"extraction": "published"}),
    ("fujisaki", {"commands": 1, "negative": False}),
]
EXAMPLE = make_example(make_utterance("ma1 ni2 lan4 shu3"))
UNLABELLED = Utterance("u", "A", "other", 1.0, ())


def fit(name, contour=EXAMPLE.contour, utterance=EXAMPLE.utterance, **settings):
    return method(name).fit(contour, utterance, method(name).settings(**settings))


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize("hertz", [55, 200, 600])
def test_any_voice_is_fitted_closely(name, hertz):
    [example] = make_corpus(1, speakers={"A": hertz}, noise=0.1)
    assert fit(name, example.contour, example.utterance).score.rmse_st < 0.7


@pytest.mark.parametrize("name", METHODS)
def test_stored_parameters_give_the_same_fit(name):
    first = fit(name)
    stored = json.loads(json.dumps(first.parameters, allow_nan=False))
    again = method(name).restore(stored, EXAMPLE.contour)
    assert again.rows == first.rows
    assert again.score == first.score
    assert {len(row) for row in first.rows} == {len(first.columns)}
    assert np.sqrt(np.mean(first.errors**2)) == pytest.approx(first.score.rmse_hz)


def leaves(value, path=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(min(len(value), 1)):
            yield (*path, key)
            yield from leaves(value[key], (*path, key))


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize("wrong", [None, "1", True, float("nan"), 1e300, 10**400, [[]]])
def test_a_wrong_value_anywhere_in_the_parameters_is_refused(name, wrong):
    parameters = fit(name).parameters
    for *parents, key in leaves(parameters):
        # The syllable's number only labels its row.
        if key != "syllable":
            owner = edited = copy.deepcopy(parameters)
            for parent in parents:
                owner = owner[parent]
            owner[key] = wrong
            with pytest.raises(InputError):
                method(name).synthesise(edited)


@pytest.mark.parametrize("name", METHODS)
def test_unusable_input_gets_a_plain_message(name):
    times, hertz = EXAMPLE.contour.times, EXAMPLE.contour.hertz
    for contour, message in (
        (Contour(times[:0], hertz[:0]), "too little voice"),
        (Contour(times[:2], hertz[:2]), "too little voice"),
        (Contour(times, hertz / 50), "give F0 in hertz"),
        (Contour(times + 5, hertz), "labels belong"),
        (Contour(times * 1e6, hertz), "six hours"),
    ):
        with pytest.raises(InputError, match=message):
            fit(name, contour)


def test_only_models_of_syllables_need_labels():
    for name in ("qta", "xu"):
        with pytest.raises(InputError, match="none is labelled"):
            fit(name, utterance=UNLABELLED)
    for name in ("target-points", "fujisaki"):
        result = fit(name, utterance=UNLABELLED)
        assert result.score.rmse_st < 0.7
        assert "No syllable is labelled" in result.notes[0]


@pytest.mark.parametrize(("name", "values"), VARIANTS)
def test_a_level_contour_stays_level(name, values):
    level = Contour(EXAMPLE.contour.times, np.full(len(EXAMPLE.contour), 180.0))
    assert fit(name, level, **values).contour.hertz == pytest.approx(180, abs=0.5)


def ragged(random):
    """Syllables of 3 ms to 0.6 s, with gaps, unvoiced stretches and octave errors."""
    syllables, time = [], float(random.choice([0, 0.1]))
    for _ in range(random.integers(1, 7)):
        end = time + float(random.choice([0.003, 0.02, 0.08, 0.2, 0.6]))
        syllables.append(Syllable(time, end, "ma", "1", break_after=int(random.integers(3))))
        time = end + float(random.choice([0, 0, 0.02, 0.3]))
    times = np.arange(0, time + 0.05, random.choice([0.001, 0.005, 0.01, 0.04]))
    blocks = (times / 0.06).astype(int)
    octaves = random.choice([0] * 8 + [-12, 12], blocks[-1] + 1)[blocks]
    levels = random.uniform(-8, 28) + 3 * np.sin(15 * times) + octaves
    voiced = (random.random(blocks[-1] + 1) < 0.7)[blocks]
    contour = Contour.from_semitones(times[voiced], levels[voiced])
    return contour, Utterance("u", "A", "other", time, tuple(syllables))


@pytest.mark.parametrize(("name", "values"), VARIANTS)
def test_ragged_input_is_fitted_unless_it_lacks_voice(name, values):
    random, fitted = np.random.default_rng(0), 0
    for _ in range(40):
        contour, utterance = ragged(random)
        try:
            result = fit(name, contour, utterance, **values)
        except InputError as error:
            assert "too little voice" in str(error) or "enough voiced" in str(error)
            continue
        fitted += 1
        json.dumps([result.parameters, result.rows], allow_nan=False)
        assert (np.diff(result.contour.times) > 0).all()
        assert result.score.rmse_st < 12
    assert fitted > 25


def test_frames_against_error():
    errors = np.array([-7.2, -0.4, 0.3, 5.0, 100.0])
    hertz, shares = error_histogram(errors)
    assert {each: share for each, share in zip(hertz, shares, strict=True) if share} == {
        -7: 20,
        0: 40,
        5: 20,
    }
    assert (share_within(errors, 5), share_within(errors, 10)) == (60, 80)
    assert share_within(errors[:0], 5) is None


def test_the_registry_is_light_to_import():
    code = (
        "import sys, analysis.prosody.contours.methods, analysis.prosody.contours.tones;"
        "print(sorted({'numba', 'scipy'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
