"""Save a person's corrections as new revisions."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from django.db import transaction

from analysis.corpora.models import PitchRevision, Recording
from analysis.corpora.revisions import ConflictError, save_annotation, save_pitch, syllables_of
from analysis.corpora.sounds import read_part
from analysis.editor.validation import Stretch, checked_annotation
from analysis.prosody.annotation import Annotation
from analysis.prosody.contour import Contour, Floats
from analysis.prosody.errors import InputError
from analysis.prosody.languages import doubts
from analysis.prosody.pitch.analysis import PitchAnalysis, place_marks
from analysis.prosody.pitch.creak_tier import Stretches

NOTE = "Edited by hand"
MAX_MARKING_SECONDS = 120
# The marker needs some sound on both sides of a stretch.
MARGIN = 0.05


@dataclass(frozen=True)
class TierEdit:
    """`base` is the current revision's number as the author knows it, 0 for none."""

    base: int
    tiers: list[dict[str, Any]]


@dataclass(frozen=True)
class PitchEdit:
    """Revision `source` with `stretches` replaced. `base` is as in TierEdit.

    `creak`, if given, replaces all of its creaky stretches.
    """

    base: int
    source: int
    stretches: list[Stretch]
    creak: Stretches | None = None


def revision(recording: Recording, kind: str, number: int) -> Any:
    """Revision `number` of the "annotation" or the "pitch"; None for 0."""
    found = getattr(recording, f"{kind}_revisions").filter(number=number).first()
    if number and found is None:
        raise InputError(f"{recording.name} has no {kind} revision {number}.")
    return found


def save(
    recording: Recording, tiers: TierEdit | None, pitch: PitchEdit | None, *, author: Any
) -> list[str]:
    """Save both edits or neither. Returns sentences about labels that deserve a second look."""
    notes = []
    if tiers:
        annotation = checked_annotation(tiers.tiers, *domain(recording))
        notes = _tone_notes(recording, annotation)
    if pitch:
        source = revision(recording, "pitch", pitch.source)
        analysis = _patched(source, pitch.stretches)
        if pitch.creak is not None:
            analysis = replace(analysis, creak=pitch.creak)
    try:
        with transaction.atomic():
            if tiers:
                save_annotation(recording, annotation, author=author, note=NOTE, base=tiers.base)
            if pitch:
                restored = (
                    source and not pitch.stretches and analysis.creak == source.creaky_stretches
                )
                save_pitch(
                    recording,
                    analysis,
                    source.method if source else {},
                    corrected=not restored or source.corrected,
                    author=author,
                    note=f"Restored from revision {pitch.source}" if restored else NOTE,
                    base=pitch.base,
                )
    except ConflictError:
        recording.refresh_from_db()
        stale = tiers and tiers.base != number_of(recording.annotation)
        latest = recording.annotation if stale else recording.pitch
        who = latest.author.username if latest and latest.author else "toneweb"
        what = "tiers" if stale else "F0 and marks"
        raise ConflictError(
            f"Not saved: {who} saved the {what} of {recording.name} while you were editing."
        ) from None
    return notes


def number_of(saved: Any) -> int:
    return saved.number if saved else 0


def confirm(recording: Recording, *, author: Any, base: int | None = None) -> None:
    """Declare the automatic tiers right. `base` is the revision that the person looked at."""
    if (current := recording.annotation) and current.automatic:
        annotation = current.annotation
        tiers = tuple(replace(tier, automatic=False) for tier in annotation.tiers)
        save_annotation(
            recording,
            replace(annotation, tiers=tiers),
            author=author,
            note="Confirmed",
            base=current.number if base is None else base,
        )


def choices(recording: Recording, annotation: Annotation) -> dict[str, dict[str, str]]:
    """Each other reading that is on offer, as the labels of its syllable and its tone."""
    spoken, tier, found = recording.corpus.profile, doubts.tier_in(annotation), {}
    for entry in tier.labelled if tier else ():
        for label in doubts.read_label(entry.label)[1]:
            # A reading of a whole number has several syllables.
            texts, tones = [], []
            for each in label.split():
                sounds, tone = spoken.split_tone(each)
                texts.append(spoken.script.label(sounds, tone) if spoken.script and tone else each)
                tones.append(tone or spoken.unmarked_tone)
            found[label] = {"text": " ".join(texts), "tone": " ".join(tones)}
    return found


def domain(recording: Recording) -> tuple[float, float]:
    """The times that tiers may span. An imported file may reach a little past the audio."""
    data = recording.annotation.data if recording.annotation else {"tiers": []}
    edges = [time for tier in data["tiers"] for entry in tier["intervals"] for time in entry[:2]]
    return min([0.0, *edges]), max([recording.duration, *edges])


def _tone_notes(recording: Recording, annotation: Annotation) -> list[str]:
    """New labels whose spelling disagrees with tier `tone`, and syllables with no tone."""
    language = recording.corpus.profile
    before = recording.annotation.annotation if recording.annotation else Annotation((), 0, 0)
    known = {(each.text, each.tone) for each in syllables_of(before, recording.corpus.language)}
    notes = []
    for each in syllables_of(annotation, recording.corpus.language):
        if (each.text, each.tone) in known:
            continue
        spelled, where = language.split_tone(each.text)[1], f"{each.text} at {each.start:.2f} s"
        if not each.tone:
            notes.append(f"{where} has no tone; give it one on a tier named tone.")
        elif spelled and spelled != each.tone:
            notes.append(
                f"{where} is spelled with tone {spelled}, but models will use the tone tier's "
                f"{each.tone}."
            )
    return notes[:5]


def _patched(source: PitchRevision | None, stretches: Iterable[Stretch]) -> PitchAnalysis:
    contour = source.contour if source else Contour(np.empty(0), np.empty(0))
    times, hertz, marks = contour.times, contour.hertz, source.marks if source else np.empty(0)
    warnings = tuple(source.warnings) if source else ()
    for each in stretches:
        first, last = np.searchsorted(times, [each.start, each.end])
        times = np.concatenate([times[:first], each.contour.times, times[last:]])
        hertz = np.concatenate([hertz[:first], each.contour.hertz, hertz[last:]])
        first, last = np.searchsorted(marks, [each.start, each.end])
        marks = np.concatenate([marks[:first], each.marks, marks[last:]])
        # A person has now had the look that they asked for.
        warnings = ()
    return PitchAnalysis(
        Contour(times, hertz), marks, warnings, source.creaky_stretches if source else None
    )


def marks_for(recording: Recording, stretch: Stretch) -> Floats:
    """Pitch marks that agree with a corrected stretch of F0. Nothing is saved."""
    if stretch.end - stretch.start > MAX_MARKING_SECONDS:
        raise InputError(f"Select at most {MAX_MARKING_SECONDS} s at a time.")
    if not len(stretch.contour):
        return np.empty(0)
    offset = round(max(0, stretch.start - MARGIN) * recording.rate) / recording.rate
    sound = read_part(recording, offset, stretch.end + MARGIN)
    marks = offset + place_marks(
        sound, Contour(stretch.contour.times - offset, stretch.contour.hertz)
    )
    return marks[(marks >= stretch.start) & (marks < stretch.end)]
