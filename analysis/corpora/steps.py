"""The job steps that import an upload and analyse recordings."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from django.contrib.auth import get_user_model
from django.db import DatabaseError

from analysis.corpora import jobs, retoning
from analysis.corpora.importing import (
    audio,
    corrections,
    labels,
    laryngograph,
    left_out,
    manifest,
    pairing,
    staging,
    table_tones,
    tone_labels,
    transcripts,
)
from analysis.corpora.importing.settings import PAUSES
from analysis.corpora.importing.staging import Outcome
from analysis.corpora.importing.survey import survey
from analysis.corpora.importing.tables import Tables
from analysis.corpora.jobs import T, counted
from analysis.corpora.models import Corpus, Recording, Speaker, Upload, UploadFile
from analysis.corpora.processing import aligning, pitch_tracking, splitting
from analysis.prosody.errors import InputError
from toneweb.jobs.steps import Planned, Run, step

# A batch closes at this many files, bytes or seconds: a few seconds' work for one worker.
BATCH_FILES, BATCH_BYTES, BATCH_SECONDS = 20, 50 * 10**6, 120.0
logger = logging.getLogger(__name__)


def batches(weighed: Iterable[tuple[T, float]], limit: float, most: int = 0) -> Iterator[list[T]]:
    """A batch closes at the weight `limit`, or at `most` items: by default BATCH_FILES."""
    batch: list[T] = []
    total = 0.0
    for item, weight in weighed:
        batch.append(item)
        total += weight
        if total >= limit or len(batch) >= (most or BATCH_FILES):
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
    for file in list(row.files.filter(kind=staging.MANIFEST, outcome=Outcome.STAGED)):
        with _alone(file):
            manifest.import_manifest(row, file)
    laryngograph.sort_files(row)
    left_out.skip(row)
    placed = audio.place(row)
    for batch in batches(((each, each.size) for each in placed), BATCH_BYTES):
        files = [[each.file, each.name, each.speaker] for each in batch]
        names = [each.name for each in batch]
        run.add(Planned("corpora.audio", {"upload": upload, "files": files}, jobs.AUDIO))
        run.add(Planned("corpora.analyse", {"corpus": row.corpus_id, "names": names}, jobs.ANALYSE))
    run.add(Planned("corpora.pair", {"upload": upload}, jobs.PAIR))
    run.add(Planned("corpora.tables", {"upload": upload}, jobs.TABLES))
    run.add(jobs.alignment(row.corpus))
    if row.settings.split:
        run.add(Planned("corpora.long", {"upload": upload}, jobs.SPLIT))
    run.add(Planned("corpora.clear", {"upload": upload}, jobs.CLEAR))


@step("corpora.audio")
def import_audio(run: Run, upload: int, files: list[tuple[int, str, str]]) -> None:
    row = _upload(upload)
    staged = row.files.filter(outcome=Outcome.STAGED).in_bulk([pk for pk, *_ in files])
    for pk, name, speaker in counted(files, run.progress):
        if pk in staged:
            with _alone(staged[pk]):
                audio.import_audio(row, staged[pk], name, speaker)


@step("corpora.pair")
def pair(run: Run, upload: int) -> None:
    """Settle what holds for the whole upload, and plan each recording's files."""
    row = _upload(upload)
    manifest.link_parts(row)
    transcripts.sort_texts(row, run.progress)
    if not row.found:
        found = survey(row)
        notes = [*found.notes, found.doubt] if found.doubt else found.notes
        row.found = {"meanings": found.meanings, "names": found.uses_names, "notes": notes}
        if found.meanings or found.doubt:
            Corpus.objects.filter(pk=row.corpus_id).update(
                tone_labels=tone_labels.map_text(found.meanings)
            )
        row.save(update_fields=["found"])
    for kind, (_, stage) in _IMPORTERS.items():
        pairs = list(pairing.pair(row, kind).items())
        size = BATCH_FILES * (1 if kind == staging.PITCH else 10)
        for first in range(0, len(pairs), size):
            arguments = {
                "corpus": row.corpus_id,
                "pairs": pairs[first : first + size],
                "kind": kind,
            }
            run.add(Planned("corpora.labels", arguments, stage))
    for pairs in batches(((each, 0) for each in laryngograph.pair(row).items()), BATCH_BYTES):
        run.add(Planned("corpora.signals", {"corpus": row.corpus_id, "pairs": pairs}, jobs.TEXTS))
    if row.found["names"]:
        bare = row.files.filter(kind=staging.AUDIO, recording__annotation=None)
        for ids in batches(bare.exclude(recording=None).values_list("pk", "size"), BATCH_BYTES):
            run.add(Planned("corpora.names", {"files": ids}, jobs.CORRECT))


