"""A stretch of a recording with another contour and other durations, and how it sounds."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from analysis.corpora.models import AnnotationRevision, PitchRevision, Recording
from analysis.corpora.revisions import stored_syllables, stored_utterance
from analysis.corpora.sounds import read_part
from analysis.prosody.contour import Contour
from analysis.prosody.errors import InputError
from analysis.prosody.formats.pitch_files import pitch_tier_text
from analysis.prosody.pitch.timing import TimeMap
from analysis.prosody.sound import Sound
from analysis.prosody.utterance import Syllable, Utterance
from analysis.studio.recording_jobs import MISSING_AUDIO

# Seconds. A recording opens whole up to the first length, and otherwise a window at a time.
WHOLE, WINDOW, LONGEST = 20.0, 10.0, 60.0
SHORTEST_FACTOR, LONGEST_FACTOR = 0.25, 4.0
# Without labels, voiced stretches further apart than this stand in for syllables.
_PAUSE = 0.06
# A stretch cut from running sound fades over this many seconds, or it would click.
_FADE = 0.005


@dataclass(frozen=True, eq=False)
class Edit:
    """All times are the recording's own. `stretches` holds (start, end, factor), and `tones`
    holds (start, end, tone) for the syllables that were given another tone."""

    recording: Recording
    pitch: PitchRevision
    annotation: AnnotationRevision | None
    start: float
    end: float
    contour: Contour
    stretches: tuple[tuple[float, float, float], ...] = ()
    tones: tuple[tuple[float, float, str], ...] = ()

    def __post_init__(self) -> None:
        if not 0 <= self.start < self.end <= self.recording.duration + 1e-6:
            raise InputError(
                f"Give a start before the end, from 0 to {self.recording.duration:g} seconds."
            )
        edges = [self.start, *(t for span in sorted(self.stretches) for t in span[:2]), self.end]
        if any(b < a - 1e-9 for a, b in pairwise(edges)) or any(
            end - start < 1e-6 for start, end, _ in self.stretches
        ):
            raise InputError("Stretches must lie between the start and the end, and not overlap.")
        if not all(SHORTEST_FACTOR <= each[2] <= LONGEST_FACTOR for each in self.stretches):
            raise InputError(
                f"Give a duration from {SHORTEST_FACTOR:g} to {LONGEST_FACTOR:g} times its own."
            )

    @property
    def measured(self) -> Contour:
        return self.pitch.contour.between(self.start, self.end)

    @property
    def time_map(self) -> TimeMap:
        """From seconds after `start` to seconds in the result."""
        return TimeMap.stretching((a - self.start, b - self.start, f) for a, b, f in self.stretches)

    def recorded(self) -> Sound:
        """The stretch as it was recorded."""
        try:
            part = read_part(self.recording, self.start, self.end)
        except FileNotFoundError:
            raise InputError(MISSING_AUDIO) from None
        ramp = np.linspace(0, 1, min(round(_FADE * part.rate), len(part.samples)))
        if self.start > 0:
            part.samples[: len(ramp)] *= ramp
        if self.end < self.recording.duration - 1e-6:
            part.samples[::-1][: len(ramp)] *= ramp
        return part

    @property
    def target(self) -> Contour:
        """The contour, with the measured F0 in each foreign word that it leaves empty."""
        spans = ((each.start, each.end) for each in self.foreign())
        empty = [span for span in spans if not len(self.contour.between(*span))]
        return self.contour.joined(self.measured.within(empty)) if empty else self.contour

    def sound(self) -> Sound:
        from analysis.prosody.pitch.psola import resynthesize

        target, original = (
            Contour(each.times - self.start, each.hertz) for each in (self.target, self.measured)
        )
        marks = self.pitch.marks - self.start
        part = self.recorded()
        return resynthesize(part, marks, target, original=original, time_map=self.time_map)

    def heard_contour(self) -> Contour:
        """The contour on the result's time axis."""
        inside = self.target.between(self.start, self.end)
        return Contour(self.time_map(inside.times - self.start), inside.hertz)

    @property
    def duration(self) -> float:
        return float(self.time_map(self.end - self.start))

    def pitch_tier(self) -> str:
        return pitch_tier_text(self.heard_contour(), self.duration)

    def syllables(self) -> list[Syllable]:
        """The syllables that lie in the stretch, cut to it."""
        return self._cut(units(self.recording, self.annotation, self.pitch))

    def foreign(self) -> list[Syllable]:
        """The same for its foreign words."""
        if not (self.annotation and self.annotation.foreign):
            return []
        return self._cut(stored_utterance(self.annotation, self.recording.corpus.language).foreign)

    def _cut(self, spoken: Iterable[Syllable]) -> list[Syllable]:
        return [
            replace(each, start=max(each.start, self.start), end=min(each.end, self.end))
            for each in spoken
            if min(each.end, self.end) - max(each.start, self.start) > 1e-3
        ]

    def syllable_at(self, time: float) -> Syllable:
        for each in self.syllables():
            if each.start <= time < each.end:
                return each
        raise InputError(f"There is no syllable at {time:g} s; give a time inside one.")

    def heard_utterance(self) -> Utterance | None:
        """The labelled syllables on the result's time axis, with the tones they now have."""
        if not (self.annotation and self.annotation.syllables):
            return None
        moved = self.time_map

        def heard(each: Syllable) -> Syllable:
            middle = (each.start + each.end) / 2
            tone = next((tone for a, b, tone in self.tones if a <= middle < b), each.tone)
            start, end = moved([each.start - self.start, each.end - self.start]).tolist()
            return replace(each, start=start, end=end, tone=tone)

        row = self.recording
        said, foreign = (tuple(map(heard, part)) for part in (self.syllables(), self.foreign()))
        return Utterance(
            row.name, row.speaker.name, row.corpus.language, self.duration, said, foreign
        )


def units(
    recording: Recording, annotation: AnnotationRevision | None, pitch: PitchRevision
) -> tuple[Syllable, ...]:
    """A recording's syllables, or without labels its voiced stretches."""
    if annotation and annotation.syllables:
        return stored_syllables(annotation, recording.corpus.language)
    return tuple(
        Syllable(max(float(run.times[0]) - 0.0025, 0), float(run.times[-1]) + 0.0025, "", "")
        for run in pitch.contour.runs(gap=_PAUSE)
    )


def opened(
    recording: Recording,
    start: float = 0.0,
    end: float | None = None,
    *,
    pitch: PitchRevision | None = None,
) -> Edit:
    """The recording as it is. Without `end`: all of a short one, or a window of a long one that
    cuts no syllable."""
    pitch = pitch or recording.pitch
    if pitch is None or not pitch.frames:
        reason = " ".join(recording.warnings) or "Wait for its analysis."
        raise InputError(f"{recording.name} has no F0 to change. {reason}")
    if end is None and recording.duration <= WHOLE:
        start, end = 0.0, recording.duration
    elif end is None:
        start = min(max(start, 0.0), recording.duration - 1)
        end = start + WINDOW if start + WINDOW + 1 < recording.duration else recording.duration
        for each in units(recording, recording.annotation, pitch):
            if each.duration < WINDOW:
                start = each.start if each.start < start < each.end else start
                end = each.end if each.start < end < each.end else end
    start, end = max(start, 0.0), min(end, recording.duration)
    if end - start > LONGEST:
        raise InputError(f"The studio takes {LONGEST:g} seconds at a time; choose fewer.")
    return Edit(
        recording, pitch, recording.annotation, start, end, pitch.contour.between(start, end)
    )
