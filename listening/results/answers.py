"""A test's scored answers as arrays, fetched in a fixed number of queries."""

import json
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from django.db import connection
from django.db.models import TextField
from django.db.models.functions import Cast
from numpy.typing import NDArray

from listening.kinds import KINDS
from listening.kinds.shared.answers import Judged, TaskAnswers
from listening.models import Answer, Item, ListeningTest, Purpose, Session, Stimulus
from listening.stats.intervals import Codes

_ITEM_FIELDS = (
    *("pk", "stimulus", "stimulus__system", "stimulus__utterance", "reference__system"),
    *(f"stimulus__{name}" for name in Judged._fields[5:-1]),
    "expected",
)


@dataclass(frozen=True, eq=False)
class Collected:
    """`tasks` hold the answers of all `sessions`, excluded or not."""

    test: ListeningTest
    sessions: list[Session]
    tasks: list[TaskAnswers]

    @cached_property
    def excluded(self) -> NDArray[np.bool_]:
        return np.array([each.excluded for each in self.sessions], dtype=bool)

    def counted(self, answers: TaskAnswers) -> TaskAnswers:
        return answers.only(~self.excluded[answers.listener])


def syllables_judged(test: ListeningTest) -> dict[int, list[dict[str, Any]]]:
    """By stimulus, in the tasks that need them."""
    kinds = [name for name, kind in KINDS.items() if kind.by_syllable]
    judged = Item.objects.filter(task__test=test, task__kind__in=kinds).values("stimulus")
    return dict(Stimulus.objects.filter(pk__in=judged).values_list("pk", "syllables"))


def collect(test: ListeningTest) -> Collected:
    """Practice and attention trials are left behind here, so that no result can see them."""
    if not test.published:
        return Collected(test, [], [])
    # Answers first: a listener who starts meanwhile is then still among the sessions.
    item_pks, session_pks, scores, swaps, texts = _columns(test)
    sessions = list(test.sessions.order_by("number"))
    listener = _places([each.pk for each in sessions], session_pks)
    score, swapped = np.array(scores, dtype=np.float64), np.array(swaps, dtype=bool)
    # Most answers are the same few texts, so each is parsed once.
    known = {text: index for index, text in enumerate(dict.fromkeys(texts))}
    response = np.array([known[text] for text in texts], dtype=np.int64)
    responses = json.loads(f"[{','.join(text or 'null' for text in known)}]")

    scored = Item.objects.filter(task__test=test, purpose=Purpose.SCORED)
    items: dict[int, list[Judged]] = defaultdict(list)
    for task_pk, *row, expected in scored.order_by("pk").values_list("task", *_ITEM_FIELDS):
        items[task_pk].append(Judged._make([*row, (expected or {}).get("choice", "")]))
    syllables = syllables_judged(test)

    tasks = []
    answered = np.array(item_pks, dtype=np.int64)
    for task in test.tasks.all():
        own, kind = items[task.pk], KINDS[task.kind]
        item = _places([each.pk for each in own], answered)
        signed = kind.oriented(score, swapped)
        texts_of = [syllables.get(each.stimulus, []) for each in own]
        whole = TaskAnswers(
            task, own, texts_of, responses, item, listener, signed, swapped, response, kind.paired
        )
        tasks.append(whole.only((item >= 0) & (listener >= 0)))
    return Collected(test, sessions, tasks)


def _columns(test: ListeningTest) -> list[Any]:
    """The query that grows. It goes past the ORM's row conversion, which would double its cost."""
    # In a fixed order, since a sum's last digits depend on it.
    answers = Answer.objects.filter(trial__session__test=test).order_by("pk")
    rows = answers.values_list(
        "trial__item", "trial__session", "score", "trial__swapped", Cast("response", TextField())
    )
    with connection.cursor() as cursor:
        cursor.execute(*rows.query.sql_with_params())
        found = cursor.fetchall()
    return [[row[index] for row in found] for index in range(5)]


def _places(keys: list[int], wanted: Any) -> Codes:
    """Where each wanted key is among `keys`, or −1."""
    wanted = np.asarray(wanted, dtype=np.int64)
    if not keys:
        return np.full(len(wanted), -1)
    known = np.array(keys)
    order = np.argsort(known)
    places = order[np.searchsorted(known, wanted, sorter=order).clip(max=len(keys) - 1)]
    return np.where(known[places] == wanted, places, -1)
