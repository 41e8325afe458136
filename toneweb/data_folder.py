"""The folder that holds the database, uploads and generated secrets."""

import os
import secrets
import tempfile
from pathlib import Path

import platformdirs


def locate() -> Path:
    """`TONEWEB_DATA` or the user's data folder, created on first use."""
    folder = Path(os.environ.get("TONEWEB_DATA") or platformdirs.user_data_dir("toneweb", False))
    folder = folder.expanduser().resolve()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise SystemExit(
            f"Cannot use {folder} as the data folder ({error.strerror}); set TONEWEB_DATA."
        ) from None
    return folder


def secret(path: Path) -> str:
    """The secret kept at `path`. Processes that start together agree on one value."""
    if not path.exists():
        handle, draft = tempfile.mkstemp(dir=path.parent)
        with os.fdopen(handle, "w") as file:
            file.write(secrets.token_urlsafe(48))
        try:
            os.link(draft, path)
        except FileExistsError:
            pass
        except OSError:  # a file system without hard links
            Path(draft).replace(path)
        Path(draft).unlink(missing_ok=True)
    return path.read_text().strip()


def cache() -> Path:
    """Where compiled code is kept. Data folders share it, so only the first start compiles."""
    return Path(platformdirs.user_cache_dir("toneweb", False))
