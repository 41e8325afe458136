"""Ridge regression and boosted trees, and the contour that their blend gives."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from analysis.prosody import options
from analysis.prosody.contour import Floats
from analysis.prosody.contours import qta
from analysis.prosody.languages.features import Feature
from analysis.prosody.options import option
from analysis.prosody.predictors import stored
from analysis.prosody.predictors.base import Curve, Plot, Prediction, Table, Tree
from analysis.prosody.predictors.cart import nodes
from analysis.prosody.predictors.cart.nodes import Cart, leaf_of
from analysis.prosody.predictors.context_models import Seen, middles
from analysis.prosody.predictors.ensemble import terms
from analysis.prosody.predictors.ensemble.terms import INPUTS, TERMS, Key, Scales
from analysis.prosody.utterance import Utterance

POINTS = 10
# The first six cosines over a syllable's points, each of length 1.
BASIS = np.cos(np.pi * np.outer(np.arange(6), middles(POINTS)))
BASIS /= np.linalg.norm(BASIS, axis=1, keepdims=True)
MAX_TREES = 500
# A Gaussian of 10 ms, in frames, rounds the corners between points.
_WINDOW = np.exp(-0.5 * np.square(np.arange(-6, 7) / 2))

# What the trees are told of the regression's answer.
GUESSES = {
    "guessed_mean": "regression's mean",
    "guessed_start": "regression's start",
    "guessed_end": "regression's end",
    "guessed_rise": "regression's rise",
    "previous_guessed_end": "regression's end of the previous syllable",
    "previous_guessed_mean": "regression's mean of the previous syllable",
    "next_guessed_mean": "regression's mean of the next syllable",
}
_CATEGORIES = """tone previous_tone next_tone second_previous_tone second_next_tone onset_class
    rhyme_class next_onset_class previous_rhyme_class joint_before joint_after pos speaker"""
QUESTIONS = {name: INPUTS[name] for name in (*_CATEGORIES.split(), *terms.NUMBERS)} | {
    name: Feature(name, title, False) for name, title in GUESSES.items()
}
NEEDED = tuple(
    dict.fromkeys(name for term in (*TERMS.values(), QUESTIONS) for name in term if name in INPUTS)
)


def guesses(contours: Floats, first: Sequence[bool]) -> dict[str, list[float]]:
    """`GUESSES` from the regression's contours. `first` marks each utterance's first syllable."""
    mean, end, inner = contours.mean(axis=1), contours[:, -1], ~np.array(first, dtype=bool)
    values = (
        mean,
        contours[:, 2],
        end,
        contours[:, -2] - contours[:, 3],
        np.roll(end, 1) * inner,
        np.roll(mean, 1) * inner,
        np.roll(mean * inner, -1),
    )
    return {name: each.tolist() for name, each in zip(GUESSES, values, strict=True)}


@dataclass(frozen=True)
class EnsembleSettings:
    trees: int = option(100, "Boosted trees", minimum=10, maximum=MAX_TREES)
    tree_share: float = option(
        0.4,
        "The trees' share of the blend",
        "The rest is the regression's. With 0, no tree is grown.",
        minimum=0,
        maximum=1,
    )


@dataclass(frozen=True)
class EnsembleModel:
    settings: EnsembleSettings
    seen: Seen
    scales: Scales
    # By term, then by its categories' values: a weight for each row of BASIS.
    weights: Mapping[str, Mapping[Key, tuple[float, ...]]]
    # Their leaves add up to a syllable's points.
    boosted: tuple[Cart, ...]
    # By group of terms, the SD in semitones of what it adds to the training contours.
    effects: Mapping[str, float]
    # Each tone's mean fitted contour.
    shapes: Mapping[str, tuple[float, ...]]

    @property
    def notes(self) -> tuple[str, ...]:
        return self.seen.notes

    @cached_property
    def _asked(self) -> set[str]:
        return {name for term in self.weights for name in TERMS[term]}

    def predict(self, utterance: Utterance) -> Prediction:
        times, levels = _join(utterance, self._points(utterance))
        unseen = "only its context shapes it"
        return self.seen.prediction(utterance, times, levels, asked=self._asked, unseen_tone=unseen)

    def _points(self, utterance: Utterance) -> Floats:
        if not (rows := terms.inputs(utterance)):
            return np.zeros((0, POINTS))
        columns = {name: [row[name] for row in rows] for name in NEEDED}
        numbers, zero = self.scales.standardise(columns), (0.0,) * len(BASIS)
        components = np.zeros((len(rows), len(BASIS)))
        for name, weights in self.weights.items():
            where, keys, values = terms.entries(TERMS[name], columns, numbers)
            if keys:
                found = np.array([weights.get(key, zero) for key in keys])
                np.add.at(components, np.asarray(where), found * values[:, None])
        linear = components @ BASIS
        if not self.boosted:
            return linear
        for name, column in guesses(linear, [row is rows[0] for row in rows]).items():
            for row, value in zip(rows, column, strict=True):
                row[name] = value
        sums = [np.sum([leaf_of(tree, row).values for tree in self.boosted], 0) for row in rows]
        return linear + self.settings.tree_share * (np.array(sums) - linear)

    def tables(self) -> list[Table]:
        effects = sorted(self.effects.items(), key=lambda item: (-item[1], item[0]))
        asked = Counter(
            QUESTIONS[node.feature].title
            for tree in self.boosted
            for node in nodes.walk(tree)
            if isinstance(node, nodes.Question)
        )
        tables = [
            Table(
                "effects",
                "What moves F0 in the regression",
                ("term", "effect (st)"),
                tuple((terms.title(group), size) for group, size in effects),
                "The SD of what a term adds to training contours. Related terms share an effect.",
            ),
            Table(
                "questions",
                "What the trees ask about",
                ("feature", "questions"),
                tuple(asked.most_common()),
            ),
        ]
        return [table for table in tables if table.rows]

    def plots(self) -> list[Plot]:
        shares = tuple(middles(POINTS).tolist())
        curves = tuple(Curve(tone, shares, own, tone) for tone, own in sorted(self.shapes.items()))
        axes = ("Share of the syllable", "F0 (st from the speaker's mean)")
        return [Plot("shape-curves", "Mean fitted contour of each tone", *axes, curves)]

    def trees(self) -> list[Tree]:
        # One boosted tree only corrects those before it, so it cannot be read alone.
        return []

    def to_json(self) -> dict[str, Any]:
        return {
            "settings": asdict(self.settings),
            "seen": self.seen.to_json(),
            "scales": {name: list(scale) for name, scale in self.scales.values.items()},
            # Lists, since a database may reorder keys and the order of a sum shows in its digits.
            "terms": [
                {"term": name, "rows": [{"is": list(k), "values": list(v)} for k, v in own.items()]}
                for name, own in self.weights.items()
            ],
            "trees": [nodes.to_json(tree) for tree in self.boosted],
            "effects": dict(self.effects),
            "shapes": {tone: list(shape) for tone, shape in self.shapes.items()},
        }

    @classmethod
    def from_json(cls, data: Any) -> "EnsembleModel":
        settings = options.parse(EnsembleSettings, stored.field(data, "settings", dict))
        saved = stored.field(data, "scales", dict)
        scales = {name: stored.numbers(saved, name, -1e3, 1e3, count=2) for name in terms.NUMBERS}
        if min(spread for _, spread in scales.values()) < 0.01:
            raise stored.damaged("a feature's spread must be at least 0.01")
        weights = {}
        for each in stored.field(data, "terms", list):
            if (name := stored.field(each, "term", str)) not in TERMS:
                raise stored.damaged(f"{name[:40]!r} is not one of its terms")
            weights[name] = {
                stored.strings(row, "is"): stored.numbers(
                    row, "values", -1e3, 1e3, count=len(BASIS)
                )
                for row in stored.field(each, "rows", list)
            }
        trees, shapes = stored.field(data, "trees", list), stored.field(data, "shapes", dict)
        if len(trees) > MAX_TREES:
            raise stored.damaged(f"it has more than {MAX_TREES} trees")
        return cls(
            settings,
            Seen.from_json(data.get("seen")),
            Scales(scales),
            weights,
            tuple(nodes.from_json(tree, QUESTIONS, POINTS, 200) for tree in trees),
            {
                group: stored.number(size, "an effect", 0, 1e3)
                for group, size in stored.field(data, "effects", dict).items()
            },
            {tone: stored.numbers(shapes, tone, -200, 200, count=POINTS) for tone in shapes},
        )


def _join(utterance: Utterance, points: Floats) -> tuple[Floats, Floats]:
    times, owners = qta.frames(utterance.spans)
    starts, ends = np.reshape(utterance.spans, (-1, 2)).T
    knots = starts[:, None] + np.outer(ends - starts, middles(POINTS))
    levels = np.zeros(len(times))
    for first, last in pairwise([*np.flatnonzero(qta.restarts(utterance.spans)), len(points)]):
        part = slice(*np.searchsorted(owners, [first, last]))
        line = np.interp(times[part], knots[first:last].ravel(), points[first:last].ravel())
        if len(line):
            padded = np.pad(line, len(_WINDOW) // 2, "edge")
            levels[part] = np.convolve(padded, _WINDOW / _WINDOW.sum(), "valid")
    return times, levels
