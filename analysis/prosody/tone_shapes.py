"""Time-normalised contours of a corpus's syllables, for its tone chart."""

import io
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.prosody.contour import Floats
from analysis.prosody.contours.qta import restarts
from analysis.prosody.languages.base import FOREIGN
from analysis.prosody.languages.features import FOREIGN_WORD
from analysis.prosody.utterance import Example, Utterance

POINTS = 11
MIN_FRAMES = 5
# The neighbour of a syllable at a pause, or at the edge of its recording.
PAUSE = "(pause)"


def neighbours(utterance: Utterance) -> tuple[list[str], list[str]]:
    """The tone before and the tone after each syllable. A gap that restarts qTA is a pause."""
    tones = [FOREIGN_WORD if each.doubt == FOREIGN else each.tone for each in utterance.spoken]
    if not tones:
        return [], []
    apart = [*restarts([(each.start, each.end) for each in utterance.spoken]).tolist(), True]
    before = [PAUSE if apart[index] else tones[index - 1] for index in range(len(tones))]
    after = [PAUSE if apart[index + 1] else tones[index + 1] for index in range(len(tones))]
    return utterance.of_syllables(before), utterance.of_syllables(after)


@dataclass(frozen=True, eq=False)
class ToneShapes:
    """A row for each syllable that has a tone and a voice. Tones and speakers index `labels`."""

    labels: NDArray[np.str_]
    tone: NDArray[np.int32]
    before: NDArray[np.int32]
    after: NDArray[np.int32]
    speaker: NDArray[np.int32]
    # The key that the syllable's example was given under.
    source: NDArray[np.int64]
    # The syllable's start and end, and the length of its voiced part, in seconds.
    times: Floats
    # Semitones re 100 Hz at equal steps from the first voiced frame to the last.
    semitones: NDArray[np.float32]
    # How many syllables had no tone, and how many others had too little voice.
    left_out: NDArray[np.int64]

    @classmethod
    def measure(cls, examples: Iterable[tuple[int, Example]]) -> "ToneShapes":
        labels: dict[str, int] = {}
        codes, sources, times, levels, left_out = [], [], [], [], [0, 0]
        steps = np.linspace(0, 1, POINTS)
        for source, example in examples:
            said, at, heard = example.utterance, example.contour.times, example.contour.semitones
            edges = np.searchsorted(at, np.reshape(said.spans, (-1, 2))).tolist()
            for syllable, (first, last), *around in zip(
                said.syllables, edges, *neighbours(said), strict=True
            ):
                if not syllable.tone or last - first < MIN_FRAMES:
                    left_out[bool(syllable.tone)] += 1
                    continue
                length = at[last - 1] - at[first]
                words = (syllable.tone, *around, said.speaker)
                codes.append([labels.setdefault(word, len(labels)) for word in words])
                sources.append(source)
                times.append((syllable.start, syllable.end, length))
                levels.append(
                    np.interp(at[first] + steps * length, at[first:last], heard[first:last])
                )
        tone, before, after, speaker = np.array(codes, dtype=np.int32).reshape(-1, 4).T
        return cls(
            np.array(list(labels), dtype=np.str_),
            tone,
            before,
            after,
            speaker,
            np.array(sources, dtype=np.int64),
            np.array(times, dtype=np.float64).reshape(-1, 3),
            np.array(levels, dtype=np.float32).reshape(-1, POINTS),
            np.array(left_out, dtype=np.int64),
        )

    def __len__(self) -> int:
        return len(self.tone)

    def groups(self, codes: NDArray[np.int32], rows: NDArray[np.intp]) -> dict[str, Any]:
        """`rows` split by their label in `codes`, which is one of the label columns."""
        own = codes[rows]
        return {str(self.labels[code]): rows[own == code] for code in np.unique(own)}

    def normalised(self, *, z_score: bool = False) -> Floats:
        """Semitones from each speaker's own mean, or in that speaker's standard deviations."""
        levels = self.semitones.astype(np.float64)
        counts = np.bincount(self.speaker)[self.speaker]

        def by_speaker(values: Floats) -> Floats:
            return (np.bincount(self.speaker, values.mean(axis=1))[self.speaker] / counts)[:, None]

        levels -= by_speaker(levels)
        # The floor keeps a speaker who has one level syllable at zero.
        return levels / np.maximum(np.sqrt(by_speaker(levels**2)), 1e-3) if z_score else levels

    def to_bytes(self) -> bytes:
        out = io.BytesIO()
        np.savez(out, **{each.name: getattr(self, each.name) for each in fields(self)})
        return out.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> "ToneShapes":
        with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
            return cls(**arrays)
