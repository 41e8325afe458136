"""Templates and five trees for each tone, and synthesis from them."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

import numpy as np

from analysis.prosody import options
from analysis.prosody.contour import Contour, Floats
from analysis.prosody.contours import qta
from analysis.prosody.languages.features import EDGE, FEATURES, contexts
from analysis.prosody.predictors import kmeans, stored
from analysis.prosody.predictors.base import Curve, Estimate, Overlay, Plot, Prediction, Table, Tree
from analysis.prosody.predictors.cart import nodes
from analysis.prosody.predictors.cart.nodes import Cart, Leaf, leaf_of
from analysis.prosody.predictors.context_models import Seen
from analysis.prosody.predictors.nucleus.extraction import POINTS, SHARES, Nucleus, extract, vectors
from analysis.prosody.predictors.nucleus.settings import (
    NUCLEUS_DURATION,
    PARAMETERS,
    PREVIOUS_TEMPLATE,
    QUESTIONS,
    Method,
    NucleusSettings,
    WholeSyllableSettings,
)
from analysis.prosody.utterance import Example, Utterance

_LN_PER_SEMITONE = float(np.log(2)) / 12
_ERRORS = ("nucleus-errors", "Held-out errors of the nucleus parameters")
_ACCURACY = ("template-accuracy", "Held-out accuracy of the templates")
_SHORTEST = 0.02
# For a tone that was not in training.
_LEVEL = Nucleus(0.25, 0.5, np.zeros(POINTS))


def template_name(tone: str, number: int) -> str:
    return f"{tone} #{number + 1}"


@dataclass(frozen=True, eq=False)
class ToneModel:
    rising: bool
    # A row of 11 points from 0 to 1 for each template, and how many nuclei it stands for.
    templates: Floats
    sizes: tuple[int, ...]
    # By parameter. A leaf of the template tree has each template's chance.
    trees: Mapping[str, Cart]

    @cached_property
    def _centres(self) -> Floats:
        return kmeans.standardised(vectors(self.templates))

    def template_of(self, nucleus: Nucleus) -> int:
        own = kmeans.standardised(vectors(nucleus.shape[None]))
        return int(kmeans.nearest(own, self._centres)[0])

    def to_json(self) -> dict[str, Any]:
        pairs = zip(self.sizes, self.templates.tolist(), strict=True)
        return {
            "rising": self.rising,
            "templates": [{"n": size, "shape": shape} for size, shape in pairs],
            "trees": {name: nodes.to_json(tree) for name, tree in self.trees.items()},
        }

    @classmethod
    def from_json(cls, data: Any, method: Method) -> "ToneModel":
        saved, trees = stored.field(data, "templates", list), stored.field(data, "trees", dict)
        if not 1 <= len(saved) <= 10:
            raise stored.damaged("a tone must have 1 to 10 templates")
        return cls(
            stored.field(data, "rising", bool),
            np.array([stored.numbers(each, "shape", 0, 1, count=POINTS) for each in saved]),
            tuple(stored.count(each, "n") for each in saved),
            {
                name: nodes.from_json(
                    trees.get(name),
                    FEATURES | {each: QUESTIONS[each] for each in method.extra_questions(name)},
                    len(saved) if name == "template" else 1,
                    200 if name in ("height", "range") else 1,
                )
                for name in PARAMETERS
            },
        )


@dataclass(frozen=True)
class NucleusModel:
    method: Method
    settings: NucleusSettings
    seen: Seen
    tones: Mapping[str, ToneModel]

    @property
    def notes(self) -> tuple[str, ...]:
        return self.seen.notes

    @cached_property
    def _asked(self) -> set[str]:
        return nodes.features_asked(*(t for own in self.tones.values() for t in own.trees.values()))

    @property
    def _part(self) -> str:
        return "contour" if isinstance(self.settings, WholeSyllableSettings) else "nucleus"

    def predict(self, utterance: Utterance) -> Prediction:
        times, levels = _join(utterance, [nucleus for nucleus, _ in self._predicted(utterance)])
        unseen = "it is level at the speaker's mean"
        return self.seen.prediction(utterance, times, levels, asked=self._asked, unseen_tone=unseen)

    def _predicted(self, utterance: Utterance) -> list[tuple[Nucleus, int]]:
        """Each syllable's nucleus and likeliest template. Later answers build on predicted ones."""
        found, previous = [], EDGE
        for syllable, context in zip(utterance.syllables, contexts(utterance), strict=True):
            if (own := self.tones.get(syllable.tone)) is None:
                found.append((_LEVEL, 0))
                previous = EDGE
                continue
            onset, duration = (leaf_of(own.trees[n], context).values[0] for n in PARAMETERS[:2])
            onset = min(max(onset, 0.0), 1 - _SHORTEST)
            duration = min(max(duration, _SHORTEST), 1 - onset)
            context |= {NUCLEUS_DURATION.name: duration, PREVIOUS_TEMPLATE.name: previous}
            height, extent = (leaf_of(own.trees[n], context).values[0] for n in PARAMETERS[2:4])
            chances = np.maximum(leaf_of(own.trees["template"], context).values, 1e-9)
            likeliest = int(chances.argmax())
            shape = own.templates[likeliest]
            if self.settings.shape == "blend":
                shape = chances @ own.templates / chances.sum()
            levels = height + max(extent, 0) * (shape - self.method.modified * shape.mean())
            found.append((Nucleus(onset, duration, levels), likeliest))
            previous = template_name(syllable.tone, likeliest)
        return found

    def _measured(self, example: Example) -> list[Nucleus | None]:
        rising = {tone: own.rising for tone, own in self.tones.items()}
        reference = self.seen.speakers.mean(example.utterance.speaker)
        return extract(example, reference, rising, self.settings)

    def estimates(self, example: Example) -> list[Estimate]:
        found, utterance = [], example.utterance
        for syllable, (ours, template), theirs in zip(
            utterance.syllables, self._predicted(utterance), self._measured(example), strict=True
        ):
            if theirs is None or (tone := syllable.tone) not in self.tones:
                continue
            measured = _parameters(theirs)
            found += [
                Estimate(_ERRORS, name, tone, value, measured[name])
                for name, value in _parameters(ours).items()
            ]
            actual = self.tones[tone].template_of(theirs)
            found.append(Estimate(_ACCURACY, "template", tone, template, actual, categorical=True))
        return found

    def overlays(self, example: Example) -> list[Overlay]:
        utterance = example.utterance
        reference = self.seen.speakers.mean(utterance.speaker)
        sets: dict[str, Sequence[Nucleus | None]] = {
            "measured": self._measured(example),
            "predicted": [nucleus for nucleus, _ in self._predicted(utterance)],
        }
        parts = "nuclei" if self._part == "nucleus" else "syllable contours"
        return [
            Overlay(
                name,
                f"{name.capitalize()} {parts}",
                tuple(
                    Contour.from_semitones(nucleus.times(syllable), reference + nucleus.levels)
                    for syllable, nucleus in zip(utterance.syllables, nuclei, strict=True)
                    if nucleus is not None
                ),
            )
            for name, nuclei in sets.items()
        ]

    def tables(self) -> list[Table]:
        templates: tuple[tuple[str | float, ...], ...] = tuple(
            (tone, number + 1, size, *own.templates[number].tolist())
            for tone, own in self.tones.items()
            for number, size in enumerate(own.sizes)
        )
        points = (f"{share:.0%}" for share in SHARES)
        asked = tuple(
            (tone, self._title(name), ", ".join(_titles(tree)) or "(none)")
            for tone, own in self.tones.items()
            for name, tree in own.trees.items()
        )
        return [
            Table("templates", "Templates", ("tone", "template", "n", *points), templates),
            Table("questions", "What the trees ask about", ("tone", "tree", "features"), asked),
        ]

    def plots(self) -> list[Plot]:
        shares = tuple(SHARES.tolist())
        return [
            Plot(
                f"templates-{place + 1}",
                f"Tone {tone}",
                f"Share of the {self._part}",
                "F0 (share of its range)",
                tuple(
                    Curve(
                        f"#{number + 1} (n = {size})", shares, tuple(own.templates[number].tolist())
                    )
                    for number, size in enumerate(own.sizes)
                ),
                group="Templates",
            )
            for place, (tone, own) in enumerate(self.tones.items())
        ]

    def trees(self) -> list[Tree]:
        return [
            Tree(
                f"tree-{place + 1}-{name}",
                f"Tone {tone}: {self._title(name)}",
                nodes.readable(tree, QUESTIONS, partial(_answer, name)),
                group=f"Tone {tone}",
            )
            for place, (tone, own) in enumerate(self.tones.items())
            for name, tree in own.trees.items()
        ]

    def _title(self, parameter: str) -> str:
        height = "F0 mean" if self.method.modified else "F0 minimum"
        titles = {"height": height, "range": "F0 range", "template": "template"}
        return titles.get(parameter, f"{self._part} {parameter}")

    def to_json(self) -> dict[str, Any]:
        return {
            "settings": asdict(self.settings),
            "seen": self.seen.to_json(),
            "tones": {tone: own.to_json() for tone, own in self.tones.items()},
        }

    @classmethod
    def from_json(cls, method: Method, data: Any) -> "NucleusModel":
        settings = options.parse(method.settings, stored.field(data, "settings", dict))
        seen, saved = Seen.from_json(data.get("seen")), stored.field(data, "tones", dict)
        if not saved or set(saved) != set(seen.tones):
            raise stored.damaged("its tones and their trees do not match")
        tones = {tone: ToneModel.from_json(saved[tone], method) for tone in seen.tones}
        return cls(method, settings, seen, tones)


