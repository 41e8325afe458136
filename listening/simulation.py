"""Made-up ratings, for showing the results pages before anyone has listened."""

import random
from collections import defaultdict
from collections.abc import Mapping

from django.db import transaction
from django.utils import timezone

from analysis.prosody.errors import InputError
from listening import sessions
from listening.models import Answer, ListeningTest, Origin, Session

LISTENER_SD, STIMULUS_SD, RATING_SD = 0.35, 0.3, 0.6


def simulate_ratings(
    test: ListeningTest, means: Mapping[str, float], *, listeners: int = 12, seed: int = 0
) -> None:
    """Add listeners whose scores scatter about each system's mean, 3 where `means` has none."""
    if not test.simulated or not test.published:
        raise InputError("Simulated ratings go only into a published test marked as simulated.")
    rng = random.Random(seed)
    quality: dict[int, float] = defaultdict(lambda: rng.gauss(0, STIMULUS_SD))
    for _ in range(listeners):
        session = sessions.enrol(test, origin=Origin.SIMULATED)
        leniency = rng.gauss(0, LISTENER_SD)
        answers = []
        for trial in sessions.trials(session):
            stimulus = trial.item.stimulus
            centre = means.get(stimulus.system, 3) + leniency + quality[stimulus.pk]
            score = min(5, max(1, round(rng.gauss(centre, RATING_SD))))
            answers.append(Answer(trial=trial, score=score))
        with transaction.atomic():
            Answer.objects.bulk_create(answers)
            Session.objects.filter(pk=session.pk).update(
                answered=session.total, finished=timezone.now()
            )
