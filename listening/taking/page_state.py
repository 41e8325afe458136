"""What the listener's page is told. None of it names a system or sets an attention trial apart."""

import random
from collections.abc import Callable
from functools import cache
from typing import Any
from urllib.parse import quote, urlsplit

from django.urls import reverse

from listening.kinds import KINDS
from listening.models import HeadphoneCheck, Item, ListeningTest, Purpose, Session, Status, Trial
from listening.taking import headphones, sessions
from listening.taking.dealing import Deck
from listening.taking.workload import workload

PREVIEW_PARTICIPANT = "PREVIEW"


def welcome(test: ListeningTest, *, preview: bool = False) -> dict[str, Any]:
    """What a newcomer is told. An unpublished test keeps its wording to itself."""
    load = workload(test)
    told = preview or test.published
    return {
        "open": preview or test.status == Status.OPEN,
        "language": test.language,
        "synthetic": test.synthetic,
        "consent": test.consent if told else "",
        "instructions": test.instructions if told else "",
        "questions": [{"text": q["text"], "choices": q["choices"]} for q in test.questions if told],
        "headphones": test.headphone_check != HeadphoneCheck.OFF,
        "tasks": len(load.scored),
        "trials": load.trials,
        "minutes": load.minutes,
    }


def state(session: Session) -> dict[str, Any]:
    test, address = session.test, _address().replace("KEY", session.key)
    trials = []
    if test.status != Status.CLOSED:
        for number in sessions.rounds_left(session)[:2]:
            own = f"{address}headphones/{number}/"
            trials.append(_round(number, f"{own}sound/") | {"answer_url": f"{own}answer/"})
    for trial in sessions.upcoming(session)[: 2 - len(trials)]:
        before = sessions.trial_at(session, trial.position - 1) if trial.position else None
        own = f"{address}trials/{trial.position}/"
        told = _trial(trial, before, test.language, f"{own}sounds/{{index}}/".format)
        trials.append(told | {"answer_url": f"{own}answer/"})
    return {
        "key": session.key,
        "answered": session.answered,
        "total": session.total,
        "finished": bool(session.finished),
        "turned_away": session.turned_away,
        "completion_code": test.completion_code if session.finished else "",
        "return_url": return_url(test, session.participant) if session.finished else "",
        "trials": trials,
    }


@cache
def _address() -> str:
    return reverse("api-listen-session", args=["KEY"])


def return_url(test: ListeningTest, participant: str) -> str:
    """With the id in place of {participant}, or else added as the parameter `participant`."""
    url = test.return_url
    if url and participant and "{participant}" not in url:
        parts = urlsplit(url)
        query = "&".join(filter(None, [parts.query, "participant={participant}"]))
        url = parts._replace(query=query).geturl()
    for name, value in (("{participant}", participant), ("{code}", test.completion_code)):
        url = url.replace(name, quote(value, safe=""))
    return url


def can_preview(test: ListeningTest) -> bool:
    """Whether its sounds are frozen. Imported ratings have none."""
    return bool(test.frozen or test.published) and test.stimuli.exclude(audio="").exists()


def preview(test: ListeningTest) -> dict[str, Any]:
    """The whole of the first listener's session, for a member to go through. Nothing is stored."""
    cards = Deck(test).deal(0, random.Random(f"{test.seed}/1"))
    items = (
        Item.objects.select_related("task", "stimulus", "reference")
        .defer("stimulus__contour", "reference__contour")
        .in_bulk([card.item for card in cards])
    )
    told = []
    if test.headphone_check != HeadphoneCheck.OFF:
        for number in range(headphones.ROUNDS):
            told.append(_round(number, reverse("listening:preview-tones", args=[test.pk, number])))
    trials = [
        Trial(position=position, item=items[card.item], swapped=card.swapped)
        for position, card in enumerate(cards)
    ]
    for before, trial in zip([None, *trials], trials, strict=False):
        told.append(_trial(trial, before, test.language, _member_address))
    return {
        "key": "",
        "answered": 0,
        "total": len(trials),
        "finished": False,
        "turned_away": "",
        "completion_code": test.completion_code,
        "return_url": return_url(test, PREVIEW_PARTICIPANT),
        "trials": [each | {"answer_url": ""} for each in told],
    }


def _member_address(index: int, stimulus: int) -> str:
    return reverse("api-stimulus-audio", args=[stimulus])


def _trial(
    trial: Trial, before: Trial | None, language: str, address: Callable[..., str]
) -> dict[str, Any]:
    task = trial.item.task
    kind = KINDS[task.kind]
    return {
        "position": trial.position,
        "kind": task.kind,
        "task": task.position,
        "first": before is None or before.item.task_id != task.pk,
        "practice": trial.item.purpose == Purpose.PRACTICE,
        "question": task.question,
        "instructions": task.instructions,
        "sounds": [
            {"url": address(index=index, stimulus=stimulus.pk), "needed": needed}
            for index, (stimulus, needed) in enumerate(kind.sounds(trial))
        ],
        "prompt": kind.prompt(trial, language),
    }


def _round(number: int, url: str) -> dict[str, Any]:
    return {
        "position": number,
        "kind": headphones.KIND,
        "task": None,
        "first": number == 0,
        "practice": False,
        "question": "",
        "instructions": "",
        "sounds": [{"url": url, "needed": True}],
        "prompt": {"choices": headphones.CHOICES, "rounds": headphones.ROUNDS},
    }
