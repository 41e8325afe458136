"""A tree of pitch targets and a tree of starting F0, and synthesis from them."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from analysis.prosody import options
from analysis.prosody.contour import to_hertz
from analysis.prosody.contours import qta
from analysis.prosody.contours.named_rows import at_bounds
from analysis.prosody.languages.features import FEATURES, contexts
from analysis.prosody.predictors import stored
from analysis.prosody.predictors.base import Curve, Estimate, Plot, Prediction, Table, Tree
from analysis.prosody.predictors.cart import nodes
from analysis.prosody.predictors.cart.nodes import Cart, Leaf, leaf_of
from analysis.prosody.predictors.context_models import Seen, middles
from analysis.prosody.predictors.penta.model import BOUNDS, PARAMETERS
from analysis.prosody.predictors.penta_cart import declination, voicing
from analysis.prosody.predictors.penta_cart.settings import PentaCartSettings
from analysis.prosody.utterance import Example, Utterance

_ERRORS = ("discontinuity-errors", "Held-out errors of the pitch discontinuity model")
# Below 15 /s a syllable ends far from its target, which is then out of the voice's range.
LEAF_STRENGTHS = (15.0, BOUNDS[2][1])


class Cluster(NamedTuple):
    size: int
    # Semitones from the speaker's mean.
    levels: tuple[float, ...]


@dataclass(frozen=True)
class PentaCartModel:
    settings: PentaCartSettings
    seen: Seen
    # Declination in semitones over a word, a phrase and an utterance. Heights are about that line.
    slopes: tuple[float, ...]
    # By onset class, the share of a syllable that passes before it is voiced.
    delays: Mapping[str, float]
    # Leaves hold m, b and λ.
    targets: Cart
    # The pitch discontinuity model. Leaves hold semitones from the speaker's mean.
    starts: Cart
    clusters: Mapping[str, tuple[Cluster, ...]]

    @property
    def notes(self) -> tuple[str, ...]:
        return self.seen.notes

    @cached_property
    def _asked(self) -> set[str]:
        return nodes.features_asked(self.targets, self.starts)

    @cached_property
    def _leaves(self) -> list[Leaf]:
        return [node for node in nodes.walk(self.targets) if isinstance(node, Leaf)]

    @property
    def _unit(self) -> str:
        return "st from the " + ("declination line" if any(self.slopes) else "speaker's mean")

    def predict(self, utterance: Utterance) -> Prediction:
        rows, (times, owners) = contexts(utterance), qta.frames(utterance.spans)
        targets = np.reshape([leaf_of(self.targets, row).values for row in rows], (-1, 3)).T
        initials = np.array([leaf_of(self.starts, row).values[0] for row in rows])
        starts, ends = np.reshape(voicing.voiced_spans(utterance, self.delays), (-1, 2)).T
        restart = voicing.discontinuities(utterance, self.settings.boundary)
        states = qta.onset_states(targets, ends - starts, initials, restart)
        elapsed = times - starts[owners]
        levels = qta.level_at(targets[:, owners], states[:, owners], np.maximum(elapsed, 0))
        # A line bridges a voiceless onset, in case the recording is voiced there after all.
        bridged = (elapsed < 0) & ~qta.restarts(utterance.spans)[owners]
        if bridged.any() and not bridged.all():
            levels[bridged] = np.interp(times[bridged], times[~bridged], levels[~bridged])
        levels += declination.line(utterance, self.slopes, times)
        unseen = "the trees answer no to every question about it"
        return self.seen.prediction(utterance, times, levels, asked=self._asked, unseen_tone=unseen)

    def estimates(self, example: Example) -> list[Estimate]:
        utterance, found = example.utterance, []
        mean, rows = self.seen.speakers.mean(utterance.speaker), contexts(utterance)
        spans = voicing.voiced_spans(utterance, self.delays)
        line = declination.line(utterance, self.slopes, [start for start, _ in spans]).tolist()
        starts = voicing.starting_f0(example.contour, spans)
        restart = voicing.discontinuities(utterance, self.settings.boundary)
        for index in np.flatnonzero(restart & ~np.isnan(starts)):
            syllable, measured = utterance.syllables[index], float(starts[index])
            ours = line[index] + leaf_of(self.starts, rows[index]).values[0]
            hertz = to_hertz([mean + ours, measured]).tolist()
            relative = "starting F0 (st from the speaker's mean)"
            found.append(Estimate(_ERRORS, "starting F0 (Hz)", syllable.tone, *hertz))
            found.append(Estimate(_ERRORS, relative, syllable.tone, ours, measured - mean))
        return found

    def tables(self) -> list[Table]:
        paths = (row[0] for row in self.trees()[0].table().rows)
        leaves = tuple(
            (number + 1, *leaf.values, leaf.count, path, _at_bounds(leaf))
            for number, (leaf, path) in enumerate(zip(self._leaves, paths, strict=True))
        )
        columns = ("leaf", *PARAMETERS[:3], "n", "questions", "at_bound")
        units = f"m is in st/s, b in {self._unit}, and lambda in 1/s."
        slopes = tuple(zip(declination.WHOLES, self.slopes, strict=True))
        fall = Table("declination", "Declination", ("over each", "change in F0 (st)"), slopes)
        return [
            Table("leaf-targets", "The pitch target of each leaf", columns, leaves, units),
            *([fall] if self.settings.declination else []),
            Table(
                "voicing-delays",
                "Where voicing starts after a voiceless onset",
                ("onset class", "share of the syllable"),
                tuple(sorted(self.delays.items())),
            ),
        ]

    def plots(self) -> list[Plot]:
        shares = tuple(middles(self.settings.points).tolist())
        return [
            Plot(
                f"k-means-{place + 1}",
                f"Tone {tone}",
                "Share of the voiced part",
                f"F0 ({self._unit})",
                tuple(
                    Curve(f"#{number + 1} (n = {size})", shares, levels)
                    for number, (size, levels) in enumerate(clusters)
                ),
                group="K-means clusters of each tone's contours",
            )
            for place, (tone, clusters) in enumerate(sorted(self.clusters.items()))
        ]

    def trees(self) -> list[Tree]:
        def target(leaf: Leaf) -> str:
            return "m = {:+.1f} st/s, b = {:+.1f} st, λ = {:.0f} /s".format(*leaf.values)

        def start(leaf: Leaf) -> str:
            return f"{leaf.values[0]:+.1f} {self._unit}"

        return [
            Tree("target-tree", "Pitch targets", nodes.readable(self.targets, FEATURES, target)),
            Tree(
                "discontinuity-tree",
                "Pitch discontinuity model",
                nodes.readable(self.starts, FEATURES, start),
                "The F0 that a syllable starts from after a voiceless onset or a boundary.",
            ),
        ]

    def to_json(self) -> dict[str, Any]:
        return {
            "settings": asdict(self.settings),
            "seen": self.seen.to_json(),
            "slopes": list(self.slopes),
            "delays": dict(self.delays),
            "targets": nodes.to_json(self.targets),
            "starts": nodes.to_json(self.starts),
            "clusters": {
                tone: [{"n": size, "levels": list(levels)} for size, levels in clusters]
                for tone, clusters in self.clusters.items()
            },
        }

    @classmethod
    def from_json(cls, data: Any) -> "PentaCartModel":
        settings = options.parse(PentaCartSettings, stored.field(data, "settings", dict))
        clusters = stored.field(data, "clusters", dict)
        model = cls(
            settings,
            Seen.from_json(data.get("seen")),
            stored.numbers(data, "slopes", -200, 200, count=len(declination.WHOLES)),
            {
                kind: stored.number(share, "a voicing delay", 0, voicing.MAX_DELAY)
                for kind, share in stored.field(data, "delays", dict).items()
            },
            nodes.from_json(data.get("targets"), FEATURES, 3, 200),
            nodes.from_json(data.get("starts"), FEATURES, 1, 200),
            {
                tone: tuple(
                    Cluster(
                        stored.count(each, "n"),
                        stored.numbers(each, "levels", -200, 200, count=settings.points),
                    )
                    for each in stored.field(clusters, tone, list)
                )
                for tone in clusters
            },
        )
        for leaf in model._leaves:
            for value, name, bounds in zip(leaf.values, PARAMETERS, BOUNDS, strict=False):
                stored.number(value, name, *bounds)
        return model


def _at_bounds(leaf: Leaf) -> str:
    bounds = {"m": BOUNDS[0], "b": BOUNDS[1], "lambda": LEAF_STRENGTHS}
    return " ".join(at_bounds(dict(zip(bounds, leaf.values, strict=True)), bounds))
