import random
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from analysis.corpora.importing.tone_labels import typed_doubt
from analysis.management.audio_inputs import audio_groups
from analysis.management.pitch_options import add_laryngograph_files
from analysis.prosody.alignment.aligner import train
from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import AUDIO_SUFFIXES, read_audio
from analysis.prosody.formats.inputs import Group, prepare_output, process_each
from analysis.prosody.formats.text import Report, decode, unheard
from analysis.prosody.formats.textgrid import textgrid_text
from analysis.prosody.languages import LANGUAGES, doubts
from analysis.prosody.languages.base import FOREIGN
from analysis.prosody.languages.transcripts import MAX_CHARACTERS, Transcript, read_transcript
from analysis.prosody.sound import Sound
from toneweb import commands

# A folder with this many recordings is taken for a speaker, and gets an aligner of its own.
_OWN_ALIGNER = 20


class Command(commands.Command):
    help = "Find syllable boundaries from audio and STEM.txt: writes STEM.TextGrid."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("input", nargs="+", type=Path, help="audio and text files, or folders")
        parser.add_argument("--language", required=True, choices=LANGUAGES)
        parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="output folder")
        parser.add_argument(
            "--channel", type=int, metavar="N", help="the channel to use, from 1 (default: a mix)"
        )
        add_laryngograph_files(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        self.language, self.channel, out = options["language"], options["channel"], options["out"]
        if self.channel is not None and self.channel < 1:
            raise InputError("Channels count from 1; give --channel 1 for the left one.")
        kinds = {"audio": AUDIO_SUFFIXES, "text": {".txt"}}
        found = audio_groups(
            options["input"],
            kinds,
            out=Path(out),
            report=self.stderr.write,
            wish=options["laryngograph_files"],
        )
        groups = [group for group in found if "audio" in group.files]
        if not groups:
            raise InputError("The input has no audio; give each STEM.txt with its recording.")
        for group in found:
            if "audio" not in group.files:
                self.stdout.write(f"{group.files['text'].name} has no recording and was left out.")
        prepare_output(Path(out), groups, [".TextGrid"])

        sizes = Counter(group.files["audio"].parent for group in groups)

        def speaker(group: Group) -> Path | None:
            folder = group.files["audio"].parent
            return folder if sizes[folder] >= _OWN_ALIGNER else None

        aligners = {}
        for each in dict.fromkeys(map(speaker, groups)):
            sample = [group for group in groups if speaker(group) == each]
            random.Random(0).shuffle(sample)
            aligners[each] = train(self._readable(commands.progress(sample, "Learning the voice")))
        notes: dict[str, list[str]] = {}
        labels: set[str] = set()

        def work(group: Group) -> None:
            sound, transcript = self._read(
                group, lambda note: self.stderr.write(f"{group.stem}: {note}")
            )
            labels.update(each.text for each in transcript.syllables if each.doubt != FOREIGN)
            result = aligners[speaker(group)].align(sound, transcript)
            text = textgrid_text(result.annotation)
            Path(out, f"{group.stem}.TextGrid").write_text(text, encoding="utf-8")
            if doubted := doubts.in_words(doubts.count(transcript.syllables)):
                notes.setdefault(f"Tier reading marks {doubted}.", []).append(group.stem)
            if result.note:
                notes.setdefault(result.note, []).append(group.stem)

        try:
            process_each(commands.progress(groups, "Aligning"), work, self.stderr.write)
        finally:
            for note, stems in notes.items():
                self.stdout.write(f"{', '.join(stems)}: {note}")
            if doubt := typed_doubt(" ".join(labels), LANGUAGES[self.language]):
                self.stdout.write(doubt)

    def _readable(self, groups: Iterable[Group]) -> Iterator[tuple[Sound, Transcript]]:
        for group in groups:
            # It is reported when its turn comes to be aligned.
            with suppress(InputError, PermissionError):
                yield self._read(group)

    def _read(self, group: Group, report: Report = unheard) -> tuple[Sound, Transcript]:
        if "text" not in group.files:
            raise InputError(f"It has no transcript; give {group.stem}.txt with it.")
        if group.files["text"].stat().st_size > 4 * MAX_CHARACTERS:
            raise InputError("The transcript is too long; split it with its recording.")
        text = decode(group.files["text"].read_bytes(), language=self.language)
        # A line cut from a corpus's table still starts with the recording's name.
        text = text.lstrip().removeprefix(f"{group.stem}\t")
        transcript = read_transcript(text, self.language)
        channel = self.channel - 1 if self.channel else None
        return read_audio(group.files["audio"], channel=channel, report=report), transcript