def _join(utterance: Utterance, nuclei: Sequence[Nucleus]) -> tuple[Floats, Floats]:
    """PCHIP through the nuclei between two pauses, level before the first and after the last."""
    from scipy.interpolate import PchipInterpolator

    times, owners = qta.frames(utterance.spans)
    levels = np.zeros(len(times))
    edges = [*np.flatnonzero(qta.restarts(utterance.spans)), len(nuclei)]
    for first, last in pairwise(edges):
        pairs = zip(nuclei[first:last], utterance.syllables[first:last], strict=True)
        knots = np.concatenate([nucleus.times(syllable) for nucleus, syllable in pairs])
        heights = np.concatenate([nucleus.levels for nucleus in nuclei[first:last]])
        # Where two nuclei touch, they meet halfway.
        knots, same = np.unique(knots.round(6), return_inverse=True)
        heights = np.bincount(same, heights) / np.bincount(same)
        part = slice(*np.searchsorted(owners, [first, last]))
        inside = np.clip(times[part], knots[0], knots[-1])
        levels[part] = PchipInterpolator(knots, heights)(inside) if len(knots) > 1 else heights[0]
    return times, levels


def _parameters(nucleus: Nucleus) -> dict[str, float]:
    levels = (nucleus.levels * _LN_PER_SEMITONE).tolist()
    return {
        "F0 mean (ln Hz)": sum(levels) / POINTS,
        "F0 range (ln Hz)": max(levels) - min(levels),
        "F0 minimum (ln Hz)": min(levels),
        "onset (share of the syllable)": nucleus.onset,
        "duration (share of the syllable)": nucleus.duration,
    }


def _titles(tree: Cart) -> list[str]:
    return sorted(QUESTIONS[name].title for name in nodes.features_asked(tree))


def _answer(parameter: str, leaf: Leaf) -> str:
    if parameter == "template":
        return f"template #{np.argmax(leaf.values) + 1} ({max(leaf.values):.0%} likely)"
    if parameter == "height":
        return f"{leaf.values[0]:+.1f} st from the speaker's mean"
    if parameter == "range":
        return f"{leaf.values[0]:.1f} st"
    return f"{leaf.values[0]:.0%} of the syllable"
