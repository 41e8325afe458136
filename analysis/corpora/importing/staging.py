"""Keep an upload's files in storage until a worker imports them."""

import io
import re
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
from analysis.prosody.formats.creak_files import CREAK_SUFFIX
from analysis.prosody.formats.json_rows import JSON_SUFFIXES
from analysis.prosody.formats.labels import LABEL_SUFFIXES, TEXT_SUFFIXES
from analysis.prosody.formats.laryngograph_files import LARYNGOGRAPH_SUFFIXES
from analysis.prosody.formats.pitch_files import PITCH_TIER_SUFFIXES, POINT_PROCESS_SUFFIXES
from analysis.prosody.formats.pitch_tables import is_pitch_table
from analysis.prosody.formats.text import decode
from analysis.prosody.formats.workbooks import WORKBOOK_SUFFIXES, is_workbook
from toneweb import storage

Outcome = UploadFile.Outcome


@dataclass(frozen=True)
class Kind:
    suffixes: frozenset[str]
    max_size: int


AUDIO, LABELS, ARCHIVE, OTHER = "audio", "labels", "archive", "other"
TRANSCRIPT, TABLE, PITCH, MANIFEST = "transcript", "table", "pitch", "manifest"
LARYNGOGRAPH = "laryngograph"
MANIFEST_NAME = "toneweb-corpus.json"
NOT_READ = "Only audio, labels, transcripts, tables, Praat's pitch files and zips are read."
_TRANSCRIPT_SUFFIXES = TEXT_SUFFIXES | {".trn"}
# Text that is plainly something else, however its lines may look.
_NOT_DATA = re.compile(
    r"\.(md|rst|html?|css|js|py|ipynb|r|m|sh|pl|praat|ya?ml|toml|ini|log|svg|tex)"
)
KINDS = {
    AUDIO: Kind(AUDIO_SUFFIXES, 2 * 10**9),
    # One with audio's suffix is staged as that, until the other files' names are known.
    LARYNGOGRAPH: Kind(LARYNGOGRAPH_SUFFIXES, 2 * 10**9),
    LABELS: Kind(LABEL_SUFFIXES | _TRANSCRIPT_SUFFIXES, 50 * 10**6),
    # Staged as labels, until the content shows that there are no times.
    TRANSCRIPT: Kind(_TRANSCRIPT_SUFFIXES, 50 * 10**6),
    TABLE: Kind(WORKBOOK_SUFFIXES | JSON_SUFFIXES, 50 * 10**6),
    PITCH: Kind(PITCH_TIER_SUFFIXES | POINT_PROCESS_SUFFIXES | {CREAK_SUFFIX.lower()}, 200 * 10**6),
    MANIFEST: Kind(frozenset(), 200 * 10**6),
    ARCHIVE: Kind(archives.ARCHIVE_SUFFIXES, archives.MAX_UNPACKED),
}


@dataclass(frozen=True)
class Incoming:
    """A file on its way in, which is opened only if it is wanted."""

    path: str
    size: int
    open: Callable[[], IO[bytes]]
    # Its first bytes, which tell the kind of a file with an unknown suffix.
    head: Callable[[], bytes] | None = None


@dataclass(frozen=True)
class Readable:
    """A staged file, or one inside a staged zip."""

    path: str
    kind: str
    size: int
    read: Callable[[], bytes]


def readable(file: UploadFile) -> Readable:
    return Readable(file.path, file.kind, file.size, partial(storage.read, file.stored))


def kind_of(path: str, head: Callable[[], bytes] | None = None) -> str:
    """A file's kind by its name, or where that says nothing by the bytes that `head` reads."""
    if PurePosixPath(path).name.casefold() == MANIFEST_NAME:
        return MANIFEST
    suffix = PurePosixPath(path).suffix.casefold()
    known = next((name for name, kind in KINDS.items() if suffix in kind.suffixes), None)
    if not head or (known and suffix not in TEXT_SUFFIXES):
        return known or OTHER
    try:
        begun = head()
        kind = known or _kind_by_content(begun, suffix)
        if kind == LABELS and is_pitch_table(decode(begun, lenient=True)):
            return PITCH
    except (PermissionError, InputError):
        return known or OTHER
    return kind


def _kind_by_content(head: bytes, suffix: str) -> str:
    if begins_as_audio(head):
        return AUDIO
    if head.startswith(b"PK\x03\x04"):
        # Documents, slides and arrays are zips too, and say so by their suffix.
        return TABLE if is_workbook(head) else OTHER if suffix else ARCHIVE
    if is_workbook(head):
        return OTHER if suffix else TABLE
    binary = head.startswith(b"ooBinaryFile")
    text = head[:40].decode("latin-1") if binary else decode(head, lenient=True)
    if binary or "ooTextFile" in text[:100]:
        pitch = re.search("PitchTier|PointProcess", text[:100])
        return PITCH if pitch else LABELS if "TextGrid" in text[:100] else OTHER
    if _NOT_DATA.fullmatch(suffix) or not text.strip() or re.search(r"[\x01-\x08\x0e-\x19]", text):
        return OTHER
    return LABELS


def told_by_content(path: str) -> bool:
    """True if the suffix does not promise data of ours, so that other content is no fault."""
    suffix = PurePosixPath(path).suffix.casefold()
    return suffix == ".json" or not any(suffix in kind.suffixes for kind in KINDS.values())


def may_be_transcript(path: str) -> bool:
    return PurePosixPath(path).suffix.casefold() in _TRANSCRIPT_SUFFIXES or told_by_content(path)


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
        guessed = row.kind in (LABELS, TABLE) and told_by_content(row.path)
        if row.kind == OTHER or (guessed and file.size > KINDS[row.kind].max_size):
            too_large = "Its suffix is unknown, and it is too large for labels or a table."
            row.outcome, row.message = Outcome.SKIPPED, too_large if guessed else NOT_READ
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
    if kind_of(entry.path, entry.head) == ARCHIVE:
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
