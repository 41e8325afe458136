"""`backup`: all rows and files in one zip."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils import timezone

from toneweb import commands
from toneweb.backups.archive import back_up


class Command(commands.Command):
    # It does not migrate, so a new release can back up the data before upgrading it.
    help = "Write the database and all files to one zip. The server may keep running."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path, help="a new file, or a folder for a dated one")

    def handle(self, *args: Any, path: Path, **options: Any) -> None:
        if path.is_dir():
            path /= f"toneweb-{timezone.now():%Y%m%d-%H%M%S}.zip"
        made = back_up(path)
        self.stdout.write(f"Backed up {made.rows:,} rows and {made.files:,} files to {path}")
        if made.missing:
            self.stderr.write(
                f"Storage lacks {len(made.missing):,} of the files that the database names, such "
                f"as {made.missing[0]}; check TONEWEB_FILES."
            )
            raise SystemExit(1)
