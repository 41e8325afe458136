"""What every registered predictor must do."""

import json
import subprocess
import sys
from dataclasses import astuple, replace

import numpy as np
import pytest
from pytest import approx

from analysis.prosody.contour import Contour
from analysis.prosody.errors import InputError
from analysis.prosody.predictors import (
    PREDICTORS,
    diagnose,
    diagnostic_tables,
    load_model,
    overlays,
    predict_held_out,
    save_model,
)
from analysis.prosody.scoring import score
from analysis.prosody.utterance import Example
from tests.utterances import make_corpus, make_example, make_utterance

CORPUS = make_corpus(24, speakers={"A": 240.0, "B": 120.0}, noise=0.2)
CARTS = ("penta-cart", "wh", "tn", "mtn")
SILENCE = Contour(np.empty(0), np.empty(0))


@pytest.fixture(scope="module", params=PREDICTORS)
def name(request):
    return request.param


def train(name, examples, **settings):
    return PREDICTORS[name].train(examples, PREDICTORS[name].settings(**settings), seed=0)


def assert_sound(model, example, *, shown=True):
    """Nothing that a page would show holds NaN or infinity."""
    contour = model.predict(example.utterance).contour
    assert len(contour) and np.isfinite(contour.semitones).all()
    assert (np.diff(contour.times) > 0).all()
    if shown:
        tables = [*model.tables(), *(tree.table() for tree in model.trees())]
        tables += diagnostic_tables({"model": diagnose(model, [example])})
        assert all(len(row) == len(table.columns) for table in tables for row in table.rows)
        json.dumps([astuple(each) for each in (*tables, *model.plots())], allow_nan=False)
        for overlay in overlays(model, example):
            assert all(np.isfinite(piece.semitones).all() for piece in overlay.pieces)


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


def test_isolated_syllables_in_another_script_are_learned(name):
    corpus = [
        make_example(make_utterance(f"ꆈ{tone}", name=f"{tone}{take}", language="other"))
        for tone in "1234"
        for take in range(3)
    ]
    model = train(name, corpus)
    assert_sound(model, corpus[0])
    high, low = (model.predict(corpus[index].utterance).contour.semitones for index in (0, 6))
    assert high.mean() > low.mean() + 3
    if name in (*CARTS, "ensemble"):
        assert "these features were missing: " in " ".join(model.notes)
        assert "fewer than 20" in " ".join(model.notes)


@pytest.mark.parametrize("seconds", [0.001, 0.006, 60])
def test_syllables_of_any_length_have_a_contour(model, seconds):
    utterance = make_utterance("ta1 shi4 ma3 sil a2", duration=seconds)
    assert_sound(model, Example(utterance, CORPUS[0].contour))


@pytest.mark.parametrize("time", [0.101, 0.2999])
def test_one_voiced_frame_is_enough(name, time):
    example = Example(make_utterance("sha1 sha2"), Contour(np.array([time]), np.array([200.0])))
    model = train(name, [example])
    assert_sound(model, example)
    assert model.predict(example.utterance).contour.hertz == approx(200, rel=0.01)


def test_what_a_model_learned_has_distinct_names(model):
    assert_sound(model, CORPUS[20])
    names = [each.name for each in (*model.tables(), *model.plots(), *model.trees())]
    assert model.tables() and model.plots()
    assert len(set(names)) == len(names)


def test_training_reports_its_progress_and_can_be_cancelled(name):
    shares, entry = [], PREDICTORS[name]
    entry.train(CORPUS[:4], entry.settings(), seed=0, progress=lambda a, b: shares.append(a / b))
    assert shares == sorted(shares) and 0 <= shares[0] < shares[-1] <= 1

    def cancel(done, total):
        if done:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        entry.train(CORPUS[:4], entry.settings(), seed=0, progress=cancel)


def test_a_corpus_without_voicing_is_refused(name):
    with pytest.raises(InputError, match="voiced"):
        train(name, [Example(make_utterance("ma1"), SILENCE)])


def test_a_saved_model_predicts_the_same(name, model):
    loaded = load_model(
        json.loads(json.dumps(save_model(name, model), allow_nan=False, sort_keys=True))
    )
    before, after = (each.predict(CORPUS[21].utterance).contour.hertz for each in (model, loaded))
    assert np.array_equal(before, after)
    assert loaded.tables() == model.tables()


def places(data, met, path=()):
    """Each container and key where a new kind of value is; of a list, only the first item."""
    if isinstance(data, dict | list):
        for key in list(data) if isinstance(data, dict) else range(len(data))[:1]:
            if (kind := (*path[-1:], key)) not in met:
                met.add(kind)
                yield data, key
            yield from places(data[key], met, (*path, key))


def test_a_damaged_model_is_refused_or_still_sound(name):
    few = {"trees": 10} if name == "ensemble" else {"leaf_size": 2} if name in CARTS else {}
    saved, refused = save_model(name, train(name, CORPUS[:2], **few)), 0
    if name == "ensemble":
        del saved["model"]["terms"][3:]
    for place, key in list(places(saved, set())):
        sound = place[key]
        for value in (None, "x", float("nan"), 1e300, 10**400, -1, 0, True, [], {}, [[]]):
            place[key] = value
            try:
                loaded = load_model(saved)
            except InputError:
                refused += 1
            else:
                assert_sound(loaded, CORPUS[20], shown=value in (0, [], {}))
        place[key] = sound
    assert refused
