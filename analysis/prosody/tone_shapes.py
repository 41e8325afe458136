"""Time-normalised contours of a corpus's syllables, for its tone chart."""

import io
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.prosody.contour import Floats
from analysis.prosody.contours.qta import restarts
from analysis.prosody.languages.base import FOREIGN
from analysis.prosody.languages.features import FOREIGN_WORD, positions
from analysis.prosody.pitch.creak_tier import Stretches
from analysis.prosody.tone_bearing import MIN_FRAMES, sample, step_of, tone_spans
from analysis.prosody.tone_statistics import by_speaker, common, norm_rows, outliers, unbalanced
from analysis.prosody.utterance import Example, Utterance

__all__ = ["MIN_FRAMES", "PAUSE", "POINTS", "TIER", "Coded", "ToneShapes", "neighbours"]

POINTS = 11
# Before a tier's name among the columns.
TIER = "tier:"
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
class Coded:
    """A label for each row, as its place among the distinct `labels`."""

    labels: list[str]
    codes: NDArray[np.int32]

    @classmethod
    def of(cls, values: Iterable[str]) -> "Coded":
        places: dict[str, int] = {}
        codes = [places.setdefault(value, len(places)) for value in values]
        return cls(list(places), np.array(codes, dtype=np.int32))

    def at(self, rows: NDArray[np.intp]) -> list[str]:
        return [self.labels[code] for code in self.codes[rows].tolist()]

    def commonest(self) -> list[str]:
        """The labels that some row has, the commonest first."""
        counts = np.bincount(self.codes)
        return [self.labels[n] for n in np.argsort(-counts, kind="stable").tolist() if counts[n]]

    def among(self, wanted: Iterable[str]) -> NDArray[np.bool_]:
        labels = set(wanted)
        return np.array([label in labels for label in self.labels], dtype=bool)[self.codes]

    def groups(self, rows: NDArray[np.intp]) -> dict[str, NDArray[np.intp]]:
        """`rows` split by their label."""
        rows = rows[self.codes[rows].argsort(kind="stable")]
        codes, firsts = np.unique(self.codes[rows], return_index=True)
        edges = [*firsts.tolist(), len(rows)]
        return {self.labels[code]: rows[edges[n] : edges[n + 1]] for n, code in enumerate(codes)}


