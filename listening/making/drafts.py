"""Change a draft's stimuli and tasks. Its items follow from them after every change."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import Count, Max

from analysis.experiments.models import NATURAL, Experiment
from analysis.prosody.errors import InputError
from listening.kinds import KINDS
from listening.kinds.shared.material import PLANTED
from listening.making import item_sql, plans, sources
from listening.models import Item, ListeningTest, Purpose, Stimulus, Task

MAX_TASKS = 12
_inside = ContextVar("editing", default=False)


def check_editable(test: ListeningTest) -> None:
    if test.published:
        raise InputError("A published test's sounds and tasks are frozen; change a copy of it.")
    if test.job and test.job.active:
        raise InputError(f"“{test.job.title}” is still running; wait for it, or cancel it.")


def lock(test: ListeningTest) -> None:
    """Inside a transaction: make other changes wait, and read the test's state afresh."""
    ListeningTest.objects.select_for_update().only("pk").get(pk=test.pk)
    test.refresh_from_db(fields=["published", "status", "frozen", "job"])


@contextmanager
def editing(test: ListeningTest) -> Iterator[None]:
    """One change, after which the sounds have to be prepared again. It may hold others."""
    outermost, token = not _inside.get(), _inside.set(True)
    try:
        with transaction.atomic():
            lock(test)
            check_editable(test)
            yield
            test.frozen, test.job = False, None
            test.save(update_fields=["frozen", "job"])
    finally:
        _inside.reset(token)
    if outermost:
        arrange(test)


def pool(test: ListeningTest) -> list[Stimulus]:
    """The stimuli that tasks can draw on."""
    return list(test.stimuli.filter(planted=False).defer("contour"))


def system_names(test: ListeningTest) -> list[str]:
    return list(dict.fromkeys(test.stimuli.filter(planted=False).values_list("system", flat=True)))


def arrange(test: ListeningTest) -> None:
    """Make every task's items anew. A task that cannot be planned gets none.

    Planning takes seconds in a large test, so call this outside a transaction: listeners'
    answers wait for one. Freezing calls it again, in case a change was cut off before it.
    """
    job = test.job_id
    while True:
        basis = _basis(test)
        stimuli, tasks = pool(test), list(test.tasks.all())
        items: list[Item] = []
        for task in tasks:
            with suppress(InputError):
                items += plans.plan(task, stimuli, test.seed).items
        planted = [item for item in items if item.stimulus.planted]
        rows = item_sql.item_rows(item for item in items if not item.stimulus.planted)
        found = [KINDS[task.kind].found_options(task, stimuli) for task in tasks]
        with transaction.atomic():
            lock(test)
            if test.published or test.job_id != job:  # a job has taken over, and arranges too
                return
            if _basis(test) != basis:
                continue
            for task, more in zip(tasks, found, strict=True):
                if more:
                    Task.objects.filter(pk=task.pk).update(options=task.options | more)
            item_sql.replace_items(test.pk, rows)
            test.stimuli.filter(planted=True).delete()
            Stimulus.objects.bulk_create(item.stimulus for item in planted)
            Item.objects.bulk_create(planted)
            return


def _basis(test: ListeningTest) -> object:
    """Differs after any change that items depend on."""
    stimuli = test.stimuli.filter(planted=False).aggregate(Count("pk"), Max("pk"))
    return stimuli, list(test.tasks.values_list())


def check_ready(test: ListeningTest) -> None:
    """Raises InputError unless the test has tasks, and all of them can be planned."""
    tasks, stimuli = list(test.tasks.all()), pool(test)
    if not tasks:
        raise InputError("This test has no task; add one first.")
    for task in tasks:
        try:
            plans.plan(task, stimuli, test.seed)
        except InputError as error:
            raise InputError(f"Task {task.position + 1} ({task}): {error}") from error


def save_stimuli(test: ListeningTest, stimuli: Sequence[Stimulus]) -> list[Stimulus]:
    """Save those whose system and utterance are new to the test, and return them."""
    sources.check_same_sentences(test, stimuli)
    known = set(test.stimuli.filter(planted=False).values_list("system", "utterance"))
    new = []
    for each in stimuli:
        if not each.system.strip() or each.system.startswith(PLANTED):
            raise InputError(f"A system cannot be named “{each.system}”; give it another name.")
        if (each.system, each.utterance) not in known:
            known.add((each.system, each.utterance))
            each.test = test
            new.append(each)
    sources.check_count(len(known))
    return Stimulus.objects.bulk_create(new)