Importer = Callable[[Recording, Sequence[UploadFile]], None]
_IMPORTERS: dict[str, tuple[Importer, int]] = {
    staging.TRANSCRIPT: (transcripts.import_transcript, jobs.TEXTS),
    staging.LABELS: (labels.import_labels, jobs.RANGES),
    staging.PITCH: (corrections.import_corrections, jobs.CORRECT),
}


@step("corpora.labels")
def import_labels(
    run: Run, corpus: int, pairs: list[tuple[str, list[int]]], kind: str = staging.LABELS
) -> None:
    """Import the label files, transcripts or pitch files that were paired with recordings."""
    _import_paired(run, corpus, pairs, _IMPORTERS[kind][0])


@step("corpora.signals")
def import_signals(run: Run, corpus: int, pairs: list[tuple[str, list[int]]]) -> None:
    """Import laryngograph files, and plan the analysis of their recordings."""
    _import_paired(run, corpus, pairs, laryngograph.import_signal)
    names = [name for name, _ in pairs]
    # After the stage of analyses, so that no two workers take the same recording.
    run.add(Planned("corpora.analyse", {"corpus": corpus, "names": names}, jobs.ALIGN))


def _import_paired(
    run: Run, corpus: int, pairs: list[tuple[str, list[int]]], importer: Importer
) -> None:
    recordings = Recording.objects.select_related("corpus", "speaker", "annotation")
    unsettled = UploadFile.objects.filter(outcome__in=[Outcome.STAGED, Outcome.WAITING])
    for name, ids in counted(pairs, run.progress):
        files = list(unsettled.filter(pk__in=ids).select_related("upload__author"))
        if not files:
            continue
        with _alone(files[0]):
            if not (recording := recordings.filter(corpus=corpus, name=name).first()):
                raise InputError(f"{name} was deleted; upload it again with its audio.")
            importer(recording, files)


@step("corpora.tables")
def import_tables(run: Run, upload: int) -> None:
    """Read the tables. They may name speakers, so ranges are planned after."""
    row = _upload(upload)
    tables = Tables(row)
    for file in tables.files():
        with _alone(file):
            tables.read(file, run.progress)
    tables.finish()
    for first in range(0, len(tables.tones), BATCH_FILES):
        rows = tables.tones[first : first + BATCH_FILES]
        # After the label files and the file names, whose syllables they go on.
        run.add(Planned("corpora.tones", {"corpus": row.corpus_id, "rows": rows}, jobs.ANALYSE))
    speakers, sent = row.corpus.speakers, row.files.filter(kind=staging.AUDIO)
    speakers.filter(recordings=None).delete()
    heard = set(sent.exclude(recording=None).values_list("recording__speaker", flat=True))
    for speaker in speakers.all():
        if speaker.pk in heard or tables.moved:
            arguments = {"corpus": row.corpus_id, "speaker": speaker.name, "upload": upload}
            run.add(Planned("corpora.range", arguments, jobs.RANGES))


@step("corpora.tones")
def label_tones(run: Run, corpus: int, rows: list[tuple[int, str, list[str]]]) -> None:
    """Give a table's tones to timed syllables, and to recordings that have no text."""
    for pk, name, tones in counted(rows, run.progress):
        file = UploadFile.objects.filter(pk=pk).first()
        if file and (recording := Recording.objects.filter(corpus=corpus, name=name).first()):
            try:
                table_tones.label_tones(
                    recording, tones, file.path, partial(staging.add_note, file)
                )
            except InputError as error:
                staging.add_note(file, f"{name} got no tones. {error}")


@step("corpora.names")
def label_by_name(run: Run, files: list[int]) -> None:
    rows = UploadFile.objects.filter(pk__in=files).select_related("upload", "recording__corpus")
    for done, file in enumerate(list(rows)):
        run.progress(done, len(files))
        labels.label_by_name(file)


