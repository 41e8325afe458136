"""From a corpus to each tone's templates and trees."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from analysis.prosody.contour import Floats
from analysis.prosody.languages.features import EDGE, contexts
from analysis.prosody.predictors import kmeans
from analysis.prosody.predictors.base import Progress, voiced_examples
from analysis.prosody.predictors.cart.growing import Design, Grower, columns_of
from analysis.prosody.predictors.context_models import FEW, Seen
from analysis.prosody.predictors.nucleus.extraction import Nucleus, extract, rising_tones, vectors
from analysis.prosody.predictors.nucleus.model import NucleusModel, ToneModel, template_name
from analysis.prosody.predictors.nucleus.settings import (
    NUCLEUS_DURATION,
    PARAMETERS,
    PREVIOUS_TEMPLATE,
    Method,
    NucleusSettings,
    WholeSyllableSettings,
)
from analysis.prosody.utterance import Example

# Leaves grow with the corpus, so that a tree stays small enough to read and to store.
_MOST_LEAVES = 200


def learn(
    method: Method,
    examples: Sequence[Example],
    settings: NucleusSettings,
    *,
    seed: int,
    progress: Progress,
) -> NucleusModel:
    usable, random = voiced_examples(examples), np.random.default_rng(abs(seed))
    seen = Seen.learn(examples, usable, settings.questions)
    rising, learned = rising_tones(usable)
    if learned and not isinstance(settings, WholeSyllableSettings):
        ends = ", ".join(f"{tone!r} {'rises' if rising[tone] else 'falls'}" for tone in learned)
        note = f"The language does not say how these tones end, so the corpus told: {ends}."
        seen = replace(seen, notes=(*seen.notes, note))
    nuclei: list[Nucleus | None] = []
    for done, each in enumerate(usable):
        progress(done, 2 * len(usable))
        nuclei += extract(each, seen.speakers.mean(each.utterance.speaker), rising, settings)
    columns = columns_of(
        (row for each in usable for row in contexts(each.utterance)), settings.questions
    )
    members: dict[str, list[int]] = {tone: [] for tone in seen.tones}
    targets = {name: np.zeros((len(nuclei), 1)) for name in PARAMETERS[:4]}
    shapes = {}
    for row, nucleus in enumerate(nuclei):
        if nucleus is not None:
            members[columns["tone"][row]].append(row)
            height = nucleus.levels.mean() if method.modified else nucleus.levels.min()
            values = (nucleus.onset, nucleus.duration, height, nucleus.range)
            for column, value in zip(targets.values(), values, strict=True):
                column[row] = value
            shapes[row] = nucleus.shape

    templates, labels, names = {}, np.zeros(len(nuclei), dtype=int), [EDGE] * len(nuclei)
    for tone, rows in members.items():
        own = np.array([shapes[row] for row in rows])
        labels[rows], templates[tone] = _templates(own, settings.templates, random)
        for row in rows:
            names[row] = template_name(tone, labels[row])
    columns[NUCLEUS_DURATION.name] = targets["duration"][:, 0].tolist()
    columns[PREVIOUS_TEMPLATE.name] = [
        EDGE if before == EDGE else names[row - 1]
        for row, before in enumerate(columns["previous_tone"])
    ]

    design, tones = Design.of(columns), {}
    for done, (tone, rows) in enumerate(members.items()):
        pause = partial(progress, len(members) + done, 2 * len(members))
        targets["template"] = np.equal.outer(labels, np.arange(len(templates[tone]))) * 1.0
        least, trees = max(settings.leaf_size, len(rows) // _MOST_LEAVES), {}
        for name in PARAMETERS:
            pause()
            grower = Grower(design, targets[name], least, settings.shrinkage)
            asked = design.numbers(seen.present(settings.questions) + method.extra_questions(name))
            if settings.selection == "none":
                grown = grower.grow(np.array(rows), asked)
            else:
                refit = settings.selection == "stepwise-refit"
                grown = grower.stepwise(np.array(rows), asked, random, refit=refit, pause=pause)
            trees[name] = grown.cart()
        sizes = tuple(np.bincount(labels[rows]).tolist())
        tones[tone] = ToneModel(rising[tone], templates[tone], sizes, trees)
    return NucleusModel(method, settings, seen, tones)


def _templates(shapes: Floats, most: int, random: np.random.Generator) -> tuple[list[int], Floats]:
    """Each shape's template, and each template's mean shape."""
    most = min(most, max(len(shapes) // FEW, 1))
    labels = kmeans.cluster(vectors(shapes), most, random, correlation=True)
    means = [shapes[labels == each].mean(axis=0) for each in range(labels.max() + 1)]
    return labels.tolist(), np.round(means, 4)
