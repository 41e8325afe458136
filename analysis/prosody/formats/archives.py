"""Zip files from Windows, macOS and Linux."""

import lzma
import re
import unicodedata
import zipfile
import zlib
from dataclasses import dataclass
from typing import IO

from analysis.prosody.errors import InputError
from analysis.prosody.formats.text import decode_legacy

ARCHIVE_SUFFIXES = frozenset({".zip"})

MAX_ENTRIES = 100_000
MAX_UNPACKED = 50 * 10**9
# Only digital silence packs tighter than this, and nobody has a gigabyte of it.
MAX_RATIO, SMALL = 100, 10**9

# Enough bytes to tell a format by.
HEAD = 4096

_UTF8_NAME, _ENCRYPTED = 0x800, 0x1
_FAULTS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, ValueError, OSError)
_CLUTTER = frozenset({"__macosx", "thumbs.db", "desktop.ini"})


def clean_path(path: str) -> str:
    """A relative path in composed Unicode, with forward slashes and no control characters."""
    text = re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]", "_", unicodedata.normalize("NFC", path))
    parts = [part for part in re.split(r"[/\\]", text) if part.strip() not in ("", ".")]
    if not parts or ".." in parts or re.match(r"[/\\]|[A-Za-z]:[/\\]", text):
        raise InputError(
            f"The path “{text[:100]}” leads out of its folder; pack the files again from inside it."
        )
    return "/".join(parts)


def is_clutter(path: str) -> bool:
    """True for hidden files and for what Finder and Explorer leave in a folder."""
    return any(part.startswith(".") or part.casefold() in _CLUTTER for part in path.split("/"))


@dataclass(frozen=True)
class Entry:
    path: str
    size: int
    archive: zipfile.ZipFile
    info: zipfile.ZipInfo

    def head(self) -> bytes:
        return self.read(HEAD)

    def read(self, count: int | None = None) -> bytes:
        """Its content or the first `count` bytes, and never more than `size` bytes."""
        if self.info.flag_bits & _ENCRYPTED:
            raise InputError("This file is locked with a password; zip it again without one.")
        try:
            with self.archive.open(self.info) as file:
                return file.read(count or self.size + 1)
        except NotImplementedError:
            raise InputError(
                "This file is packed by an unusual method; zip it again with Deflate."
            ) from None
        except _FAULTS as error:
            raise InputError("This file is damaged inside the zip; zip it again.") from error


def entries(file: IO[bytes], *, language: str = "other") -> list[Entry]:
    """The files of a zip, in order of path. One past the limits is refused before unpacking."""
    try:
        archive = zipfile.ZipFile(file)
    except (*_FAULTS, NotImplementedError) as error:
        raise InputError("This file is damaged or is not a zip; zip the folder again.") from error
    infos = archive.infolist()
    if len(infos) > MAX_ENTRIES:
        raise InputError(f"This zip has more than {MAX_ENTRIES:,} files; split it into several.")
    size = sum(info.file_size for info in infos)
    if size > min(MAX_UNPACKED, max(SMALL, MAX_RATIO * file.seek(0, 2))):
        raise InputError(f"This zip unpacks to {size / 1e9:.1f} GB; split it into smaller ones.")
    named = [(_name(info, language), info) for info in infos]
    found = [
        Entry(clean_path(name), info.file_size, archive, info)
        for name, info in named
        if not name.endswith(("/", "\\"))
    ]
    return sorted((each for each in found if not is_clutter(each.path)), key=lambda each: each.path)


def _name(info: zipfile.ZipInfo, language: str) -> str:
    """macOS writes UTF-8 without saying so, and Windows the machine's own code page."""
    if info.flag_bits & _UTF8_NAME:
        return info.orig_filename
    raw = info.orig_filename.encode("cp437")
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        legacy = decode_legacy(raw, language)
        return legacy[0] if legacy and legacy[1] != "Windows-1252" else info.orig_filename
