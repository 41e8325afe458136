"""Finding each syllable's tone nucleus in a measured contour."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.prosody.contour import FRAME_STEP, Contour, Floats
from analysis.prosody.languages import profile
from analysis.prosody.predictors.context_models import main_stretch
from analysis.prosody.predictors.nucleus.settings import NucleusSettings, WholeSyllableSettings
from analysis.prosody.tone_bearing import own_frames, step_of
from analysis.prosody.utterance import Example, Syllable

POINTS = 11
SHARES = np.linspace(0, 1, POINTS)
# Syllable labels do not say where the rhyme starts, so an onset is taken to last this share.
_ONSET_SHARE = 0.25
# A movement over less of the rhyme than this is jitter, and the whole rhyme is the nucleus.
_LEAST_SHARE = 0.3


@dataclass(frozen=True, eq=False)
class Nucleus:
    # As shares of the syllable.
    onset: float
    duration: float
    # At evenly spaced times, in semitones from the speaker's mean.
    levels: Floats

    @property
    def range(self) -> float:
        return float(self.levels.max() - self.levels.min())

    @property
    def shape(self) -> Floats:
        """The levels on a scale of 0 to 1."""
        if (extent := self.range) < 1e-6:
            return np.full(POINTS, 0.5)
        return (self.levels - self.levels.min()) / extent

    def times(self, syllable: Syllable) -> Floats:
        return syllable.start + syllable.duration * (self.onset + self.duration * SHARES)


def vectors(shapes: Floats) -> Floats:
    """What is clustered: each shape followed by its deltas."""
    return np.hstack([shapes, np.diff(shapes, axis=1)])


def voiced_rhyme(contour: Contour, syllable: Syllable, step: float = FRAME_STEP) -> Contour:
    """A syllable that is voiced only in its onset gives that."""
    contour = own_frames(contour, syllable.start, syllable.end, step)
    bare = syllable.vowel and not syllable.onset
    start = syllable.start + (0 if bare else _ONSET_SHARE * syllable.duration)
    rhyme = main_stretch(contour, start, syllable.end)
    return rhyme if len(rhyme) else main_stretch(contour, syllable.start, syllable.end)


def rising_tones(examples: Sequence[Example]) -> tuple[dict[str, bool], list[str]]:
    """Whether each tone ends rising, and the tones for which the corpus had to tell."""
    rising: dict[str, bool] = {}
    changes = defaultdict(list)
    for example in examples:
        spoken, step = profile(example.utterance.language), step_of(example.contour)
        for syllable in example.utterance.syllables:
            if syllable.tone in rising:
                continue
            if (tone := spoken.tone(syllable.tone)) and tone.direction:
                rising[syllable.tone] = tone.direction == "rising"
            elif len(levels := voiced_rhyme(example.contour, syllable, step).semitones):
                changes[syllable.tone].append(levels[-1] - levels[len(levels) // 2])
    learned = {tone: bool(np.median(each) > 0) for tone, each in changes.items()}
    return learned | rising, sorted(set(learned) - set(rising))


def extract(
    example: Example, reference: float, rising: Mapping[str, bool], settings: NucleusSettings
) -> list[Nucleus | None]:
    """None for a syllable that has no voiced frame. `reference` is the speaker's mean."""
    nuclei: list[Nucleus | None] = []
    step = step_of(example.contour)
    for syllable in example.utterance.syllables:
        if isinstance(settings, WholeSyllableSettings):
            own = own_frames(example.contour, syllable.start, syllable.end, step)
            part = main_stretch(own, syllable.start, syllable.end)
        else:
            part = voiced_rhyme(example.contour, syllable, step)
            part = _movement(part, rising.get(syllable.tone, False))
        if not len(part):
            nuclei.append(None)
            continue
        first, last = (
            part.times[0],
            min(max(part.times[-1], part.times[0] + FRAME_STEP), syllable.end),
        )
        if isinstance(settings, WholeSyllableSettings) and settings.span == "syllable":
            first, last = syllable.start, syllable.end
        levels = part.semitones_at(first + (last - first) * SHARES) - reference
        onset, duration = first - syllable.start, last - first
        nuclei.append(Nucleus(onset / syllable.duration, duration / syllable.duration, levels))
    return nuclei


def _movement(rhyme: Contour, rising: bool) -> Contour:
    """The greatest rise from a minimum to a later maximum, or the greatest fall."""
    if len(rhyme) < 3:
        return rhyme
    levels = rhyme.semitones if rising else -rhyme.semitones
    last = int((levels - np.minimum.accumulate(levels)).argmax())
    first = int(levels[: last + 1].argmin())
    if last - first < _LEAST_SHARE * len(rhyme):
        return rhyme
    return Contour(rhyme.times[first : last + 1], rhyme.hertz[first : last + 1])
