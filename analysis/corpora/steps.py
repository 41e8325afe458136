"""The job steps that import an upload and analyse recordings."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from django.db import DatabaseError

from analysis.corpora import tracking
from analysis.corpora.importing import audio, labels, staging
from analysis.corpora.importing.staging import Outcome
from analysis.corpora.models import Recording, Speaker, Upload, UploadFile
from analysis.prosody.errors import InputError
from toneweb.jobs.steps import Planned, Run, step

UNPACK, AUDIO, PAIR, RANGES, ANALYSE, CLEAR = range(6)

# A batch closes at this many files, bytes or seconds: a few seconds' work for one worker.
BATCH_FILES, BATCH_BYTES, BATCH_SECONDS = 20, 50 * 10**6, 120.0

T = TypeVar("T")
logger = logging.getLogger(__name__)


def batches(weighed: Iterable[tuple[T, float]], limit: float) -> Iterator[list[T]]:
    batch: list[T] = []
    total = 0.0
    for item, weight in weighed:
        batch.append(item)
        total += weight
        if total >= limit or len(batch) >= BATCH_FILES:
            yield batch
            batch, total = [], 0.0
    if batch:
        yield batch


@contextmanager
def _alone(file: UploadFile) -> Iterator[None]:
    """Whatever is wrong with this file, and not with the server, stops no other."""
    try:
        yield
    except InputError as error:
        staging.settle(file, Outcome.FAILED, str(error))
    except (OSError, DatabaseError):
        raise
    except Exception as error:
        logger.exception("The file %r could not be imported.", file.path)
        message = f"It could not be read ({type(error).__name__}); save it again in another format."
        staging.settle(file, Outcome.FAILED, message)


def _upload(pk: int) -> Upload:
    return Upload.objects.select_related("corpus__project").get(pk=pk)


@step("corpora.unpack")
def unpack(run: Run, upload: int) -> None:
    """Open the zips and plan the rest, so that the progress bar knows how much there is."""
    row = _upload(upload)
    for packed in list(row.files.filter(kind=staging.ARCHIVE, outcome=Outcome.STAGED)):
        with _alone(packed):
            staging.unpack(packed, run.progress)
    placed = audio.place(row)
    for batch in batches(((each, each.size) for each in placed), BATCH_BYTES):
        files = [[each.file, each.name, each.speaker] for each in batch]
        names = [each.name for each in batch]
        run.add(Planned("corpora.audio", {"upload": upload, "files": files}, AUDIO))
        run.add(Planned("corpora.analyse", {"corpus": row.corpus_id, "names": names}, ANALYSE))
    for name in sorted({each.speaker for each in placed}):
        arguments = {"corpus": row.corpus_id, "speaker": name, "upload": upload}
        run.add(Planned("corpora.range", arguments, RANGES))
    run.add(Planned("corpora.pair", {"upload": upload}, PAIR))
    run.add(Planned("corpora.clear", {"upload": upload}, CLEAR))


@step("corpora.audio")
def import_audio(run: Run, upload: int, files: list[tuple[int, str, str]]) -> None:
    row = _upload(upload)
    staged = row.files.filter(outcome=Outcome.STAGED).in_bulk([pk for pk, *_ in files])
    for done, (pk, name, speaker) in enumerate(files):
        run.progress(done, len(files))
        if pk in staged:
            with _alone(staged[pk]):
                audio.import_audio(row, staged[pk], name, speaker)


@step("corpora.pair")
def pair(run: Run, upload: int) -> None:
    row = _upload(upload)
    pairs = list(labels.pair(row).items())
    for first in range(0, len(pairs), 10 * BATCH_FILES):
        arguments = {"corpus": row.corpus_id, "pairs": pairs[first : first + 10 * BATCH_FILES]}
        run.add(Planned("corpora.labels", arguments, RANGES))


@step("corpora.labels")
def import_labels(run: Run, corpus: int, pairs: list[tuple[str, list[int]]]) -> None:
    recordings = Recording.objects.select_related("corpus", "speaker", "annotation")
    unsettled = UploadFile.objects.filter(outcome__in=[Outcome.STAGED, Outcome.WAITING])
    for done, (name, ids) in enumerate(pairs):
        run.progress(done, len(pairs))
        files = list(unsettled.filter(pk__in=ids).select_related("upload__author"))
        if not files:
            continue
        with _alone(files[0]):
            if not (recording := recordings.filter(corpus=corpus, name=name).first()):
                raise InputError(f"{name} was deleted; upload it again with its audio.")
            labels.import_labels(recording, files)


@step("corpora.range")
def find_range(run: Run, corpus: int, speaker: str, upload: int | None = None) -> None:
    """Find a speaker's range, and plan the analyses that `upload` has not planned itself."""
    row = Speaker.objects.filter(corpus=corpus, name=speaker).first()
    if row is None or not row.recordings.exists():
        return
    if upload or row.found_floor is None:
        tracking.update_range(row, run.progress)
    files = UploadFile.objects.filter(upload=upload, kind=staging.AUDIO, outcome=Outcome.IMPORTED)
    planned = set(files.filter(recording__speaker=row).values_list("recording__name", flat=True))
    others = (each for each in tracking.outdated(row) if each[0] not in planned)
    for names in batches(others, BATCH_SECONDS):
        run.add(Planned("corpora.analyse", {"corpus": corpus, "names": names}, ANALYSE))


@step("corpora.analyse")
def analyse(run: Run, corpus: int, names: list[str]) -> None:
    ids = list(Recording.objects.filter(corpus=corpus, name__in=names).values_list("pk", flat=True))
    for done, pk in enumerate(ids):
        run.progress(done, len(ids))
        tracking.analyse_recording(pk)


@step("corpora.clear")
def clear(run: Run, upload: int) -> None:
    staging.clear_settled(_upload(upload))
