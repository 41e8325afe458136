"""The baseline: each tone's mean contour, stretched over the syllable."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.prosody.contour import Contour
from analysis.prosody.contours.qta import frames
from analysis.prosody.options import option
from analysis.prosody.predictors import base, stored
from analysis.prosody.predictors.base import Curve, Plot, Prediction, Table, Tree
from analysis.prosody.predictors.speakers import SpeakerMeans
from analysis.prosody.utterance import Example, Utterance


@dataclass(frozen=True)
class ToneMeanSettings:
    points: int = option(
        10, "Points per syllable", "Equal parts of the syllable to average.", minimum=1, maximum=50
    )


@dataclass(frozen=True)
class ToneMeanModel:
    speakers: SpeakerMeans
    # Semitones from the speaker's mean, at the middles of equal parts of the syllable.
    shapes: Mapping[str, tuple[float, ...]]
    notes: tuple[str, ...] = ()

    def predict(self, utterance: Utterance) -> Prediction:
        times, owners = frames(utterance.spans)
        levels = np.full(len(times), self.speakers.mean(utterance.speaker))
        edges = np.searchsorted(owners, np.arange(len(utterance.syllables) + 1))
        notes = list(self.speakers.notes(utterance.speaker))
        for index, syllable in enumerate(utterance.syllables):
            if syllable.tone not in self.shapes:
                notes.append(
                    f"Tone {syllable.tone!r} was not in training, so it is level at the "
                    "speaker's mean."
                )
                continue
            shape, part = self.shapes[syllable.tone], slice(edges[index], edges[index + 1])
            shares = (times[part] - syllable.start) / syllable.duration
            levels[part] += np.interp(shares, (np.arange(len(shape)) + 0.5) / len(shape), shape)
        return Prediction(Contour.from_semitones(times, levels), tuple(dict.fromkeys(notes)))

    def tables(self) -> list[Table]:
        rows = tuple(
            (tone, (index + 0.5) / len(shape), level)
            for tone, shape in sorted(self.shapes.items())
            for index, level in enumerate(shape)
        )
        columns = ("tone", "share of the syllable", "F0 (st from the speaker's mean)")
        return [Table("shapes", "Mean contour of each tone", columns, rows)]

    def plots(self) -> list[Plot]:
        curves = tuple(
            Curve(tone, tuple((n + 0.5) / len(shape) for n in range(len(shape))), shape, tone)
            for tone, shape in sorted(self.shapes.items())
        )
        axes = ("Share of the syllable", "F0 (st from the speaker's mean)")
        return [Plot("shape-curves", "Mean contour of each tone", *axes, curves)]

    def trees(self) -> list[Tree]:
        return []

    def to_json(self) -> dict[str, Any]:
        return {
            "speakers": self.speakers.to_json(),
            "shapes": {tone: list(shape) for tone, shape in self.shapes.items()},
            "notes": list(self.notes),
        }

    @classmethod
    def from_json(cls, data: Any) -> "ToneMeanModel":
        saved = stored.field(data, "shapes", dict)
        shapes = {tone: stored.numbers(saved, tone, -96, 96) for tone in saved}
        if not shapes or not all(shapes.values()):
            raise stored.damaged("a tone's contour is missing")
        speakers = SpeakerMeans.from_json(data.get("speakers"))
        return cls(speakers, shapes, stored.strings(data, "notes"))


def train(
    examples: Sequence[Example],
    settings: ToneMeanSettings,
    *,
    seed: int,
    progress: base.Progress = base.no_progress,
) -> ToneMeanModel:
    usable, points = base.voiced_examples(examples), settings.points
    speakers = SpeakerMeans.learn(usable)
    totals: dict[str, Any] = defaultdict(lambda: np.zeros((2, points)))
    for done, example in enumerate(usable):
        progress(done, len(usable))
        mean = speakers.mean(example.utterance.speaker)
        for syllable in example.utterance.syllables:
            voiced = example.contour.between(syllable.start, syllable.end)
            if len(voiced):
                shares = (voiced.times - syllable.start) / syllable.duration
                parts = np.minimum((shares * points).astype(int), points - 1)
                totals[syllable.tone][0] += np.bincount(parts, voiced.semitones - mean, points)
                totals[syllable.tone][1] += np.bincount(parts, minlength=points)
    shapes = {}
    for tone, (sums, counts) in totals.items():
        heard = np.flatnonzero(counts)
        shape = np.interp(np.arange(points), heard, sums[heard] / counts[heard])
        shapes[tone] = tuple(shape.tolist())
    return ToneMeanModel(speakers, shapes, base.unvoiced_notes(examples))


PREDICTOR = base.Predictor(
    "tone-mean",
    "Tone mean",
    "The baseline: each tone's mean contour, stretched over the syllable.",
    ToneMeanSettings,
    train,
    ToneMeanModel.from_json,
)
