import csv
import json
from argparse import ArgumentParser
from dataclasses import replace
from pathlib import Path
from typing import Any

from analysis.management.pitch_options import FileAnalyser, add_pitch_options
from analysis.prosody import options as settings_options
from analysis.prosody.annotation import Annotation
from analysis.prosody.contour import Contour
from analysis.prosody.contours.methods import METHODS, Fit, Method, fit, method
from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import AUDIO_SUFFIXES
from analysis.prosody.formats.inputs import Group, group_by_stem, prepare_output, process_each
from analysis.prosody.formats.pitch_files import pitch_tier_text, read_pitch_tier
from analysis.prosody.formats.textgrid import TEXTGRID_SUFFIXES, read_textgrid
from analysis.prosody.languages import LANGUAGES, profile
from analysis.prosody.languages.syllables import utterance_of
from analysis.prosody.utterance import Example, Utterance
from toneweb import commands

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
        groups = group_by_stem(options["input"], _KINDS, out=out)
        prepare_output(out, groups, [".PitchTier", ".csv", ".json"])

        def work(group: Group) -> None:
            utterance = _utterance(group, chosen, language, options["tier"].split(","))
            contour, duration, warnings = _measured(group, analyser)
            found = fit(chosen.name, contour, utterance, **settings)
            found = replace(
                found, contour=Example(utterance, contour).keeping_foreign(found.contour)
            )
            _write(found, max(duration, utterance.duration), out, group.stem)
            if options["verbosity"] and found.score.frames:
                self.stdout.write(
                    f"{group.stem}: fit error {found.score.rmse_st:.3f} st, "
                    f"{found.score.rmse_hz:.2f} Hz (RMSE of {found.score.frames} frames)"
                )
            for note in (*warnings, *found.notes):
                self.stdout.write(f"{group.stem}: {note}")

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


def _utterance(group: Group, chosen: Method, language: str, tiers: list[str]) -> Utterance:
    if "TextGrid" in group.files:
        annotation = read_textgrid(group.files["TextGrid"].read_bytes(), language=language)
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


def _measured(group: Group, analyser: FileAnalyser) -> tuple[Contour, float, tuple[str, ...]]:
    """F0, the duration if it is known, and warnings. A PitchTier may be corrected, so it wins."""
    if "PitchTier" in group.files:
        return read_pitch_tier(group.files["PitchTier"].read_bytes()), 0.0, ()
    if "audio" not in group.files:
        raise InputError(f"There is no F0 to fit; add {group.stem}.wav or {group.stem}.PitchTier.")
    sound = analyser.read(group.files["audio"])
    result = analyser.analyse(sound)
    return result.contour, sound.duration, result.warnings


def _write(result: Fit, duration: float, out: Path, stem: str) -> None:
    tier = pitch_tier_text(result.contour, duration)
    (out / f"{stem}.PitchTier").write_text(tier, encoding="utf-8")
    stored = {"method": result.method, "parameters": result.parameters}
    (out / f"{stem}.json").write_text(json.dumps(stored, indent=1) + "\n", encoding="utf-8")
    with (out / f"{stem}.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([result.columns, *result.rows])
