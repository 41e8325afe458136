"""The recordings among a command's input, each with its laryngograph file if it has one."""

from collections.abc import Collection, Iterable, Mapping
from functools import cache
from pathlib import Path

from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import AUDIO_SUFFIXES, measure_audio
from analysis.prosody.formats.inputs import Group, files_in, group_by_stem
from analysis.prosody.formats.laryngograph_files import (
    IGNORE,
    LARYNGOGRAPH_SUFFIXES,
    USE,
    Partners,
    signals_among,
)
from analysis.prosody.formats.medium import Medium
from analysis.prosody.formats.text import Report

LARYNGOGRAPH = "laryngograph"


def medium_of(stem: str, audio: Path | None, rate: int = 0) -> Medium:
    """What a recording's label or F0 file may need to know of it. `rate` overrides its own."""

    def measure() -> tuple[int, float]:
        own, duration = measure_audio(audio) if audio else (0, 0.0)
        return rate or own, duration

    return Medium(audio.name if audio else stem, cache(measure))


def audio_groups(
    paths: Iterable[Path | str],
    kinds: Mapping[str, Collection[str]],
    *,
    out: Path,
    report: Report,
    wish: str = USE,
) -> list[Group]:
    """As `group_by_stem`, with a kind `audio`, whose group a laryngograph's file joins."""
    paths, suffixes = list(paths), AUDIO_SUFFIXES | LARYNGOGRAPH_SUFFIXES
    sounds = {f.as_posix(): f for f in files_in(paths, out) if f.suffix.lower() in suffixes}
    signals = sorted(signals_among(list(sounds), wish=wish))
    if signals and len(signals) == len(sounds) and next(iter(kinds)) == "audio":
        raise InputError(
            f"{sounds[signals[0]].name} is a laryngograph's signal; give its recording with it."
        )
    groups = group_by_stem(paths, kinds, out=out, without={sounds[each] for each in signals})
    partners = Partners(g.files["audio"].as_posix() for g in groups if "audio" in g.files)
    taken: dict[str, Path] = {}
    for signal in signals:
        file, fitting = sounds[signal], partners.of(signal)
        if wish == IGNORE or not fitting:
            why = "" if wish == IGNORE else " with no recording of its name"
            report(f"{file.name} is a laryngograph's signal{why}, and was left out.")
        elif len(fitting) > 1:
            raise InputError(f"{file} fits both {fitting[0]} and {fitting[1]}; leave one out.")
        elif (first := taken.setdefault(fitting[0], file)) != file:
            raise InputError(f"{first} and {file} both fit {fitting[0]}; leave one out.")
    return [
        Group(group.stem, {**group.files, LARYNGOGRAPH: own})
        if "audio" in group.files and (own := taken.get(group.files["audio"].as_posix()))
        else group
        for group in groups
    ]
