import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.urls import reverse

from listening.models import Kind, ListeningTest
from tests.cast import api_as, signed_in
from tests.listening import stored
from tests.listening.results.study import answer, empty_test, exported, make_study, results


def upload(user, project, data, **fields):
    fields["file"] = SimpleUploadedFile("ratings.csv", data)
    return api_as(user).post(f"/api/projects/{project.pk}/ratings/", fields, format="multipart")


def tasks(user, pk):
    return api_as(user).get(f"/api/listening-tests/{pk}/results/").json()["tasks"]


@pytest.mark.parametrize(("kind", "place"), [("mos", 0), ("cmos", 1)])
def test_raw_answers_give_the_same_results_again(project, editor, kind, place, tmp_path, capsys):
    test = make_study(project, 0, sentences=3, simulated=True)
    task = test.tasks.get(kind=kind)
    stored.attention_item(task, {"scores": [1]})
    task.items.create(position=99, purpose="practice", stimulus=test.stimuli.first())
    for number in range(5):
        stored.listener(test, answer, excluded=number == 1)
    data = results(editor, test, export="answers.csv").content
    (tmp_path / "raw.csv").write_bytes(data)
    call_command("analyse_ratings", tmp_path / "raw.csv", "--kind", kind, "--json")
    printed = json.loads(capsys.readouterr().out)
    sent = upload(editor, project, data, kind=kind).json()
    assert "Left out 10 rows of practice or attention trials." in sent["notes"]
    assert printed["simulated"]
    assert ListeningTest.objects.get(pk=sent["test"]).simulated

    def figures(found):
        keys = ("system", "reference", "n", "mean", "half_width")
        return [each[key] for each in found["systems"] for key in keys]

    expected = pytest.approx(figures(tasks(editor, test.pk)[place]))
    assert figures(printed) == expected
    assert figures(tasks(editor, sent["test"])[0]) == expected


def test_two_tasks_of_a_kind_are_not_pooled(project, editor):
    test = empty_test(project)
    for _ in range(2):
        stored.mos_task(test)
    stored.listener(test, lambda trial: {"score": 2 + trial.item.task.position})
    data = results(editor, test, export="answers.csv").content
    assert "tasks 1 and 2" in upload(editor, project, data, kind="mos").json()["detail"]
    sent = upload(editor, project, data, kind="mos", task=2).json()
    assert tasks(editor, sent["test"])[0]["systems"][0]["mean"] == 3


def test_the_upload_page(project, editor, viewer, outsider):
    url = reverse("listening:import-ratings", args=[project.pk])

    def send(user, text):
        file = SimpleUploadedFile("swiss.csv", text.encode("utf-16"))
        fields = {"file": file, "kind": Kind.CMOS, "language": "other"}
        return signed_in(user).post(url, fields, follow=True)

    text = "Study\nLISTENER;System;Utterance;Score\nanna;<b>;x;-2,5\nben;<b>;x;-1\nben;<b>;y;\n"
    assert [send(user, text).status_code for user in (viewer, outsider)] == [403, 404]
    assert upload(viewer, project, text.encode(), kind="cmos").status_code == 403
    assert b"Line 4 has the score 4" in send(editor, text.replace("-1", "4")).content
    assert not project.listening_tests.exists()
    page = send(editor, text).content
    assert b"Left out 1 row with no score." in page
    assert b"<b>" not in page
    test = project.listening_tests.get()
    assert (test.name, test.status) == ("swiss.csv", "closed")
    assert exported(viewer, test, "cmos")["<b>"]["CMOS"] == -1.75
    assert [each.participant for each in test.sessions.all()] == ["anna", "ben"]
    assert signed_in(editor).get(test.get_absolute_url()).status_code == 200
