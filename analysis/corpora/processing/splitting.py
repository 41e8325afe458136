"""Split a long recording into utterances, which then stand in its place."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from django.db import transaction

from analysis.corpora.importing.script import spoken_entries
from analysis.corpora.importing.tiers import named
from analysis.corpora.jobs import Progress
from analysis.corpora.models import Corpus, Recording
from analysis.corpora.processing.pause_detection import loud_stretches
from analysis.corpora.processing.pitch_tracking import sound_to_cut
from analysis.corpora.revisions import said_in, save_annotation, save_pitch
from analysis.corpora.sounds import release_audio, release_laryngograph, store_part
from analysis.prosody.annotation import Annotation, Interval
from analysis.prosody.contour import Contour
from analysis.prosody.errors import InputError
from analysis.prosody.languages.base import FOREIGN
from analysis.prosody.languages.transcripts import read_transcript
from analysis.prosody.pitch.analysis import PitchAnalysis
from analysis.prosody.pitch.creak_tier import cut
from analysis.prosody.sound import Sound

LONG_SECONDS = 30.0
PAUSE = 0.4
# Each part keeps up to this many seconds of the pause on either side.
MARGIN = 0.15
# A shorter sound between two pauses is a click.
SHORTEST = 0.08
MAX_PARTS = 10_000


def utterances(recording: Recording, sound: Sound, tier: str, pause: float) -> list[Interval]:
    """A tier's labelled intervals, or else the stretches between pauses."""
    annotation = recording.annotation.annotation if recording.annotation else None
    if tier:
        if annotation is None or (chosen := named(annotation, tier)).kind == "point":
            raise InputError(f"It has no interval tier “{tier}”; split it at pauses.")
        found = [
            each for each in spoken_entries(chosen) if each.end > 0 and each.start < sound.duration
        ]
    elif annotation and (said := said_in(annotation, recording.corpus.language).spoken):
        found = []
        for each in said:
            joined = found and round(each.start - found[-1].end, 6) < pause
            found.append(Interval(found.pop().start if joined else each.start, each.end, ""))
    else:
        loud = loud_stretches(sound, pause)
        found = [Interval(start, end, "") for start, end, _ in loud if end - start >= SHORTEST]
    if len(found) < 2:
        how = "choose another tier" if tier else f"try a pause shorter than {pause:g} s"
        raise InputError(f"It would not be split into two or more parts; {how}.")
    if len(found) > MAX_PARTS:
        raise InputError(
            f"It would be split into more than {MAX_PARTS:,} parts; choose longer ones."
        )
    return found


def _with_margins(found: list[Interval], duration: float) -> Iterator[Interval]:
    for index, each in enumerate(found):
        left = (found[index - 1].end + each.start) / 2 if index else 0.0
        right = (each.end + found[index + 1].start) / 2 if index + 1 < len(found) else duration
        yield replace(each, start=max(left, each.start - MARGIN), end=min(right, each.end + MARGIN))


class _Cutter:
    """Cuts tiers in time that does not grow with the recording's length."""

    def __init__(self, annotation: Annotation) -> None:
        self.tiers = annotation.tiers
        self.middles = [[(e.start + e.end) / 2 for e in tier.intervals] for tier in self.tiers]

    def part(self, start: float, end: float) -> Annotation:
        """The entries whose middle lies in a stretch, timed from its start."""

        def moved(time: float) -> float:
            return min(max(time, start), end) - start

        tiers = []
        for tier, middles in zip(self.tiers, self.middles, strict=True):
            own = tier.intervals[bisect_left(middles, start) : bisect_left(middles, end)]
            entries = (Interval(moved(e.start), moved(e.end), e.label) for e in own)
            tiers.append(replace(tier, intervals=tuple(entries)))
        return Annotation(tuple(tiers), 0.0, end - start)


def split(recording: Recording, tier: str, pause: float, progress: Progress) -> str:
    """Make the parts, with their share of the labels, F0 and marks. Returns a note on them."""
    if recording.was_split:
        return ""
    corpus, sound = recording.corpus, sound_to_cut(recording)
    found = list(_with_margins(utterances(recording, sound, tier, pause), sound.duration))
    for old in list(recording.parts.all()):  # what an interrupted attempt left
        old.delete()
        release_audio(corpus, old.audio, old.wav)
        release_laryngograph(corpus, old.laryngograph)
    digits = max(3, math.ceil(math.log10(len(found) + 1)))
    names = [f"{recording.name[:240]}_{n:0{digits}}" for n in range(1, len(found) + 1)]
    if clash := set(names) & set(corpus.recordings.values_list("name", flat=True)):
        raise InputError(f"The corpus has a recording named {min(clash)}; delete that one first.")
    labels, pitch = recording.annotation, recording.pitch
    cutter = _Cutter(labels.annotation) if labels else None
    contour, marks = (pitch.contour, pitch.marks) if pitch else (None, np.empty(0))
    creak = pitch.creaky_stretches if pitch else None
    unlabelled, syllables = not (labels and labels.syllables), 0
    for done, (name, span) in enumerate(zip(names, found, strict=True)):
        progress(done, len(found))
        start, end = (round(time * sound.rate) / sound.rate for time in (span.start, span.end))
        fields = store_part(corpus, sound, start, end)
        text = span.label if unlabelled and _is_text(span.label, corpus) else ""
        note = f"From {recording.name}, {start:.3f} to {end:.3f} s"
        with transaction.atomic():
            part = corpus.recordings.create(
                name=name,
                source=f"{name}.wav",
                speaker_id=recording.speaker_id,
                part_of=recording,
                attributes=recording.attributes,
                transcript=text,
                to_align=bool(text),
                **fields,
            )
            if labels and cutter:
                own = cutter.part(start, end)
                saved = save_annotation(part, own, note=note, certainty=labels.certainty)
                syllables += saved.syllables
            if pitch and contour is not None:
                frames = contour.between(start, end)
                first, last = np.searchsorted(marks, [start, end])
                analysis = PitchAnalysis(
                    Contour(frames.times - start, frames.hertz),
                    marks[first:last] - start,
                    (),
                    cut(creak, start, end),
                )
                save_pitch(part, analysis, pitch.method, corrected=pitch.corrected, note=note)
    Recording.objects.filter(pk=recording.pk).update(was_split=True, to_align=False)
    lost = (labels.syllables if labels else 0) - syllables
    outside = f" {lost:,} syllables lie outside them and are in no part." if lost else ""
    return f"It was split into {len(found):,} utterances.{outside}"


def _is_text(label: str, corpus: Corpus) -> bool:
    """False for a label that only numbers or names its utterance."""
    try:
        said = read_transcript(label, corpus.language, words=corpus.word_list).syllables
        return any(map(str.isalpha, label)) and any(each.doubt != FOREIGN for each in said)
    except InputError:
        return False
