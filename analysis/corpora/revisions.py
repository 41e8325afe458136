"""Add revisions to a recording, and read them back as examples."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from functools import lru_cache
from typing import Any

import numpy as np
from django.db import transaction
from django.db.models import Max

from analysis.corpora.models import AnnotationRevision, PitchRevision, Recording
from analysis.prosody.annotation import Annotation
from analysis.prosody.errors import InputError
from analysis.prosody.languages import doubts
from analysis.prosody.languages.syllables import utterance_of
from analysis.prosody.pitch import creak_tier
from analysis.prosody.pitch.analysis import PitchAnalysis
from analysis.prosody.utterance import Example, Syllable, Utterance

# Below every database's limit on the parameters of a query.
CHUNK = 500


class ConflictError(InputError):
    """Someone else saved first."""


def save_annotation(
    recording: Recording,
    annotation: Annotation,
    *,
    author: Any = None,
    note: str = "",
    base: int | None = None,
    certainty: float | None = None,
    aligned: bool = False,
) -> AnnotationRevision:
    """Make `annotation` current. `base` is the revision number that was edited, 0 for none.

    While a tier is automatic, the recording keeps its certainty unless another is given.
    """
    automatic = any(tier.automatic for tier in annotation.tiers)
    if automatic and certainty is None and recording.annotation:
        certainty = recording.annotation.certainty
    said = said_in(annotation, recording.corpus.language)
    syllables, spoken = said.syllables, said.spoken
    revision = AnnotationRevision(
        data=annotation.to_json(),
        syllables=len(syllables),
        tones=Counter(syllable.tone for syllable in syllables),
        text=" ".join(each.text for each in spoken)[:200],
        automatic=automatic,
        certainty=certainty if automatic else None,
        aligned=aligned,
        author=author,
        note=note,
        **doubts.count(spoken),
    )
    settled: dict[str, Any] = {"to_align": False} if spoken else {}
    if spoken and not automatic:
        settled["alignment_note"] = ""
    _append(recording, revision, base, "annotation", **settled)
    return revision


def save_pitch(
    recording: Recording,
    analysis: PitchAnalysis,
    method: Mapping[str, Any],
    *,
    corrected: bool = False,
    author: Any = None,
    note: str = "",
    base: int | None = None,
) -> PitchRevision:
    """Make `analysis` current. `base` is as in `save_annotation`."""
    warnings, creak = list(analysis.warnings), analysis.creak
    if creak is None and corrected and recording.pitch:
        creak = recording.pitch.creaky_stretches  # correcting F0 does not forget it
    revision = PitchRevision(
        contour_bytes=analysis.contour.to_bytes(),
        marks_bytes=np.asarray(analysis.marks, dtype="<f8").tobytes(),
        frames=len(analysis.contour),
        method=dict(method),
        corrected=corrected,
        warnings=warnings,
        creak=creak_tier.to_json(creak),
        author=author,
        note=note,
    )
    _append(recording, revision, base, "pitch", state=Recording.State.READY, warnings=warnings)
    return revision


@transaction.atomic
def _append(recording: Recording, revision: Any, base: int | None, field: str, **more: Any) -> None:
    row = Recording.objects.filter(pk=recording.pk)
    if not list(row.select_for_update().values_list("pk")):
        raise InputError(f"{recording.name} was deleted; upload it again.")
    earlier = type(revision).objects.filter(recording=recording)
    last = earlier.aggregate(last=Max("number"))["last"] or 0
    if base is not None and base != last:
        raise ConflictError(
            f"{recording.name} was changed while you worked on it; load revision {last} first."
        )
    revision.recording, revision.number = recording, last + 1
    revision.save()
    changes = {field: revision, **more}
    row.update(**changes)
    for name, value in changes.items():
        setattr(recording, name, value)


def said_in(annotation: Annotation, language: str) -> Utterance:
    """A nameless utterance, which is empty without a syllable tier."""
    tier = annotation.tier("syllable")
    if tier is None or tier.kind == "point":
        return Utterance("", "", language, annotation.end, ())
    return utterance_of(annotation, name="", speaker="", language=language)


def syllables_of(annotation: Annotation, language: str) -> tuple[Syllable, ...]:
    """The syllables as predictors read them; none without a syllable tier."""
    return said_in(annotation, language).syllables


def stored_utterance(
    revision: AnnotationRevision, language: str, *, name: str = "", speaker: str = ""
) -> Utterance:
    """`said_in` a revision. The last few are kept, since an hour of speech takes a second."""
    return replace(_remembered(revision, revision.created, language), name=name, speaker=speaker)


def stored_syllables(revision: AnnotationRevision, language: str) -> tuple[Syllable, ...]:
    return stored_utterance(revision, language).syllables


@lru_cache(maxsize=4)
def _remembered(revision: AnnotationRevision, created: datetime, language: str) -> Utterance:
    """`created` tells a reused id apart."""
    return said_in(revision.annotation, language)


def load_utterances(annotation_ids: Iterable[int]) -> list[Utterance]:
    """The utterance of each annotation revision, in the order given. Reads no F0."""
    ids, found = list(annotation_ids), {}
    for first in range(0, len(ids), CHUNK):
        rows = AnnotationRevision.objects.filter(pk__in=ids[first : first + CHUNK]).values_list(
            "pk",
            "data",
            "recording__name",
            "recording__speaker__name",
            "recording__corpus__language",
        )
        for pk, data, name, speaker, language in rows:
            annotation = Annotation.from_json(data)
            found[pk] = utterance_of(annotation, name=name, speaker=speaker, language=language)
    return [found[pk] for pk in ids]


def load_examples(pairs: Iterable[tuple[int, int]], *, tonal: bool = False) -> list[Example]:
    """An example for each (annotation revision id, pitch revision id), in the order given."""
    pairs = list(pairs)
    ids, contours = [pitch for _, pitch in pairs], {}
    for first in range(0, len(ids), CHUNK):
        rows = PitchRevision.objects.filter(pk__in=ids[first : first + CHUNK])
        for row in rows.only("contour_bytes", "creak", "method"):
            contours[row.pk] = row.tonal_contour if tonal else row.contour
    utterances = load_utterances(annotation for annotation, _ in pairs)
    return [Example(each, contours[pk]) for each, pk in zip(utterances, ids, strict=True)]
