"""Compare F0 models on an imported corpus."""

from argparse import ArgumentParser, RawDescriptionHelpFormatter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from analysis.corpora.catalogue import find_corpus
from analysis.experiments.dashboards import reports
from analysis.experiments.models import Experiment, Rendition
from analysis.experiments.outputs import exporting
from analysis.experiments.running import lifecycle
from analysis.experiments.running.design import DEFAULT_FOLDS
from analysis.prosody import options
from analysis.prosody.errors import InputError
from analysis.prosody.formats.inputs import prepare_output
from analysis.prosody.predictors import PREDICTORS
from toneweb import commands


class Command(commands.Command):
    help = "Cross-validate F0 models on a corpus; write MODEL/STEM.PitchTier and summary.csv."
    uses_database = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.formatter_class = RawDescriptionHelpFormatter
        parser.epilog = "\n".join(["settings and their defaults:", *_settings_help()])
        parser.add_argument("corpus", help="the corpus's name")
        parser.add_argument("--project", help="its project, if several have such a corpus")
        parser.add_argument("--out", type=Path, required=True, metavar="DIR")
        parser.add_argument(
            "--models", type=_words, default=list(PREDICTORS), metavar="A,B", help="default: all"
        )
        parser.add_argument(
            "--set",
            action="append",
            default=[],
            metavar="MODEL.SETTING=VALUE",
            help="change one of the settings below; may be repeated",
        )
        split = parser.add_mutually_exclusive_group()
        split.add_argument("--folds", type=int, metavar="K", help=f"default: {DEFAULT_FOLDS}")
        split.add_argument(
            "--hold-out", type=float, metavar="SHARE", help="test a random share, such as 0.2"
        )
        split.add_argument("--test", type=_words, metavar="A,B", help="test these recordings")
        parser.add_argument("--seed", type=int, default=0)
        parser.add_argument("--name", default="", help="the experiment's name on the site")
        parser.add_argument("--audio", action="store_true", help="also write MODEL/STEM.wav")

    def handle(self, *args: Any, **given: Any) -> None:
        if given["test"] == []:
            raise InputError("Name at least one recording after --test.")
        corpus, out = find_corpus(given["corpus"], given["project"]), Path(given["out"])
        prepare_output(out, [], [])
        experiment = lifecycle.run_experiment(
            corpus,
            [name.lower() for name in given["models"]],
            settings=_settings(given["set"]),
            folds=DEFAULT_FOLDS if given["folds"] is None else given["folds"],
            share=given["hold_out"],
            test=given["test"] or (),
            seed=given["seed"],
            name=given["name"],
            audio=given["audio"],
        )
        files = exporting.files(experiment, audio=given["audio"])
        for path, content in commands.progress(files, "Writing"):
            (out / path).parent.mkdir(exist_ok=True)
            (out / path).write_bytes(content)
        self._report(experiment)

    def _report(self, experiment: Experiment) -> None:
        for item in experiment.items.exclude(left_out=""):
            self.stderr.write(f"Left out {item.name}: {item.left_out}")
        systems = reports.ranked(experiment)
        for system in systems:
            self.stdout.write(
                f"{system.name}: RMSE {system.rmse_st:.2f} st, {system.rmse_hz:.1f} Hz "
                f"on {system.utterances} held-out utterances"
            )
        if caveats := reports.caveats(experiment, systems):
            self.stdout.write(caveats.strip())
        if failed := experiment.systems.exclude(error="").first():
            raise InputError(f"{failed.name} has no result: {failed.error}")
        renditions = Rendition.objects.filter(system__experiment=experiment)
        if silent := renditions.exclude(audio_error="").first():
            raise InputError(f"{silent} has no audio: {silent.audio_error}")


def _words(text: str) -> list[str]:
    return [word.strip() for word in text.split(",") if word.strip()]


def _settings(assignments: list[str]) -> dict[str, dict[str, str]]:
    settings: dict[str, dict[str, str]] = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        model, dot, name = key.strip().lower().partition(".")
        if not (equals and dot):
            raise InputError(
                f"Write a setting as MODEL.SETTING=VALUE, such as penta.layers=tone, "
                f"not {assignment!r}."
            )
        settings.setdefault(model, {})[name.replace("-", "_")] = value
    return settings


def _settings_help() -> Iterator[str]:
    for name, entry in PREDICTORS.items():
        for option in options.describe(entry.settings):
            default = option.default
            shown = ",".join(default) if isinstance(default, tuple) else default
            about = " | ".join(option.choices) or option.label
            yield f"  {name}.{option.name}={shown}  ({about})".replace("%", "%%")
