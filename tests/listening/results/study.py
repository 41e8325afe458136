"""A test with a task of every kind, and answers whose results can be worked out by hand."""

import csv
import io

from django.urls import reverse
from django.utils import timezone

from listening.models import Kind, ListeningTest, Purpose, Status
from tests.cast import signed_in
from tests.listening import stored

MOS = {"natural": 5, "tn": 3, "wh": 1}


def empty_test(project, **fields):
    return ListeningTest.objects.create(
        project=project, name="Study", status=Status.OPEN, published=timezone.now(), **fields
    )


def make_study(project, listeners=8, sentences=8, **fields):
    test = empty_test(project, **fields)
    stored.mos_task(test, tuple(MOS), sentences)
    stored.cmos_task(test, [("tn", "wh")], sentences)
    stored.tone_error_task(test, ("wh", "tn"), sentences)
    stored.identification_task(test, steps=5, repeats=2)
    for _ in range(listeners):
        stored.listener(test, answer)
    return test


def answer(trial):
    """Even listeners are a point kinder, and mark more. Playing second is worth a point."""
    item, even = trial.item, trial.session.number % 2 == 0
    system, kind = item.stimulus.system, item.task.kind
    if item.purpose != Purpose.SCORED:
        return {"score": 1, "passed": True}
    if kind == Kind.MOS:
        return {"score": min(5, MOS[system] + even)}
    if kind == Kind.CMOS:
        return {"score": 2 if trial.swapped else 0}
    if kind == Kind.TONE_ERROR:
        marks = [{"position": 2, "heard": "2"}] + [{"position": 3, "heard": None}] * even
        return {"response": {"marks": marks if system == "wh" else []}}
    second = item.stimulus.step > 1 + trial.session.number % 4
    return {"response": {"choice": "mǎ" if second else "má"}}


def rows(response):
    assert response.status_code == 200
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


def results(user, test, **query):
    return signed_in(user).get(reverse("listening:results", args=[test.pk]), query)


def exported(user, test, key, **query):
    """A table's rows by their first cell, with numbers as numbers."""

    def value(text):
        try:
            return float(text)
        except ValueError:
            return text or None

    found = rows(results(user, test, export=f"{key}.csv", **query))
    return {next(iter(row.values())): {k: value(x) for k, x in row.items()} for row in found}
