from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from analysis.prosody.contour import Contour, to_semitones
from analysis.prosody.contours.qta import Target, synthesise
from analysis.prosody.errors import InputError
from analysis.prosody.predictors import hears_first_f0, penta, predict_held_out
from analysis.prosody.predictors.penta import PentaSettings
from analysis.prosody.predictors.penta.problem import Problem
from analysis.prosody.predictors.penta.table import with_target_csv
from analysis.prosody.scoring import score
from analysis.prosody.utterance import Example
from tests.utterances import TARGETS, make_corpus, make_example, make_utterance
from toneweb.reports.tables import csv_bytes

CORPUS = make_corpus(10)


def train(examples=CORPUS, seed=0, **settings):
    settings = {"layers": ("tone",), "shrinkage": 0, **settings}
    return penta.train(examples, PentaSettings(**settings), seed=seed)


def learned(model, *labels):
    """A target with its height from 200 Hz, like the generated ones."""
    slope, height, strength, *_ = model.targets[labels]
    return slope, height + model.references.mean("A") - to_semitones(200), strength


@pytest.mark.parametrize(("optimiser", "within"), [("least-squares", 1e-4), ("annealing", 0.1)])
def test_known_targets_are_recovered(optimiser, within):
    model = train(optimiser=optimiser, iterations=400)
    for tone, target in TARGETS.items():
        assert learned(model, tone) == approx(tuple(target), abs=within)
    assert model.learning_curve[0] > 3 and model.learning_curve[-1] < 0.01


def test_default_shrinkage_leaves_noisy_targets_near_the_truth():
    model = train(make_corpus(60, noise=1.0), shrinkage=PentaSettings().shrinkage)
    for tone, target in TARGETS.items():
        assert learned(model, tone) == approx(tuple(target), rel=0.05, abs=1)
    assert model.learning_curve[-1] == approx(1, abs=0.03)


def test_annealing_follows_its_seed():
    first, again, other = (train(seed=s, optimiser="annealing", iterations=10) for s in (1, 1, 2))
    assert first == again != other


def test_the_gradient_matches_the_error():
    problem = Problem.of(CORPUS[:2], [12.0, 12.0], given_start=True)
    groups = np.arange(16) % 3
    values = np.array([(10.0, 2, 9, 1), (-30, 5, 25, -2), (0, -3, 14, 3)])
    _, gradient = problem.normal_equations(values[groups], groups, 3)
    slopes = [
        problem.squared_error((values + step)[groups])
        - problem.squared_error((values - step)[groups])
        for step in 1e-5 * np.eye(12).reshape(12, 3, 4)
    ]
    assert 2 * gradient == approx(np.array(slopes) / 2e-5, rel=1e-4)


def focused(example):
    """The example with its first three syllables in focus, which raises them by 3 st."""
    syllables = tuple(
        replace(each, layers={"Focus": "+on" if index < 3 else ""})
        for index, each in enumerate(example.utterance.syllables)
    )
    rows = np.array([TARGETS[each.tone] for each in syllables]) + np.array([0, 12, 0])
    rows[:3, 1] += 3
    utterance = replace(example.utterance, syllables=syllables)
    return Example(utterance, synthesise(utterance.spans, rows, 12.0))


def test_a_parallel_layer_gets_its_own_targets():
    model = train([focused(each) for each in CORPUS], layers=("tone", "focus"))
    assert learned(model, "2", "") == approx(tuple(TARGETS["2"]), abs=1e-3)
    assert learned(model, "2", "+on") == approx((35, -2, 35), abs=1e-3)


def test_an_unseen_combination_backs_off_visibly():
    model = train(layers=("tone", "syllable_in_phrase"))
    alone = make_example(make_utterance("ma2"))
    prediction = model.predict(alone.utterance)
    assert score(prediction.contour, alone).rmse_st < 0.01
    assert prediction.notes == (
        "There is no target for tone '2' with syllable_in_phrase 'single', so that of tone '2' "
        "stands in.",
    )


def test_a_layer_that_the_corpus_lacks_is_named():
    assert "'focus'" in train(layers=("tone", "focus")).notes[0]


