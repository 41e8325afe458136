"""Sentences read by eSpeak in a monotone, with tones imposed by PSOLA.

The contours follow invented rules, and none of the models' equations.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from analysis.demo import espeak
from analysis.prosody.alignment.tiers import annotation_of
from analysis.prosody.annotation import Annotation
from analysis.prosody.contour import FRAME_STEP, Contour, Floats
from analysis.prosody.languages.transcripts import Spelled, read_transcript
from analysis.prosody.pitch.analysis import analyse
from analysis.prosody.pitch.psola import resynthesize
from analysis.prosody.pitch.range import PitchRange
from analysis.prosody.sound import Sound

# In semitones: Chao's level 3, the step between levels, and the fall over a phrase.
_MIDDLE, _LEVEL, _DECLINATION = 5.0, 1.9, 2.5
# In semitones: the rise before a low tone, and the random spread of a syllable's height.
_ANTICIPATION, _SCATTER = 0.6, 0.35
# The seconds in which the pull of the syllable before fades to a third.
_CARRY_OVER = 0.06
_RANGE = PitchRange(70, 250)


@dataclass(frozen=True)
class Voice:
    language: str
    sentences: Sequence[str]
    # eSpeak's name for the voice, and what it is given for a syllable.
    espeak: str
    spell: Callable[[Spelled], str]
    # Each tone in Chao's levels, 1 to 5, evenly spaced over the syllable's voiced part.
    shapes: Mapping[str, Sequence[float]]

    def recordings(self) -> Iterator[tuple[str, Sound, Annotation]]:
        """Each sentence's stem, sound and tiers."""
        for number, text in enumerate(self.sentences, 1):
            yield f"sentence-{number:02}", *self._read_aloud(text, np.random.default_rng(number))

    def _read_aloud(self, text: str, random: np.random.Generator) -> tuple[Sound, Annotation]:
        transcript = read_transcript(text, self.language)
        syllables = transcript.syllables
        words = (
            self.spell(each) + {3: ",", 4: "."}.get(each.break_after, "") for each in syllables
        )
        speech = espeak.speak(" ".join(words), self.espeak)
        marks = analyse(speech.sound, _RANGE).marks
        inside = (marks[(marks >= start) & (marks < end)] for start, end in speech.spans)
        voiced = [
            (each[0], each[-1]) if len(each) > 2 else span
            for each, span in zip(inside, speech.spans, strict=True)
        ]
        sound = resynthesize(speech.sound, marks, self._contour(syllables, voiced, random))
        return sound, annotation_of(transcript, speech.spans, sound.duration, automatic=False)

    def _contour(
        self,
        syllables: Sequence[Spelled],
        spans: Sequence[tuple[float, float]],
        random: np.random.Generator,
    ) -> Contour:
        times, pieces = list[Floats](), list[Floats]()
        ends = [index for index, each in enumerate(syllables) if each.break_after >= 3]
        first = 0
        for index, (syllable, (start, end)) in enumerate(zip(syllables, spans, strict=True)):
            last = next(each for each in ends if each >= index)
            own = np.arange(start, end - FRAME_STEP / 2, FRAME_STEP)
            shape = self.shapes[syllable.tone]
            levels = np.interp(own, np.linspace(start, end, len(shape)), shape)
            through = (own - spans[first][0]) / (spans[last][1] - spans[first][0])
            piece = _MIDDLE + _LEVEL * (levels - 3) + _DECLINATION * (0.5 - through)
            piece += random.normal(0, _SCATTER)
            if index < last and max(self.shapes[syllables[index + 1].tone]) < 3:
                piece += _ANTICIPATION
            if index > first:
                piece += (pieces[-1][-1] - piece[0]) * np.exp((times[-1][-1] - own) / _CARRY_OVER)
            times.append(own)
            pieces.append(piece)
            first = index + 1 if index == last else first
        smooth = gaussian_filter1d(np.concatenate(pieces), 3, mode="nearest")
        return Contour.from_semitones(np.concatenate(times), smooth)
