import pytest
from django.urls import reverse

from analysis.prosody.errors import InputError
from listening.models import Answer, Purpose
from listening.results.report import Report
from listening.taking import sessions
from listening.taking.simulation import simulate_ratings
from tests.cast import api_as, signed_in
from tests.listening.factories import make_test, rate
from tests.listening.results.study import rows


def systems(test):
    return Report(test).parts[0].section.data["systems"]


@pytest.fixture
def rated(project):
    """penta gets 1 2 3 from one listener and 3 4 5 from the other; natural always 5."""
    test = make_test(project, sentences=3)
    for lowest, participant in ((1, "=1+1"), (3, "ผู้ฟัง")):
        rate(
            sessions.start(test, participant=participant),
            lambda s, lowest=lowest: 5 if s.system == "natural" else lowest + int(s.utterance[1]),
        )
    return test


def test_page_api_and_export_agree_with_the_hand_calculation(rated, viewer):
    url = reverse("listening:results", args=[rated.pk])
    assert b"12.71" in signed_in(viewer).get(url).content
    natural, penta = rows(signed_in(viewer).get(url, {"export": "mos.csv", "level": 90}))
    assert (natural["System"], natural["MOS"], penta["MOS"]) == ("natural", "5.0", "3.0")
    assert float(penta["±90%"]) == pytest.approx(6.3138, abs=1e-4)
    found = api_as(viewer).get(f"/api/listening-tests/{rated.pk}/results/").json()
    assert found["tasks"][0]["systems"][1]["half_width"] == pytest.approx(12.7062, abs=1e-4)


def test_raw_answers(rated, viewer):
    base = f"/api/listening-tests/{rated.pk}"
    table = rows(api_as(viewer).get(f"{base}/exports/answers.csv"))
    penta = {(r["listener"], r["utterance"]): r["score"] for r in table if r["system"] == "penta"}
    assert (len(table), penta["L001", "s0"], penta["L002", "s2"]) == (12, "1", "5")
    assert {row["participant"] for row in table} == {"'=1+1", "ผู้ฟัง"}
    listed = api_as(viewer).get(f"{base}/answers/").json()["results"]
    assert [str(row["score"]) for row in listed] == [row["score"] for row in table]


def test_exclusion_can_be_undone_and_deletion_cannot(rated, editor):
    def penta():
        return systems(rated)[1].estimate

    first = rated.sessions.first()
    url = reverse("listening:change-listener", args=[first.pk])
    signed_in(editor).post(url, {"action": "exclude"})
    assert (penta().mean, penta().half_width) == (4, None)
    api_as(editor).patch(f"/api/listeners/{first.pk}/", {"excluded": False}, format="json")
    assert penta().mean == 3
    signed_in(editor).post(url, {"action": "delete"})
    assert (penta().mean, Answer.objects.count()) == (4, 6)
    assert sessions.start(rated).listener == "L003"


def test_practice_is_not_scored(project):
    test = make_test(project)
    task = test.tasks.get()
    task.items.create(position=0, purpose=Purpose.PRACTICE, stimulus=test.stimuli.first())
    rate(sessions.start(test), lambda _: 4)
    assert (Answer.objects.count(), Report(test).count) == (5, 4)


def test_simulated_ratings_are_seeded_and_marked_everywhere(project, viewer):
    with pytest.raises(InputError, match="marked as simulated"):
        simulate_ratings(make_test(project), {})
    tests = [make_test(project, sentences=8, simulated=True, synthetic=True) for _ in range(2)]
    for test in tests:
        simulate_ratings(test, {"natural": 4.4, "penta": 2.5}, seed=1)
    first, second = (systems(each) for each in tests)
    assert first == second
    assert [each.estimate.mean for each in first] == pytest.approx([4.4, 2.5], abs=0.5)
    url = reverse("listening:results", args=[test.pk])
    assert b"synthetic" in signed_in(viewer).get(url).content
    for name in ("", "answers.csv", "mos.csv", "mos.tex", "mos-chart.csv"):
        assert b"simulated" in signed_in(viewer).get(url, {"export": name}).content.lower()


def test_who_may_see_and_change_a_test(rated, viewer, outsider, client):
    stimulus, session = rated.stimuli.first().pk, rated.sessions.first().pk
    own = f"/listening-tests/{rated.pk}/"
    shared = [f"/projects/{rated.project_id}/listening-tests/", own, f"/stimuli/{stimulus}/audio/"]
    shared += [f"{own}results/", f"{own}listeners/"]
    for url in shared:
        assert signed_in(viewer).get(url).status_code == 200
        assert signed_in(outsider).get(url).status_code == 404
        assert client.get(url).status_code == 302
    for url in [
        *shared,
        f"{own}answers/",
        f"{own}screening/",
        f"{own}exports/mos.csv",
        f"/listeners/{session}/",
    ]:
        assert api_as(viewer).get(f"/api{url}").status_code == 200
        assert api_as(outsider).get(f"/api{url}").status_code == 404
    changes = [f"{own}{action}/" for action in ("edit", "publish", "status", "delete")]
    for url in [*changes, f"{shared[0]}new/", f"/listeners/{session}/"]:
        assert signed_in(viewer).post(url).status_code == 403
        assert signed_in(outsider).post(url).status_code == 404
