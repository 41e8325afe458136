import random
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from listening.models import Kind, Purpose
from listening.results.screening import screen
from tests.cast import api_as, signed_in
from tests.listening import stored
from tests.listening.results.study import answer, empty_test, exported, make_study, results, rows


def but(kind, fields):
    """A good listener, except in one kind of task or of trial."""
    return lambda t: fields(t) if kind in (t.item.task.kind, t.item.purpose) else answer(t)


@pytest.fixture
def study(project):
    test = make_study(project, 0)
    for _ in range(3):
        stored.attention_item(test.tasks.get(kind=Kind.MOS), {"scores": [1]})
    for _ in range(6):
        stored.listener(test, answer)
    return test


def test_each_rule_flags_only_those_who_break_it(study):
    def failing(count):
        return but(
            Purpose.ATTENTION, lambda t: {"score": 1, "passed": t.item.position >= 24 + count}
        )

    def backwards(trial):
        return {"score": {"natural": 3, "tn": 4}.get(trial.item.stimulus.system, 5)}

    everything = {"response": {"marks": [{"position": n, "heard": None} for n in range(3)]}}
    earlier = timezone.now() - timedelta(hours=1)
    cases = [
        ([], failing(1), {}),
        (["attention"], failing(2), {}),
        (["headphones"], answer, {"headphones": {"passed": False}}),
        (["same-answer"], but(Kind.MOS, lambda _: {"score": 4}), {}),
        (["same-answer", "natural-low"], but(Kind.MOS, lambda _: {"score": 2}), {}),
        (["disagrees"], but(Kind.MOS, backwards), {}),
        (["marks-most"], but(Kind.TONE_ERROR, lambda _: everything), {}),
        ([], but(Kind.TONE_ERROR, lambda _: {"response": {"marks": []}}), {}),
        ([], answer, {"finished": None}),
        (["unfinished"], answer, {"finished": None, "advanced": earlier}),
    ]
    for _, answers, fields in cases:
        stored.listener(study, answers, **fields)
    assert [each.flags for each in screen(study)] == [[]] * 6 + [case[0] for case in cases]


def test_nobody_disagrees_where_systems_are_alike(project):
    test = empty_test(project)
    stored.mos_task(test, ("a", "b"), 10)
    rng = random.Random(0)
    for _ in range(8):
        stored.listener(test, lambda t: {"score": rng.randint(1, 5)})
    found = screen(test)
    assert min(each.correlation for each in found) < 0.25
    assert not any(each.flags for each in found)


def test_exclusion_by_rule_shows_both_results_and_can_be_undone(study, editor, viewer):
    stored.listener(study, but(Kind.MOS, lambda _: {"score": 1}), participant="P7")
    url, api = reverse("listening:screen", args=[study.pk]), f"/api/listening-tests/{study.pk}"
    assert signed_in(viewer).post(url, {"rules": "same-answer"}).status_code == 403
    signed_in(editor).post(url, {"rules": "attention"})
    assert not study.sessions.filter(excluded=True)
    signed_in(editor).post(url, {"rules": "same-answer"})
    assert study.sessions.get(excluded=True).exclusion_reason == "Always the same answer"

    both = exported(viewer, study, "mos-exclusions")["natural"]
    assert (both["MOS without"], both["MOS with"]) == (5, pytest.approx(31 / 7))
    assert exported(viewer, study, "mos")["natural"]["MOS"] == 5
    assert exported(viewer, study, "mos", everyone="true")["natural"]["MOS"] == both["MOS with"]
    assert results(viewer, study).content.count(b"<h2>Without and with the excluded") == 4
    assert (
        b"Includes 1 excluded" in results(viewer, study, everyone="true", export="mos.tex").content
    )
    assert (
        rows(results(viewer, study, export="listeners.csv"))[6]["flags"]
        == "same-answer natural-low"
    )
    found = signed_in(viewer).get(reverse("listening:listeners", args=[study.pk]), {"q": "p7"})
    assert [each.session.number for each in found.context["page"]] == [7]

    signed_in(editor).post(url, {"action": "include"})
    listed = api_as(viewer).get(f"{api}/screening/").json()["results"][6]
    assert (listed["excluded"], listed["flags"]) == (False, ["same-answer", "natural-low"])
    for added in (1, 0):
        sent = api_as(editor).post(f"{api}/screening/", {"rules": ["natural-low"]}, format="json")
        assert sent.json() == {"excluded": added}
    for everyone, count in (("true", 7), ("false", 6)):
        assert (
            api_as(viewer).get(f"{api}/results/?everyone={everyone}").json()["listeners"] == count
        )
