"""Measure recordings and store the result. It reads audio, so is for workers and commands."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np
from django.db import transaction

from analysis.corpora.models import Corpus, Recording
from analysis.corpora.processing.pitch_tracking import sound_to_cut
from analysis.corpora.revisions import said_in
from analysis.measurements.models import MeasuredRecording
from analysis.prosody.errors import InputError
from analysis.prosody.measures.columns import FLAGS, MEASURES
from analysis.prosody.measures.labels import label_rows, own_tiers
from analysis.prosody.measures.syllables import Measured, measure_syllables
from analysis.prosody.sound import Sound
from analysis.prosody.tone_bearing import sample, step_of
from analysis.prosody.tone_shapes import POINTS

# Raise it when a definition changes, and every corpus is measured again.
VERSION = 1
# The stored columns. The last three sum up the points that a speaker's mean and spread rest on.
STORED = (*MEASURES, "flags", "points", "sum", "squares")
BITS = {name: 1 << at for at, name in enumerate(FLAGS)}
# Revisions never change, so their ids stand for their contents.
SOURCES = ("annotation_id", "pitch_id", "wav", "laryngograph")
_BATCH = 20


def basis(corpus: Corpus) -> str:
    """What the measures of all its recordings rest on."""
    shared = (VERSION, STORED, list(FLAGS), corpus.language, corpus.settings.laryngograph)
    return hashlib.sha256(repr(shared).encode()).hexdigest()


def stamp(shared: str, sources: Iterable[Any]) -> str:
    return hashlib.sha256(repr((shared, *sources)).encode()).hexdigest()


def measure_recordings(corpus: Corpus, ids: Iterable[int]) -> None:
    shared, waiting = basis(corpus), iter(ids)
    rows = corpus.recordings.exclude(annotation=None).select_related(
        "annotation", "pitch", "speaker__corpus"
    )
    while batch := list(islice(waiting, _BATCH)):
        _save([_measured(recording, shared) for recording in rows.filter(pk__in=batch)])


@transaction.atomic
def _save(made: list[MeasuredRecording]) -> None:
    ids = [each.recording_id for each in made]
    left = set(
        Recording.objects.select_for_update().filter(pk__in=ids).values_list("pk", flat=True)
    )
    MeasuredRecording.objects.filter(recording__in=ids).delete()
    MeasuredRecording.objects.bulk_create(each for each in made if each.recording_id in left)


def _measured(recording: Recording, shared: str) -> MeasuredRecording:
    assert recording.annotation
    corpus, pitch = recording.speaker.corpus, recording.pitch
    annotation = recording.annotation.annotation
    said = said_in(annotation, corpus.language)
    sound: Sound | None = None
    if said.syllables:
        with suppress(InputError, FileNotFoundError):  # flagged on each syllable
            sound = sound_to_cut(recording)
    signal = getattr(sound, "laryngograph", None)
    lost = bool(recording.laryngograph or corpus.settings.laryngograph) and signal is None
    contour, creak = (pitch.contour, pitch.creaky_stretches) if pitch else (None, None)
    found = measure_syllables(said, contour, sound, creak=creak, laryngograph=signal)
    tier = annotation.tier("syllable")
    common = {
        "unconfirmed": bool(tier and tier.automatic),
        "f0_warning": bool(pitch and pitch.warnings),
        "no_open_quotient": lost,
    }
    flags, step = {name for name in common if common[name]}, step_of(contour) if contour else 0.0
    tiers = own_tiers(said)
    return MeasuredRecording(
        recording_id=recording.pk,
        stamp=stamp(shared, (getattr(recording, name) for name in SOURCES)),
        complete=not found or (sound is not None and not lost),
        outline={
            "tones": [each.tone for each in said.syllables],
            "columns": list(tiers),
            "breaks": bool((breaks := annotation.tier("break")) and breaks.labelled),
            "tiers": [each.name.strip() for each in annotation.tiers if each.kind == "interval"],
        },
        numbers=np.array([list(_numbers(each, flags, step)) for each in found], "<f8").tobytes(),
        labels={"rows": label_rows(annotation, said), "tiers": list(tiers.items())},
    )


def _numbers(found: Measured, flags: set[str], step: float) -> Iterator[float]:
    yield from (found.values[name] for name in MEASURES)
    yield sum(BITS[name] for name in flags.union(found.flags))
    levels = np.empty(0)
    if span := found.span:
        levels = sample(span.voiced, span.start, span.end, POINTS, step=step).semitones
        levels = levels[~np.isnan(levels)]
    yield from (len(levels), float(levels.sum()), float(levels @ levels))
