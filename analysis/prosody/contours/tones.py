"""Giving a syllable another tone: the contour for Algorithm 2 of Thai et al.

A shape is a sequence of Chao levels, evenly spaced over a syllable's voiced part. Level 1 is the
bottom of a speaker's usual range and 5 its top, so one shape serves every voice.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analysis.prosody.contour import FRAME_STEP, Contour, Floats
from analysis.prosody.contours import checks
from analysis.prosody.contours.presets import PRESETS
from analysis.prosody.errors import InputError
from analysis.prosody.tone_bearing import own_frames, step_of, tone_spans
from analysis.prosody.utterance import Example

Shape = tuple[float, ...]

SHAPE_POINTS = 21
MOST_STEPS = 50
# In semitones. A voice heard on one level tone alone would otherwise have no range.
NARROWEST_RANGE = 6.0
_LEVELS = (-20.0, 25.0)
# In seconds: the least voice that shows a tone, and the time over which a join is smoothed.
_SHORTEST, _JOIN = 0.04, 0.06
_PLACES = np.linspace(0, 1, SHAPE_POINTS)


@dataclass(frozen=True)
class Voice:
    """Chao levels 1 and 5 of a speaker, in semitones re 100 Hz."""

    low: float
    high: float

    @classmethod
    def of(cls, contours: Iterable[Contour]) -> "Voice":
        """From the 5th to the 95th percentile of F0. Give as much of the speaker as there is."""
        semitones = np.concatenate([np.empty(0), *(each.semitones for each in contours)])
        if not len(semitones):
            raise InputError("There is no voice to take a pitch range from; use voiced speech.")
        low, middle, high = np.percentile(semitones, [5, 50, 95])
        # Creak lies far below the tones, and would stretch them all.
        low = max(low, middle - max(2 * (high - middle), NARROWEST_RANGE))
        margin = max(NARROWEST_RANGE - (high - low), 0) / 2
        return cls(float(low - margin), float(high + margin))

    def semitones(self, levels: ArrayLike) -> Floats:
        return self.low + (np.asarray(levels, dtype=np.float64) - 1) * (self.high - self.low) / 4

    def levels(self, semitones: ArrayLike) -> Floats:
        return 1 + 4 * (np.asarray(semitones, dtype=np.float64) - self.low) / (self.high - self.low)


@dataclass(frozen=True)
class LearnedTones:
    shapes: Mapping[str, Shape]
    # How many syllables each shape comes from.
    counts: Mapping[str, int]
    voices: Mapping[str, Voice]

    def to_json(self) -> dict[str, Any]:
        return {
            "shapes": {tone: list(shape) for tone, shape in self.shapes.items()},
            "counts": dict(self.counts),
            "voices": {name: [voice.low, voice.high] for name, voice in self.voices.items()},
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "LearnedTones":
        return cls(
            {tone: tuple(shape) for tone, shape in data["shapes"].items()},
            dict(data["counts"]),
            {name: Voice(*ends) for name, ends in data["voices"].items()},
        )


def preset_tones(language: str) -> dict[str, Shape]:
    """The citation form of each of a language's tones. A language without presets has none."""
    return {tone: _rounded(_through(knots)) for tone, knots in PRESETS.get(language, {}).items()}


def learn_tones(examples: Iterable[Example]) -> LearnedTones:
    """Each tone's typical shape, with every speaker's syllables in that speaker's own range."""
    contours, tokens = defaultdict(list), defaultdict(list)
    for example in examples:
        speaker = example.utterance.speaker
        if len(voiced := example.contour.within(example.utterance.spans)):
            contours[speaker].append(voiced)
        parts = tone_spans(example.contour, example.utterance.spans)
        for syllable, part in zip(example.utterance.syllables, parts, strict=True):
            if syllable.tone and part and not part.sparse and part.end - part.start >= _SHORTEST:
                tokens[syllable.tone].append((speaker, _sampled(part.voiced, part.start, part.end)))
    voices = {speaker: Voice.of(each) for speaker, each in contours.items()}
    shapes = {
        tone: _rounded(
            _typical(np.array([voices[who].levels(token) for who, token in tokens[tone]]))
        )
        for tone in sorted(tokens)
    }
    return LearnedTones(shapes, {tone: len(tokens[tone]) for tone in shapes}, voices)


