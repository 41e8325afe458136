"""Make, publish, pause and delete a test."""

import random
from collections.abc import Sequence
from typing import Any

from django.db import transaction

from analysis.experiments.models import Experiment
from analysis.prosody.errors import InputError
from listening import sources
from listening.models import Item, Kind, ListeningTest, Status, Stimulus, Task
from listening.stats import design
from toneweb import storage
from toneweb.jobs.steps import Planned, cancel, run_here, start
from toneweb.projects.models import Project

MAX_STIMULI = 5000


def create_mos_test(
    experiment: Experiment,
    name: str,
    *,
    systems: Sequence[str] | None = None,
    sentences: int | None = None,
    trials_per_listener: int | None = None,
    question: str = "",
    synthetic: bool = False,
    seed: int = 0,
    **fields: Any,
) -> ListeningTest:
    """A draft in which the experiment's `systems` are rated beside its natural recordings.

    `sentences` of the held-out recordings are drawn at random. `fields` are the test's own.
    """
    stimuli = sources.from_experiment(experiment, systems, sentences, seed)
    synthetic = synthetic or experiment.corpus.synthetic
    with transaction.atomic():
        test = create_test(experiment.project, name, synthetic=synthetic, seed=seed, **fields)
        add_task(
            test, Kind.MOS, stimuli, trials_per_listener=trials_per_listener, question=question
        )
    return test


def create_test(project: Project, name: str, **fields: Any) -> ListeningTest:
    return ListeningTest.objects.create(project=project, name=name, **fields)


def add_task(
    test: ListeningTest,
    kind: str,
    stimuli: Sequence[Stimulus],
    *,
    trials_per_listener: int | None = None,
    question: str = "",
) -> Task:
    """Append a task with an item per stimulus. Every system must have every utterance.

    A stimulus that another task has saved is shared with it.
    """
    grid = {(each.system, each.utterance): each for each in stimuli}
    systems = list(dict.fromkeys(each.system for each in stimuli))
    utterances = list(dict.fromkeys(each.utterance for each in stimuli))
    if len(grid) > MAX_STIMULI:
        raise InputError(
            f"A task holds at most {MAX_STIMULI} stimuli, and this has {len(grid)}; "
            "choose fewer sentences or systems."
        )
    if not grid or len(grid) != len(systems) * len(utterances):
        raise InputError("A system lacks some sentences; keep only those that every system has.")
    if trials_per_listener is not None and trials_per_listener < len(systems):
        raise InputError(
            f"Each listener must hear all {len(systems)} systems; "
            f"give them at least {len(systems)} trials."
        )
    if trials_per_listener and trials_per_listener >= len(grid):
        trials_per_listener = None
    random.Random(test.seed).shuffle(utterances)
    with transaction.atomic():
        task = test.tasks.create(
            position=test.tasks.count(),
            kind=kind,
            question=question,
            trials_per_listener=trials_per_listener,
        )
        for stimulus in stimuli:
            stimulus.test = test
        Stimulus.objects.bulk_create(each for each in stimuli if each.pk is None)
        Item.objects.bulk_create(
            Item(task=task, position=position, stimulus=grid[cell])
            for position, cell in enumerate(design.latin_sequence(systems, utterances))
        )
    return task


def publish(test: ListeningTest, *, here: bool = False) -> ListeningTest:
    """Freeze the stimuli and then open the test: in a worker, or with `here` before returning."""
    with transaction.atomic():
        ListeningTest.objects.select_for_update().get(pk=test.pk)
        test.refresh_from_db()
        if test.published or (test.job and test.job.active):
            return test
        planned = [Planned("listening.publish", {"test": test.pk})]
        test.job = job = start(test.project, f"Publishing {test.name}", planned, here=here)
        test.save(update_fields=["job"])
    if here:
        run_here(job)
        test.refresh_from_db()
    return test


def set_status(test: ListeningTest, status: str) -> None:
    """A paused test lets those under way finish; a closed one takes nothing. Both can reopen."""
    if status == test.status:
        return
    if not test.published:
        raise InputError("This test is a draft; publish it first.")
    if status not in (Status.OPEN, Status.PAUSED, Status.CLOSED):
        raise InputError("A published test is open, paused or closed; choose one of those.")
    if test.simulated:
        raise InputError("A test with simulated ratings takes no listeners; create another.")
    test.status = status
    test.save(update_fields=["status"])


def delete_test(test: ListeningTest) -> None:
    folder = test.folder
    if test.job:
        cancel(test.job)
    test.delete()
    storage.delete_folder(folder)
