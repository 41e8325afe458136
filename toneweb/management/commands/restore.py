"""`restore`: an instance from a backup."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from toneweb import commands
from toneweb.backups.archive import restore


class Command(commands.Command):
    help = "Fill an empty instance from a backup. Start its server afterwards."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path, help="a zip that `backup` wrote")

    def handle(self, *args: Any, path: Path, **options: Any) -> None:
        made = restore(path)
        self.stdout.write(f"Restored {made.rows:,} rows and {made.files:,} files.")
