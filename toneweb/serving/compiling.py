"""Fills numba's cache in the background, once for each installation and upgrade."""

import hashlib
import os
import sys
from importlib.metadata import version
from pathlib import Path

from analysis import prosody


def stamp() -> Path:
    """The file that says the cache is full. Its name changes with what numba checks."""
    sources = sorted(Path(prosody.__file__).parent.rglob("*.py"))
    state = [sys.version, version("numba"), [(str(each), each.stat().st_mtime) for each in sources]]
    digest = hashlib.sha256(repr(state).encode()).hexdigest()[:16]
    return Path(os.environ["NUMBA_CACHE_DIR"], f"{digest}.compiled")


def compile_all() -> None:
    from analysis.prosody.precompile import rehearse

    done = stamp()
    rehearse()
    done.touch()
