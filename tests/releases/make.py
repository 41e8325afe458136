"""Make this release's data folder: `python -m tests.releases.make`. Never remake a released one."""

import io
import json
import os
import sqlite3
import tempfile
import zipfile
from contextlib import closing
from pathlib import Path

import django

from toneweb import __version__

MAX_BYTES = 10**6


def main():
    with tempfile.TemporaryDirectory() as scratch:
        for name in ("DATABASE_URL", "REDIS_URL", "TONEWEB_FILES", "TONEWEB_URL"):
            os.environ.pop(name, None)
        os.environ.update(TONEWEB_DATA=scratch, DJANGO_SETTINGS_MODULE="toneweb.settings")
        django.setup()
        from django.db import connection

        from tests.releases import filling, reading
        from toneweb import commands

        commands.migrate()
        filling.fill()
        addresses = reading.addresses()
        filling.work()  # some pages start a job when they are first opened
        recorded = reading.read(addresses)
        filling.check_full()
        connection.close()

        folder, packed = Path(scratch), io.BytesIO()
        with closing(sqlite3.connect(folder / "toneweb.sqlite3")) as database:
            database.executescript("DELETE FROM django_session; VACUUM")
        stored = (folder / "toneweb.sqlite3").read_bytes()
        assert scratch.encode() not in stored and bytes(Path.cwd()) not in stored
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_LZMA) as archive:
            archive.writestr("recorded.json", json.dumps(recorded))
            for path in [folder / "toneweb.sqlite3", *sorted((folder / "files").rglob("*"))]:
                if path.is_file():
                    archive.write(path, Path("data", path.relative_to(folder)))
    assert packed.tell() < MAX_BYTES, f"{packed.tell():,} bytes is too large"
    target = Path(__file__).with_name(f"{__version__}.zip")
    target.write_bytes(packed.getvalue())
    print(f"{target.name}: {packed.tell():,} bytes, {len(addresses)} addresses")


if __name__ == "__main__":
    main()
