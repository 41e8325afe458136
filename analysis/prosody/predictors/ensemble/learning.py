"""From a corpus to the regression's weights and the boosted trees."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from scipy import sparse

from analysis.prosody.contour import Floats
from analysis.prosody.predictors.base import Progress, voiced_examples
from analysis.prosody.predictors.cart.growing import Design, Grower, columns_of
from analysis.prosody.predictors.cart.nodes import Cart
from analysis.prosody.predictors.context_models import Seen, filled, part_means
from analysis.prosody.predictors.ensemble import terms
from analysis.prosody.predictors.ensemble.model import (
    BASIS,
    NEEDED,
    POINTS,
    QUESTIONS,
    EnsembleModel,
    EnsembleSettings,
    guesses,
)
from analysis.prosody.predictors.ensemble.ridge import Ridge, penalties
from analysis.prosody.predictors.ensemble.terms import GROUPS, Columns, Key, Scales, Term
from analysis.prosody.utterance import Example

# Only a term's commonest keys get weights, which bounds the model's size.
_MOST_KEYS = 1500
_EVIDENCE_ROWS = 1000
# The weight of a point that was filled in.
_UNVOICED = 0.05
# Errors beyond this many semitones count linearly: most are creak or tracking faults.
_HUBER = 1.5
_INNER_FOLDS = 3
_BAGGED_ROWS = 20_000


def learn(
    examples: Sequence[Example], settings: EnsembleSettings, *, seed: int, progress: Progress
) -> EnsembleModel:
    usable, random = voiced_examples(examples), np.random.default_rng(abs(seed))
    seen, steps = Seen.learn(examples, usable, NEEDED), 6
    contours, weights = _points(usable, seen)
    owners = np.repeat(np.arange(len(usable)), [len(each.utterance.syllables) for each in usable])

    def rows() -> Iterator[dict[str, str | float]]:
        for each in usable:
            progress(0, steps)
            yield from terms.inputs(each.utterance)

    columns = columns_of(rows(), (*NEEDED, "phrase_in_utterance_number"))
    scales = Scales.learn(columns)
    # A lone speaker's terms would take a part of each tone's contour, which others then lack.
    unused = {*seen.missing, *(["speaker"] if len(seen.speakers.means) == 1 else [])} - {"tone"}
    groups = {
        name: own
        for name, group in GROUPS.items()
        if (own := [term for term in group if unused.isdisjoint(term)])
    }
    design, keys, group_of = _design(list(groups.values()), columns, scales, owners)

    progress(1, steps)
    # Whole utterances are sampled, so that their own levels can be told from noise.
    order = np.argsort(random.permutation(len(usable))[owners], kind="stable")
    sample = order[weights[order].any(axis=1)][:_EVIDENCE_ROWS]
    penalty = penalties(design[sample], group_of, contours[sample], random)
    ridge = Ridge(design, contours, penalty, partial(progress, 2, steps))
    values = ridge.fit(weights)
    misses = np.abs(contours - design @ values @ BASIS)
    robust = weights * _HUBER / np.maximum(misses, _HUBER)
    known = (group_of < len(groups))[:, None]
    values = (ridge.fit(robust, values) * known).round(3)
    fitted = design @ values @ BASIS

    boosted: tuple[Cart, ...] = ()
    if settings.tree_share:
        # The trees must learn how far to trust the regression on recordings that it has not seen.
        unseen, folds = fitted.copy(), owners % _INNER_FOLDS
        for fold in range(_INNER_FOLDS if len(usable) >= _INNER_FOLDS else 0):
            inner = ridge.fit(robust * (folds != fold)[:, None]) * known
            unseen[folds == fold] = (design @ inner)[folds == fold] @ BASIS
        columns |= guesses(unseen, (np.diff(owners, prepend=-1) > 0).tolist())
        asked = Design.of({name: columns[name] for name in ("tone", *seen.present(QUESTIONS))})
        for tree in _boost(asked, contours, weights, settings.trees, random):
            progress(settings.trees + len(boosted), 2 * settings.trees)
            boosted += (tree,)

    learned: dict[str, dict[Key, tuple[float, ...]]] = {}
    for (term, key), row in zip(keys, values.tolist(), strict=False):
        if any(row):
            learned.setdefault("*".join(term), {})[key] = tuple(row)
    effects, by_column = {}, design[sample].tocsc()
    for number, name in enumerate(groups):
        part = np.flatnonzero(group_of == number)
        effects[name] = round(float((by_column[:, part] @ values[part] @ BASIS).std()), 3)
    tones = np.array(columns["tone"])
    shapes = {t: tuple(fitted[tones == t].mean(axis=0).round(3).tolist()) for t in seen.tones}
    return EnsembleModel(settings, seen, scales, learned, boosted, effects, shapes)


def _points(examples: Sequence[Example], seen: Seen) -> tuple[Floats, Floats]:
    """Each syllable's points in semitones from the speaker's mean, and their weights."""
    contours, weights = [], []
    for each in examples:
        levels, counts = part_means(each.contour, each.utterance.spans, POINTS)
        contours.append(filled(levels, counts) - seen.speakers.mean(each.utterance.speaker))
        weights.append(((counts > 0) + _UNVOICED) * counts.any(axis=1, keepdims=True))
    return np.vstack(contours), np.vstack(weights)


def _design(
    groups: Sequence[Sequence[Term]], columns: Columns, scales: Scales, owners: np.ndarray
) -> tuple[sparse.csr_array, list[tuple[Term, Key]], np.ndarray]:
    """The matrix, the term and key of its columns, and each column's group.

    Two last groups, without keys, give each training utterance and phrase its own level. They keep
    one recording's chance height out of the weights, and are dropped for prediction.
    """
    numbers, count = scales.standardise(columns), len(owners)
    blocks, keys, group_of = [], [], []
    for number, group in enumerate(groups):
        for term in group:
            where, own, values = terms.entries(term, columns, numbers)
            kept = {key: i for i, (key, _) in enumerate(Counter(own).most_common(_MOST_KEYS))}
            places = np.array([kept.get(key, -1) for key in own], dtype=np.int32)
            cells = np.array(where, dtype=np.int32)[places >= 0], places[places >= 0]
            blocks.append(sparse.csr_array((values[places >= 0], cells), shape=(count, len(kept))))
            keys += [(term, key) for key in kept]
            group_of += [number] * len(kept)
    phrases = np.column_stack([owners, columns["phrase_in_utterance_number"]])
    for number, units in enumerate((owners, np.unique(phrases, axis=0, return_inverse=True)[1])):
        cells = np.arange(count, dtype=np.int32), units.ravel().astype(np.int32)
        blocks.append(sparse.csr_array((np.ones(count), cells)))
        group_of += [len(groups) + number] * blocks[-1].shape[1]
    return sparse.hstack(blocks, format="csr"), keys, np.array(group_of)


def _boost(
    design: Design,
    contours: Floats,
    weights: Floats,
    count: int,
    random: np.random.Generator,
) -> Iterator[Cart]:
    """Each tree sees a sample of the syllables, and the tone with a sample of the features."""
    heard, everyone = np.flatnonzero(weights.any(axis=1)), np.arange(len(contours))
    depth, rate = int(np.clip(np.round(np.log2(len(heard) / 30)), 3, 6)), 6 / count
    bag, width = min(-(-2 * len(heard) // 3), _BAGGED_ROWS), len(design.names)
    fitted = np.zeros_like(contours)
    for _ in range(count):
        features = np.union1d([0], random.choice(width, 2 * width // 5, replace=False))
        grower = Grower(design, np.clip(contours - fitted, -4, 4), 8, 10.0, weights, depth)
        grown = grower.grow(np.sort(random.choice(heard, bag, replace=False)), features)
        grown = grown.with_values((rate * grown.values).round(3))
        fitted += grown.predict(everyone)
        yield grown.cart()
