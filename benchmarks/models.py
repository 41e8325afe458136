"""The models' held-out error and CPU time. Set OMP_NUM_THREADS=1.

    python -m benchmarks.models errors DIR... --language cmn
    python -m benchmarks.models optimisers
    python -m benchmarks.models scale

The folders hold one speaker's audio and TextGrids with a tier `syllable`, paired by stem.
"""

import argparse
import json
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from analysis.prosody.formats.audio import AUDIO_SUFFIXES, read_audio
from analysis.prosody.formats.textgrid import read_textgrid
from analysis.prosody.languages.syllables import utterance_of
from analysis.prosody.pitch.analysis import analyse
from analysis.prosody.pitch.range import find_range
from analysis.prosody.predictors import PREDICTORS, diagnose, diagnostic_tables, penta, save_model
from analysis.prosody.scoring import Score, mean_score, score
from analysis.prosody.splits import Fold, k_fold
from analysis.prosody.utterance import Example
from tests.utterances import make_corpus

_NUCLEUS = {"features": "table-1", "selection": "stepwise", "shrinkage": 0, "shape": "likeliest"}
PUBLISHED: dict[str, dict[str, Any]] = {
    "penta-cart": {"targets": "leaf-mean", "declination": False, "shrinkage": 0},
    "wh": _NUCLEUS | {"span": "syllable"},
    "tn": _NUCLEUS,
    "mtn": _NUCLEUS,
}


def read_corpus(folders: Sequence[Path], language: str) -> list[Example]:
    paths = [path for folder in folders for path in sorted(folder.iterdir())]
    grids = {path.stem: path for path in paths if path.suffix == ".TextGrid"}
    sounds = {
        p.stem: read_audio(p) for p in paths if p.suffix in AUDIO_SUFFIXES and p.stem in grids
    }
    limits, examples = find_range(sounds.values()), []
    for name, sound in sounds.items():
        annotation = read_textgrid(grids[name].read_bytes(), language=language)
        utterance = utterance_of(annotation, name=name, speaker="", language=language)
        examples.append(Example(utterance, analyse(sound, limits).tonal_contour))
    return examples


def cross_validate(
    name: str, settings: dict[str, Any], examples: Sequence[Example], folds: Sequence[Fold]
) -> tuple[Score, list[Any], float, int]:
    """The mean score, the diagnostics, the CPU seconds, and the bytes of the last model."""
    entry, named = PREDICTORS[name], {each.utterance.name: each for each in examples}
    scores, tallies, began = [], [], time.process_time()
    for fold in folds:
        model = entry.train([named[n] for n in fold.train], entry.settings(**settings), seed=0)
        held_out = [named[n] for n in fold.test]
        scores += [score(model.predict(each.utterance).contour, each) for each in held_out]
        tallies += diagnose(model, held_out)
        size = len(json.dumps(save_model(name, model)))
    return mean_score(scores), tallies, time.process_time() - began, size


def warm_up() -> None:
    """Imports and compilation are paid once, and are left out."""
    for entry in PREDICTORS.values():
        entry.train(make_corpus(4), entry.settings(), seed=0)


def compare(examples: Sequence[Example], folds: Sequence[Fold], *, published: bool) -> None:
    total, tallies = 0.0, {}
    runs: list[tuple[str, dict[str, Any]]] = [(name, {}) for name in PREDICTORS]
    runs += PUBLISHED.items() if published else []
    for name, settings in runs:
        result, own, seconds, size = cross_validate(name, settings, examples, folds)
        print(
            f"{name + ', published' * bool(settings):22} {result.rmse_st:.2f} st  "
            f"{result.rmse_hz:.1f} Hz  r {result.correlation:.2f}  {seconds:6.1f} CPU s  "
            f"{size / 1000:6.0f} kB",
            flush=True,
        )
        if not settings:
            total, tallies[name] = total + seconds, own
    print(f"All {len(PREDICTORS)} with their defaults, {len(folds)} folds: {total:.1f} CPU s")
    for table in diagnostic_tables(tallies):
        print(*table.columns, sep="\t")
        for row in (row for row in table.rows if row[1] == "all"):
            print(*(f"{c:.3g}" if isinstance(c, float) else c for c in row), sep="\t")


def optimisers() -> None:
    """Annealing gets twice the iterations until its error is within 0.001 st of least squares'."""
    examples = make_corpus(100, syllables=12, noise=2.0)

    def timed(**settings: Any) -> tuple[float, float]:
        began = time.process_time()
        error = penta.train(examples, penta.PentaSettings(**settings), seed=0).learning_curve[-1]
        return error, time.process_time() - began

    goal, quick = np.median([timed() for _ in range(5)], axis=0)
    print(f"least squares        {goal:.4f} st  {quick:6.2f} CPU s")
    for iterations in (25, 50, 100, 200, 400):
        error, seconds = timed(optimiser="annealing", iterations=iterations)
        print(f"annealing, {iterations:3} its.  {error:.4f} st  {seconds:6.2f} CPU s", end="  ")
        print(f"{seconds / quick:.0f} times as long", flush=True)
        if error <= goal + 0.001:
            break


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("benchmark", choices=("errors", "optimisers", "scale"))
    parser.add_argument("folders", nargs="*", type=Path, metavar="DIR")
    parser.add_argument("--language", default="cmn")
    parser.add_argument("--seed", type=int, default=0, help="of the split")
    parser.add_argument("--sentences", type=int, default=5445, help="for scale")
    arguments = parser.parse_args()
    if arguments.benchmark == "errors" and not arguments.folders:
        parser.error("errors needs a folder of audio and TextGrids")
    warm_up()
    if arguments.benchmark == "optimisers":
        return optimisers()
    real = arguments.benchmark == "errors"
    if real:
        examples = read_corpus(arguments.folders, arguments.language)
    else:
        examples = make_corpus(arguments.sentences, syllables=18, noise=2.0)
    folds = k_fold((each.utterance.name for each in examples), 5, seed=arguments.seed)
    return compare(examples, folds if real else folds[:1], published=real)


if __name__ == "__main__":
    main()
