"""The marks of a tone-error task, counted by trial and by syllable."""

from functools import cached_property
from typing import Any

import numpy as np

from listening.kinds.shared.answers import TaskAnswers
from listening.stats.agreement import nominal_alpha
from listening.stats.comparisons import Sample
from listening.stats.intervals import Codes, Rate, clustered_rate
from listening.stats.ratings import Condition


class Marks:
    """The syllables of all items are numbered end to end; an item's begin at `starts`."""

    def __init__(self, answers: TaskAnswers) -> None:
        self.answers = answers
        self.lengths = np.array([len(each) for each in answers.syllables], dtype=np.int64)
        self.starts = np.cumsum(self.lengths) - self.lengths
        self.item_of = np.repeat(np.arange(len(self.lengths)), self.lengths)
        given = [(each or {}).get("marks", ()) for each in answers.responses]
        counts = np.array([len(each) for each in given], dtype=np.int64)
        self._given = [mark for each in given for mark in each]
        self.per_trial = counts[answers.response]
        # An entry per mark: its answer, its place in `_given`, and its syllable.
        self.trial = np.repeat(np.arange(len(self.per_trial)), self.per_trial)
        within = np.arange(len(self.trial)) - (self.per_trial.cumsum() - self.per_trial)[self.trial]
        self._place = (counts.cumsum() - counts)[answers.response[self.trial]] + within
        positions = np.array([mark["position"] for mark in self._given], dtype=np.int64)
        self.syllable = self.starts[answers.item[self.trial]] + positions[self._place]

    @cached_property
    def syllables(self) -> list[dict[str, Any]]:
        return [syllable for each in self.answers.syllables for syllable in each]

    @cached_property
    def heard(self) -> list[str]:
        """For each mark, the tone that was heard instead, or an empty string."""
        return [self._given[place].get("heard") or "" for place in self._place.tolist()]

    @cached_property
    def judged(self) -> Codes:
        """How often each syllable was judged."""
        return np.bincount(self.answers.item, minlength=len(self.lengths))[self.item_of]

    @cached_property
    def marked(self) -> Codes:
        """How often each syllable was marked."""
        return np.bincount(self.syllable, minlength=len(self.item_of))

    def of_item(self, index: int) -> slice:
        return slice(self.starts[index], self.starts[index] + self.lengths[index])

    def samples(self) -> dict[Condition, Sample]:
        a, sizes = self.answers, self.lengths[self.answers.item].astype(np.float64)
        counts = self.per_trial.astype(np.float64)
        return {
            name: Sample(counts[own], sizes[own], a.listener[own], a.utterance[own])
            for name, own in a.by_condition.items()
            if sizes[own].any()
        }

    def rates(self, level: float, among: Any = None) -> dict[str, Rate]:
        """Each system's error rate, on all syllables or on those where `among` is true."""
        a, counts, sizes = self.answers, self.per_trial, self.lengths
        if among is not None:
            counts = np.bincount(self.trial[among[self.syllable]], minlength=len(a.item))
            sizes = np.bincount(self.item_of[among], minlength=len(self.lengths))
        return {
            name.system: clustered_rate(
                counts[own], sizes[a.item[own]], a.listener[own], a.utterance[own], level=level
            )
            for name, own in a.by_condition.items()
        }

    def agreement(self, among: Any = slice(None)) -> float | None:
        """On whether each syllable is wrong."""
        return nominal_alpha(np.column_stack([self.marked, self.judged - self.marked])[among])
