"""Users' files, on disk or in an object store. A project's files all lie under its `folder`."""

import contextlib

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage


def write(name: str, data: bytes) -> str:
    """Store `data` as `name`, replacing what an interrupted attempt may have left there."""
    default_storage.delete(name)
    try:
        return default_storage.save(name, ContentFile(data))
    except OSError:
        default_storage.delete(name)
        raise


def read(name: str) -> bytes:
    with default_storage.open(name) as file:
        return file.read()


def delete_folder(folder: str) -> None:
    try:
        folders, files = default_storage.listdir(folder)
    except FileNotFoundError:
        return
    for name in files:
        default_storage.delete(f"{folder}/{name}")
    for name in folders:
        delete_folder(f"{folder}/{name}")
    # A step that is still running may have written to it since.
    with contextlib.suppress(OSError):
        default_storage.delete(folder)
