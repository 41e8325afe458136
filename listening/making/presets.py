"""The design of Krityakien, Hirose and Minematsu's evaluation of Thai tone models."""

from collections.abc import Sequence
from typing import Any

from analysis.experiments.models import NATURAL, Experiment
from analysis.experiments.outputs import stimuli
from analysis.prosody.errors import InputError
from listening.kinds import KINDS
from listening.making import building, drafts
from listening.models import Kind, ListeningTest, Task

SENTENCES = 30


def create_study(
    experiment: Experiment,
    name: str,
    *,
    systems: Sequence[str] | None = None,
    sentences: int | None = None,
    trials_per_listener: int | None = None,
    **fields: Any,
) -> ListeningTest:
    """A draft of the study's three tasks, on up to its 30 sentences. `fields` are the test's."""
    sentences = sentences or min(SENTENCES, stimuli.playable(experiment).count()) or None
    with building.new_draft(experiment.project, name, **fields) as test:
        drafts.add_experiment(test, experiment, systems, sentences)
        add_study_tasks(test, trials_per_listener)
    return test


def add_study_tasks(test: ListeningTest, trials_per_listener: int | None = None) -> None:
    """Tone error with the natural recording at hand, MOS, and CMOS from −2 to +2."""
    pool = drafts.pool(test)
    systems = KINDS[Kind.MOS].usual_systems({}, pool)
    if len(systems) < 2:
        raise InputError("The study's design compares systems; add at least two first.")
    models = [name for name in systems if name != NATURAL]
    pair = ["mtn", "tn"] if {"mtn", "tn"} <= set(models) else [*models, NATURAL][:2]
    share = {"trials_per_listener": trials_per_listener}
    kinds = {Kind.TONE_ERROR: {}, Kind.MOS: {}, Kind.CMOS: {"scale": 2, "pairs": [pair]}}
    tasks = [
        drafts.settle(Task(test=test, kind=kind), {"options": options, **share}, pool)
        for kind, options in kinds.items()
    ]
    drafts.append_tasks(test, tasks)
