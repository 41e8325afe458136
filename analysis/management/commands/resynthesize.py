from argparse import ArgumentParser
from collections.abc import Collection
from pathlib import Path
from typing import Any

from analysis.management.audio_inputs import audio_groups
from analysis.management.pitch_options import FileAnalyser, add_pitch_options
from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import AUDIO_SUFFIXES, wav_bytes
from analysis.prosody.formats.inputs import (
    Group,
    group_by_stem,
    prepare_output,
    process_each,
    stem_key,
)
from analysis.prosody.formats.medium import Medium
from analysis.prosody.formats.pitch_files import (
    PITCH_TIER_SUFFIXES,
    POINT_PROCESS_SUFFIXES,
    read_pitch_tier,
    read_point_process,
)
from toneweb import commands


class Command(commands.Command):
    help = "Give recordings the F0 of their PitchTiers by TD-PSOLA: writes STEM.wav."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("input", nargs="+", type=Path, help="audio files or folders")
        parser.add_argument(
            "--pitch",
            required=True,
            type=Path,
            metavar="FILE_OR_DIR",
            help="a folder with STEM.PitchTier for each recording, or one PitchTier for all",
        )
        parser.add_argument(
            "--marks",
            type=Path,
            metavar="FILE_OR_DIR",
            help="STEM.PointProcess files to use; by default the marks are placed anew",
        )
        parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="output folder")
        add_pitch_options(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        from analysis.prosody.pitch.psola import resynthesize

        analyser, out = FileAnalyser(options), Path(options["out"])
        groups = audio_groups(
            options["input"],
            {"audio": AUDIO_SUFFIXES},
            out=out,
            report=self.stderr.write,
            wish=analyser.signals,
        )
        tiers = _Partners(Path(options["pitch"]), "PitchTier", PITCH_TIER_SUFFIXES)
        points = None
        if options["marks"]:
            points = _Partners(Path(options["marks"]), "PointProcess", POINT_PROCESS_SUFFIXES)
            if points.single and len(groups) > 1:
                raise InputError("One PointProcess fits one recording; give --marks a folder.")
        prepare_output(out, groups, [".wav"])

        def work(group: Group) -> None:
            def report(note: str) -> None:
                self.stdout.write(f"{group.stem}: {note}")

            tier = tiers.read(group)
            sound = analyser.read_group(group, self.stderr.write)
            medium = Medium(group.stem, lambda: (sound.rate, sound.duration))
            target = read_pitch_tier(tier, report=report, medium=medium)
            found = analyser.analyse(sound)
            marks = found.marks
            if points:
                marks = read_point_process(points.read(group), report=report, medium=medium)
            if len(marks) < 2:
                report("No voiced speech was found, so nothing changes.")
            elif not len(target):
                raise InputError("The PitchTier has no points; add at least one.")
            elif target.times[0] > sound.duration:
                raise InputError(
                    f"The PitchTier starts at {target.times[0]:g} s, after the recording ends; "
                    "give its times in seconds from the recording's start."
                )
            result = resynthesize(sound, marks, target, original=found.contour, report=report)
            (out / f"{group.stem}.wav").write_bytes(wav_bytes(result))

        process_each(commands.progress(groups, "Resynthesising"), work, self.stderr.write)


class _Partners:
    """The file that goes with each recording: one given by name, or a folder's by stem."""

    def __init__(self, path: Path, kind: str, suffixes: Collection[str]) -> None:
        self.path, self.kind, self.single = path, kind, not path.is_dir()
        groups = group_by_stem([path], {kind: suffixes})
        self.files = {stem_key(group.stem): group.files[kind] for group in groups}

    def read(self, group: Group) -> bytes:
        file = self.path if self.single else self.files.get(stem_key(group.stem))
        if file is None:
            raise InputError(f"There is no {group.stem}.{self.kind} in {self.path}; add it there.")
        return file.read_bytes()
