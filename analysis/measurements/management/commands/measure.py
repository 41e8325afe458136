from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from analysis.corpora import catalogue, jobs
from analysis.measurements import measure_cache, measure_files, measure_reports
from analysis.measurements.measure_files import FILES, MeasureSettings
from analysis.measurements.measure_table import SyllableTable
from analysis.measurements.measuring import measure_recordings
from analysis.prosody import options as settings_options
from analysis.prosody.errors import InputError
from toneweb import commands

_OPTIONS = settings_options.describe(MeasureSettings)


class Command(commands.Command):
    help = (
        "Measure a corpus: writes syllables.csv, a row per syllable, and contours.csv, per point."
    )
    uses_database = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", metavar="NAME", help="The corpus's name.")
        parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="Output folder.")
        parser.add_argument("--project", help="The project's name, if several have such a corpus.")
        for each in _OPTIONS:
            default = f" The default is {each.default}." if each.default else ""
            parser.add_argument(f"--{each.name}", default=each.default, help=each.help + default)

    def handle(self, *args: Any, **options: Any) -> None:
        given = {each.name: options[each.name] for each in _OPTIONS}
        settings, out = settings_options.parse(MeasureSettings, given), Path(options["out"])
        corpus = catalogue.find_corpus(options["name"], options["project"])
        if out.exists() and not out.is_dir():
            raise InputError(f"{out} is a file; give a folder for the output.")
        jobs.require_idle(corpus)
        stale = measure_cache.outdated(corpus, retry=True)
        while stale:  # again, if a recording was edited meanwhile
            measure_recordings(corpus, commands.progress(stale, "Measuring"))
            stale = measure_cache.outdated(corpus)
        table = SyllableTable(corpus, settings.speaker)
        over = measure_files.checked_over(table, settings.over)
        if not len(table) and over not in measure_files.choices(table)[2:]:
            raise InputError(f"{corpus.name} has no labelled syllable; label or align it first.")
        self._write(table, settings, out)
        self.stdout.write(f"{corpus.name}: {len(table):,} syllables were measured into {out}.")
        for note in measure_files.notes(table, over):
            self.stdout.write(note)
        for flag, count, meaning in measure_reports.flag_counts(table).rows:
            self.stdout.write(f"{count:,} flagged {flag}: {meaning}")

    def _write(self, table: SyllableTable, settings: MeasureSettings, out: Path) -> None:
        """Both files or neither, so that half a table is never taken for the whole."""
        out.mkdir(parents=True, exist_ok=True)
        drafts = {name: out / f".{name}.part" for name in FILES}
        try:
            for name, draft in drafts.items():
                made = measure_files.pieces(table, name, settings)
                with draft.open("wb") as file:
                    file.writelines(commands.progress(made, f"Writing {name}"))
            for name, draft in drafts.items():
                draft.replace(out / name)
        finally:
            for draft in drafts.values():
                draft.unlink(missing_ok=True)
