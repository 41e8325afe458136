"""Make, publish, pause, copy and delete a test."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from django.db import transaction
from django.db.models import Model
from django.utils import timezone

from analysis.experiments.models import Experiment
from analysis.prosody.errors import InputError
from listening.making import drafts
from listening.making.drafts import add_task
from listening.models import Kind, ListeningTest, Status, Stimulus, Task
from toneweb import storage
from toneweb.jobs.steps import Planned, cancel, run_here, start
from toneweb.projects.models import Project

# What can still change once a test is published.
SETTINGS = [
    *("name", "language", "instructions", "consent", "headphone_check"),
    *("completion_code", "return_url"),
]


def create_test(project: Project, name: str, **fields: Any) -> ListeningTest:
    return ListeningTest.objects.create(project=project, name=name, **fields)


@contextmanager
def new_draft(project: Project, name: str, **fields: Any) -> Iterator[ListeningTest]:
    """A test that is deleted again if it cannot be filled."""
    test = create_test(project, name, **fields)
    try:
        yield test
    except BaseException:
        delete_test(test)
        raise


def create_mos_test(
    experiment: Experiment,
    name: str,
    *,
    systems: Sequence[str] | None = None,
    sentences: int | None = None,
    trials_per_listener: int | None = None,
    question: str = "",
    **fields: Any,
) -> ListeningTest:
    """A draft in which the experiment's `systems` are rated beside its natural recordings.

    `sentences` of the held-out recordings are drawn at random. `fields` are the test's own.
    """
    with new_draft(experiment.project, name, **fields) as test:
        drafts.add_experiment(test, experiment, systems, sentences)
        add_task(test, Kind.MOS, trials_per_listener=trials_per_listener, question=question)
    return test


def prepare(test: ListeningTest, *, here: bool = False) -> ListeningTest:
    """Freeze a draft's sounds for a preview, without opening it."""
    return _freeze(test, "Preparing the sounds of", publish=False, here=here)


def publish(test: ListeningTest, *, here: bool = False) -> ListeningTest:
    """Freeze the stimuli and then open the test: in a worker, or with `here` before returning."""
    return _freeze(test, "Publishing", publish=True, here=here)


def _freeze(test: ListeningTest, title: str, *, publish: bool, here: bool) -> ListeningTest:
    if not test.published and not (test.job and test.job.active):
        drafts.check_ready(test)
    with transaction.atomic():
        drafts.lock(test)
        if test.published or (test.frozen and not publish):
            return test
        if test.job and test.job.active and test.job.title.startswith(title):
            return test
        planned = Planned("listening.publish", {"test": test.pk, "opening": publish})
        job = start_job(test, f"{title} {test.name}", planned, here=here)
    if here:
        run_here(job)
        test.refresh_from_db()
    return test


def start_job(test: ListeningTest, title: str, planned: Planned, *, here: bool = False) -> Any:
    """The one job that a draft may have at a time. Call it with the test locked."""
    drafts.check_editable(test)
    test.job = start(test.project, title, [planned], here=here)
    test.save(update_fields=["job"])
    return test.job


def open_test(test: ListeningTest) -> None:
    """The last act of publishing. Only the frozen sounds are kept."""
    opened = ListeningTest.objects.filter(pk=test.pk, frozen=True, published=None).update(
        status=Status.CLOSED if test.simulated else Status.OPEN, published=timezone.now()
    )
    if opened:
        for folder in ("sources", "uploads"):
            storage.delete_folder(f"{test.folder}/{folder}")


def copy_test(test: ListeningTest, *, here: bool = False) -> ListeningTest:
    """A draft with the same settings, tasks and sounds, and no listeners. A job copies files."""
    stimuli = list(test.stimuli.filter(planted=False))
    for each in stimuli:
        if test.published and not each.audio:
            raise InputError("This test holds ratings without sounds; create a new test instead.")
        each.source = {"file": each.audio} if test.published else each.source
    settings = {name: getattr(test, name) for name in [*SETTINGS, "questions", "seed", "synthetic"]}
    with transaction.atomic():
        copy = create_test(test.project, **settings | {"name": f"Copy of {test.name}"[:120]})
        Stimulus.objects.bulk_create(_moved(each, test=copy, audio="") for each in stimuli)
        Task.objects.bulk_create(_moved(each, test=copy) for each in test.tasks.all())
        planned = Planned("listening.copy", {"test": copy.pk})
        job = start_job(copy, f"Copying {test.name}", planned, here=here)
    drafts.arrange(copy)
    if here:
        run_here(job)
    return copy


def _moved(row: Model, **changes: Any) -> Any:
    own = (each.name for each in row._meta.fields if each.name not in ("id", *changes))
    return type(row)(**{name: getattr(row, name) for name in own}, **changes)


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
