"""Each kind of task, and the checks before them, through the listener's routes."""

import io
import json
import re
import wave
from collections import Counter

import numpy as np
import pytest
from rest_framework.test import APIClient

from listening import syllables
from listening.kinds import KINDS
from listening.making import building
from listening.models import Answer, Item, Kind, Session, Stimulus, Task, Trial
from listening.strings import STRINGS
from listening.taking import headphones, page_state, sessions
from listening.taking.workload import workload
from tests.listening.factories import add_task, wait
from toneweb import storage

SYSTEMS = ["natural", "penta", "wh"]


@pytest.fixture
def test(project):
    return building.create_test(project, "Tasks")


def begin(test, status=200, **body):
    response = APIClient().post(f"/api/listen/{test.token}/sessions/", body, format="json")
    assert response.status_code == status, response.content
    return response.json()


def send(state, status=201, trial=0, **body):
    wait()
    current = state["trials"][trial]
    body.setdefault("plays", [int(each["needed"]) for each in current["sounds"]])
    response = APIClient().put(current["answer_url"], body, format="json")
    assert response.status_code == status, response.content
    return response.json()


def test_marks_are_stored_by_position_and_none_is_an_answer(test):
    add_task(test, SYSTEMS, ["s0"], kind=Kind.TONE_ERROR, options={"ask_heard": True})
    state = begin(test)
    assert state["trials"][0]["prompt"]["syllables"] == list("妈麻马骂")
    assert [each["needed"] for each in state["trials"][0]["sounds"]] == [True, False]
    assert not any(system in json.dumps(state) for system in SYSTEMS)
    send(state, 400)
    for bad in (
        [{"position": 4}],
        [{"position": -1}],
        [{"position": 1}] * 2,
        [{"position": 1, "heard": "9"}],
    ):
        send(state, 400, marks=bad)
    send(state, 400, marks=[], plays=[0, 3])
    state = send(state, marks=[{"position": 3}, {"position": 0, "heard": "2"}], plays=[2, 5])
    send(state, marks=[])
    assert list(Answer.objects.order_by("created").values_list("response", "plays")) == [
        ({"marks": [{"position": 0, "heard": "2"}, {"position": 3, "heard": None}]}, 2),
        ({"marks": []}, 1),
    ]


@pytest.mark.parametrize(
    ("language", "labels", "script", "expected"),
    [
        ("cmn", ["ma3", "lü⁴", "hǎo"], ["", "", ""], ["ma", "lü", "hǎo"]),
        ("cmn", ["ma1", "ma5", "hao3", "hao3"], ["妈咪", "妈咪", "好", "好3"], list("妈咪好好")),
        (
            "tha",
            ["maa_falling", "k-aa-2-n", "maː˥˩", "3"],
            [""] * 4,
            ["maa", "k-aa--n", "maː", "•"],
        ),
        ("tha", ["maa3"], ["ม้า"], ["ม้า"]),
    ],
)
def test_no_tone_number_is_shown(language, labels, script, expected):
    said = [{"text": a, "layers": {"Script": b}} for a, b in zip(labels, script, strict=True)]
    assert syllables.sentence(said, language) == expected


@pytest.mark.parametrize(("sentences", "share"), [(3, None), (10, 4), (5, 3)])
def test_a_round_plays_every_pair_equally_often_in_each_order(test, sentences, share):
    pairs = [["penta", "natural"], ["penta", "wh"]]
    names = [f"s{number}" for number in range(sentences)]
    task = add_task(test, SYSTEMS, names, share, kind=Kind.CMOS, options={"pairs": pairs})
    for _ in range(workload(test).slots):
        own = Counter(
            (trial.item.reference.system, trial.swapped)
            for trial in sessions.trials(sessions.enrol(test))
        )
        assert all(abs(own[other, True] - own[other, False]) <= 1 for _, other in pairs)
    played = Counter(Trial.objects.values_list("item", "swapped"))
    assert len(played) == 2 * task.items.count()
    assert len(set(played.values())) == 1


def test_a_comparison_is_stored_as_given_with_the_order_played(test):
    options = {"pairs": [["penta", "wh"]]}
    task = add_task(test, SYSTEMS, ["s0", "s1"], kind=Kind.CMOS, options=options)
    for system in SYSTEMS:
        audio = storage.write(f"{test.folder}/{system}", system.encode())
        test.stimuli.filter(system=system).update(audio=audio)
    task.items.update(expected={"scores": [1, 2]})
    state = begin(test)
    send(state, 400, score=3)
    send(state, 400, score=1, plays=[1, 0])
    while state["trials"]:
        second = APIClient().get(state["trials"][0]["sounds"][1]["url"]).getvalue()
        state = send(state, score=2 if second == b"penta" else -2)
    stored = Answer.objects.values_list("trial__swapped", "score", "passed")
    assert sorted(stored) == [(False, -2, True), (True, 2, True)]


def test_both_scales_are_labelled_from_much_better_to_much_worse():
    five, seven = (KINDS["cmos"].labels(Task(kind="cmos", options={"scale": n})) for n in (2, 3))
    assert list(five) == [2, 1, 0, -1, -2]
    assert list(five.values()) == [seven[score] for score in (3, 1, 0, -1, -3)]
    assert len(set(seven.values())) == 7


