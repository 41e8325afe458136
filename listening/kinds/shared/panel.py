"""What all simulated listeners of a test have in common."""

import math
import random
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from listening.models import Item, ListeningTest, Stimulus

LISTENER_SD, STIMULUS_SD, RATING_SD, SYLLABLE_SD = 0.35, 0.3, 0.6, 0.9


class Panel:
    def __init__(self, test: ListeningTest, means: Mapping[str, float], seed: int) -> None:
        self.means, self.rng = means, random.Random(seed)
        self.luck: dict[Any, float] = defaultdict(lambda: self.rng.gauss(0, 1))
        said = test.stimuli.values_list("syllables", flat=True)
        self.tones = {syllable.get("tone") for each in said for syllable in each} - {None, ""}
        # What is expected at each step of each continuum.
        self.steps: dict[str, dict[Any, Any]] = defaultdict(dict)
        on = Item.objects.filter(task__test=test, stimulus__step__isnull=False)
        for system, step, right in on.values_list("stimulus__system", "stimulus__step", "expected"):
            self.steps[system][step] = right or {}

    def quality(self, stimulus: Stimulus) -> float:
        return self.means.get(stimulus.system, 3) + STIMULUS_SD * self.luck[stimulus.pk]

    def rating(self, centre: float, scale: list[int]) -> int:
        return min(max(scale), max(min(scale), round(self.rng.gauss(centre, RATING_SD))))

    def happens(self, logit: float) -> bool:
        return self.rng.random() < (1 + math.tanh(logit / 2)) / 2
