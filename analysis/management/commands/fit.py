import csv
import json
from argparse import ArgumentParser
from dataclasses import replace
from pathlib import Path
from typing import Any

from analysis.management.audio_inputs import audio_groups, medium_of
from analysis.management.pitch_options import FileAnalyser, add_pitch_options
from analysis.prosody import options as settings_options
from analysis.prosody.annotation import Annotation
from analysis.prosody.contour import Contour
from analysis.prosody.contours.fits import Table
from analysis.prosody.contours.methods import METHODS, Fit, Method, fit, method
from analysis.prosody.contours.named_rows import named_table
from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import AUDIO_SUFFIXES
from analysis.prosody.formats.inputs import Group, prepare_output, process_each
from analysis.prosody.formats.pitch_files import pitch_tier_text, read_pitch_tier
from analysis.prosody.formats.text import Report
from analysis.prosody.formats.textgrid import TEXTGRID_SUFFIXES, read_textgrid
from analysis.prosody.languages import LANGUAGES, profile
from analysis.prosody.languages.syllables import utterance_of
from analysis.prosody.pitch.creak_tier import to_fit
from analysis.prosody.utterance import Example, Utterance
from toneweb import commands
from toneweb.reports.tables import spreadsheet_value

_KINDS = {"PitchTier": [".PitchTier"], "audio": AUDIO_SUFFIXES, "TextGrid": TEXTGRID_SUFFIXES}


class Command(commands.Command):
    help = (
        "Fit a model to F0, from a TextGrid and audio or a PitchTier: writes the fitted "
        "STEM.PitchTier, and its parameters as STEM.csv and STEM.json."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("method", metavar="METHOD", help=", ".join(METHODS))
        parser.add_argument("input", nargs="+", type=Path, help="files or folders")
        parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="output folder")
        parser.add_argument("--language", default="other", metavar="|".join(LANGUAGES))
        parser.add_argument(
            "--tier",
            default="syllable,syllables",
            metavar="NAME[,NAME]",
            help="the tier of syllables: the first of these that a TextGrid has",
        )
        parser.add_argument(
            "--set",
            action="append",
            default=[],
            metavar="NAME=VALUE",
            help="a setting of the method; "
            + "; ".join(
                f"{each.name}: "
                + ", ".join(one.name for one in settings_options.describe(each.settings))
                for each in METHODS.values()
            ),
        )
        add_pitch_options(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        chosen, language, out = method(options["method"]), options["language"], Path(options["out"])
        profile(language)
        settings, analyser = _settings(chosen, options["set"]), FileAnalyser(options)
        parsed = settings_options.parse(chosen.settings, settings)
        groups = audio_groups(
            options["input"], _KINDS, out=out, report=self.stderr.write, wish=analyser.signals
        )
        prepare_output(out, groups, [".PitchTier", ".csv", ".json"])

        def work(group: Group) -> None:
            def report(note: str) -> None:
                self.stdout.write(f"{group.stem}: {note}")

            utterance = _utterance(group, chosen, language, options["tier"].split(","), report)
            contour, duration = _measured(group, analyser, report, self.stderr.write)
            found = fit(chosen.name, contour, utterance, **settings)
            found = replace(
                found, contour=Example(utterance, contour).keeping_foreign(found.contour)
            )
            table = named_table(chosen, found.parameters, contour, utterance, parsed)
            _write(found, table, max(duration, utterance.duration), out, group.stem)
            if options["verbosity"] and found.score.frames:
                self.stdout.write(
                    f"{group.stem}: fit error {found.score.rmse_st:.3f} st, "
                    f"{found.score.rmse_hz:.2f} Hz (RMSE of {found.score.frames} frames)"
                )
            for note in found.notes:
                report(note)

        process_each(commands.progress(groups, "Fitting"), work, self.stderr.write)


def _settings(chosen: Method, assignments: list[str]) -> dict[str, str]:
    values = {}
    for assignment in assignments:
        name, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"--set needs NAME=VALUE, not {assignment!r}.")
        values[name.strip().replace("-", "_")] = value.strip()
    settings_options.parse(chosen.settings, values)  # a bad one is refused before any file is read
    return values


def _utterance(
    group: Group, chosen: Method, language: str, tiers: list[str], report: Report
) -> Utterance:
    if "TextGrid" in group.files:
        annotation = read_textgrid(
            group.files["TextGrid"].read_bytes(), language=language, report=report
        )
        annotation = _with_syllables(annotation, tiers)
        return utterance_of(annotation, name=group.stem, speaker="", language=language)
    if chosen.needs_syllables:
        raise InputError(
            f"{chosen.name} needs syllables; add {group.stem}.TextGrid with a tier named syllable."
        )
    return Utterance(group.stem, "", language, 0.0, ())


def _with_syllables(annotation: Annotation, names: list[str]) -> Annotation:
    for name in names:
        if (tier := annotation.tier(name.strip())) and tier.kind == "interval":
            return annotation.with_tier(replace(tier, name="syllable"))
    others = ", ".join(tier.name for tier in annotation.tiers if tier.kind == "interval")
    way_out = f"name one of {others} with --tier" if others else "add one"
    raise InputError(f"The TextGrid has no interval tier named {names[0]}; {way_out}.")


def _measured(
    group: Group, analyser: FileAnalyser, report: Report, warn: Report
) -> tuple[Contour, float]:
    """F0, and the duration if it is known. A PitchTier may be corrected, so it wins."""
    if file := group.files.get("PitchTier"):
        medium = medium_of(group.stem, group.files.get("audio"))
        return read_pitch_tier(file.read_bytes(), report=report, medium=medium), 0.0
    if "audio" not in group.files:
        raise InputError(f"There is no F0 to fit; add {group.stem}.wav or {group.stem}.PitchTier.")
    sound = analyser.read_group(group, warn)
    result = analyser.analyse(sound)
    for warning in result.warnings:
        report(warning)
    contour = to_fit(result.tonal_contour, result.contour)
    if deep := len(result.contour) - len(contour):
        report(f"{deep} frames of creak under the pitch floor are not fitted.")
    return contour, sound.duration


def _write(result: Fit, table: Table, duration: float, out: Path, stem: str) -> None:
    tier = pitch_tier_text(result.contour, duration)
    (out / f"{stem}.PitchTier").write_text(tier, encoding="utf-8")
    stored = {"method": result.method, "parameters": result.parameters}
    (out / f"{stem}.json").write_text(json.dumps(stored, indent=1) + "\n", encoding="utf-8")
    with (out / f"{stem}.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(map(spreadsheet_value, row) for row in [table[0], *table[1]])
