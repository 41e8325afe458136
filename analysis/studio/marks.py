"""Every marker's pitch marks of a recording, and how two markers agree over a corpus."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from django.db import transaction
from django.urls import reverse

from analysis.corpora.models import Corpus, PitchRevision, Recording
from analysis.corpora.sounds import read_part
from analysis.prosody.contour import Floats
from analysis.prosody.errors import InputError
from analysis.prosody.pitch.analysis import EPM_MARKERS, MARKERS, place_marks
from analysis.studio import recording_jobs
from analysis.studio.models import ComparedRecording, Comparison, MarkSet
from toneweb import __version__
from toneweb.jobs import steps as jobs
from toneweb.jobs.models import Job
from toneweb.reports.colours import PALETTE
from toneweb.reports.tables import Cell, Column, Table

# The stored marks may have been corrected by hand, or have come from a laryngograph.
STORED = "stored"
METHODS = {**MARKERS, STORED: "The stored marks"}
# The second of the palette is the stored marks' colour on the time axis.
COLOURS = dict(zip(MARKERS, (PALETTE[0], *PALETTE[2:]), strict=False))
# Seconds. In a longer stretch the cycles cannot be told apart.
MAX_CUMULATIVE = 30.0


def _pitch(recording: Recording) -> PitchRevision:
    if recording.pitch is None:
        raise InputError(f"{recording.name} has no F0 yet; wait for its analysis.")
    return recording.pitch


def start_marking(recording: Recording) -> Job:
    """A job, since Praat runs only in workers."""
    planned = [jobs.Planned("studio.mark", {"pitch": _pitch(recording).pk})]
    return jobs.start(recording.corpus.project, f"Pitch marks of {recording.name}", planned)


def mark(pitch: int, progress: recording_jobs.Progress) -> None:
    from analysis.prosody.pitch.epm import mark_sets

    revision = PitchRevision.objects.select_related("recording").filter(pk=pitch).first()
    if revision is None or revision.mark_sets.count() == len(MARKERS):
        return
    try:
        sound, contour = revision.recording.sound(), revision.contour
    except FileNotFoundError:
        raise InputError(recording_jobs.MISSING_AUDIO) from None
    found = dict(zip(EPM_MARKERS, mark_sets(sound, contour), strict=True))
    for marker in [each for each in MARKERS if each not in found]:
        progress(len(found), len(MARKERS))
        found[marker] = place_marks(sound, contour, marker)
    rows = [
        MarkSet(pitch=revision, marker=marker, marks_bytes=marks.astype("<f8").tobytes())
        for marker, marks in found.items()
    ]
    MarkSet.objects.bulk_create(rows, ignore_conflicts=True)


def window(recording: Recording, start: float, end: float, width: int) -> dict[str, Any]:
    """The cumulative signal and each marker's marks. What is too dense to draw is None."""
    markers = []
    stored = {row.marker: row.marks for row in _pitch(recording).mark_sets.all()}
    for name, title in MARKERS.items():
        marks = stored.get(name, np.empty(0))
        marks = marks[slice(*np.searchsorted(marks, [start, end]))]
        times = marks.round(6).tolist() if len(marks) <= width else None
        markers.append({"name": name, "title": title, "colour": COLOURS[name], "marks": times})
    return {
        "start": start,
        "end": end,
        "ready": len(stored) == len(MARKERS),
        "markers": markers,
        "cumulative": _cumulative(recording, start, end, width),
    }


def _cumulative(recording: Recording, start: float, end: float, width: int) -> list[Any] | None:
    """[seconds, value] points: the samples, or each column's lowest and highest."""
    from analysis.prosody.pitch.epm import cumulative

    if end - start > MAX_CUMULATIVE:
        return None
    # The margins let the filters settle.
    first = round(max(start - 0.1, 0) * recording.rate)
    values = cumulative(read_part(recording, first / recording.rate, end + 0.1))[1]
    kept = np.arange(len(values))
    kept = kept[(first + kept >= start * recording.rate) & (first + kept <= end * recording.rate)]
    if (size := len(kept) // width) > 2:
        columns = kept[: len(kept) // size * size].reshape(-1, size)
        extremes = (pick(values[columns], axis=1) for pick in (np.argmin, np.argmax))
        kept = np.unique([columns[:, 0] + each for each in extremes])
    points = np.column_stack([(first + kept) / recording.rate, values[kept]])
    return points.round(6).tolist()


@transaction.atomic
def start_comparison(corpus: Corpus, first: str, second: str) -> Comparison:
    if first == second or not {first, second} <= set(METHODS):
        raise InputError(f"Choose two different methods from {', '.join(METHODS)}.")
    rows = recording_jobs.voiced(corpus).values_list("pk", "pitch")
    comparison = corpus.comparisons.create(first=first, second=second, version=__version__)
    ComparedRecording.objects.bulk_create(
        (ComparedRecording(comparison=comparison, recording_id=r, pitch_id=p) for r, p in rows), 500
    )
    recording_jobs.queue(comparison, "studio.compare", "Comparison of pitch marks")
    return comparison


def compare(results: Sequence[int], progress: recording_jobs.Progress) -> None:
    rows = ComparedRecording.objects.select_related("comparison", "recording", "pitch")
    recording_jobs.fill(rows, results, _agreement, progress)


def _agreement(row: ComparedRecording) -> dict[str, Any]:
    from analysis.prosody.pitch.agreement import agreement

    sound, contour = row.recording.sound(), row.pitch.contour

    def marks(method: str) -> Floats:
        return row.pitch.marks if method == STORED else place_marks(sound, contour, method)

    found = agreement(marks(row.comparison.first), marks(row.comparison.second), contour)
    return {
        "segments": found.segments,
        "distance_ms": None if found.distance is None else 1000 * found.distance,
        "unmarked": found.unmarked,
    }


def title(comparison: Comparison) -> str:
    return f"{METHODS[comparison.first]} against {METHODS[comparison.second]}"


def tables(comparison: Comparison) -> list[Table]:
    """The corpus as a whole, and the paper's table: a row per utterance."""
    fields = ("recording__name", "recording__annotation__text", "segments", "distance_ms")
    done = comparison.results.filter(done=True)
    rows: list[list[Any]] = [
        [Cell(name, reverse("corpora:recording", args=[pk])), (text or "")[:60], *rest]
        for pk, name, text, *rest in done.values_list("recording", *fields, "unmarked", "error")
    ]
    scored = [(row[2], row[3]) for row in rows if row[3] is not None]
    counts, distances = np.array(scored, dtype=np.float64).reshape(-1, 2).T
    total: list[Any] = [len(scored), int(counts.sum()), None, None, sum(row[4] for row in rows)]
    if scored:
        total[2:4] = float(counts @ distances / counts.sum()), float(np.median(distances))
    k, ed, unmarked = Column("K", 0), Column("ED (ms)", 4), Column("Segments left out", 0)
    columns = [Column("Utterance"), Column("Content"), k, ed, unmarked, Column("Problem")]
    shown = len(columns) - (not any(row[-1] for row in rows))
    note = (
        f"{title(comparison)}. K is the number of voiced segments. ED is their mean distance "
        "D_PM between the two sets of marks, by dynamic time warping (Thai et al. 2019). "
        "A segment in which either method has no mark is left out."
    )
    whole = [Column("Utterances", 0), k, ed, Column("Median ED of an utterance (ms)", 4), unmarked]
    return [
        Table("corpus", "Whole corpus", whole, [total], note),
        Table("utterances", "By utterance", columns[:shown], [row[:shown] for row in rows], note),
    ]
