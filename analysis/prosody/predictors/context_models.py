"""What the models that read context features have in common."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.prosody.contour import Contour, Floats
from analysis.prosody.errors import InputError
from analysis.prosody.languages.features import missing_features
from analysis.prosody.predictors import stored
from analysis.prosody.predictors.base import Prediction, unvoiced_notes
from analysis.prosody.predictors.speakers import SpeakerMeans
from analysis.prosody.utterance import Example, Utterance

# How far F0 may go from the speaker's mean, in semitones.
REACH = 36.0
# Below this many voiced syllables, a tone's contexts cannot be told apart.
FEW = 20
MAX_TONES = 100
# A break in voicing, in seconds, that separates two stretches of F0.
_VOICING_GAP = 0.03

_LACKS = {
    "tone": "tones",
    "sounds": "onsets, vowels and codas",
    "words": "words",
    "pos": "parts of speech",
}


@dataclass(frozen=True)
class Seen:
    """The speakers and tones that a model was trained on."""

    speakers: SpeakerMeans
    tones: tuple[str, ...]
    # The features that training had nothing for.
    missing: tuple[str, ...]
    notes: tuple[str, ...]

    @classmethod
    def learn(
        cls, examples: Sequence[Example], usable: Sequence[Example], features: Collection[str]
    ) -> "Seen":
        """`usable` is what `voiced_examples` made of `examples`."""
        counts: dict[str, int] = {}
        for each in usable:
            edges = np.searchsorted(each.contour.times, each.utterance.spans).tolist()
            for syllable, (first, last) in zip(each.utterance.syllables, edges, strict=True):
                if last > first:
                    counts[syllable.tone] = counts.get(syllable.tone, 0) + 1
        if len(counts) > MAX_TONES:
            raise InputError(
                f"The corpus has {len(counts):,} different tones and the limit is {MAX_TONES}; "
                "check that the tone tier holds tones."
            )
        lacking = missing_features(each.utterance for each in usable)
        missing = [each for each in lacking if each.name in features]
        notes = list(unvoiced_notes(examples))
        for need, what in _LACKS.items():
            if titles := [each.title for each in missing if each.needs == need]:
                notes.append(
                    f"The annotations give no {what}, so these features were missing: "
                    f"{', '.join(titles)}."
                )
        if rare := [repr(tone) for tone, count in sorted(counts.items()) if count < FEW]:
            more = f" and {len(rare) - 8} more" if len(rare) > 8 else ""
            notes.append(
                f"With fewer than {FEW} voiced training syllables, little is learned about "
                f"context for tone {', '.join(rare[:8])}{more}; add recordings."
            )
        names = tuple(each.name for each in missing)
        return cls(SpeakerMeans.learn(usable), tuple(sorted(counts)), names, tuple(notes))

    def present(self, features: Iterable[str]) -> tuple[str, ...]:
        return tuple(name for name in features if name not in self.missing)

    def prediction(
        self,
        utterance: Utterance,
        times: Floats,
        levels: Floats,
        *,
        asked: Collection[str],
        unseen_tone: str,
    ) -> Prediction:
        """From levels relative to the speaker's mean. `unseen_tone` says how one was treated."""
        notes = list(self.speakers.notes(utterance.speaker))
        notes += [
            f"Tone {tone!r} was not in training, so {unseen_tone}."
            for tone in dict.fromkeys(each.tone for each in utterance.syllables)
            if tone not in self.tones
        ]
        if lacks := self._lacks(utterance, asked):
            notes.append(f"The recording gives no {' and no '.join(lacks)}, which the model uses.")
        if np.abs(levels).max(initial=0) > REACH:
            notes.append("The model led more than three octaves away, so F0 was held there.")
        levels = self.speakers.mean(utterance.speaker) + np.clip(levels, -REACH, REACH)
        return Prediction(Contour.from_semitones(times, levels), tuple(notes))

    def _lacks(self, utterance: Utterance, asked: Collection[str]) -> list[str]:
        needs = {each.needs for each in missing_features([utterance]) if each.name in asked}
        # A break tier without a word break may just mean that the recording is one word.
        layers = (name.casefold() for each in utterance.syllables[:1] for name in each.layers)
        if len(utterance.syllables) < 2 or "break" in layers:
            needs.discard("words")
        return [what for need, what in _LACKS.items() if need in needs and utterance.syllables]

    def to_json(self) -> dict[str, Any]:
        return {
            "speakers": self.speakers.to_json(),
            "tones": list(self.tones),
            "missing": list(self.missing),
            "notes": list(self.notes),
        }

    @classmethod
    def from_json(cls, data: Any) -> "Seen":
        lists = [stored.strings(data, key) for key in ("tones", "missing", "notes")]
        return cls(SpeakerMeans.from_json(data.get("speakers")), *lists)


def middles(points: int) -> Floats:
    """The middles of equal parts, as shares of the whole."""
    return (np.arange(points) + 0.5) / points


def part_means(
    contour: Contour, spans: Iterable[tuple[float, float]], points: int
) -> tuple[Floats, Floats]:
    """Mean F0 in semitones and the count of frames, in equal parts of each span. Unvoiced is 0."""
    starts, ends = np.reshape(list(spans), (-1, 2)).T
    edges = np.searchsorted(contour.times, np.linspace(starts, ends, points + 1, axis=1))
    counts = np.diff(edges, axis=1).astype(np.float64)
    sums = np.diff(np.concatenate([[0.0], np.cumsum(contour.semitones)])[edges], axis=1)
    return sums / np.maximum(counts, 1), counts


def filled(levels: Floats, counts: Floats) -> Floats:
    """What `part_means` gave, with a syllable's unvoiced parts interpolated from its others."""
    levels, voiced, points = levels.copy(), counts > 0, np.arange(levels.shape[1])
    for row in np.flatnonzero(voiced.any(axis=1) & ~voiced.all(axis=1)):
        levels[row] = np.interp(points, points[voiced[row]], levels[row, voiced[row]])
    return levels


def main_stretch(contour: Contour, start: float, end: float) -> Contour:
    """The longest voiced stretch of a syllable, which leaves out voicing from its neighbours."""
    voiced = contour.between(start, end)
    if len(voiced) < 2 or (voiced.times[1:] - voiced.times[:-1]).max() <= _VOICING_GAP:
        return voiced
    return max(reversed(voiced.runs(gap=_VOICING_GAP)), key=len)