def add_experiment(
    test: ListeningTest,
    experiment: Experiment,
    systems: Sequence[str] | None = None,
    sentences: int | None = None,
) -> None:
    """Add an experiment's systems and natural speech, by default for the test's own sentences."""
    own = list(test.stimuli.filter(planted=False).values_list("system", "utterance", "source"))
    among = {utterance for _, utterance, _ in own}
    stimuli = sources.from_experiment(experiment, systems, sentences, test.seed, among)
    others = {system for system, _, source in own if source.get("experiment") != experiment.pk}
    if mixed := sorted(others & {each.system for each in stimuli} - {NATURAL}):
        raise InputError(
            f"The test has a system “{mixed[0]}” from elsewhere; remove it, or leave this one out."
        )
    with editing(test):
        save_stimuli(test, stimuli)
        if experiment.corpus.synthetic:
            test.synthetic = True
            test.save(update_fields=["synthetic"])


def remove_stimuli(test: ListeningTest, *, system: str = "", utterance: str = "") -> None:
    """Remove a system, a sentence, or one system's version of a sentence."""
    wanted = {
        name: value for name, value in {"system": system, "utterance": utterance}.items() if value
    }
    if not wanted:
        raise InputError("Nothing was named; give a system or an utterance to remove.")
    with editing(test):
        rows = test.stimuli.filter(planted=False, **wanted)
        found = list(rows.values_list("audio", "source"))
        item_sql.replace_items(test.pk, [])  # far sooner than Django's cascade
        rows.only("pk").delete()
    for audio, source in found:
        for name in (audio, source.get("file", "")):
            # An unfinished copy still points at its original's files.
            if name.startswith(f"{test.folder}/"):
                default_storage.delete(name)


def add_task(
    test: ListeningTest, kind: str, stimuli: Sequence[Stimulus] = (), **settings: Any
) -> Task:
    """Append a task with these `settings`, which are its fields.

    Given `stimuli`, it judges just those, and saves the ones that the test lacks.
    """
    if stimuli:
        settings["systems"] = list(dict.fromkeys(each.system for each in stimuli))
        settings["utterances"] = list(dict.fromkeys(each.utterance for each in stimuli))
    task = Task(test=test, kind=kind)
    settle(task, {"options": {}} | settings, [*stimuli, *pool(test)])
    append_tasks(test, [task], stimuli)
    return task


def append_tasks(
    test: ListeningTest, tasks: Sequence[Task], stimuli: Sequence[Stimulus] = ()
) -> None:
    """Save tasks that have been through `settle`: all or none."""
    with editing(test):
        count = test.tasks.count()
        if count + len(tasks) > MAX_TASKS:
            raise InputError(f"A test holds at most {MAX_TASKS} tasks; make a second test.")
        if stimuli:
            save_stimuli(test, stimuli)
        for position, task in enumerate(tasks, count):
            task.position = position
            task.save()


def change_task(task: Task, **settings: Any) -> None:
    settle(task, settings, pool(task.test))
    with editing(task.test):
        task.refresh_from_db(fields=["position"])
        task.save()


def settle(task: Task, settings: dict[str, Any], stimuli: Sequence[Stimulus]) -> Task:
    """Give a task its settings, unsaved. Raises InputError if it cannot then be planned."""
    if "options" in settings:
        own = plans.DEFAULTS.get(task.kind, ())
        kept = {name: value for name, value in task.options.items() if name in own}
        options = plans.clean_options(task.kind, kept | settings["options"])
        settings = settings | {"options": options}
    for name, value in settings.items():
        setattr(task, name, value)
    task.systems = [] if KINDS[task.kind].paired else list(dict.fromkeys(task.systems))
    items = plans.plan(task, stimuli, task.test.seed).items
    if (task.trials_per_listener or 0) >= sum(item.purpose == Purpose.SCORED for item in items):
        task.trials_per_listener = None
    return task


def move_task(task: Task, position: int) -> None:
    with editing(task.test):
        tasks = list(task.test.tasks.exclude(pk=task.pk))
        tasks.insert(max(0, min(position, MAX_TASKS)), task)
        _renumber(tasks)


def remove_task(task: Task) -> None:
    with editing(task.test):
        item_sql.replace_items(task.test_id, [])
        task.delete()
        _renumber(list(task.test.tasks.all()))


def _renumber(tasks: list[Task]) -> None:
    # By way of free places, since no two tasks may ever share one.
    for offset in (MAX_TASKS, 0):
        for position, task in enumerate(tasks, offset):
            task.position = position
            task.save(update_fields=["position"])
