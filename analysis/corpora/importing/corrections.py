"""Take PitchTiers and PointProcesses as corrections of a recording's F0 and marks."""

from collections.abc import Sequence
from functools import partial
from pathlib import PurePosixPath

import numpy as np
from django.db import transaction

from analysis.corpora.importing import manifest
from analysis.corpora.importing.labels import medium_of
from analysis.corpora.importing.pairing import merit
from analysis.corpora.importing.staging import Outcome, settle, told_by_content
from analysis.corpora.models import PitchRevision, Recording, UploadFile
from analysis.corpora.processing import pitch_tracking
from analysis.corpora.revisions import save_pitch
from analysis.prosody.contour import FRAME_STEP, Contour, Floats
from analysis.prosody.errors import InputError
from analysis.prosody.formats import pitch_files
from analysis.prosody.formats.medium import OVERHANG
from analysis.prosody.pitch.analysis import PitchAnalysis, place_marks
from toneweb import storage

LOWEST, HIGHEST = 30.0, 2000.0
# Points up to the first number of seconds apart are frames as they are; up to the second they
# are frames to fill in; beyond that they are a stylised contour.
DENSE, FRAMES = 0.012, 0.025


def import_corrections(recording: Recording, files: Sequence[UploadFile]) -> None:
    """One revision from the best PitchTier and the best PointProcess."""
    contour: Contour | None = None
    marks: Floats | None = None
    taken: dict[bool, UploadFile] = {}
    exported = []
    for file in sorted(files, key=partial(merit, recording), reverse=True):
        file.recording, file.message = recording, ""
        is_tier = _is_pitch_tier(file)
        if is_tier in taken:
            settle(file, Outcome.SKIPPED, f"{taken[is_tier].path} was taken instead.")
            continue
        try:
            data = storage.read(file.stored)
            exported.append(manifest.unchanged(file, data))
            if is_tier:
                contour = _contour(recording, file, data, as_it_is=exported[-1])
            else:
                read = pitch_files.read_point_process(
                    data, report=partial(_note, file), medium=medium_of(recording)
                )
                marks = _within(recording, read)
            taken[is_tier] = file
        except InputError as error:
            settle(file, Outcome.FAILED, str(error))
    if not taken:
        return
    first = next(iter(taken.values()))
    stated = first.stated["pitch"] if len(taken) == 2 and all(exported) else None
    # Marks that were exported with the old contour do not fit a changed one.
    stale = contour is not None and False in taken and exported.count(True) == 1
    if stale and manifest.unchanged(taken[False], storage.read(taken[False].stored)):
        marks, taken[False].message = None, "The PitchTier was changed, so marks were placed anew."
    if contour is None:
        contour = _analysed(recording).contour
    current = recording.pitch
    same = bool(current and current.contour.to_bytes() == contour.to_bytes())
    if current and same and (marks is None or np.array_equal(marks, current.marks)):
        for file in taken.values():
            settle(file, Outcome.SKIPPED, "The recording already has these values.")
        return
    if marks is None:
        marks = place_marks(recording.sound(), contour)
    with transaction.atomic():
        save_pitch(
            recording,
            PitchAnalysis(contour, marks, tuple(stated["warnings"]) if stated else ()),
            stated["method"] if stated else current.method if current else {},
            corrected=stated["corrected"] if stated else True,
            author=first.upload.author,
            note=", ".join(file.path for file in taken.values()),
        )
        for file in taken.values():
            settle(file, Outcome.IMPORTED, file.message)


def _note(file: UploadFile, note: str) -> None:
    file.message = f"{file.message} {note}".strip()


def _analysed(recording: Recording) -> PitchRevision:
    pitch_tracking.analyse_recording(recording.pk)
    recording.refresh_from_db()
    if recording.pitch is None:
        raise InputError("Its recording could not be analysed; see the recording's page.")
    return recording.pitch


def _within(recording: Recording, times: Floats) -> Floats:
    if len(times) and (times[0] < -OVERHANG or times[-1] > recording.duration + OVERHANG):
        raise InputError(
            f"Its points run from {times[0]:.2f} to {times[-1]:.2f} s, but the audio lasts "
            f"{recording.duration:.2f} s; check that they belong together."
        )
    return times


def _contour(recording: Recording, file: UploadFile, data: bytes, *, as_it_is: bool) -> Contour:
    given = pitch_files.read_pitch_tier(
        data, report=partial(_note, file), medium=medium_of(recording)
    )
    if as_it_is:
        return given
    if not len(_within(recording, given.times)):
        raise InputError("It has no points, so the recording keeps its F0.")
    if given.hertz.min() < LOWEST or given.hertz.max() > HIGHEST:
        raise InputError(
            f"Its F0 runs from {given.hertz.min():g} to {given.hertz.max():g}; give hertz between "
            f"{LOWEST:g} and {HIGHEST:g}."
        )
    step = float(np.median(np.diff(given.times))) if len(given) > 1 else np.inf
    if step <= DENSE:
        return given
    if step <= FRAMES:
        runs = given.runs(gap=1.5 * step)
        frames = [np.arange(run.times[0], run.times[-1] + 1e-6, FRAME_STEP) for run in runs]
        times = np.concatenate(frames)
        _note(file, f"Its points are {1000 * step:.0f} ms apart and were filled in to 5 ms.")
    else:
        times = _analysed(recording).contour.times
        _note(file, "Its points are far apart, so F0 was interpolated over the voiced frames.")
    return Contour.from_semitones(times, given.semitones_at(times))


def _is_pitch_tier(file: UploadFile) -> bool:
    if told_by_content(file.path):
        return b"PointProcess" not in storage.read(file.stored)[:200].replace(b"\0", b"")
    return PurePosixPath(file.path).suffix.casefold() not in pitch_files.POINT_PROCESS_SUFFIXES
