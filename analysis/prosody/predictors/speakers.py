"""Each speaker's reference pitch, from training recordings alone."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analysis.prosody.predictors import stored
from analysis.prosody.utterance import Example


@dataclass(frozen=True)
class SpeakerMeans:
    """Semitones re 100 Hz, by speaker."""

    means: Mapping[str, float]

    @classmethod
    def learn(cls, examples: Iterable[Example]) -> "SpeakerMeans":
        """The mean F0 of examples that came from `voiced_examples`."""
        return cls.of((each.utterance.speaker, each.contour.semitones) for each in examples)

    @classmethod
    def of(cls, values: Iterable[tuple[str, ArrayLike]]) -> "SpeakerMeans":
        by_speaker = defaultdict(list)
        for speaker, semitones in values:
            by_speaker[speaker].append(np.atleast_1d(semitones))
        return cls({name: float(np.concatenate(each).mean()) for name, each in by_speaker.items()})

    def mean(self, speaker: str) -> float:
        """A speaker who was not in training gets the mean of those who were."""
        if speaker in self.means:
            return self.means[speaker]
        return float(np.mean(sorted(self.means.values())))

    def notes(self, speaker: str) -> tuple[str, ...]:
        if speaker in self.means:
            return ()
        return (
            f"No training recording is by {speaker!r}, so the contour is at the training "
            "speakers' mean pitch.",
        )

    def to_json(self) -> dict[str, float]:
        return dict(self.means)

    @classmethod
    def from_json(cls, data: Any) -> "SpeakerMeans":
        if not isinstance(data, dict) or not data:
            raise stored.damaged("it names no speaker")
        return cls(
            {name: stored.number(mean, "a speaker's mean", -60, 72) for name, mean in data.items()}
        )
