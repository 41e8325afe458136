"""Made-up answers, for showing the results pages before anyone has listened."""

import math
import random
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from django.db import transaction
from django.utils import timezone

from analysis.prosody.errors import InputError
from listening import sessions
from listening.models import (
    Answer,
    Item,
    Kind,
    ListeningTest,
    Origin,
    Purpose,
    Session,
    Stimulus,
    Trial,
)

LISTENER_SD, STIMULUS_SD, RATING_SD, SYLLABLE_SD = 0.35, 0.3, 0.6, 0.9


def simulate_ratings(
    test: ListeningTest, means: Mapping[str, float], *, listeners: int = 12, seed: int = 0
) -> None:
    """Add listeners who answer every task. `means` is each system's MOS, 3 where it has none.

    A system with a lower MOS loses comparisons, and has more tones marked and misheard.
    """
    if not test.simulated or not test.published:
        raise InputError("Simulated ratings go only into a published test marked as simulated.")
    panel = _Panel(test, means, seed)
    for _ in range(listeners):
        session = sessions.enrol(test, origin=Origin.SIMULATED)
        leniency = panel.rng.gauss(0, LISTENER_SD)
        answers = [Answer(trial=t, **panel.answer(t, leniency)) for t in sessions.trials(session)]
        with transaction.atomic():
            Answer.objects.bulk_create(answers)
            Session.objects.filter(pk=session.pk).update(
                answered=session.total, finished=timezone.now()
            )


class _Panel:
    """What all simulated listeners have in common."""

    def __init__(self, test: ListeningTest, means: Mapping[str, float], seed: int) -> None:
        self.means, self.rng = means, random.Random(seed)
        self.luck: dict[Any, float] = defaultdict(lambda: self.rng.gauss(0, 1))
        self.tones: set[str] = set()
        self.ends: dict[str, dict[int, str]] = defaultdict(dict)
        for each in test.stimuli.defer("contour"):
            self.tones.update(filter(None, (syllable.get("tone") for syllable in each.syllables)))
        steps = Item.objects.filter(task__test=test, stimulus__step__isnull=False)
        for system, step, right in steps.values_list(
            "stimulus__system", "stimulus__step", "expected"
        ):
            self.ends[system][step or 0] = (right or {}).get("choice", "")

    def answer(self, trial: Trial, leniency: float) -> dict[str, Any]:
        item, kind = trial.item, trial.item.task.kind
        if item.purpose == Purpose.ATTENTION and item.expected:
            return _right_answer(trial) | {"passed": True}
        quality = self._quality(item.stimulus)
        if kind == Kind.MOS:
            return {"score": self._rating(quality + leniency, 1, 5)}
        if kind == Kind.CMOS:
            gain = quality - self._quality(item.reference or item.stimulus)
            scale = item.task.options.get("scale", 2)
            return {"score": self._rating(gain if trial.swapped else -gain, -scale, scale)}
        if kind == Kind.TONE_ERROR:
            return {"response": {"marks": self._marks(trial, quality + leniency)}}
        return {"response": {"choice": self._choice(trial, quality, leniency)}}

    def _quality(self, stimulus: Stimulus) -> float:
        return self.means.get(stimulus.system, 3) + STIMULUS_SD * self.luck[stimulus.pk]

    def _rating(self, centre: float, low: int, high: int) -> int:
        return min(high, max(low, round(self.rng.gauss(centre, RATING_SD))))

    def _happens(self, logit: float) -> bool:
        return self.rng.random() < (1 + math.tanh(logit / 2)) / 2

    def _marks(self, trial: Trial, quality: float) -> list[dict[str, Any]]:
        stimulus, marks = trial.item.stimulus, []
        for position, syllable in enumerate(stimulus.syllables):
            error = min(syllable.get("rmse_st") or 0, 6)
            risk = 0.5 * error - 1 - quality + SYLLABLE_SD * self.luck[stimulus.pk, position]
            if self._happens(risk):
                others = sorted(self.tones - {syllable.get("tone")})
                asked = others and trial.item.task.options.get("ask_heard")
                marks.append(
                    {"position": position, "heard": self.rng.choice(others) if asked else None}
                )
        return marks

    def _choice(self, trial: Trial, quality: float, leniency: float) -> str:
        stimulus, choices = trial.item.stimulus, trial.item.task.options["choices"]
        if stimulus.step:
            ends = self.ends[stimulus.system]
            first, last = min(ends), max(ends)
            place = (stimulus.step - first) / max(last - first, 1)
            if self._happens(10 * (place - 0.5) + 2 * leniency):
                return ends[last] or choices[-1]
            return ends[first] or choices[0]
        if trial.item.expected and self._happens(quality - 2):
            return trial.item.expected["choice"]
        return self.rng.choice(choices)


def _right_answer(trial: Trial) -> dict[str, Any]:
    expected = trial.item.expected or {}
    if "scores" in expected:
        turned = trial.item.task.kind == Kind.CMOS and not trial.swapped
        return {"score": expected["scores"][0] * (-1 if turned else 1)}
    if "position" in expected:
        return {"response": {"marks": [{"position": expected["position"], "heard": None}]}}
    return {"response": {"choice": expected["choice"]}}
