"""Which trials a slot holds, and one listener's order of them."""

import math
import random
from collections.abc import Iterable
from typing import NamedTuple

from listening.kinds import KINDS
from listening.models import Item, ListeningTest, Purpose, Task
from listening.stats import design


class Card(NamedTuple):
    item: int
    utterance: str
    systems: tuple[str, str | None]
    swapped: bool = False


def rounds(tasks: Iterable[tuple[str, int, int | None]]) -> tuple[int, int]:
    """From each task's kind, scored items and share: the different shares, and the slots.

    With comparisons every share has two slots, which play each pair in opposite orders.
    """
    tasks = list(tasks)
    shares = math.lcm(*(design.slot_count(count, limit) for _, count, limit in tasks))
    return shares, shares * (2 if any(KINDS[kind].paired for kind, _, _ in tasks) else 1)


class Deck:
    """A test's items, by task and purpose."""

    def __init__(self, test: ListeningTest) -> None:
        self.tasks: list[Task] = list(test.tasks.all())
        self.cards: dict[tuple[int, str], list[Card]] = {
            (task.pk, purpose): [] for task in self.tasks for purpose in Purpose.values
        }
        rows = Item.objects.filter(task__test=test).values_list(
            *("task", "purpose", "pk", "stimulus__utterance"),
            *("stimulus__system", "reference__system"),
        )
        for task, purpose, pk, utterance, system, other in rows:
            self.cards[task, purpose].append(Card(pk, utterance, (system, other)))
        self.shares, self.slots = rounds(
            (task.kind, len(self.cards[task.pk, Purpose.SCORED]), task.trials_per_listener)
            for task in self.tasks
        )

    def deal(self, slot: int, rng: random.Random) -> list[Card]:
        dealt: list[Card] = []
        for task in self.tasks:
            practice, scored, attention = (
                self.cards[task.pk, purpose]
                for purpose in (Purpose.PRACTICE, Purpose.SCORED, Purpose.ATTENTION)
            )
            scored = design.share(scored, task.trials_per_listener, slot)
            if KINDS[task.kind].paired:
                start = sum(divmod(slot, self.shares))
                practice, scored, attention = (
                    _in_both_orders(cards, start) for cards in (practice, scored, attention)
                )
            dealt += practice + design.spread(scored + attention, lambda c: c.utterance, rng)
        return dealt


def _in_both_orders(cards: list[Card], start: int) -> list[Card]:
    swaps = design.alternate((card.systems for card in cards), start)
    return [card._replace(swapped=swap) for card, swap in zip(cards, swaps, strict=True)]
