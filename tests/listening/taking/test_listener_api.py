from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection
from rest_framework.test import APIClient

from listening.making import building
from listening.models import Answer, Purpose, Session
from listening.taking import sessions
from tests.listening.factories import add_task, make_test, rate, wait
from toneweb import storage

KEY = "k" * 32
SESSION = f"/api/listening-sessions/{KEY}/"


def start(test, **body):
    return APIClient().post(f"/api/listen/{test.token}/sessions/", body, format="json")


def put(position, score=4, plays=(1,)):
    body = {"score": score, "plays": plays}
    return APIClient().put(f"{SESSION}trials/{position}/answer/", body, format="json")


def test_a_listener_rates_to_the_end(project):
    test = make_test(project, completion_code="C0DE")
    state = start(test, key=KEY).json()
    assert (state["total"], state["completion_code"]) == (4, "")
    for position in range(4):
        assert state["trials"][0]["position"] == position
        wait()
        state = put(position, position + 1).json()
    assert (state["finished"], state["trials"], state["completion_code"]) == (True, [], "C0DE")
    assert list(Answer.objects.order_by("pk").values_list("score", flat=True)) == [1, 2, 3, 4]
    assert put(4).status_code == 409


def test_repeats_change_nothing(project):
    test = make_test(project)
    assert start(test, key=KEY).json() == start(test, key=KEY).json()
    wait()
    assert [put(0, 2).status_code, put(0, 2).status_code, put(0, 5).status_code] == [201, 200, 200]
    assert (Session.objects.get().answered, Answer.objects.get().score) == (1, 2)


def test_a_participant_resumes_on_another_device(project):
    test = make_test(project)
    start(test, key=KEY, participant="P1")
    assert start(test, key="j" * 32, participant="P1").json()["key"] == KEY
    assert start(test, participant="P2").json()["key"] != KEY
    assert start(make_test(project), key=KEY).status_code == 400


def test_answers_that_are_refused(project):
    start(make_test(project), key=KEY)
    wait(-60)
    assert put(0).json()["code"] == "too_early"
    wait(120)
    assert put(1).json()["code"] == "out_of_order"
    for bad in ({"score": 0}, {"score": 6}, {"score": 2.5}, {"plays": [0]}, {"plays": []}):
        assert put(0, **bad).status_code == 400
    assert not Answer.objects.exists()


def test_consent_is_needed(project):
    test = make_test(project, consent="I take part freely.")
    assert start(test).status_code == 400
    assert start(test, agreed=True).status_code == 200


def test_pausing_lets_listeners_finish_and_closing_does_not(project):
    test = make_test(project)
    start(test, key=KEY)
    building.set_status(test, "paused")
    wait()
    assert start(test).json()["code"] == "not_open"
    assert put(0).status_code == 201
    building.set_status(test, "closed")
    wait()
    assert put(1).json()["code"] == "not_open"
    assert put(0).json()["trials"] == []


def test_nothing_reveals_the_system(project, client):
    test = make_test(project, systems=("hidden-a", "hidden-b"))
    page, state = client.get(test.listener_path), start(test, key=KEY)
    sounds = [
        client.get(trial["sounds"][0]["url"], headers={"Accept": "audio/*", "Range": "bytes=0-3"})
        for trial in state.json()["trials"]
    ]
    assert [(each.status_code, each.getvalue()) for each in sounds] == [(206, b"RIFF")] * 2
    assert dict(sounds[0].headers) == dict(sounds[1].headers)
    assert b"hidden-" not in page.content + state.content
    assert test.name.encode() not in page.content
    assert not page.cookies
    assert client.get(f"{SESSION}trials/2/sounds/0/").status_code == 404
    assert client.get(f"{SESSION}trials/0/sounds/1/").status_code == 404


def test_an_answer_costs_few_queries(project, django_assert_max_num_queries):
    start(make_test(project, sentences=50), key=KEY)
    wait()
    with django_assert_max_num_queries(5):
        assert put(0).status_code == 201


def test_each_trial_plays_and_rates_its_own_stimulus(project, client):
    test = make_test(project, sentences=12)
    for stimulus in test.stimuli.all():
        stimulus.audio = storage.write(f"{test.folder}/{stimulus.pk}", str(stimulus).encode())
        stimulus.save()
    state, heard = start(test, key=KEY).json(), {}
    for position in range(24):
        heard[client.get(state["trials"][0]["sounds"][0]["url"]).getvalue()] = position % 5 + 1
        wait()
        state = put(position, position % 5 + 1).json()
    assert {str(a.trial.item.stimulus).encode(): a.score for a in Answer.objects.all()} == heard
    assert client.get(f"{SESSION}trials/24/sounds/0/").status_code == 404


def test_subsets_cover_every_stimulus_once_per_round(project):
    test = make_test(project, systems="abcd", sentences=100, per_listener=20)
    heard = Counter()
    for _ in range(20):
        own = [trial.item.stimulus for trial in sessions.trials(sessions.start(test))]
        assert Counter(each.system for each in own) == dict.fromkeys("abcd", 5)
        heard.update(own)
    assert (len(heard), set(heard.values())) == (400, {1})


def test_abandoned_slots_are_offered_again(project):
    test = make_test(project, sentences=4, per_listener=2)
    rate(sessions.start(test), lambda _: 3)
    assert sessions.start(test).slot == 1
    wait(3600)
    assert [sessions.start(test).slot for _ in range(4)] == [1, 2, 3, 0]


def test_tasks_follow_each_other_with_practice_first(project):
    test = make_test(project)
    second = add_task(test, ["other"], ["x", "y"])
    stimulus = second.items.first().stimulus
    for purpose in (Purpose.ATTENTION, Purpose.PRACTICE):
        second.items.create(position=0, purpose=purpose, stimulus=stimulus)
    items = [trial.item for trial in sessions.trials(sessions.start(test))]
    assert [item.task.position for item in items] == [0] * 4 + [1] * 4
    assert items[4].purpose == Purpose.PRACTICE


@pytest.mark.django_db(transaction=True)
def test_simultaneous_requests_store_one_of_each(project):
    test = make_test(project)

    def at_once(call):
        def run(_):
            try:
                return call().status_code
            finally:
                connection.close()

        with ThreadPoolExecutor(6) as pool:
            return sorted(pool.map(run, range(6)))

    assert at_once(lambda: start(test, key=KEY)) == [200] * 6
    wait()
    assert at_once(lambda: put(0)) == [200] * 5 + [201]
    assert (Session.objects.count(), Answer.objects.count()) == (1, 1)
