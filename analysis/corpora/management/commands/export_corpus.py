from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from analysis.corpora import catalogue, exporting
from analysis.prosody.errors import InputError
from toneweb import commands


class Command(commands.Command):
    help = "Write a corpus as audio, TextGrids, PitchTiers and PointProcesses."
    uses_database = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", metavar="NAME", help="The corpus's name.")
        parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="Output folder.")
        parser.add_argument("--project", help="The project's name, if several have such a corpus.")
        parser.add_argument(
            "--overwrite", action="store_true", help="Replace files that differ from the export."
        )

    def handle(self, *args: Any, **options: Any) -> None:
        corpus, out = catalogue.find_corpus(options["name"], options["project"]), options["out"]
        ids = exporting.recording_ids(corpus)
        if out.exists() and not out.is_dir():
            raise InputError(f"{out} is a file; give a folder for the output.")
        out.mkdir(parents=True, exist_ok=True)
        for name, data in exporting.exported_files(corpus, commands.progress(ids, "Exporting")):
            path = out / name
            # It may be the user's own TextGrid, or an export that was corrected in Praat.
            if not options["overwrite"] and path.exists() and path.read_bytes() != data:
                raise InputError(
                    f"{path} exists and differs; choose another folder, or add --overwrite."
                )
            path.write_bytes(data)
        self.stdout.write(f"{corpus.name}: {len(ids)} recordings were written to {out}.")
