"""What a predictor may know about a recording: labels and durations, and no F0."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from analysis.prosody.contour import Contour


@dataclass(frozen=True)
class Syllable:
    start: float
    end: float
    text: str
    tone: str
    onset: str = ""
    vowel: str = ""
    coda: str = ""
    # 0 none, 1 word, 2 phrase, 3 intonation phrase, 4 sentence.
    break_after: int = 0
    # Each tier's label at this syllable, by tier name.
    layers: Mapping[str, str] = field(default_factory=dict)

    @property
    def duration(self) -> float:
        return self.end - self.start


@dataclass(frozen=True)
class Utterance:
    name: str
    speaker: str
    language: str
    duration: float
    syllables: tuple[Syllable, ...]

    @property
    def spans(self) -> list[tuple[float, float]]:
        return [(syllable.start, syllable.end) for syllable in self.syllables]


@dataclass(frozen=True)
class Example:
    """An utterance with its measured F0, to learn from or to score against."""

    utterance: Utterance
    contour: Contour
