"""Users' files, on disk or in an object store. A project's files all lie under its `folder`."""

import contextlib
import errno
import os
import shutil
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.files.base import ContentFile, File
from django.core.files.storage import FileSystemStorage, default_storage

UNFINISHED = ".unfinished"


class FolderStorage(FileSystemStorage):
    """As in an object store, a file appears whole or not at all, and replaces one of its name."""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_overwrite=True, **options)

    def _save(self, name: str, content: File) -> str:
        path = Path(self.path(name))
        path.parent.mkdir(parents=True, exist_ok=True)
        need_room(path.parent, content.size)
        draft = path.with_name(uuid.uuid4().hex + UNFINISHED)
        try:
            with draft.open("wb") as file:
                for chunk in content.chunks(1 << 20):
                    file.write(chunk)
                file.flush()
                # The row that names this file will survive a power cut, so the file must too.
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
        return name

    def versions(self, folder: str) -> Iterator[tuple[str, str]]:
        for parent, _, files in os.walk(self.path(folder)):
            for path in (Path(parent, name) for name in files if not name.endswith(UNFINISHED)):
                with contextlib.suppress(FileNotFoundError):
                    stat = path.stat()
                    name = path.relative_to(self.location).as_posix()
                    yield name, f"{stat.st_ino} {stat.st_mtime_ns}"

    def delete_folder(self, folder: str) -> None:
        # A step that is still running may write to it meanwhile.
        shutil.rmtree(self.path(folder), ignore_errors=True)


def need_room(folder: Path, size: int) -> None:
    """Files stop short of filling the disk, so that the database has room for answers."""
    if shutil.disk_usage(folder).free - size < settings.KEEP_FREE_BYTES:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def write(name: str, data: bytes) -> str:
    """Store `data` as `name`, replacing what an earlier attempt may have left there."""
    return default_storage.save(name, ContentFile(data))


def read(name: str) -> bytes:
    with default_storage.open(name) as file:
        return file.read()


def listing(folder: str = "projects") -> dict[str, str]:
    """Every file under `folder`, at any depth, with a word that changes when the file does."""
    if hasattr(default_storage, "versions"):
        return dict(default_storage.versions(folder))
    found = {}
    with contextlib.suppress(FileNotFoundError):
        folders, files = default_storage.listdir(folder)
        for name in (f"{folder}/{each}" for each in files):
            found[name] = default_storage.get_modified_time(name).isoformat()
        for name in folders:
            found |= listing(f"{folder}/{name}")
    return found


def delete_folder(folder: str) -> None:
    if hasattr(default_storage, "delete_folder"):
        default_storage.delete_folder(folder)
    else:
        for name in listing(folder):
            default_storage.delete(name)
