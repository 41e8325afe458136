"""A listener's way through a test. Every call here can be repeated without harm."""

import math
import random
from collections.abc import Mapping
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from analysis.prosody.errors import InputError
from listening.kinds import KINDS
from listening.models import (
    Answer,
    Item,
    ListeningTest,
    Origin,
    Purpose,
    Session,
    Status,
    Task,
    Trial,
    new_token,
)
from listening.stats import design

ABANDONED_AFTER = timedelta(minutes=30)
# Browsers' audio clocks run a little apart from the server's.
HEARD_SHARE = 0.9
BLOCK = 10


class Refused(InputError):
    """A well-formed request that cannot be taken now. The page acts on `code`."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


class _Entry(NamedTuple):
    item: int
    utterance: str


_Pools = list[tuple[Task, dict[str, list[_Entry]]]]


def start(
    test: ListeningTest, *, key: str = "", participant: str = "", agreed: bool = False
) -> Session:
    """The session with this key or participant id, or else a new one."""
    if known := _known(test, key, participant):
        return known
    if test.status != Status.OPEN:
        raise Refused("not_open", "This test is not taking listeners now.")
    if test.consent and not agreed:
        raise InputError("This test asks for consent; agree to it to start.")
    return enrol(test, key=key, participant=participant)


def enrol(
    test: ListeningTest, *, key: str = "", participant: str = "", origin: str = Origin.LINK
) -> Session:
    """Give a newcomer the least-filled slot, and their own order of its trials."""
    pools = _pools(test)
    slots = math.lcm(
        *(design.slot_count(len(p[Purpose.SCORED]), t.trials_per_listener) for t, p in pools)
    )
    row = ListeningTest.objects.filter(pk=test.pk)
    with transaction.atomic():
        # The lock makes newcomers take their slots one at a time.
        number = row.select_for_update().values_list("sessions_started", flat=True).get() + 1
        if known := _known(test, key, participant):
            return known
        if key and Session.objects.filter(key=key).exists():
            raise InputError("That key belongs to another test; make a new random one.")
        row.update(sessions_started=F("sessions_started") + 1)
        slot = design.least_filled(_slots_held(test), slots)
        items = _order(pools, slot, random.Random(f"{test.seed}/{number}"))
        session = test.sessions.create(
            key=key or new_token(),
            number=number,
            participant=participant,
            origin=origin,
            slot=slot,
            total=len(items),
        )
        Trial.objects.bulk_create(
            Trial(session=session, position=position, item_id=item)
            for position, item in enumerate(items)
        )
    return session


def trials(session: Session) -> QuerySet[Trial]:
    return _trials(session.pk)


def trial_at(session: Session, position: int) -> Trial:
    """A trial with its item, task and stimuli. It is shared between requests: only read it."""
    return _block(session.pk, session.started, position // BLOCK)[position % BLOCK]


@lru_cache(maxsize=512)
def _block(session: int, started: datetime, number: int) -> tuple[Trial, ...]:
    """Published trials never change, and fetching them would be half the cost of a request.

    `started` tells apart sessions that get the same id after a database is restored.
    """
    return tuple(_trials(session).filter(position__gte=number * BLOCK)[:BLOCK])


def _trials(session: int) -> QuerySet[Trial]:
    return (
        Trial.objects.filter(session=session)
        .select_related("item__task", "item__stimulus", "item__reference")
        .defer("item__stimulus__contour", "item__reference__contour")
        .order_by("position")
    )


def upcoming(session: Session) -> list[Trial]:
    """The trial to answer and the one to preload."""
    if session.finished or session.test.status == Status.CLOSED:
        return []
    positions = range(session.answered, session.total)[:2]
    return [trial_at(session, position) for position in positions]


def answer(session: Session, position: int, given: Mapping[str, Any]) -> bool:
    """Store the answer to a trial. False if it already has one, which stands.

    `given["plays"]` counts, for each of the trial's sounds, the times it was heard to its end.
    """
    if position < session.answered:
        return False
    if session.test.status == Status.CLOSED:
        raise Refused("not_open", "This test is closed and takes no more answers.")
    if position > session.answered or session.finished:
        raise Refused("out_of_order", "That trial has not come up; fetch the session again.")
    trial = trial_at(session, position)
    kind = KINDS[trial.item.task.kind]
    fields = kind.clean(trial, given)
    now = timezone.now()
    seconds = (now - session.advanced).total_seconds()
    _check_heard(trial, given["plays"], seconds)
    finished = now if position + 1 == session.total else None
    with transaction.atomic():
        # Of two requests for one trial, only one finds the session still there.
        won = Session.objects.filter(pk=session.pk, answered=position).update(
            answered=position + 1, advanced=now, finished=finished
        )
        if won:
            plays = sum(given["plays"])
            Answer.objects.create(
                trial_id=trial.pk, plays=plays, seconds=seconds, created=now, **fields
            )
    if won:
        session.answered, session.advanced, session.finished = position + 1, now, finished
    else:
        session.refresh_from_db(fields=["answered", "advanced", "finished"])
    return bool(won)


def _check_heard(trial: Trial, plays: list[int], seconds: float) -> None:
    sounds = KINDS[trial.item.task.kind].sounds(trial)
    if len(plays) != len(sounds):
        raise InputError(f"This trial has {len(sounds)} sound(s); give a count of plays for each.")
    if any(needed and not count for (_, needed), count in zip(sounds, plays, strict=True)):
        raise InputError("The sound was not heard to its end; play it, then answer.")
    if seconds < HEARD_SHARE * sum(stimulus.duration for stimulus, needed in sounds if needed):
        raise Refused("too_early", "The answer came sooner than the sound lasts; hear it first.")


def _known(test: ListeningTest, key: str, participant: str) -> Session | None:
    found = test.sessions.filter(participant=participant).first() if participant else None
    return found or (test.sessions.filter(key=key).first() if key else None)


def _slots_held(test: ListeningTest) -> list[int]:
    alive = Q(finished__isnull=False) | Q(advanced__gt=timezone.now() - ABANDONED_AFTER)
    held = test.sessions.filter(alive, excluded=False).exclude(origin=Origin.IMPORTED)
    return list(held.values_list("slot", flat=True))


def _pools(test: ListeningTest) -> _Pools:
    """Each task with its items by purpose."""
    tasks = list(test.tasks.all())
    pools: dict[int, dict[str, list[_Entry]]] = {
        task.pk: {purpose: [] for purpose in Purpose.values} for task in tasks
    }
    rows = Item.objects.filter(task__test=test)
    for task, purpose, pk, name in rows.values_list("task", "purpose", "pk", "stimulus__utterance"):
        pools[task][purpose].append(_Entry(pk, name))
    return [(task, pools[task.pk]) for task in tasks]


def _order(pools: _Pools, slot: int, rng: random.Random) -> list[int]:
    entries: list[_Entry] = []
    for task, pool in pools:
        scored = design.share(pool[Purpose.SCORED], task.trials_per_listener, slot)
        mixed = design.spread(scored + pool[Purpose.ATTENTION], lambda e: e.utterance, rng)
        entries += pool[Purpose.PRACTICE] + mixed
    return [entry.item for entry in entries]
