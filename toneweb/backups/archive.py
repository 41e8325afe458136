"""Write a backup of a live instance, and restore one."""

import contextlib
import json
import os
import re
import shutil
import tempfile
import time
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from django.core.files.base import File
from django.core.files.storage import default_storage
from django.utils import timezone

from analysis.prosody.errors import InputError
from toneweb import __version__, commands, storage
from toneweb.backups import tables

MANIFEST, FORMAT = "toneweb-backup.json", 1
ATTEMPTS = 5
_FILE_NAME = re.compile(rb'"(projects/[0-9]+/[a-z-]+/[0-9]+/[\w./-]+)"')


@dataclass
class Summary:
    rows: int
    files: int
    # Files that a row names, but that storage does not have.
    missing: list[str] = field(default_factory=list)


class _Files:
    """Copies storage into the zip, and on each further call what has changed since."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self.entries: dict[str, str] = {}
        self.versions: dict[str, str] = {}
        self.rounds = 0

    def copy(self) -> set[str]:
        """Returns the names that storage holds now."""
        self.rounds += 1
        found = storage.listing()
        changed = [name for name, version in found.items() if self.versions.get(name) != version]
        for name in commands.progress(changed, "Copying files"):
            entry = f"changed-{self.rounds}/{name}" if name in self.entries else f"files/{name}"
            try:
                source = default_storage.open(name)
            except FileNotFoundError:
                continue
            with contextlib.suppress(FileNotFoundError), source:
                with _entry(self.archive, entry, zipfile.ZIP_STORED) as target:
                    shutil.copyfileobj(source, target, 1 << 20)
                self.entries[name], self.versions[name] = entry, found[name]
        return found.keys() & self.entries.keys()


def _entry(archive: zipfile.ZipFile, name: str, compression: int) -> IO[bytes]:
    info = zipfile.ZipInfo(name, time.gmtime()[:6])
    info.compress_type = compression
    return archive.open(info, "w", force_zip64=True)


def back_up(path: Path) -> Summary:
    """`path` appears whole or not at all, and only its owner may read it."""
    if not tables.in_use():
        raise InputError("There is nothing to back up; check TONEWEB_DATA and DATABASE_URL.")
    if not path.parent.is_dir():
        raise InputError(f"There is no folder {path.parent}; make it first.")
    if path.exists():
        raise InputError(f"{path} exists already; give another name.")
    with tempfile.TemporaryDirectory(dir=path.parent, suffix=storage.UNFINISHED) as scratch:
        draft = Path(scratch, "zip")
        draft.touch(0o600)
        with draft.open("r+b") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
                summary = _write(archive, Path(scratch))
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    return summary


def _write(archive: zipfile.ZipFile, scratch: Path) -> Summary:
    # Files are copied both before and after the moment of the rows. One can then be missed only
    # if it came and went in between, in which case a later moment is taken.
    files, missing = _Files(archive), set[str]()
    files.copy()
    migrations = tables.applied()
    wanted = tables.at(migrations)
    for _ in range(ATTEMPTS):
        with tables.snapshot():
            present = files.copy()
            rows, named, needed = _dump(wanted, scratch)
        missing, before = named - files.entries.keys(), missing
        if missing <= before:
            break
    else:
        raise InputError("Files keep changing; back up when the running import has ended.")
    for dumped in sorted(scratch.glob("*.jsonl")):
        archive.write(dumped, f"tables/{dumped.name}")
    # What lies beside a named file, such as its waveform peaks, stays with it.
    gone = files.entries.keys() - present
    kept = present | {name for name in gone if {name, name.rpartition(".")[0]} & named}
    manifest = {
        "format": FORMAT,
        "version": __version__,
        "created": timezone.now().isoformat(),
        "migrations": migrations,
        "files": {name: files.entries[name] for name in sorted(kept)},
    }
    archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
    return Summary(rows, len(kept), sorted(missing & needed))


def _dump(wanted: list[tables.Table], folder: Path) -> tuple[int, set[str], set[str]]:
    """The number of rows, the files that they name, and those of them that have to exist."""
    rows, named, needed = -len(wanted), set[str](), set[str]()
    for table in wanted:
        with (folder / f"{table._meta.db_table}.jsonl").open("wb") as file:
            for line in tables.dump(table):
                file.write(line)
                rows += 1
                if found := [name.decode() for name in _FILE_NAME.findall(line)]:
                    named.update(found)
                    # A name inside JSON may only say where a sound once came from.
                    needed.update(value for value in json.loads(line) if value in found)
    return rows, named, needed


def restore(path: Path) -> Summary:
    """Fill an unused instance. After a failure it is unused still."""
    try:
        with zipfile.ZipFile(path) as archive, commands.schema_lock():
            summary = _restore(archive)
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, json.JSONDecodeError) as error:
        raise InputError(
            f"{path.name} is damaged or is no backup by toneweb; restore another."
        ) from error
    commands.migrate()
    return summary


def _restore(archive: zipfile.ZipFile) -> Summary:
    manifest = json.loads(archive.read(MANIFEST))
    if manifest["format"] > FORMAT:
        raise InputError(f"This backup is from toneweb {manifest['version']}; upgrade first.")
    migrations = [(app, name) for app, name in manifest["migrations"]]
    wanted = tables.at(migrations)
    for name in manifest["files"]:
        if not name.startswith("projects/") or ".." in re.split(r"[/\\]", name):
            raise zipfile.BadZipFile
    if tables.in_use():
        raise InputError(
            "This instance has accounts or projects; restore into a new TONEWEB_DATA or database."
        )
    if storage.listing():
        raise InputError("This instance's storage holds files; give an empty TONEWEB_FILES.")
    summary = Summary(-len(wanted), len(manifest["files"]))

    def lines(table: tables.Table) -> Iterator[bytes]:
        with archive.open(f"tables/{table._meta.db_table}.jsonl") as file:
            for line in file:
                summary.rows += 1
                yield line

    tables.create(migrations)
    try:
        for name, entry in commands.progress(manifest["files"].items(), "Copying files"):
            with archive.open(entry) as source:
                content = File(source)
                content.size = archive.getinfo(entry).file_size
                default_storage.save(name, content)
        tables.load({table: lines(table) for table in wanted})
    except BaseException:
        storage.delete_folder("projects")
        raise
    return summary
