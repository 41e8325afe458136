"""The options and the analysis that the commands on audio files share."""

from argparse import ArgumentParser
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from analysis.management.audio_inputs import LARYNGOGRAPH
from analysis.prosody import options
from analysis.prosody.formats.audio import read_audio
from analysis.prosody.formats.inputs import Group
from analysis.prosody.formats.laryngograph_files import USE, WISHES
from analysis.prosody.formats.text import Report, unheard
from analysis.prosody.pitch.analysis import PitchAnalysis, PitchSettings, analyse, settings_for
from analysis.prosody.pitch.laryngograph import (
    SoundWithLaryngograph,
    read_signal,
    read_with_laryngograph,
    speech_channel,
)
from analysis.prosody.pitch.range import HIGHEST, LOWEST, PitchRange, find_range
from analysis.prosody.sound import Sound


def add_laryngograph_files(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--laryngograph-files",
        choices=WISHES,
        default=USE,
        help="files named as X_EGG.wav or X.egg: use them, ignore them, or take them for speech",
    )


def add_pitch_options(parser: ArgumentParser) -> None:
    for end in ("floor", "ceiling"):
        parser.add_argument(
            f"--{end}", type=float, metavar="HZ", help=f"pitch {end}; by default found per file"
        )
    parser.add_argument(
        "--channel", type=int, metavar="N", help="use only this channel, counted from 1"
    )
    add_laryngograph_files(parser)
    for each in options.describe(PitchSettings):
        parser.add_argument(
            f"--{each.name.replace('_', '-')}",
            default=each.default,
            metavar="|".join(each.choices) or ("yes|no" if isinstance(each.default, bool) else "N"),
            help=f"{each.label}; by default {each.default}",
        )


class FileAnalyser:
    """Reads and analyses files as the options say. Bad options are refused on creation."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        names = [each.name for each in options.describe(PitchSettings)]
        self.settings = options.parse(PitchSettings, {name: values[name] for name in names})
        self.channel = None if values["channel"] is None else values["channel"] - 1
        self.speech_channel = self.channel
        if self.settings.laryngograph:
            self.channel = speech_channel(self.settings.laryngograph - 1, self.channel)
        self.signals = values.get("laryngograph_files", USE)
        self.floor, self.ceiling = values["floor"], values["ceiling"]
        self.widest = PitchRange(
            LOWEST if self.floor is None else self.floor,
            HIGHEST if self.ceiling is None else self.ceiling,
        )

    def read(self, path: Path, report: Report = unheard) -> Sound:
        if contact := self.settings.laryngograph:
            return read_with_laryngograph(path, contact - 1, self.channel, report=report)
        return read_audio(path, channel=self.channel, report=report)

    def read_group(self, group: Group, report: Report) -> Sound:
        """A group's audio, with its laryngograph's own file if it has one."""

        def named(note: str) -> None:
            report(f"{group.stem}: {note}")

        if not (file := group.files.get(LARYNGOGRAPH)):
            return self.read(group.files["audio"], named)
        speech = read_audio(group.files["audio"], channel=self.speech_channel, report=named)
        signal = read_signal(file, speech.duration, lambda note: report(f"{file.name}: {note}"))
        named(f"F0 and marks are taken from the laryngograph's signal in {file.name}.")
        return SoundWithLaryngograph(speech.samples, speech.rate, signal)

    def analyse(self, sound: Sound) -> PitchAnalysis:
        return analyse(sound, self._range(sound), settings_for(sound, self.settings))

    def _range(self, sound: Sound) -> PitchRange:
        if self.floor and self.ceiling:
            return self.widest
        found = find_range(
            [sound.laryngograph if isinstance(sound, SoundWithLaryngograph) else sound]
        )
        # The end that is found leaves at least an octave to the end that is given.
        if self.floor:
            return PitchRange(self.floor, min(max(found.ceiling, 2 * self.floor), HIGHEST))
        if self.ceiling:
            return PitchRange(max(min(found.floor, self.ceiling / 2), LOWEST), self.ceiling)
        return found
