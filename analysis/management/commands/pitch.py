from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from analysis.management.audio_inputs import audio_groups
from analysis.management.pitch_options import FileAnalyser, add_pitch_options
from analysis.prosody.formats.audio import AUDIO_SUFFIXES
from analysis.prosody.formats.creak_files import CREAK_SUFFIX, creak_text
from analysis.prosody.formats.inputs import Group, prepare_output, process_each
from analysis.prosody.formats.pitch_files import pitch_tier_text, point_process_text
from toneweb import commands


class Command(commands.Command):
    help = (
        "Find F0, pitch marks and creak: writes STEM.PitchTier, STEM.PointProcess and STEM.Creak."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("input", nargs="+", type=Path, help="audio files or folders")
        parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="output folder")
        add_pitch_options(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        analyser, out = FileAnalyser(options), Path(options["out"])
        groups = audio_groups(
            options["input"],
            {"audio": AUDIO_SUFFIXES},
            out=out,
            report=self.stderr.write,
            wish=analyser.signals,
        )
        prepare_output(out, groups, [".PitchTier", ".PointProcess", CREAK_SUFFIX])

        def work(group: Group) -> None:
            sound = analyser.read_group(group, self.stderr.write)
            result = analyser.analyse(sound)
            for suffix, text in (
                (".PitchTier", pitch_tier_text(result.contour, sound.duration)),
                (".PointProcess", point_process_text(result.marks, sound.duration)),
                (CREAK_SUFFIX, creak_text(result.creak or (), sound.duration)),
            ):
                (out / f"{group.stem}{suffix}").write_text(text, encoding="utf-8")
            for warning in result.warnings:
                self.stdout.write(f"{group.stem}: {warning}")

        process_each(commands.progress(groups, "Tracking F0"), work, self.stderr.write)
