"""Which of a corpus's measures are up to date, and the job that makes the rest."""

from dataclasses import dataclass

from django.db import transaction

from analysis.corpora.models import Corpus, RecordingQuerySet
from analysis.measurements.measuring import SOURCES, basis, stamp
from analysis.measurements.models import MeasuredRecording, Measuring
from toneweb.jobs import steps as jobs
from toneweb.jobs.models import ACTIVE, Job

STEP_RECORDINGS = 100


@dataclass(frozen=True)
class State:
    # How many recordings are new or changed since they were measured.
    waiting: int
    job: Job | None = None

    @property
    def current(self) -> bool:
        return not self.waiting


def labelled(corpus: Corpus) -> RecordingQuerySet:
    return corpus.recordings.in_use().exclude(annotation=None)


def outdated(corpus: Corpus, *, retry: bool = False) -> list[int]:
    """The recordings to measure. With `retry`, those whose audio was lost are among them."""
    if retry:
        MeasuredRecording.objects.filter(recording__corpus=corpus, complete=False).delete()
    shared = basis(corpus)
    rows = labelled(corpus).values_list("pk", "measured__stamp", *SOURCES)
    return [pk for pk, stored, *sources in rows if stamp(shared, sources) != stored]


def state(corpus: Corpus, *, retry: bool = False) -> State:
    """Start measuring if need be. A cancelled or failed job starts again only with `retry`."""
    stale = outdated(corpus, retry=retry)
    # While it is being analysed, a corpus would be out of date again at once.
    if not stale or corpus.jobs.filter(state__in=ACTIVE).exists():
        return State(len(stale))
    return State(len(stale), _job(corpus, stale, retry))


@transaction.atomic
def _job(corpus: Corpus, ids: list[int], retry: bool) -> Job:
    row, _ = Measuring.objects.select_for_update().get_or_create(corpus=corpus)
    # Of the whole corpus, since a cancelled job has measured some of what it was for.
    wanted = stamp(basis(corpus), labelled(corpus).values_list(*SOURCES))
    job = row.job
    if job and (job.active or (row.wanted == wanted and job.state != job.State.DONE and not retry)):
        return job
    planned = [
        jobs.Planned(
            "measurements.measure", {"corpus": corpus.pk, "ids": ids[at : at + STEP_RECORDINGS]}, 0
        )
        for at in range(0, len(ids), STEP_RECORDINGS)
    ]
    row.job = job = jobs.start(corpus.project, f"Measuring the syllables of {corpus.name}", planned)
    row.wanted = wanted
    row.save()
    return job
