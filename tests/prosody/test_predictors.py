"""What every registered predictor must do."""

import json
import subprocess
import sys
from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from analysis.prosody.contour import Contour
from analysis.prosody.errors import InputError
from analysis.prosody.predictors import PREDICTORS, load_model, predict_held_out, save_model
from analysis.prosody.scoring import score
from analysis.prosody.utterance import Example
from tests.utterances import make_corpus, make_example, make_utterance

CORPUS = make_corpus(24, speakers={"A": 240.0, "B": 120.0}, noise=0.2)
SILENCE = Contour(np.empty(0), np.empty(0))


@pytest.fixture(scope="module", params=PREDICTORS)
def name(request):
    return request.param


def train(name, examples):
    return PREDICTORS[name].train(examples, PREDICTORS[name].settings(), seed=0)


@pytest.fixture(scope="module")
def model(name):
    return train(name, CORPUS[:20])


def test_the_registry_imports_nothing_heavy(pytestconfig):
    code = "import sys, analysis.prosody.predictors; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=pytestconfig.rootpath)
    assert not {"scipy", "sklearn", "numba", "parselmouth"} & set(loaded.decode().split())


def test_held_out_contours_of_two_speakers_beat_their_own_mean(model):
    shares = []
    for example in CORPUS[20:]:
        contour = model.predict(example.utterance).contour
        assert contour.times == approx(example.contour.times)
        shares.append(score(contour, example).rmse_st / example.contour.semitones.std())
    assert np.median(shares) < 0.85


def test_the_held_out_f0_does_not_reach_the_prediction(model):
    example = CORPUS[20]
    raised = replace(example, contour=Contour(example.contour.times, 2 * example.contour.hertz))
    before, after = (predict_held_out(model, each).contour.hertz for each in (example, raised))
    assert np.array_equal(before, after)


def test_training_repeats_in_any_order(name, model):
    assert train(name, CORPUS[:20][::-1]).to_json() == model.to_json()


def test_an_unseen_speaker_is_named_and_pitched_between_the_others(model):
    low, new, high = (model.predict(replace(CORPUS[20].utterance, speaker=s)) for s in "BCA")
    assert low.contour.hertz.mean() < new.contour.hertz.mean() < high.contour.hertz.mean()
    assert any("'C'" in note for note in new.notes)


def test_an_unseen_tone_is_named(model):
    prediction = model.predict(make_utterance("ma1 ma5"))
    assert np.isfinite(prediction.contour.hertz).all()
    assert any("'5'" in note for note in prediction.notes)


def test_an_utterance_without_syllables_has_no_contour(model):
    assert len(model.predict(make_utterance("sil")).contour) == 0


def test_one_syllable_is_enough_and_an_unvoiced_one_is_named(name):
    heard = make_example(make_utterance("ma1"))
    model = train(name, [heard, Example(make_utterance("si4", name="whisper"), SILENCE)])
    assert score(model.predict(heard.utterance).contour, heard).rmse_st < 2
    assert "si4 at 0.10 s in whisper" in " ".join(model.notes)


def test_a_corpus_without_voicing_is_refused(name):
    with pytest.raises(InputError, match="voiced"):
        train(name, [Example(make_utterance("ma1"), SILENCE)])


def test_a_saved_model_predicts_the_same(name, model):
    loaded = load_model(json.loads(json.dumps(save_model(name, model), allow_nan=False)))
    before, after = (each.predict(CORPUS[21].utterance).contour.hertz for each in (model, loaded))
    assert np.array_equal(before, after)
    assert loaded.tables() == model.tables()


def paths(data, path=()):
    """Where each kind of value is; of a list, only the first item."""
    if isinstance(data, dict | list):
        for key in list(data) if isinstance(data, dict) else range(len(data))[:1]:
            yield (*path, key)
            yield from paths(data[key], (*path, key))


@pytest.mark.parametrize("value", [None, "x", float("nan"), 1e300, -1, [], {}, [[]]])
def test_a_damaged_model_is_refused_or_still_sound(name, model, value):
    saved, refused = save_model(name, model), 0
    for *parents, key in paths(saved):
        damaged = place = deepcopy(saved)
        for parent in parents:
            place = place[parent]
        place[key] = value
        try:
            loaded = load_model(damaged)
        except InputError:
            refused += 1
        else:
            assert np.isfinite(loaded.predict(CORPUS[20].utterance).contour.semitones).all()
    assert refused
