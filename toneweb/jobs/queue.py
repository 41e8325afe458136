"""Every change of a step's state. Each locks the job's row first, so they cannot interleave."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import Exists, F, OuterRef, QuerySet, Sum
from django.utils import timezone

from toneweb.jobs.models import ACTIVE, Job, State, Step, Worker

MAX_ATTEMPTS = 3
STALE = timedelta(seconds=20)
# No supervisor vouches for a command while compiled code keeps its heartbeat thread waiting.
STALE_HERE = timedelta(minutes=10)


@dataclass(frozen=True)
class Planned:
    """A step to come: its handler's name, JSON arguments, and the stage it belongs to."""

    name: str
    arguments: dict[str, Any] = field(default_factory=dict)
    stage: int = 0


def extend(job: Job, planned: Iterable[Planned]) -> None:
    """Add steps to a new or locked job, and bring its stage, progress and state up to date."""
    rows = [Step(job=job, name=p.name, arguments=p.arguments, stage=p.stage) for p in planned]
    Step.objects.bulk_create(rows, batch_size=500)
    job.steps_total += len(rows)
    # A query for each state, since each is then one look-up in the index.
    stages = [
        stage
        for state in ACTIVE
        for stage in job.steps.filter(state=state)
        .order_by("stage")
        .values_list("stage", flat=True)[:1]
    ]
    job.served = timezone.now()
    if stages:
        job.stage, job.progress = min(stages), _progress(job)
    else:
        job.state, job.progress, job.finished = State.DONE, 1, job.served
    job.save()


def ready() -> QuerySet[Job]:
    """The workers' jobs that have a step to run now."""
    waiting = Step.objects.filter(job=OuterRef("pk"), state=State.QUEUED, stage=OuterRef("stage"))
    return Job.objects.filter(Exists(waiting), state__in=ACTIVE, here=False)


def starved(patience: timedelta) -> QuerySet[Job]:
    """Jobs that no worker has had time for."""
    running = Step.objects.filter(job=OuterRef("pk"), state=State.RUNNING)
    return ready().filter(~Exists(running), served__lt=timezone.now() - patience)


def claim_next(worker: str) -> Step | None:
    """A step of the job with the fewest workers, so that a long job does not starve a short one."""
    jobs = list(ready().order_by("served").values_list("pk", flat=True))
    busy = list(Step.objects.filter(state=State.RUNNING).values_list("job", flat=True))
    for job_id in sorted(jobs, key=busy.count):
        if step := claim(job_id, worker):
            return step
    return None


def claim_starved(worker: str) -> Step | None:
    """A step of the newest job that has no worker: somebody is probably watching it."""
    job = starved(timedelta(0)).order_by("-created").first()
    return claim(job.pk, worker) if job else None


@transaction.atomic
def claim(job_id: int, worker: str) -> Step | None:
    if not (job := _lock(job_id)):
        return None
    waiting = job.steps.filter(state=State.QUEUED, stage=job.stage)
    now = timezone.now()
    step = waiting.order_by("pk").first()
    if not step or not waiting.filter(pk=step.pk).update(
        state=State.RUNNING, worker=worker, heartbeat=now, attempts=F("attempts") + 1, progress=0
    ):
        return None
    job.state, job.served = State.RUNNING, now
    job.save(update_fields=["state", "served"])
    step.refresh_from_db()
    step.job = job
    return step


def held(step: Step) -> QuerySet[Step]:
    """The step's row, unless it was cancelled, deleted or given to another worker."""
    return Step.objects.filter(
        pk=step.pk, state=State.RUNNING, worker=step.worker, attempts=step.attempts
    )


@transaction.atomic
def report(step: Step, progress: float) -> bool:
    """Record a step's progress. False means that it should stop."""
    job = _lock(step.job_id)
    if not job or not held(step).update(progress=progress, heartbeat=timezone.now()):
        return False
    job.progress = _progress(job)
    job.save(update_fields=["progress"])
    return True


@transaction.atomic
def complete(step: Step, added: Iterable[Planned]) -> bool:
    """Finish a step and add those it planned. True if that gives other workers something new."""
    job = _lock(step.job_id)
    if not job or not held(step).update(state=State.DONE, progress=1):
        return False
    before = job.stage, job.steps_total
    job.steps_done += 1
    extend(job, added)
    return (job.stage, job.steps_total) != before and not job.here


@transaction.atomic
def fail(step: Step, reason: str) -> None:
    if (job := _lock(step.job_id)) and held(step).update(state=State.FAILED):
        _end(job, State.FAILED, reason)


@transaction.atomic
def retry(step: Step, reason: str) -> None:
    """Queue a step again after a crash, or fail its job for `reason` after the last attempt."""
    if step.attempts >= MAX_ATTEMPTS:
        fail(step, reason)
    elif _lock(step.job_id):
        held(step).update(state=State.QUEUED, progress=0)


@transaction.atomic
def cancel(job_id: int) -> None:
    if job := _lock(job_id):
        _end(job, State.CANCELLED, "")


def vouch(workers: list[str]) -> None:
    """Keep the claims of workers that are known to be alive."""
    now = timezone.now()
    Step.objects.filter(state=State.RUNNING, worker__in=workers).update(heartbeat=now)
    Worker.objects.filter(name__in=workers).update(seen=now)
    Worker.objects.filter(seen__lt=now - timedelta(days=30)).delete()


def release(worker: str, *, crashed: bool) -> None:
    """Take back the step of a worker that has ended. A shutdown does not count against it."""
    Worker.objects.filter(name=worker).delete()
    for step in Step.objects.filter(state=State.RUNNING, worker=worker):
        if crashed:
            _crashed(step)
        else:
            held(step).update(state=State.QUEUED, progress=0, attempts=F("attempts") - 1)


def recover() -> None:
    """Take back steps whose heartbeat stopped, and give the workers the jobs of dead commands."""
    now = timezone.now()
    alive = Step.objects.filter(job=OuterRef("pk"), heartbeat__gt=now - STALE_HERE)
    orphans = Job.objects.filter(
        ~Exists(alive), here=True, state__in=ACTIVE, served__lt=now - STALE_HERE
    )
    if orphans.exists():
        orphans.update(here=False)
    for step in Step.objects.filter(
        state=State.RUNNING, heartbeat__lt=now - STALE, job__here=False
    ):
        _crashed(step)


def _crashed(step: Step) -> None:
    retry(
        step,
        f"The worker stopped {MAX_ATTEMPTS} times in the step {step.name}, perhaps for lack of "
        "memory; try shorter or fewer recordings.",
    )


def _lock(job_id: int) -> Job | None:
    return Job.objects.select_for_update().filter(pk=job_id, state__in=ACTIVE).first()


def _progress(job: Job) -> float:
    partly = job.steps.filter(state=State.RUNNING).aggregate(sum=Sum("progress"))["sum"] or 0
    return (job.steps_done + partly) / job.steps_total


def _end(job: Job, state: State, error: str) -> None:
    job.steps.filter(state__in=ACTIVE).update(state=State.CANCELLED)
    job.state, job.error, job.finished = state, error, timezone.now()
    job.save(update_fields=["state", "error", "finished"])