def shape_of(contour: Contour, span: tuple[float, float], voice: Voice) -> Shape:
    """The shape of one syllable, measured or fitted, to give to another."""
    if len(contour.between(*span)) < 2:
        raise InputError("This syllable has no voice to take a tone from; choose a voiced one.")
    (part,) = tone_spans(contour, [span])
    if not part or part.sparse:
        raise InputError("This syllable has too little F0 to show its tone; choose another.")
    return _rounded(voice.levels(_sampled(part.voiced, part.start, part.end)).clip(*_LEVELS))


def change_tone(
    contour: Contour, span: tuple[float, float], shape: Sequence[float], voice: Voice
) -> Contour:
    """The whole contour, with `shape` on the syllable at `span`. Voicing stays as it was.

    As in speech, a tone carries over: F0 leaves the syllable before over the first 60 ms of this
    one, and rejoins the old contour over the first 60 ms of the next.
    """
    first, last = np.searchsorted(contour.times, span)
    times, old = contour.times, contour.semitones
    if last - first < 2:
        raise InputError("This syllable has no voice to carry a tone; choose a voiced one.")
    start, end = own_frames(contour, *span, step_of(contour)).times[[0, -1]]
    end = max(end, start + FRAME_STEP)
    new, own = old.copy(), slice(first, last)
    new[own] = voice.semitones(_at(shape, (times[own] - start) / (end - start)))
    # The longer the voice breaks off at a boundary, the less there is to join.
    if first > 0:
        step = (old[first] - new[first]) * _fade((times[first] - times[first - 1]) / _JOIN - 0.2)
        length = min(_JOIN, (times[last - 1] - times[first]) / 3)
        new[own] += step * _fade((times[own] - times[first]) / length)
    if last < len(times):
        step = (new[last - 1] - old[last - 1]) * _fade(
            (times[last] - times[last - 1]) / _JOIN - 0.2
        )
        new[last:] += step * _fade((times[last:] - times[last - 1]) / _JOIN)
    return Contour(times, contour.hertz * 2 ** ((new - old) / 12))


def blend(first: Sequence[float], second: Sequence[float], share: float) -> Shape:
    """The shape that is `share` of the way from the first to the second, in semitones."""
    places = _PLACES if len(first) != len(second) else np.linspace(0, 1, len(first))
    return tuple(((1 - share) * _at(first, places) + share * _at(second, places)).tolist())


def continuum(
    contour: Contour,
    span: tuple[float, float],
    first: Sequence[float],
    second: Sequence[float],
    voice: Voice,
    steps: int,
) -> list[Contour]:
    """Contours in equal semitone steps from the first tone to the second, both included."""
    if not 2 <= steps <= MOST_STEPS:
        raise InputError(f"A continuum has 2 to {MOST_STEPS} steps, not {steps}.")
    ends = [change_tone(contour, span, shape, voice).hertz for shape in (first, second)]
    return [
        Contour(contour.times, ends[0] * (ends[1] / ends[0]) ** share)
        for share in np.linspace(0, 1, steps)
    ]


def _at(shape: Sequence[float], places: Floats) -> Floats:
    if not isinstance(shape, list | tuple | np.ndarray) or not len(shape):
        raise InputError("A tone's shape must be a list of levels, such as 3, 5.")
    levels = [
        checks.checked(each, "level of a tone", _LEVELS) for each in np.array(shape, dtype=object)
    ]
    return np.interp(places, np.linspace(0, 1, len(levels)), levels)


def _fade(progress: ArrayLike) -> Floats:
    """From 1 to 0 along half a cosine."""
    return (1 + np.cos(np.pi * np.clip(progress, 0, 1))) / 2


def _sampled(voiced: Contour, start: float, end: float) -> Floats:
    return voiced.semitones_at(start + _PLACES * (end - start))


def _typical(tokens: Floats) -> Floats:
    """The mean of the middle half at each place, which octave errors and creak do not move."""
    trim = (len(tokens) + 1) // 4
    return np.sort(tokens, axis=0)[trim : len(tokens) - trim].mean(axis=0).clip(*_LEVELS)


def _through(knots: Mapping[float, float]) -> Floats:
    """A line through the knots, with its corners rounded."""
    places = np.linspace(-0.1, 1.1, SHAPE_POINTS + 4)
    line = np.interp(places, list(knots), list(knots.values()))
    return np.convolve(line, np.array([1, 4, 6, 4, 1]) / 16, mode="valid")


def _rounded(levels: Floats) -> Shape:
    return tuple(levels.round(3).tolist())
