"""Keep the measurements behind a corpus's tone chart up to date."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass

from django.db import transaction
from django.db.models import Sum

from analysis.corpora.jobs import Progress
from analysis.corpora.models import Corpus, PitchRevision
from analysis.corpora.revisions import load_examples
from analysis.measurements.models import ToneChart
from analysis.prosody.pitch.creak_tier import Stretches, from_json
from analysis.prosody.tone_shapes import ToneShapes
from analysis.prosody.utterance import Example
from toneweb.jobs import steps as jobs
from toneweb.jobs.models import ACTIVE, Job

# Up to these many syllables and recordings are measured within the request.
AT_ONCE_SYLLABLES = 2000
AT_ONCE_RECORDINGS = 300
CHUNK = 200
# Leads the stamp. A chart that was measured by another method is never shown.
METHOD = "2:"

# Recording, annotation revision, pitch revision and speaker.
Row = tuple[int, int, int, str]


@dataclass(frozen=True)
class State:
    """`shapes` may be from before an edit while `job` measures again, or absent."""

    shapes: ToneShapes | None
    current: bool
    job: Job | None = None


def _rows(corpus: Corpus) -> list[Row]:
    """Revisions never change, so their ids stand for their contents."""
    labelled = corpus.recordings.in_use().filter(annotation__syllables__gt=0)
    labelled = labelled.exclude(pitch=None).order_by("pk")
    return list(labelled.values_list("pk", "annotation", "pitch", "speaker__name"))


def _stamp(corpus: Corpus, rows: list[Row]) -> str:
    return METHOD + hashlib.sha256(repr((corpus.language, rows)).encode()).hexdigest()[:48]


def state(corpus: Corpus, *, retry: bool = False) -> State:
    """Measure if need be. A job that was cancelled or failed starts again only with `retry`."""
    rows = _rows(corpus)
    stamp = _stamp(corpus, rows)
    chart, _ = ToneChart.objects.select_related("job").get_or_create(corpus=corpus)
    stored = chart.measured.startswith(METHOD)
    shapes = ToneShapes.from_bytes(bytes(chart.data)) if stored else None
    if chart.measured == stamp:
        return State(shapes, True)
    if len(rows) <= AT_ONCE_RECORDINGS and _syllables(corpus) <= AT_ONCE_SYLLABLES:
        return State(measure(corpus, lambda done, total: None), True)
    # While it is being analysed, a corpus would be out of date again at once.
    if corpus.jobs.filter(state__in=ACTIVE).exists():
        return State(shapes, False)
    return State(shapes, False, _job(corpus, stamp, retry))


def _syllables(corpus: Corpus) -> int:
    return corpus.recordings.in_use().aggregate(all=Sum("annotation__syllables"))["all"] or 0


@transaction.atomic
def _job(corpus: Corpus, stamp: str, retry: bool) -> Job:
    chart = ToneChart.objects.select_for_update().defer("data").get(corpus=corpus)
    job = chart.job
    if job and (
        job.active or (chart.wanted == stamp and job.state != job.State.DONE and not retry)
    ):
        return job
    planned = jobs.Planned("experiments.measure_tones", {"corpus": corpus.pk}, 0)
    chart.job = job = jobs.start(corpus.project, f"Measuring the tones of {corpus.name}", [planned])
    chart.wanted = stamp
    chart.save(update_fields=["job", "wanted"])
    return job


def measure(corpus: Corpus, progress: Progress) -> ToneShapes:
    rows = _rows(corpus)
    creak: dict[int, Stretches | None] = {}

    def examples() -> Iterator[tuple[int, Example]]:
        for first in range(0, len(rows), CHUNK):
            progress(first, len(rows))
            chunk = rows[first : first + CHUNK]
            pitches = PitchRevision.objects.filter(pk__in=[row[2] for row in chunk])
            creak.update(
                (pk, from_json(own)) for pk, own in pitches.values_list("recording", "creak")
            )
            loaded = load_examples((annotation, pitch) for _, annotation, pitch, _ in chunk)
            yield from zip((row[0] for row in chunk), loaded, strict=True)

    shapes = ToneShapes.measure(examples(), creak=creak, toneless=True)
    stored = {"data": shapes.to_bytes(), "measured": _stamp(corpus, rows)}
    ToneChart.objects.filter(corpus=corpus).update(**stored)
    return shapes
