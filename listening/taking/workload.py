"""A test's size, for its owner and its listeners."""

import math
from collections import Counter
from dataclasses import dataclass

from django.db.models import Avg, Count

from listening.kinds import KINDS
from listening.models import HeadphoneCheck, Item, ListeningTest, Purpose
from listening.taking import dealing, headphones

QUESTION_SECONDS = 8


@dataclass(frozen=True)
class Workload:
    """One listener's trials and minutes, and how many listeners make a balanced round."""

    trials: int
    minutes: int
    slots: int
    # Scored trials per listener, by the task's id.
    scored: dict[int, int]


def workload(test: ListeningTest) -> Workload:
    groups = (
        Item.objects.filter(task__test=test)
        .order_by()
        .values_list("task", "task__kind", "task__trials_per_listener", "purpose")
        .annotate(count=Count("pk"), seconds=Avg("stimulus__duration"))
    )
    trials, seconds = 0, float(QUESTION_SECONDS * len(test.questions))
    if test.headphone_check != HeadphoneCheck.OFF:
        seconds += headphones.ROUNDS * (headphones.SECONDS + 3)
    scored: Counter[int] = Counter()
    sizes = []
    for task, kind, limit, purpose, count, duration in groups:
        if purpose == Purpose.SCORED:
            sizes.append((kind, count, limit))
            count = scored[task] = min(count, limit or count)
        trials += count
        seconds += count * (duration * KINDS[kind].plays + KINDS[kind].answer_seconds)
    return Workload(trials, math.ceil(seconds / 60), dealing.rounds(sizes)[1], scored)
