from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from analysis.management.audio_inputs import medium_of
from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import AUDIO_SUFFIXES, MAX_RATE, MIN_RATE
from analysis.prosody.formats.inputs import (
    Group,
    files_in,
    group_by_stem,
    prepare_output,
    process_each,
    stem_key,
)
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
        parser.add_argument(
            "--rate",
            type=int,
            default=0,
            metavar="HZ",
            help="for times in samples; by default that of the audio with the same stem",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        language, out = profile(options["language"]).code, Path(options["out"])
        if (rate := options["rate"]) and not MIN_RATE <= rate <= MAX_RATE:
            raise InputError(f"Give --rate in hertz, from {MIN_RATE} to {MAX_RATE}.")
        groups = group_by_stem(options["input"], {"label": LABEL_SUFFIXES}, out=out)
        prepare_output(out, groups, [".TextGrid"])
        sounds = _sounds(options["input"], out)

        def work(group: Group) -> None:
            own = sounds.get(stem_key(group.stem), [])
            near = [each for each in own if each.parent == group.files["label"].parent] or own
            annotation = read_labels(
                group.files["label"].read_bytes(),
                language=language,
                medium=medium_of(group.stem, near[0] if len(near) == 1 else None, rate),
                report=lambda note: self.stdout.write(f"{group.stem}: {note}"),
            )
            (out / f"{group.stem}.TextGrid").write_bytes(textgrid_text(annotation).encode())

        process_each(commands.progress(groups, "Converting"), work, self.stderr.write)


def _sounds(paths: list[Path], out: Path) -> dict[str, list[Path]]:
    """By stem, the audio files in the input and beside those given by name."""
    folders = {Path(path).parent for path in paths if Path(path).is_file()}
    beside = (file for folder in folders for file in folder.iterdir())
    found: dict[str, list[Path]] = {}
    for file in {*files_in(paths, out), *beside}:
        if file.suffix.lower() in AUDIO_SUFFIXES:
            found.setdefault(stem_key(file.stem), []).append(file)
    return found