@step("corpora.range")
def find_range(
    run: Run, corpus: int, speaker: str, upload: int | None = None, again: bool = False
) -> None:
    """Find a speaker's range, and plan the analyses that `upload` has not planned itself."""
    row = Speaker.objects.filter(corpus=corpus, name=speaker).first()
    if row is None or not row.recordings.exists():
        return
    # Release 0.1.0 looked for no creak, and its range may be that of a formant.
    old = row.recordings.filter(pitch__isnull=False, pitch__creak__isnull=True)
    if upload or again or row.found_floor is None or old.exists():
        pitch_tracking.update_range(row, run.progress)
    files = UploadFile.objects.filter(upload=upload, kind=staging.AUDIO, outcome=Outcome.IMPORTED)
    planned = set(files.filter(recording__speaker=row).values_list("recording__name", flat=True))
    others = (each for each in pitch_tracking.outdated(row) if each[0] not in planned)
    for names in batches(others, BATCH_SECONDS):
        run.add(Planned("corpora.analyse", {"corpus": corpus, "names": names}, jobs.ANALYSE))


@step("corpora.analyse")
def analyse(run: Run, corpus: int, names: list[str]) -> None:
    ids = list(Recording.objects.filter(corpus=corpus, name__in=names).values_list("pk", flat=True))

    def report(done: int, share: float) -> None:
        run.progress(done + share, len(ids))

    for done, pk in enumerate(ids):
        report(done, 0)
        pitch_tracking.analyse_recording(pk, partial(report, done))


@step("corpora.align")
def align(run: Run, corpus: int) -> None:
    """Plan an aligner for each voice that has transcripts waiting."""
    for voice, speakers in aligning.waiting_by_voice(Corpus.objects.get(pk=corpus)).items():
        arguments = {"corpus": corpus, "voice": voice, "speakers": speakers}
        run.add(Planned("corpora.train-aligner", arguments, run.stage))


@step("corpora.train-aligner")
def train_aligner(run: Run, corpus: int, voice: int, speakers: list[int]) -> None:
    waiting = aligning.prepare(Corpus.objects.get(pk=corpus), voice, speakers, run.progress)
    for ids in batches(waiting, BATCH_SECONDS):
        arguments = {"corpus": corpus, "voice": voice, "ids": ids}
        run.add(Planned("corpora.apply-aligner", arguments, run.stage))


@step("corpora.apply-aligner")
def apply_aligner(run: Run, corpus: int, voice: int, ids: list[int]) -> None:
    aligning.align_recordings(Corpus.objects.get(pk=corpus), voice, ids, run.progress)


@step("corpora.long")
def split_long(run: Run, upload: int) -> None:
    """Split the long recordings that an upload brought or labelled."""
    row = _upload(upload)
    tier = "" if row.settings.split == PAUSES else row.settings.split
    long = row.files.filter(recording__duration__gt=splitting.LONG_SECONDS)
    for file in {file.recording_id: file for file in long.order_by("-kind")}.values():
        assert file.recording
        try:
            note = splitting.split(file.recording, tier, splitting.PAUSE, run.progress)
        except InputError as error:
            note = f"It was left whole. {error}"
        staging.add_note(file, note)
    run.add(Planned("corpora.align", {"corpus": row.corpus_id}, run.stage))


@step("corpora.split")
def split(run: Run, recording: int, tier: str, pause: float) -> None:
    row = Recording.objects.get(pk=recording)
    splitting.split(row, tier, pause, run.progress)
    arguments = {"corpus": row.corpus_id, "speaker": row.speaker.name}
    run.add(Planned("corpora.range", arguments, run.stage))
    run.add(jobs.alignment(row.corpus))


@step("corpora.clear")
def clear(run: Run, upload: int) -> None:
    staging.clear_settled(_upload(upload))


@step(retoning.RENAME_STEP)
def rename_tones(
    run: Run, corpus: int, renames: dict[str, str], since: str, author: int | None
) -> None:
    rows = Recording.objects.filter(corpus=corpus).select_related("corpus", "annotation")
    user = get_user_model().objects.filter(pk=author or 0).first()
    for pk in counted(list(rows.values_list("pk", flat=True)), run.progress):
        if recording := rows.filter(pk=pk).first():
            retoning.rename_in(recording, renames, since, user)


@step("corpora.give-tone")
def give_tone(run: Run, ids: list[int], tone: str, author: int | None) -> None:
    rows = Recording.objects.select_related("corpus", "annotation")
    user = get_user_model().objects.filter(pk=author or 0).first()
    for pk in counted(ids, run.progress):
        if recording := rows.filter(pk=pk).first():
            retoning.give_tone(recording, tone, user)
