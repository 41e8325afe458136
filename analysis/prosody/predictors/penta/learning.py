"""From a corpus to a table of targets."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from analysis.prosody.errors import InputError
from analysis.prosody.languages.features import layer_labels
from analysis.prosody.predictors.base import Progress, unvoiced_notes, voiced_examples
from analysis.prosody.predictors.penta.model import (
    NEUTRAL,
    Combination,
    Entry,
    PentaModel,
    Targets,
    combinations,
)
from analysis.prosody.predictors.penta.optimisers import Objective, Report, anneal, least_squares
from analysis.prosody.predictors.penta.problem import Problem
from analysis.prosody.predictors.penta.settings import PentaSettings
from analysis.prosody.predictors.speakers import SpeakerMeans
from analysis.prosody.utterance import Example

MAX_COMBINATIONS = 2000


def learn(
    examples: Sequence[Example], settings: PentaSettings, *, seed: int, progress: Progress
) -> PentaModel:
    usable = voiced_examples(examples)
    notes = (*_layer_notes(usable, settings.layers), *unvoiced_notes(examples))
    if settings.reference == "first-f0":
        means = SpeakerMeans.of((e.utterance.speaker, e.contour.semitones[0]) for e in usable)
    else:
        means = SpeakerMeans.learn(usable)
    random = np.random.default_rng(abs(seed))
    sets = 1 if settings.speakers == "pooled" else len(means.means)

    def report(number: int) -> Report:
        return lambda share: progress(int(1000 * (number + share) / sets), 1000)

    if settings.speakers == "pooled":
        targets, curve = _fit(usable, means, settings, random, report(0))
        return PentaModel(settings, means, targets, {}, tuple(curve), notes)
    by_speaker = defaultdict(list)
    for example in usable:
        by_speaker[example.utterance.speaker].append(example)
    fits = {
        name: _fit(own, means, settings, random, report(number))
        for number, (name, own) in enumerate(by_speaker.items())
    }
    separate = {name: targets for name, (targets, _) in fits.items()}
    longest = max(len(curve) for _, curve in fits.values())
    curves = [np.pad(curve, (0, longest - len(curve)), "edge") for _, curve in fits.values()]
    frames = [sum(len(each.contour) for each in own) for own in by_speaker.values()]
    return PentaModel(
        settings,
        means,
        _average(separate.values()),
        separate if settings.speakers == "separate" else {},
        tuple(np.sqrt(np.average(np.square(curves), axis=0, weights=frames)).tolist()),
        notes,
    )


def _fit(
    examples: Sequence[Example],
    means: SpeakerMeans,
    settings: PentaSettings,
    random: np.random.Generator,
    report: Report,
) -> tuple[Targets, list[float]]:
    """Targets for the first layer, then two, and so on. Each round starts from the one before."""
    references = [
        each.contour.semitones[0]
        if settings.reference == "first-f0"
        else means.mean(each.utterance.speaker)
        for each in examples
    ]
    problem = Problem.of(examples, references, given_start=settings.start == "first-f0")
    labels = [row for each in examples for row in combinations(each.utterance, settings.layers)]
    if (distinct := len(set(labels))) > MAX_COMBINATIONS:
        raise InputError(
            f"These layers make {distinct:,} combinations and the limit is {MAX_COMBINATIONS:,}; "
            "use fewer layers, or layers with fewer labels."
        )
    fitted: dict[Combination, Entry] = {}
    curve: list[float] = []
    for depth in range(1, len(settings.layers) + 1):
        keys = sorted({row[:depth] for row in labels})
        numbers = {key: number for number, key in enumerate(keys)}
        groups = np.array([numbers[row[:depth]] for row in labels])
        prior = np.array([fitted.get(key[:-1], NEUTRAL)[:4] for key in keys])
        # The neutral target says little about a tone, so it pulls less than a learned one.
        shrinkage = settings.shrinkage * (0.1 if depth == 1 else 1)
        objective = Objective(problem, groups, prior, shrinkage)

        def within(share: float, done: int = depth - 1) -> object:
            return report((done + share) / len(settings.layers))

        if settings.optimiser == "annealing":
            values, errors = anneal(objective, settings.iterations, random, within)
        else:
            values, errors = least_squares(objective, within)
        curve.extend(errors[1:] if curve else errors)
        counts = np.bincount(groups[problem.counts > 0], minlength=len(keys))
        for key, row, count in zip(keys, values.tolist(), counts.tolist(), strict=True):
            fitted[key] = Entry._make([*row, count])
    # A combination that was never voiced is left to back off, with the note that brings.
    return {key: entry for key, entry in fitted.items() if entry.syllables}, curve


def _average(sets: Iterable[Targets]) -> Targets:
    """Each parameter's mean over the speakers who have the combination."""
    entries = defaultdict(list)
    for targets in sets:
        for key, entry in targets.items():
            entries[key].append(entry)
    return {
        key: Entry._make([*np.mean(each, axis=0)[:4].tolist(), sum(e.syllables for e in each)])
        for key, each in entries.items()
    }


def _layer_notes(examples: Sequence[Example], layers: Sequence[str]) -> list[str]:
    notes = []
    for layer in layers:
        found = [layer_labels(each.utterance, layer) for each in examples]
        if not any(labels and any(labels) for labels in found):
            notes.append(f"No training recording has labels for layer {layer!r}, so it is unused.")
        elif lacking := found.count(None):
            notes.append(
                f"Layer {layer!r} is missing from {lacking} of {len(found)} training recordings, "
                "whose syllables count as unlabelled on it."
            )
    return notes
