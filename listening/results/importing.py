"""Ratings collected elsewhere, stored as a closed test so that they get the same results."""

from collections import Counter
from typing import Any

import numpy as np
from django.db import transaction
from django.utils import timezone

from analysis.prosody.errors import InputError
from listening.kinds import RATINGS
from listening.models import Answer, Item, ListeningTest, Origin, Session, Status, Stimulus, Trial
from listening.stats.reading import MAX_BYTES, SCALES, RatingsFile, read_ratings
from toneweb.projects.models import Project

BATCH = 2000
MAX_LISTENERS = 10_000
MAX_STIMULI = 20_000
UPLOAD_KINDS = [(name, RATINGS[name].upload_label) for name in SCALES]
TASK_HELP = "Only for toneweb's raw answers with several tasks of one kind."
LANGUAGE_HELP = "Only for a file that is not Unicode: its code page is this language's."


def import_upload(
    project: Project, file: Any, kind: str, name: str = "", **options: Any
) -> tuple[ListeningTest, list[str]]:
    """The new test, and notes on how the file was read. `options` are `read_ratings`'s."""
    found = read_ratings(file.read(MAX_BYTES + 1), kind, **options)
    return import_ratings(project, name or file.name[:120], found), found.notes


def import_ratings(project: Project, name: str, found: RatingsFile) -> ListeningTest:
    cells = list(
        zip(found.ratings.condition.tolist(), found.ratings.utterance.tolist(), strict=True)
    )
    if len(found.listeners) > MAX_LISTENERS or len(set(cells)) > MAX_STIMULI:
        raise InputError(
            f"An upload holds at most {MAX_LISTENERS:,} listeners and {MAX_STIMULI:,} stimuli; "
            "give this file to the command analyse_ratings instead."
        )
    if max(map(len, found.listeners)) > 200:
        raise InputError("A listener's id has over 200 characters; check the listener column.")
    if max(map(len, [*found.utterances, *map(str, found.ratings.conditions)])) > 300:
        raise InputError("A system or utterance has over 300 characters; give it a shorter name.")
    test = ListeningTest.objects.create(
        project=project, name=name, simulated=found.simulated, sessions_started=len(found.listeners)
    )
    try:
        _store(test, found, cells)
    except BaseException:
        test.delete()
        raise
    # Last, since only a published test has results: half an import never shows any.
    test.status, test.published = Status.CLOSED, timezone.now()
    test.save(update_fields=["status", "published"])
    return test


def _store(test: ListeningTest, found: RatingsFile, cells: list[tuple[int, int]]) -> None:
    ratings, kind = found.ratings, RATINGS[found.ratings.kind]
    options = {"imported": True} | kind.options_of(ratings)
    task = test.tasks.create(kind=ratings.kind, options=options)
    names = {cell: (ratings.conditions[cell[0]], found.utterances[cell[1]]) for cell in set(cells)}
    stimuli = {
        (system, utterance): Stimulus(test=test, system=system, utterance=utterance)
        for condition, utterance in sorted(names.values())
        for system in filter(None, condition)
    }
    Stimulus.objects.bulk_create(stimuli.values(), batch_size=BATCH)
    items = {
        cell: Item(
            task=task,
            position=position,
            stimulus=stimuli[condition.system, utterance],
            reference=stimuli.get((condition.reference, utterance)),
        )
        for position, (cell, (condition, utterance)) in enumerate(sorted(names.items()))
    }
    Item.objects.bulk_create(items.values(), batch_size=BATCH)
    totals, now = np.bincount(ratings.listener).tolist(), timezone.now()
    sessions = Session.objects.bulk_create(
        Session(
            test=test,
            number=number,
            participant=participant,
            origin=Origin.IMPORTED,
            total=total,
            answered=total,
            finished=now,
        )
        for number, (participant, total) in enumerate(zip(found.listeners, totals, strict=True), 1)
    )
    rows = list(zip(ratings.listener.tolist(), cells, ratings.score.tolist(), strict=True))
    places: Counter[int] = Counter()
    for start in range(0, len(rows), BATCH):
        batch, trials = rows[start : start + BATCH], []
        for who, cell, _ in batch:
            # With the reference first, a stored score is the system's over it, as in the file.
            trial = Trial(session_id=sessions[who].pk, item_id=items[cell].pk, position=places[who])
            trial.swapped = kind.paired
            trials.append(trial)
            places[who] += 1
        with transaction.atomic():
            Trial.objects.bulk_create(trials)
            Answer.objects.bulk_create(
                Answer(trial_id=trial.pk, score=row[2], created=now)
                for trial, row in zip(trials, batch, strict=True)
            )