def _empty() -> Any:
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class ToneShapes:
    """A row for each syllable that has a voice. Tones and speakers index `labels`."""

    labels: NDArray[np.str_]
    tone: NDArray[np.int32]
    before: NDArray[np.int32]
    after: NDArray[np.int32]
    speaker: NDArray[np.int32]
    # The key that the syllable's example was given under.
    source: NDArray[np.int64]
    # The syllable's start and end, and the length of its tone-bearing part, in seconds.
    times: Floats
    # Semitones re 100 Hz at equal steps through that part; NaN where its F0 does not reach.
    semitones: NDArray[np.float32]
    # How many syllables were left out for having no tone, and for too little voice.
    left_out: NDArray[np.int64]
    # The syllable's place in its utterance, from 0, and when its tone-bearing part starts.
    index: NDArray[np.int32] = field(default_factory=_empty)
    begins: Floats = field(default_factory=_empty)
    interpolated: NDArray[np.bool_] = field(default_factory=_empty)
    sparse: NDArray[np.bool_] = field(default_factory=_empty)
    outlier: NDArray[np.bool_] = field(default_factory=_empty)
    # The speaker of each foreign word, which has no row.
    foreign: NDArray[np.int32] = field(default_factory=_empty)
    # `syllable`, `position`, `reading`, and `tier:NAME` for every other tier.
    columns: Mapping[str, Coded] = field(default_factory=dict)

    @classmethod
    def measure(
        cls,
        examples: Iterable[tuple[int, Example]],
        *,
        creak: Mapping[int, Stretches | None] | None = None,
        toneless: bool = False,
    ) -> "ToneShapes":
        """`creak` is by key. With `toneless`, a syllable needs no tone to be measured."""
        labels: dict[str, int] = {}
        codes, places, times, levels, marks, sparse, described = [], [], [], [], [], [], []
        left_out, foreign = [0, 0], []
        for source, example in examples:
            said, step = example.utterance, step_of(example.contour)
            foreign += [labels.setdefault(said.speaker, len(labels)) for _ in said.foreign]
            parts = tone_spans(example.contour, said.spans, (creak or {}).get(source))
            each = zip(said.syllables, parts, positions(said), *neighbours(said), strict=True)
            for index, (syllable, part, position, *around) in enumerate(each):
                wanted = toneless or bool(syllable.tone)
                if not (wanted and part):
                    left_out[wanted] += 1
                    continue
                points = sample(part.voiced, part.start, part.end, POINTS, step=step)
                words = (syllable.tone, *around, said.speaker)
                codes.append([labels.setdefault(word, len(labels)) for word in words])
                places.append((source, index))
                times.append((syllable.start, syllable.end, part.end - part.start, part.start))
                levels.append(points.semitones)
                marks.append(points.interpolated)
                sparse.append(part.sparse)
                described.append(((syllable.text, position, syllable.doubt), syllable.layers))
        tone, before, after, speaker = np.array(codes, dtype=np.int32).reshape(-1, 4).T
        sources, indices = np.array(places, dtype=np.int64).reshape(-1, 2).T
        seconds = np.array(times, dtype=np.float64).reshape(-1, 4)
        shapes = cls(
            np.array(list(labels), dtype=np.str_),
            tone,
            before,
            after,
            speaker,
            sources,
            seconds[:, :3],
            np.array(levels, dtype=np.float32).reshape(-1, POINTS),
            np.array(left_out, dtype=np.int64),
            index=indices.astype(np.int32),
            begins=seconds[:, 3],
            interpolated=np.array(marks, dtype=bool).reshape(-1, POINTS),
            sparse=np.array(sparse, dtype=bool),
            foreign=np.array(foreign, dtype=np.int32),
            columns=_columns(described),
        )
        whole, far = ~shapes.sparse, np.zeros(len(shapes), dtype=bool)
        far[whole] = outliers(shapes.normalised()[whole], tone[whole], speaker[whole])
        return replace(shapes, outlier=far)

    def __len__(self) -> int:
        return len(self.tone)

    def groups(self, codes: NDArray[np.int32], rows: NDArray[np.intp]) -> dict[str, Any]:
        """`rows` split by their label in `codes`, which is one of the label columns."""
        return Coded(self.labels.tolist(), codes).groups(rows)

    def normalised(self, *, z_score: bool = False) -> Floats:
        """Semitones from each speaker's own mean, or in that speaker's standard deviations.

        Both come from the speaker's syllables that have a tone, or from all if none has.
        """
        used = norm_rows((self.labels != "")[self.tone], self.speaker)
        return by_speaker(self.semitones.astype(np.float64), self.speaker, used, z_score=z_score)

    def unbalanced(self) -> NDArray[np.bool_]:
        """The rows of speakers whose mean is biased by the tones that they did not say."""
        toned = (self.labels != "")[self.tone]
        expected = common(np.bincount(self.tone[toned], minlength=len(self.labels)))
        return unbalanced(self.tone, self.speaker, toned, expected)

    def to_bytes(self) -> bytes:
        arrays = {each.name: getattr(self, each.name) for each in fields(self)}
        # As an array of text, one long label would make every label as long.
        labels = json.dumps({name: column.labels for name, column in self.columns.items()})
        arrays["columns"] = np.array([column.codes for column in self.columns.values()])
        arrays["column_labels"] = np.frombuffer(labels.encode(), dtype=np.uint8)
        out = io.BytesIO()
        np.savez(out, **arrays)
        return out.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> "ToneShapes":
        with np.load(io.BytesIO(data), allow_pickle=False) as stored:
            arrays = dict(stored)
        if "columns" in arrays:
            labels = json.loads(arrays.pop("column_labels").tobytes())
            pairs = zip(labels, arrays["columns"], strict=True)
            arrays["columns"] = {name: Coded(labels[name], codes) for name, codes in pairs}
        return cls(**arrays)


def _columns(described: list[tuple[tuple[str, str, str], Mapping[str, str]]]) -> dict[str, Coded]:
    columns = {
        name: Coded.of(own[place] for own, _ in described)
        for place, name in enumerate(("syllable", "position", "reading"))
    }
    # Tiers whose names differ only in case are one.
    spellings: dict[str, list[str]] = {}
    for name in dict.fromkeys(name for _, layers in described for name in layers):
        spellings.setdefault(name.casefold(), []).append(name)
    for key, names in spellings.items():
        if key not in ("syllable", "tone"):
            columns[TIER + names[0]] = Coded.of(
                next(filter(None, map(layers.get, names)), "") for _, layers in described
            )
    return columns
