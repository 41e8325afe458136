"""Made-up answers, for showing the results pages before anyone has listened."""

from collections.abc import Mapping

from django.db import transaction
from django.utils import timezone

from analysis.prosody.errors import InputError
from listening.kinds import KINDS
from listening.kinds.shared.panel import LISTENER_SD, Panel
from listening.models import Answer, ListeningTest, Origin, Purpose, Session, Trial
from listening.taking import sessions


def simulate_ratings(
    test: ListeningTest, means: Mapping[str, float], *, listeners: int = 12, seed: int = 0
) -> None:
    """Add listeners who answer every task. `means` is each system's MOS, 3 where it has none.

    A system with a lower MOS loses comparisons, and has more tones marked and misheard.
    """
    if not test.simulated or not test.published:
        raise InputError("Simulated ratings go only into a published test marked as simulated.")
    panel = Panel(test, means, seed)
    for _ in range(listeners):
        session = sessions.enrol(test, origin=Origin.SIMULATED)
        leniency = panel.rng.gauss(0, LISTENER_SD)
        answers = [_answer(trial, panel, leniency) for trial in sessions.trials(session)]
        with transaction.atomic():
            Answer.objects.bulk_create(answers)
            Session.objects.filter(pk=session.pk).update(
                answered=session.total, finished=timezone.now()
            )


def _answer(trial: Trial, panel: Panel, leniency: float) -> Answer:
    kind = KINDS[trial.item.task.kind]
    if trial.item.purpose == Purpose.ATTENTION and trial.item.expected:
        return Answer(trial=trial, passed=True, **kind.right_answer(trial))
    return Answer(trial=trial, **kind.simulate(trial, panel, leniency))
