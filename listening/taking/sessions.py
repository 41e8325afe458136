"""A listener's way through a test. Every call here can be repeated without harm."""

import random
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone

from analysis.prosody.errors import InputError
from listening.kinds import KINDS
from listening.models import (
    Answer,
    HeadphoneCheck,
    Item,
    ListeningTest,
    Origin,
    Session,
    Status,
    Trial,
    new_token,
)
from listening.stats import design
from listening.taking import headphones, questions, session_sql
from listening.taking.dealing import Deck
from toneweb import write_queue

ABANDONED_AFTER = timedelta(minutes=30)
# Browsers' audio clocks run a little apart from the server's.
HEARD_SHARE = 0.9
BLOCK = 10


class Refused(InputError):
    """A well-formed request that cannot be taken now. The page acts on `code`."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


def start(
    test: ListeningTest,
    *,
    key: str = "",
    participant: str = "",
    agreed: bool = False,
    screening: Sequence[str] = (),
) -> Session:
    """The session with this key or participant id, or else a new one."""
    if known := _known(test, key, participant):
        return known
    if test.status != Status.OPEN:
        raise Refused("not_open", "This test is not taking listeners now.")
    if test.consent and not agreed:
        raise InputError("This test asks for consent; agree to it to start.")
    judged = questions.judge(test.questions, screening)
    fields: dict[str, Any] = {"screening": judged}
    if any(each["passed"] is False for each in judged):
        fields["turned_away"] = "screening"
    elif test.headphone_check != HeadphoneCheck.OFF:
        fields["headphones"] = headphones.tally([], "")
    return enrol(test, key=key, participant=participant, **fields)


def enrol(
    test: ListeningTest,
    *,
    key: str = "",
    participant: str = "",
    origin: str = Origin.LINK,
    **fields: Any,
) -> Session:
    """Give a newcomer the least-filled slot, and their own order of its trials."""
    deck = _deck(test, test.published) if test.published else Deck(test)
    row = ListeningTest.objects.filter(pk=test.pk)
    with write_queue.in_turn():
        # The lock makes newcomers take their slots one at a time.
        number = row.select_for_update().values_list("sessions_started", flat=True).get() + 1
        if known := _known(test, key, participant):
            return known
        if key and session_sql.find_session(key):
            raise InputError("That key belongs to another test; make a new random one.")
        row.update(sessions_started=number)
        slot = design.least_filled(_slots_held(test), deck.slots)
        rng = random.Random(f"{test.seed}/{number}")
        cards = [] if fields.get("turned_away") else deck.deal(slot, rng)
        session = test.sessions.create(
            key=key or new_token(),
            number=number,
            participant=participant,
            origin=origin,
            slot=slot,
            total=len(cards),
            **fields,
        )
        Trial.objects.bulk_create(
            Trial(session=session, position=position, item_id=card.item, swapped=card.swapped)
            for position, card in enumerate(cards)
        )
    return session


@lru_cache(maxsize=16)
def _deck(test: ListeningTest, published: datetime) -> Deck:
    """Published items never change, and fetching them would be most of the cost of a start."""
    return Deck(test)


def trials(session: Session) -> QuerySet[Trial]:
    return (
        Trial.objects.filter(session=session)
        .select_related("item__task", "item__stimulus", "item__reference")
        .defer("item__stimulus__contour", "item__reference__contour")
        .order_by("position")
    )


def trial_at(session: Session, position: int) -> Trial:
    """A trial with its item, task and stimuli. It is shared between requests: only read it."""
    block = _block(session.test.token, session.pk, session.started, position // BLOCK)
    return block[position % BLOCK]


@lru_cache(maxsize=1024)
def _block(token: str, session: int, started: datetime, number: int) -> list[Trial]:
    """Published trials never change, and fetching them would be half the cost of a request.

    `started` tells apart sessions that get the same id after a database is restored.
    """
    found, items = session_sql.find_trials(session, number * BLOCK, BLOCK), _items(token)
    if missing := {trial.item_id for trial in found} - items.keys():
        rows = Item.objects.select_related("task", "stimulus", "reference")
        items.update(rows.defer("stimulus__contour", "reference__contour").in_bulk(missing))
    for trial in found:
        trial.item = items[trial.item_id]
    return found


@lru_cache(maxsize=4)
def _items(token: str) -> dict[int, Item]:
    """Those of a test that its listeners have come to so far."""
    return {}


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
    _check_due(session, position == session.answered < session.total and not rounds_left(session))
    trial = trial_at(session, position)
    kind = KINDS[trial.item.task.kind]
    fields = kind.clean(trial, given)
    if trial.item.expected is not None:
        fields["passed"] = kind.passed(trial, fields)
    now = timezone.now()
    seconds = (now - session.advanced).total_seconds()
    lengths = [each.duration if needed else None for each, needed in kind.sounds(trial)]
    _check_heard(lengths, given["plays"], seconds)
    finished = now if position + 1 == session.total else None
    # Of the sounds being judged; a natural recording is only an aid.
    plays = sum(n for n, length in zip(given["plays"], lengths, strict=True) if length)
    row = Answer(trial_id=trial.pk, plays=plays, seconds=seconds, created=now, **fields)
    won = write_queue.together(
        lambda: session_sql.store_answer(session.pk, position, row, finished)
    )
    if won:
        session.answered, session.advanced, session.finished = position + 1, now, finished
    else:
        session.refresh_from_db(fields=["answered", "advanced", "finished"])
    return won


def rounds_left(session: Session) -> range:
    """The rounds of the headphone check that are still to come."""
    check = session.headphones
    return range(len(check["answers"]), check["rounds"]) if check else range(0)


def answer_round(session: Session, number: int, given: Mapping[str, Any]) -> bool:
    """As `answer`, for a round of the headphone check."""
    left = rounds_left(session)
    if number < left.start:
        return False
    _check_due(session, number in left[:1])
    if given.get("choice") not in headphones.CHOICES:
        raise InputError("This answer needs a choice; give 1, 2 or 3.")
    now = timezone.now()
    _check_heard([headphones.SECONDS], given["plays"], (now - session.advanced).total_seconds())
    with write_queue.in_turn():
        row = Session.objects.filter(pk=session.pk)
        check = row.select_for_update().values_list("headphones", flat=True).first()
        won = check is not None and len(check["answers"]) == number
        if check and won:
            check = headphones.tally([*check["answers"], given["choice"]], session.key)
            row.update(headphones=check, advanced=now)
            if check["passed"] is False and session.test.headphone_check == HeadphoneCheck.REQUIRE:
                row.update(turned_away="headphones", total=0)
                Trial.objects.filter(session=session).delete()
    session.refresh_from_db(fields=["headphones", "advanced", "turned_away", "total"])
    return won


def _check_due(session: Session, due: bool) -> None:
    if session.test.status == Status.CLOSED:
        raise Refused("not_open", "This test is closed and takes no more answers.")
    if not due:
        raise Refused("out_of_order", "That trial has not come up; fetch the session again.")


def _check_heard(lengths: Sequence[float | None], plays: list[int], seconds: float) -> None:
    """`lengths` has the duration of each sound, or None for one that need not be heard."""
    if len(plays) != len(lengths):
        raise InputError(f"This trial has {len(lengths)} sound(s); give a count of plays for each.")
    if any(length is not None and not n for length, n in zip(lengths, plays, strict=True)):
        raise InputError("The sound was not heard to its end; play it, then answer.")
    if seconds < HEARD_SHARE * sum(filter(None, lengths)):
        raise Refused("too_early", "The answer came sooner than the sound lasts; hear it first.")


def _known(test: ListeningTest, key: str, participant: str) -> Session | None:
    found = test.sessions.filter(participant=participant).first() if participant else None
    found = found or (session_sql.find_session(key) if key else None)
    return found if found and found.test_id == test.pk else None


def _slots_held(test: ListeningTest) -> list[int]:
    alive = Q(finished__isnull=False) | Q(advanced__gt=timezone.now() - ABANDONED_AFTER)
    held = test.sessions.filter(alive, excluded=False, turned_away="").exclude(
        origin=Origin.IMPORTED
    )
    return list(held.values_list("slot", flat=True))
