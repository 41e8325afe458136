from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from analysis.prosody.formats.inputs import Group, group_by_stem, prepare_output, process_each
from analysis.prosody.formats.labels import LABEL_SUFFIXES, read_labels
from analysis.prosody.formats.textgrid import textgrid_text
from analysis.prosody.languages import LANGUAGES, profile
from toneweb import commands


class Command(commands.Command):
    help = "Convert label files of any supported format: writes STEM.TextGrid in UTF-8."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("input", nargs="+", type=Path, help="label files or folders")
        parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="output folder")
        parser.add_argument(
            "--language",
            default="other",
            help=f"one of {', '.join(LANGUAGES)}: its code pages are tried on text not in Unicode",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        language, out = profile(options["language"]).code, Path(options["out"])
        groups = group_by_stem(options["input"], {"label": LABEL_SUFFIXES}, out=out)
        prepare_output(out, groups, [".TextGrid"])

        def work(group: Group) -> None:
            annotation = read_labels(
                group.files["label"].read_bytes(),
                language=language,
                report=lambda note: self.stdout.write(f"{group.stem}: {note}"),
            )
            (out / f"{group.stem}.TextGrid").write_bytes(textgrid_text(annotation).encode())

        process_each(commands.progress(groups, "Converting"), work, self.stderr.write)
