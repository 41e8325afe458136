"""What fits and comparisons share: a row per recording, filled in by a job."""

from collections.abc import Callable, Sequence
from typing import Any

from django.db.models import QuerySet

from analysis.corpora.jobs import Progress, counted
from analysis.corpora.models import Corpus, Recording
from analysis.corpora.steps import BATCH_SECONDS, batches
from analysis.prosody.errors import InputError
from toneweb.jobs import steps as jobs

MISSING_AUDIO = "The recording's audio is missing from the server; upload it again."


def voiced(corpus: Corpus, chosen: Sequence[int] | None = None) -> QuerySet[Recording]:
    """The recordings with F0: all of the corpus, or those whose ids are `chosen`."""
    rows = corpus.recordings.all()
    if chosen is None:
        rows = rows.in_use()
    else:
        rows = rows.filter(pk__in=chosen)
        if lacking := set(chosen) - set(rows.values_list("pk", flat=True)):
            raise InputError(f"{corpus.name} has no recording {min(lacking)}; leave it out.")
    rows = rows.filter(pitch__frames__gt=0)
    if not rows.exists():
        raise InputError(
            "No F0 has been found yet; add voiced recordings or wait for their analysis."
        )
    return rows


def queue(work: Any, step: str, title: str) -> None:
    """Start a job for the rows of `work` that are not done."""
    if work.job and work.job.active:
        raise InputError("This is still running; wait for it or cancel it.")
    waiting = work.results.filter(done=False).values_list("pk", "recording__duration")
    planned = [jobs.Planned(step, {"results": ids}) for ids in batches(waiting, BATCH_SECONDS)]
    if not planned:
        raise InputError("Every recording is done, so there is nothing to resume.")
    work.job = jobs.start(work.corpus.project, title, planned)
    work.save(update_fields=["job"])


def fill(
    rows: QuerySet, ids: Sequence[int], compute: Callable[[Any], dict[str, Any]], progress: Progress
) -> None:
    """Store `compute(row)` in each row. A recording that cannot be used stops no other."""
    waiting = list(rows.filter(pk__in=ids, done=False))
    for row in counted(waiting, progress):
        try:
            fields = compute(row)
        except InputError as error:
            fields = {"error": str(error)}
        except FileNotFoundError:
            fields = {"error": MISSING_AUDIO}
        rows.filter(pk=row.pk).update(done=True, **fields)
