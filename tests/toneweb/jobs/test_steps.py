from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

import tests.toneweb.jobs.steps  # noqa: F401
from analysis.prosody.errors import InputError
from toneweb.jobs import queue
from toneweb.jobs.models import Job, Step
from toneweb.jobs.steps import Cancelled, Planned, Run, cancel, execute, run_here, start


@pytest.fixture
def trace(tmp_path):
    return tmp_path / "trace"


def note(trace, word, stage=0):
    return Planned("test.note", {"path": str(trace), "word": word}, stage)


def plan(trace, words, **more):
    return Planned("test.plan", {"path": str(trace), "words": words, **more})


def age(delta):
    then = timezone.now() - delta - timedelta(seconds=1)
    Step.objects.filter(state="running").update(heartbeat=then)
    Job.objects.update(served=then)


def test_stages_run_in_order_and_wait_for_added_steps(project, trace):
    planned = [note(trace, "last", 7), plan(trace, ["a", "b"]), note(trace, "first", -1)]
    job = run_here(start(project, "Job", planned, here=True))
    assert trace.read_text().split() == ["first", "a", "b", "last"]
    assert (job.state, job.progress, job.steps_done) == ("done", 1, 5)
    assert job.finished


def test_a_job_without_steps_is_done(project):
    assert run_here(start(project, "Job", [])).state == "done"


def test_a_stage_spreads_over_workers_and_holds_back_the_next(project, trace):
    start(project, "Job", [note(trace, "a"), note(trace, "b"), note(trace, "c", 1)])
    first, second = queue.claim_next("one"), queue.claim_next("two")
    assert first.pk != second.pk
    execute(first)
    assert queue.claim_next("one") is None
    execute(second)
    assert queue.claim_next("one").arguments["word"] == "c"


def test_a_small_job_goes_before_the_rest_of_a_long_one(project, trace):
    start(project, "Long", [note(trace, "long")] * 50)
    first, _ = queue.claim_next("one"), queue.claim_next("two")
    small = start(project, "Small", [note(trace, "small")])
    execute(first)
    assert queue.claim_next("one").job == small


@pytest.mark.parametrize(
    ("then", "message"),
    [
        ("refuse", "^The corpus is empty; add recordings.$"),
        ("break", r"test.plan met a fault in toneweb \(KeyError\); the"),
        ("fill the disk", "disk is full"),
    ],
)
def test_a_failed_step_adds_nothing_and_ends_the_job(project, trace, then, message):
    job = start(project, "Job", [plan(trace, ["a"], then=then), note(trace, "b")], here=True)
    with pytest.raises(InputError, match=message):
        run_here(job)
    assert job.state == "failed"
    assert [step.state for step in job.steps.order_by("pk")] == ["failed", "cancelled"]
    assert not trace.exists()


def test_an_unknown_step_is_named(project):
    with pytest.raises(InputError, match="does not know the step future"):
        run_here(start(project, "Job", [Planned("future")]))


def test_progress_counts_running_steps_and_raises_once_cancelled(project, trace):
    job = start(project, "Job", [note(trace, "a"), note(trace, "b")])
    execute(queue.claim_next("one"))
    run = Run(queue.claim_next("one"))
    run.progress(1, 2)
    cancel(job)
    assert (job.state, job.progress) == ("cancelled", 0.75)
    with pytest.raises(Cancelled):
        run.progress(2, 2)


def test_a_step_stops_when_its_project_is_deleted(project, trace):
    start(project, "Job", [note(trace, "a")])
    run = Run(queue.claim_next("one"))
    project.delete()
    with pytest.raises(Cancelled):
        run.progress(1, 2)


def test_a_worker_that_lost_its_step_cannot_complete_it(project, trace):
    job = start(project, "Job", [plan(trace, ["a"])])
    slow = queue.claim_next("one")
    queue.recover()
    assert queue.claim_next("two") is None
    age(queue.STALE)
    queue.recover()
    successor = queue.claim_next("two")
    execute(slow)
    assert job.steps.count() == 1
    execute(successor)
    assert job.steps.count() == 2


def test_a_supervisor_vouches_for_a_silent_worker(project, trace):
    start(project, "Job", [note(trace, "a")])
    step = queue.claim_next("one")
    age(queue.STALE)
    queue.vouch(["one"])
    queue.recover()
    assert queue.held(step).exists()


def test_three_crashes_fail_a_job_and_shutdowns_do_not_count(project, trace):
    job = start(project, "Job", [note(trace, "a")])
    for crashed in [False, False, False, True, True, True]:
        assert queue.claim_next("one")
        queue.release("one", crashed=crashed)
    job.refresh_from_db()
    assert job.state == "failed"
    assert "stopped 3 times in the step test.note" in job.error


def test_workers_take_a_commands_job_only_when_the_command_is_dead(project, trace):
    job = start(project, "Job", [note(trace, "a"), note(trace, "b")], here=True)
    taken = queue.claim(job.pk, "command")
    age(queue.STALE)
    queue.recover()
    assert queue.claim_next("one") is None
    age(queue.STALE_HERE)
    queue.recover()
    assert queue.claim_next("one").pk == taken.pk


def test_a_step_costs_the_same_queries_in_a_large_job(project, trace):
    counts = []
    for size in (2, 2000):
        job = start(project, "Job", [note(trace, "a")] * size)
        with CaptureQueriesContext(connection) as queries:
            execute(queue.claim_next("one"))
        counts.append(len(queries))
        cancel(job)
    assert counts[0] == counts[1]