def test_speakers_are_learned_apart_or_averaged():
    steeper = {**TARGETS, "2": Target(55.0, -5.0, 35.0)}
    other = make_corpus(4, seed=1, speakers={"B": 110.0}, targets=steeper)
    separate, averaged = (train(CORPUS + other, speakers=s) for s in ("separate", "averaged"))
    for example in (CORPUS[0], other[0]):
        assert score(separate.predict(example.utterance).contour, example).rmse_st < 0.01
    assert averaged.targets["2",].slope == approx(45, abs=0.01)


def test_heights_can_be_relative_to_the_first_f0():
    shifted = [make_example(e.utterance, hertz=150 + 15 * i) for i, e in enumerate(CORPUS)]
    model = train(shifted[:-1], reference="first-f0")
    assert hears_first_f0(model.settings) and not hears_first_f0(PentaSettings())
    assert model.targets["4",][:3] == approx(tuple(TARGETS["4"]), abs=0.01)
    assert score(predict_held_out(model, shifted[-1]).contour, shifted[-1]).rmse_st < 0.01
    assert "first F0 was not known" in model.predict(shifted[-1].utterance).notes[0]


def test_an_utterance_can_start_from_its_first_f0():
    example = Example(make_utterance("ma1"), Contour(np.array([0.1]), np.array([123.0])))
    hertz = predict_held_out(train(start="first-f0"), example).contour.hertz
    assert (hertz[0], hertz[-1]) == approx((123, 200 * 2 ** (4 / 12)), rel=0.02)


def test_a_steep_target_on_a_long_syllable_stays_in_range():
    prediction = train().predict(make_utterance("ma4", duration=400))
    assert prediction.contour.hertz.min() > 20
    assert "three octaves" in prediction.notes[0]


def test_an_exported_table_reads_back():
    model = train([focused(each) for each in CORPUS], layers=("tone", "focus"), speakers="separate")
    table = model.target_table()
    read = with_target_csv(model, csv_bytes(table.columns, table.rows), language="cmn")
    assert read.target_table() == table


@pytest.mark.parametrize(
    "data",
    [
        b"tone,m,b,lambda\n1,0,2.5,80\n",
        "My targets\r\n\r\nTone;Slope (st/s);Height;λ;note\r\nT1;0;2,5;80;x\r\n;;;\r\n".encode(),
        "b\tm\tlambda\ttone\n2.5\t0\t80\thigh".encode("utf-16"),
    ],
)
def test_a_written_table_is_synthesised_from(data):
    model = with_target_csv(train(), data, language="cmn")
    end = model.predict(make_utterance("ma1")).contour.semitones[-1]
    assert end == approx(model.references.mean("A") + 2.5, abs=0.01)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "no header"),
        (b"tone,m,b,lambda", "no rows"),
        (b"m,b,lambda\n0,0,9", "no layer"),
        (b"tone,m,b,lambda\n1,0,nan,9", "row 2, b must be"),
        (b"tone,m,b,lambda\n1,0,0,0", "lambda must be a number from 1 to 120"),
        (b"tone,m,b,lambda\n1,0,2,5,9", "more cells"),
        (b"tone,m,b,lambda\n1,0,0,9\nT1,0,0,9", "Row 3 repeats"),
        (b"tone,focus,m,b,lambda\n(any),on,0,0,9", "last layers"),
        (b"tone,m,b,lambda\n\x81,0,0,9", "UTF-8"),
    ],
)
def test_a_bad_table_is_explained(data, cause):
    with pytest.raises(InputError, match=cause):
        with_target_csv(train(CORPUS[:1]), data, language="cmn")


def test_a_row_of_totals_is_left_out_and_a_strange_tone_is_named():
    data = b"tone,m,b,lambda\n1,0,2,30\n7,0,3,30\nTotal:,0,5,60"
    model = with_target_csv(train(CORPUS[:1]), data, language="cmn")
    assert list(model.targets) == [("1",), ("7",)]
    assert "no tone '7' (row 3)" in model.notes[1]
    assert "Row 4, 'Total:'" in model.notes[2]


def test_a_table_in_a_code_page_is_read_and_says_so():
    data = "tone,m,b,lambda\nโท,-40,6,30".encode("cp874")
    model = with_target_csv(train(CORPUS[:1]), data, language="tha")
    assert list(model.targets) == [("falling",)]
    assert "TIS-620" in model.notes[-1]
