"""Fit a model to the contours of one recording or of a corpus, and hear the result."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from django.db import transaction
from django.db.models import QuerySet

from analysis.corpora.models import Corpus
from analysis.corpora.revisions import stored_utterance
from analysis.prosody import options
from analysis.prosody.contour import Contour
from analysis.prosody.contours import methods
from analysis.prosody.contours.fits import error_histogram
from analysis.prosody.errors import InputError
from analysis.prosody.pitch.creak_tier import to_fit
from analysis.prosody.utterance import Example, Utterance
from analysis.studio import recording_jobs
from analysis.studio.edits import Edit, opened
from analysis.studio.models import Fit, FittedRecording
from toneweb import __version__

# Hertz: the errors up to which frames are counted.
WITHIN = (5, 10)


@transaction.atomic
def start_fit(
    corpus: Corpus,
    method: str,
    settings: Mapping[str, Any] | None = None,
    recordings: Sequence[int] | None = None,
) -> Fit:
    """Queue a fit of the recordings with these ids, or of all, as they are now."""
    chosen = methods.method(method)
    parsed = asdict(options.parse(chosen.settings, settings or {}))
    rows = recording_jobs.voiced(corpus, recordings)
    if chosen.needs_syllables and not rows.filter(annotation__syllables__gt=0).exists():
        raise InputError(
            f"{method} fits syllables and none is labelled; label them, or choose another method."
        )
    fit = corpus.fits.create(method=chosen.name, settings=parsed, version=__version__)
    results = [
        FittedRecording(fit=fit, recording_id=pk, pitch_id=pitch, annotation_id=labels)
        for pk, pitch, labels in rows.values_list("pk", "pitch", "annotation")
    ]
    FittedRecording.objects.bulk_create(results, batch_size=500)
    resume(fit)
    return fit


def resume(fit: Fit) -> None:
    recording_jobs.queue(fit, "studio.fit", f"Fitting {fit.method}")


def with_revisions() -> QuerySet[FittedRecording]:
    return FittedRecording.objects.select_related(
        "fit", "recording__corpus", "recording__speaker", "pitch", "annotation"
    )


def fitted(fit: Fit) -> QuerySet[FittedRecording]:
    return fit.results.filter(done=True, error="")


def fit(results: Sequence[int], progress: recording_jobs.Progress) -> None:
    recording_jobs.fill(with_revisions(), results, _fit, progress)


def measured(row: FittedRecording) -> Contour:
    return to_fit(row.pitch.tonal_contour, row.pitch.contour)


def utterance(row: FittedRecording) -> Utterance:
    recording, language = row.recording, row.recording.corpus.language
    said = Utterance(recording.name, recording.speaker.name, language, recording.duration, ())
    if row.annotation is None:
        return said
    stored = stored_utterance(row.annotation, language)
    return replace(said, syllables=stored.syllables, foreign=stored.foreign)


def _fit(row: FittedRecording) -> dict[str, Any]:
    method = methods.method(row.fit.method)
    settings = options.parse(method.settings, row.fit.settings)
    found = method.fit(measured(row), utterance(row), settings)
    shares = error_histogram(found.errors)[1]
    return {
        "parameters": found.parameters,
        "notes": list(found.notes),
        "frames": found.score.frames,
        "fit_rmse_st": found.score.rmse_st,
        "fit_rmse_hz": found.score.rmse_hz,
        "fit_correlation": found.score.correlation,
        "error_counts": np.rint(shares * len(found.errors) / 100).astype(int).tolist(),
        **{f"within_{hz}_hz": int((np.abs(found.errors) <= hz).sum()) for hz in WITHIN},
    }


def edit_of(row: FittedRecording, start: float | None = None) -> Edit:
    """The recording with its fitted contour: the window that the studio would open at `start`,
    or all of it."""
    if not row.done or row.error:
        raise InputError(row.error or "This recording is not fitted yet; wait for the fit's job.")
    recording = row.recording
    contour = Example(utterance(row), row.pitch.contour).keeping_foreign(row.contour)
    span = 0.0, recording.duration
    if start is not None:
        window = opened(recording, start, pitch=row.pitch)
        span = window.start, window.end
    return Edit(recording, row.pitch, row.annotation, *span, contour)
