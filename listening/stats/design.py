"""Who hears what, and in which order."""

import math
import random
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

T = TypeVar("T")
U = TypeVar("U")


def latin_sequence(systems: Sequence[T], utterances: Sequence[U]) -> list[tuple[T, U]]:
    """Every system with every utterance, ordered so that any stretch is balanced.

    A stretch cycles through the systems, and repeats no utterance before it has used them all.
    """
    # After this many steps both cycles are back at their start, so the systems shift by one.
    period = math.lcm(len(systems), len(utterances))
    return [
        (systems[(step + step // period) % len(systems)], utterances[step % len(utterances)])
        for step in range(len(systems) * len(utterances))
    ]


def slot_count(items: int, per_listener: int | None) -> int:
    """How many listeners it takes for all items to be heard equally often."""
    if not per_listener or per_listener >= items:
        return 1
    return items // math.gcd(items, per_listener)


def share(sequence: Sequence[T], per_listener: int | None, slot: int) -> list[T]:
    """The stretch of `sequence` that the listeners in a slot hear."""
    size = min(per_listener or len(sequence), len(sequence))
    return [sequence[(slot * size + step) % len(sequence)] for step in range(size)]


def alternate(groups: Iterable[Hashable], start: int) -> list[bool]:
    """For each member of these groups, True and False in turn within its group.

    Groups begin on opposite values, and adding 1 to `start` reverses every value.
    """
    turns: dict[Hashable, int] = {}
    values = []
    for group in groups:
        turns[group] = turns.get(group, start + len(turns)) + 1
        values.append(turns[group] % 2 == 0)
    return values


def least_filled(taken: Iterable[int], slots: int) -> int:
    """The first of the slots that occur least often in `taken`."""
    counts = Counter(taken)
    return min(range(min(slots, len(counts) + 1)), key=counts.__getitem__)


def spread(items: Iterable[T], key: Callable[[T], Hashable], rng: random.Random) -> list[T]:
    """A random order in which neighbours differ in `key` wherever the items allow it."""
    pool = list(items)
    rng.shuffle(pool)
    left = Counter(map(key, pool))
    largest = max(left.values(), default=0)
    order: list[T] = []
    while pool:
        allowed = (i for i in reversed(range(len(pool))) if _differs(pool[i], order, key))
        if 2 * largest > len(pool):
            # A key that holds over half of what is left must take every other place.
            commonest, largest = left.most_common(1)[0]
            if 2 * largest > len(pool) and not (order and key(order[-1]) == commonest):
                allowed = (i for i in reversed(range(len(pool))) if key(pool[i]) == commonest)
        order.append(pool.pop(next(allowed, -1)))
        left[key(order[-1])] -= 1
    return order


def _differs(item: T, order: list[T], key: Callable[[T], Hashable]) -> bool:
    return not order or key(item) != key(order[-1])
