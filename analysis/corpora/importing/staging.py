"""Keep an upload's files in storage until a worker imports them."""

import io
import uuid
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import IO

from django.core.files.base import ContentFile, File
from django.core.files.storage import default_storage
from django.db import transaction

from analysis.corpora.jobs import Progress, counted
from analysis.corpora.models import Upload, UploadFile
from analysis.prosody.errors import InputError
from analysis.prosody.formats import archives
from analysis.prosody.formats.audio import AUDIO_SUFFIXES, begins_as_audio
from analysis.prosody.formats.labels import LABEL_SUFFIXES, TEXT_SUFFIXES
from analysis.prosody.formats.pitch_files import PITCH_TIER_SUFFIXES, POINT_PROCESS_SUFFIXES
from toneweb import storage

Outcome = UploadFile.Outcome


@dataclass(frozen=True)
class Kind:
    suffixes: frozenset[str]
    max_size: int


AUDIO, LABELS, ARCHIVE, OTHER = "audio", "labels", "archive", "other"
TRANSCRIPT, PITCH, MANIFEST = "transcript", "pitch", "manifest"
MANIFEST_NAME = "toneweb-corpus.json"
KINDS = {
    AUDIO: Kind(AUDIO_SUFFIXES, 2 * 10**9),
    LABELS: Kind(LABEL_SUFFIXES, 50 * 10**6),
    # Staged as labels, until the content shows that there are no times.
    TRANSCRIPT: Kind(TEXT_SUFFIXES, 50 * 10**6),
    PITCH: Kind(PITCH_TIER_SUFFIXES | POINT_PROCESS_SUFFIXES, 200 * 10**6),
    MANIFEST: Kind(frozenset(), 200 * 10**6),
    ARCHIVE: Kind(archives.ARCHIVE_SUFFIXES, archives.MAX_UNPACKED),
}


@dataclass(frozen=True)
class Incoming:
    """A file on its way in, which is opened only if it is wanted."""

    path: str
    size: int
    open: Callable[[], IO[bytes]]
    # Its first bytes, which tell audio with an unknown suffix.
    head: Callable[[], bytes] | None = None


def kind_of(path: str, head: Callable[[], bytes] | None = None) -> str:
    """A file's kind by its name, or where that says nothing by the bytes that `head` reads."""
    if PurePosixPath(path).name.casefold() == MANIFEST_NAME:
        return MANIFEST
    suffix = PurePosixPath(path).suffix.casefold()
    if known := next((name for name, kind in KINDS.items() if suffix in kind.suffixes), None):
        return known
    try:
        return AUDIO if head and begins_as_audio(head()) else OTHER
    except (PermissionError, InputError):
        return OTHER


def may_be_transcript(path: str) -> bool:
    return PurePosixPath(path).suffix.casefold() in TEXT_SUFFIXES


def files_at(path: Path) -> Iterator[Incoming]:
    """A file, or all the files under a folder."""
    if not path.exists():
        raise InputError(f"There is no file or folder {path}; check its name.")
    root = path if path.is_dir() else path.parent
    for file in _walk(path, set()):
        name, size = file.relative_to(root).as_posix(), file.stat().st_size
        yield Incoming(name, size, partial(io.FileIO, file), partial(_head, file))


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(archives.HEAD)


def _walk(path: Path, seen: set[Path]) -> Iterator[Path]:
    if path.is_file():
        yield path
    elif path.is_dir() and path.resolve() not in seen:
        seen.add(path.resolve())
        for child in sorted(path.iterdir()):
            if not archives.is_clutter(child.name):
                yield from _walk(child, seen)


def stage(upload: Upload, files: Iterable[Incoming]) -> None:
    """Add files to an upload that has not been started."""
    if upload.job_id:
        raise InputError("This upload has been started; send further files as a new one.")
    folder = upload.folder
    rows = (row for file in files if (row := _staged(upload, file, folder)))
    while some := list(islice(rows, 200)):
        UploadFile.objects.bulk_create(some)


def _staged(upload: Upload, file: Incoming, folder: str) -> UploadFile | None:
    row = UploadFile(upload=upload, path="?", kind=OTHER, size=file.size)
    try:
        row.path = archives.clean_path(file.path)
        if archives.is_clutter(row.path):
            return None
        row.kind = kind_of(row.path, file.head)
        if row.kind == OTHER:
            row.outcome = Outcome.SKIPPED
            row.message = "Only audio, labels, transcripts, Praat's pitch files and zips are read."
            return row
        if file.size > (limit := KINDS[row.kind].max_size):
            raise InputError(f"It is larger than {limit // 10**6:,} MB; cut it into parts.")
        row.stored = _keep(file, f"{folder}/{uuid.uuid4().hex}")
    except InputError as error:
        row.outcome, row.message = Outcome.FAILED, str(error)
    return row


def _keep(file: Incoming, name: str) -> str:
    try:
        content = file.open()
    except PermissionError:
        raise InputError("It cannot be opened; check its permissions.") from None
    # A full disk is no fault of this file, so it stops the whole upload.
    with content:
        return default_storage.save(name, File(content))


def unpack(packed: UploadFile, progress: Progress) -> None:
    """Stage the files of a zip in its place."""
    upload = packed.upload
    folder = f"{upload.folder}/{packed.pk}"
    storage.delete_folder(folder)  # what an interrupted attempt left
    rows = []
    with default_storage.open(packed.stored) as file:
        found = archives.entries(file, language=upload.corpus.language)
        if not found:
            raise InputError("This zip is empty; zip the folder again.")
        for entry in counted(found, progress):
            opener = partial(_open_entry, entry)
            rows.append(
                _staged(
                    upload,
                    Incoming(f"{packed.path}/{entry.path}", entry.size, opener, entry.head),
                    folder,
                )
            )
    with transaction.atomic():
        UploadFile.objects.bulk_create(filter(None, rows), batch_size=200)
        settle(packed, Outcome.IMPORTED)


def _open_entry(entry: archives.Entry) -> ContentFile:
    if kind_of(entry.path) == ARCHIVE:
        raise InputError("A zip inside a zip is not opened; upload it by itself.")
    return ContentFile(entry.read())


def settle(file: UploadFile, outcome: str, message: str = "") -> None:
    """Record what became of a file."""
    file.outcome, file.message = outcome, message
    file.save(update_fields=["outcome", "message", "recording"])


def add_note(file: UploadFile, note: str) -> None:
    if note not in file.message:
        settle(file, file.outcome, f"{file.message} {note}".strip())


def first_notes(notes: list[str], count: int = 5) -> list[str]:
    more = [f"There are {len(notes) - count:,} more such notes."] if len(notes) > count else []
    return notes[:count] + more


def clear_settled(upload: Upload) -> None:
    """Delete the staged copies that the corpus no longer needs."""
    files = UploadFile.objects.filter(upload__corpus=upload.corpus_id).exclude(stored="")
    done = list(
        files.exclude(outcome__in=[Outcome.STAGED, Outcome.WAITING]).values_list("pk", "stored")
    )
    for first in range(0, len(done), 500):
        ids, names = zip(*done[first : first + 500], strict=True)
        for name in names:
            default_storage.delete(name)
        UploadFile.objects.filter(pk__in=ids).update(stored="")
    if not files.filter(upload=upload).exists():
        storage.delete_folder(upload.folder)
