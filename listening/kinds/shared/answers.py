"""One task's scored answers, as arrays."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from listening.models import Task
from listening.stats.intervals import Codes, Floats, codes, distinct
from listening.stats.ratings import Condition, Ratings, members


class Judged(NamedTuple):
    """A scored item, with what results need of its stimulus."""

    pk: int
    stimulus: int
    system: str
    utterance: str
    reference: str | None
    language: str
    rmse_st: float | None
    rmse_hz: float | None
    hears_first_f0: bool
    step: int | None
    intended: str


@dataclass(frozen=True, eq=False)
class TaskAnswers:
    """Arrays with an entry per answer, which index `items`, the test's sessions and `responses`.

    If `paired`, `score` is the system over its reference, in whichever order they were played.
    """

    task: Task
    items: list[Judged]
    syllables: list[list[dict[str, Any]]]
    responses: list[Any]
    item: Codes
    listener: Codes
    score: Floats
    swapped: NDArray[np.bool_]
    response: Codes
    paired: bool = False

    def only(self, keep: NDArray[np.bool_]) -> "TaskAnswers":
        arrays = ("item", "listener", "score", "swapped", "response")
        return replace(self, **{name: getattr(self, name)[keep] for name in arrays})

    @cached_property
    def conditions(self) -> list[Condition]:
        return sorted(set(self._item_conditions))

    @cached_property
    def _item_conditions(self) -> list[Condition]:
        return [Condition(e.system, (e.reference or "") * self.paired) for e in self.items]

    @cached_property
    def item_condition(self) -> Codes:
        places = {name: index for index, name in enumerate(self.conditions)}
        return np.array([places[name] for name in self._item_conditions], dtype=np.int64)

    @cached_property
    def condition(self) -> Codes:
        return self.item_condition[self.item]

    @cached_property
    def utterance(self) -> Codes:
        return codes([each.utterance for each in self.items])[self.item]

    @cached_property
    def by_condition(self) -> dict[Condition, Codes]:
        """The indices of each condition's answers."""
        groups = members(self.condition, len(self.conditions))
        return dict(zip(self.conditions, groups, strict=True))

    @property
    def listeners(self) -> int:
        return distinct(self.listener)

    @property
    def ratings(self) -> Ratings:
        arrays = (self.condition, self.listener, self.utterance, self.score)
        return Ratings(self.task.kind, self.conditions, *arrays)
