"""Fit errors, parameter ranges and CPU time. Run as `python -m benchmarks.fits DATA`.

DATA holds `fits/` (a PitchTier and a TextGrid per word) and `corpora/NAME/` with `audio/`,
`syllables/` and a `limits.json` that names the language.
"""

import json
import sys
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from analysis.prosody.contour import Contour
from analysis.prosody.contours.fits import share_within
from analysis.prosody.contours.methods import method
from analysis.prosody.formats.audio import read_audio
from analysis.prosody.formats.pitch_files import read_pitch_tier
from analysis.prosody.formats.textgrid import read_textgrid
from analysis.prosody.languages.syllables import utterance_of
from analysis.prosody.pitch.analysis import analyse
from analysis.prosody.pitch.range import find_range
from analysis.prosody.utterance import Example

VARIANTS: list[tuple[str, dict[str, Any]]] = [
    ("qta", {}),
    ("qta", {"free_boundaries": True}),
    ("qta", {"tolerance": 0.0}),
    ("qta", {"tolerance": 15.0}),
    ("xu", {}),
    ("xu", {"form": "linear"}),
    ("target-points", {}),
    ("target-points", {"extraction": "published"}),
    ("fujisaki", {}),
    ("fujisaki", {"commands": 1}),
]
SHOWN = {"qta": ("m", "b", "lambda"), "xu": ("a", "b", "k"), "fujisaki": ("amplitude",)}


def words(folder: Path) -> list[Example]:
    examples = []
    for path in sorted(folder.glob("*.TextGrid")):
        annotation = read_textgrid(path.read_bytes())
        tier = annotation.tier("Position") or annotation.tier("Syllables")
        annotation = annotation.with_tier(replace(tier, name="syllable"))
        utterance = utterance_of(annotation, name=path.stem, speaker="", language="other")
        contour = read_pitch_tier(path.with_suffix(".PitchTier").read_bytes())
        examples.append(Example(utterance, contour))
    return examples


def corpus(folder: Path) -> list[Example]:
    language = json.loads((folder / "limits.json").read_text())["language"]
    sounds = {path.stem: read_audio(path) for path in sorted((folder / "audio").iterdir())}
    pitch_range, examples = find_range(sounds.values()), []
    for stem, sound in sounds.items():
        annotation = read_textgrid((folder / f"syllables/{stem}.TextGrid").read_bytes())
        utterance = utterance_of(annotation, name=stem, speaker="", language=language)
        examples.append(Example(utterance, analyse(sound, pitch_range).tonal_contour))
    return examples


def end_to_end(examples: Sequence[Example], seconds: float) -> Example:
    """One long recording, made by repeating the examples."""
    offset, syllables, times, hertz = 0.0, [], [], []
    while offset < seconds:
        example = examples[len(times) % len(examples)]
        syllables += [
            replace(each, start=each.start + offset, end=each.end + offset)
            for each in example.utterance.syllables
        ]
        times.append(example.contour.times + offset)
        hertz.append(example.contour.hertz)
        offset += round(example.utterance.duration + 0.1, 2)
    utterance = replace(example.utterance, duration=offset, syllables=tuple(syllables))
    return Example(utterance, Contour(np.concatenate(times), np.concatenate(hertz)))


def report(title: str, examples: Sequence[Example], variants: Any = VARIANTS) -> None:
    syllables = sum(len(each.utterance.syllables) for each in examples)
    print(f"{title}: {len(examples)} recordings, {syllables} syllables")
    for name, values in variants:
        chosen = method(name)
        settings = chosen.settings(**values)
        if len(examples) > 1:
            # The first call loads the compiled code.
            chosen.fit(examples[0].contour, examples[0].utterance, settings)
        began = time.process_time()
        fits = [chosen.fit(each.contour, each.utterance, settings) for each in examples]
        spent = time.process_time() - began
        errors, rows = np.concatenate([fit.errors for fit in fits]), []
        for fit in fits:
            rows += [dict(zip(fit.columns, row, strict=True)) for row in fit.rows]
        ranges = [
            "{} {:.3g} to {:.3g}".format(key, *np.percentile([row[key] for row in rows], [5, 95]))
            for key in SHOWN.get(name, ())
        ]
        print(
            f"  {name:14}{','.join(f'{k}={v}' for k, v in values.items()):22}"
            f"{np.mean([fit.score.rmse_st for fit in fits]):6.3f} st  "
            f"{share_within(errors, 5):.1f} % in 5 Hz  {share_within(errors, 10):.1f} % in 10 Hz  "
            f"{spent:6.2f} CPU s  {len(rows)} rows  {'; '.join(ranges)}"
        )


def main(data: Path) -> None:
    report("fits", words(data / "fits"), VARIANTS[:4])
    corpora = {folder.name: corpus(folder) for folder in sorted((data / "corpora").iterdir())}
    for name, examples in corpora.items():
        report(name, examples)
    defaults = [each for each in VARIANTS if not each[1]]
    report("ten minutes", [end_to_end(next(iter(corpora.values())), 600)], defaults)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
