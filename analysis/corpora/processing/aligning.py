"""Align the transcripts of a corpus with its audio. Only for workers and commands."""

import random
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from django.db import transaction
from django.db.models import Q, QuerySet, Sum

from analysis.corpora.jobs import Progress, counted
from analysis.corpora.models import Corpus, Recording, TrainedAligner
from analysis.corpora.revisions import ConflictError, save_annotation
from analysis.corpora.sounds import AUDIO_GONE
from analysis.prosody.annotation import Annotation
from analysis.prosody.errors import InputError
from analysis.prosody.languages.doubts import holds_doubts
from analysis.prosody.languages.transcripts import Transcript, read_transcript
from analysis.prosody.sound import Sound

if TYPE_CHECKING:
    from analysis.prosody.alignment.aligner import Aligner

# A speaker with fewer seconds than this shares an aligner with the whole corpus.
OWN_SECONDS = 60.0
# An aligner is trained again once there is this much more speech, until it has had enough.
GROWTH, ENOUGH_SECONDS = 1.25, 900.0
EVERYONE = 0
NOT_ALIGNED = "It was not aligned."


def _transcribed(corpus: Corpus, voice: int = EVERYONE) -> QuerySet[Recording]:
    rows = corpus.recordings.exclude(transcript="").filter(was_split=False)
    return rows.filter(speaker=voice) if voice != EVERYONE else rows


def waiting_by_voice(corpus: Corpus) -> dict[int, list[int]]:
    """The speakers who have recordings to align, by the aligner that serves them."""
    totals = _transcribed(corpus).order_by().values_list("speaker").annotate(Sum("duration"))
    waiting = set(_transcribed(corpus).filter(to_align=True).values_list("speaker", flat=True))
    voices: dict[int, list[int]] = {}
    for speaker, seconds in totals:
        if speaker in waiting:
            voices.setdefault(speaker if seconds >= OWN_SECONDS else EVERYONE, []).append(speaker)
    return voices


def _read(recording: Recording) -> tuple[Sound, Transcript]:
    corpus = recording.corpus
    transcript = read_transcript(recording.transcript, corpus.language, words=corpus.word_list)
    try:
        return recording.sound(), transcript
    except FileNotFoundError:
        raise InputError(AUDIO_GONE) from None


def prepare(
    corpus: Corpus, voice: int, speakers: list[int], progress: Progress
) -> list[tuple[int, float]]:
    """Train a voice's aligner if it is due. Returns the recordings to align, with durations."""
    from analysis.prosody.alignment.aligner import train

    rows = _transcribed(corpus, voice)
    own = rows.filter(speaker__in=speakers)
    seconds = min(rows.aggregate(all=Sum("duration", default=0.0))["all"], ENOUGH_SECONDS * GROWTH)
    if not corpus.aligners.filter(voice=voice, seconds__gt=seconds / GROWTH).exists():
        ids = list(rows.values_list("pk", flat=True))
        random.Random(0).shuffle(ids)

        def pairs() -> Iterator[tuple[Sound, Transcript]]:
            for pk in ids:
                with suppress(InputError, Recording.DoesNotExist):
                    yield _read(rows.get(pk=pk))

        try:
            data = train(pairs(), progress=progress).to_json()
        except InputError as error:
            for recording in own.filter(to_align=True):
                _give_up(recording, _own_fault(recording) or str(error))
            return []
        with transaction.atomic():
            corpus.aligners.update_or_create(
                voice=voice, defaults={"seconds": seconds, "data": data}
            )
            # What was rough for want of speech gains from the better aligner.
            own.filter(Q(annotation__aligned=True) & ~Q(alignment_note="")).update(to_align=True)
    return list(own.filter(to_align=True).values_list("pk", "duration"))


def _own_fault(recording: Recording) -> str:
    try:
        _read(recording)
    except InputError as error:
        return str(error)
    return ""


def _give_up(recording: Recording, reason: str) -> None:
    _unchanged(recording).update(to_align=False, alignment_note=f"{NOT_ALIGNED} {reason}")


def _unchanged(recording: Recording) -> QuerySet[Recording]:
    return Recording.objects.filter(pk=recording.pk, to_align=True, transcript=recording.transcript)


def align_recordings(corpus: Corpus, voice: int, ids: list[int], progress: Progress) -> None:
    """Align those that still wait. One that cannot be aligned is told why."""
    from analysis.prosody.alignment.aligner import Aligner

    try:
        aligner = Aligner.from_json(corpus.aligners.get(voice=voice).data)
    except TrainedAligner.DoesNotExist:
        return  # the speakers were merged, which aligns what waits
    waiting = corpus.recordings.filter(to_align=True).select_related("annotation")
    for pk in counted(ids, progress):
        if recording := waiting.filter(pk=pk).first():
            try:
                _align(recording, aligner)
            except ConflictError:
                continue  # a person's labels came first
            except InputError as error:
                _give_up(recording, str(error))


def _align(recording: Recording, aligner: "Aligner") -> None:
    corpus = recording.corpus
    corpus.refresh_from_db(fields=["word_list"])
    found, current = aligner.align(*_read(recording)), recording.annotation
    annotation = _beside(found.annotation, current.annotation if current else None)
    with transaction.atomic():
        outdated = (
            Corpus.objects.select_for_update(no_key=True).get(pk=corpus.pk).word_list
            != corpus.word_list
        )
        if not outdated and _unchanged(recording).update(alignment_note=found.note):
            save_annotation(
                recording,
                annotation,
                note="Aligned from the transcript",
                base=current.number if current else 0,
                certainty=found.certainty,
                aligned=True,
            )
    if outdated:
        _align(recording, aligner)


def _beside(aligned: Annotation, earlier: Annotation | None) -> Annotation:
    """The aligned tiers, followed by the earlier ones that they do not replace."""
    if earlier is None:
        return aligned
    kept = []
    for tier in earlier.tiers:
        name = tier.name.strip().casefold()
        if holds_doubts(tier):
            continue
        if name not in ("syllable", "tone", "word", "break", "script"):
            kept.append(tier)
        elif not tier.automatic and not earlier.tier("syllable"):
            kept.append(replace(tier, name=f"original {name}"))
    return replace(aligned, tiers=(*aligned.tiers, *kept))