def test_identification_with_repeats_practice_and_attention(test):
    settings = {"practice_trials": 1, "attention_trials": 1}
    options = {"choices": ["high", "low"], "repeats": 2}
    names = ["maa_HIGH", "unknown"]
    add_task(test, ["x"], names, kind=Kind.IDENTIFICATION, options=options, **settings)
    state = begin(test)
    send(state, 400, choice="mid")
    flags = []
    while state["trials"]:
        assert "attention" not in json.dumps(state)
        flags.append((state["trials"][0]["practice"], state["trials"][0]["first"]))
        state = send(state, choice="low")
    assert flags == [(True, True)] + [(False, False)] * 5
    counted = Answer.objects.exclude(trial__item__purpose="practice")
    assert Counter(counted.values_list("trial__item__purpose", "passed")) == {
        ("scored", False): 2,
        ("scored", None): 2,
        ("attention", False): 1,
    }


@pytest.mark.parametrize(("step", "labels"), [(1, ["สามัญ", "เอก"]), (None, ["mid", "low"])])
def test_a_continuums_tones_are_named_in_the_listeners_language(step, labels):
    task = Task(kind=Kind.IDENTIFICATION, options={"choices": ["mid", "low"]})
    trial = Trial(item=Item(task=task, stimulus=Stimulus(language="tha", step=step)))
    prompt = KINDS[task.kind].prompt(trial, "th")
    assert (prompt["choices"], prompt["labels"]) == (["mid", "low"], labels)


def test_screening_turns_away_without_taking_a_slot(test):
    test.completion_code = "C0DE"
    test.questions = [
        {"text": "Native?", "choices": ["Yes", "No"], "accepted": ["Yes"]},
        {"text": "Age", "choices": [], "accepted": []},
    ]
    test.save()
    add_task(test, SYSTEMS, ["s0", "s1"], 3)
    assert "accepted" not in json.dumps(page_state.welcome(test))
    for bad in ([], ["Yes"], ["Maybe", "30"], ["Yes", " "]):
        begin(test, 400, screening=bad)
    away = begin(test, screening=["No", "30"], participant="P1")
    assert (away["turned_away"], away["trials"], away["completion_code"]) == ("screening", [], "")
    assert begin(test, screening=["Yes", "30"], participant="P1") == away
    url = f"/api/listening-sessions/{away['key']}/trials/0/answer/"
    assert APIClient().put(url, {"score": 3, "plays": [1]}, format="json").status_code == 409
    admitted = Session.objects.get(key=begin(test, screening=["Yes", "30"])["key"])
    assert (admitted.slot, [each["passed"] for each in admitted.screening]) == (0, [True, None])


def quietest(url, loudspeakers):
    with wave.open(io.BytesIO(APIClient().get(url).getvalue())) as file:
        channels = np.frombuffer(file.readframes(10**6), "<i2").reshape(-1, 2).astype(float)
    heard = channels.mean(axis=1) if loudspeakers else channels[:, 0]
    return str(1 + np.argmin([part.std() for part in np.array_split(heard, 8)[::3]]))


@pytest.mark.parametrize(
    ("check", "loudspeakers", "away"),
    [("require", False, ""), ("require", True, "headphones"), ("record", True, "")],
)
def test_loudspeakers_fail_the_headphone_check(test, check, loudspeakers, away):
    test.headphone_check = check
    test.save()
    add_task(test, SYSTEMS, ["s0"])
    state = begin(test)
    send(state, 409, trial=1, choice="1")
    for number in range(headphones.ROUNDS):
        if number == 5:
            send(state, 409, trial=1, score=3)
        choice = quietest(state["trials"][0]["sounds"][0]["url"], loudspeakers)
        before, state = state, send(state, choice=choice)
        assert send(before, 200, choice="1") == state
    stored = Session.objects.get().headphones
    assert (stored["correct"], stored["passed"]) == ((0, False) if loudspeakers else (6, True))
    assert state["turned_away"] == away
    assert [trial["kind"] for trial in state["trials"]] == ([] if away else ["mos", "mos"])


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        (
            "https://example.org/?cc={code}&id={participant}",
            "https://example.org/?cc=A%261&id=p%2F1",
        ),
        ("https://example.org/?cc=X#end", "https://example.org/?cc=X&participant=p%2F1#end"),
    ],
)
def test_the_return_url_carries_the_id_and_comes_only_at_the_end(test, url, expected):
    test.return_url, test.completion_code = url, "A&1"
    test.save()
    add_task(test, ["x"], ["s0"])
    state = begin(test, participant="p/1")
    assert "example.org" not in json.dumps([state, page_state.welcome(test)])
    assert send(state, score=3)["return_url"] == expected


def test_an_answer_reads_the_database_once(test, django_assert_max_num_queries):
    add_task(test, SYSTEMS, ["s0", "s1"], kind=Kind.TONE_ERROR)
    trial = begin(test)["trials"][0]
    wait()
    # The session, and two writes between a savepoint and its release.
    with django_assert_max_num_queries(5):
        response = APIClient().put(
            trial["answer_url"], {"marks": [], "plays": [1, 0]}, format="json"
        )
    assert response.status_code == 201


@pytest.mark.parametrize("language", ["th", "zh", "vi"])
def test_every_string_is_translated_with_its_placeholders(language):
    for name, english in STRINGS["en"].items():
        translated = STRINGS[language][name]
        assert translated != english
        assert set(re.findall(r"{\w+}", translated)) == set(re.findall(r"{\w+}", english))
