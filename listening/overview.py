"""A test's size, for its owner and its listeners."""

import math
from dataclasses import dataclass

from django.db.models import Avg, Count

from listening.kinds import KINDS
from listening.models import Item, ListeningTest, Purpose
from listening.stats import design


@dataclass(frozen=True)
class Workload:
    """One listener's trials and minutes, and how many listeners make a balanced round."""

    trials: int
    minutes: int
    slots: int


def workload(test: ListeningTest) -> Workload:
    groups = (
        Item.objects.filter(task__test=test)
        .order_by()
        .values("task", "task__kind", "task__trials_per_listener", "purpose")
        .annotate(count=Count("pk"), seconds=Avg("stimulus__duration"))
    )
    trials, seconds, slots = 0, 0.0, 1
    for group in groups:
        count, limit = group["count"], group["task__trials_per_listener"]
        if group["purpose"] == Purpose.SCORED and limit:
            slots = math.lcm(slots, design.slot_count(count, limit))
            count = min(count, limit)
        trials += count
        seconds += count * (group["seconds"] + KINDS[group["task__kind"]].answer_seconds)
    return Workload(trials, math.ceil(seconds / 60), slots)
