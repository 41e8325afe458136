"""What a predictor may know about a recording: labels and durations, and no F0."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from analysis.prosody.contour import Contour

T = TypeVar("T")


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
    # Guessed, uncertain, foreign or nothing, and the labels of the other readings.
    doubt: str = ""
    others: tuple[str, ...] = ()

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
    # Foreign words. They are speech and no pause, but have no tone to learn, fit or score.
    foreign: tuple[Syllable, ...] = ()

    @property
    def spoken(self) -> tuple[Syllable, ...]:
        """The syllables and the foreign words, in order of time."""
        if not self.foreign:
            return self.syllables
        return tuple(sorted((*self.syllables, *self.foreign), key=lambda each: each.start))

    def of_syllables(self, values: Sequence[T]) -> list[T]:
        """From a value for each of `spoken`, those of the syllables."""
        starts = {each.start for each in self.foreign}
        pairs = zip(self.spoken, values, strict=True)
        return [value for each, value in pairs if each.start not in starts]

    @property
    def foreign_spans(self) -> list[tuple[float, float]]:
        return [(each.start, each.end) for each in self.foreign]

    @property
    def spans(self) -> list[tuple[float, float]]:
        return [(syllable.start, syllable.end) for syllable in self.syllables]


@dataclass(frozen=True)
class Example:
    """An utterance with its measured F0, to learn from or to score against."""

    utterance: Utterance
    contour: Contour

    def keeping_foreign(self, made: Contour) -> Contour:
        """`made`, with the measured F0 in each foreign word."""
        spans = self.utterance.foreign_spans
        return made.without(spans).joined(self.contour.within(spans)) if spans else made
