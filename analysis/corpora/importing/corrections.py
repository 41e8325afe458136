"""Take PitchTiers, PointProcesses and creak files as corrections of a recording's analysis."""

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
from analysis.prosody.formats.creak_files import CREAK_SUFFIX, read_creak
from analysis.prosody.formats.medium import OVERHANG
from analysis.prosody.pitch.analysis import PitchAnalysis, place_marks
from analysis.prosody.pitch.creak_tier import Stretches, within
from toneweb import storage

# Creak has an F0 down to 20 Hz.
LOWEST, HIGHEST = 20.0, 2000.0
# Points up to the first number of seconds apart are frames as they are; up to the second they
# are frames to fill in; beyond that they are a stylised contour.
DENSE, FRAMES = 0.012, 0.025
_F0, _MARKS, _CREAK = "F0", "marks", "creak"


def import_corrections(recording: Recording, files: Sequence[UploadFile]) -> None:
    """One revision from the best file of each kind."""
    contour: Contour | None = None
    marks: Floats | None = None
    creak: Stretches | None = None
    taken: dict[str, UploadFile] = {}
    exported: dict[str, bool] = {}
    for file in sorted(files, key=partial(merit, recording), reverse=True):
        file.recording, file.message = recording, ""
        if (kind := _kind(file)) in taken:
            settle(file, Outcome.SKIPPED, f"{taken[kind].path} was taken instead.")
            continue
        try:
            data = storage.read(file.stored)
            as_it_is = manifest.unchanged(file, data)
            if kind == _F0:
                contour = _contour(recording, file, data, as_it_is=as_it_is)
            elif kind == _CREAK:
                _within(recording, np.ravel(creak_read := read_creak(data)))
                creak = within(creak_read, 0.0, recording.duration)
            else:
                read = pitch_files.read_point_process(
                    data, report=partial(_note, file), medium=medium_of(recording)
                )
                marks = _within(recording, read)
            taken[kind], exported[kind] = file, as_it_is
        except InputError as error:
            settle(file, Outcome.FAILED, str(error))
    if not taken:
        return
    first = next(iter(taken.values()))
    whole = _F0 in taken and _MARKS in taken and all(exported.values())
    stated = first.stated["pitch"] if whole else None
    # Marks that were exported with the old contour do not fit a changed one.
    if _F0 in taken and exported.get(_MARKS) and not exported[_F0]:
        marks, taken[_MARKS].message = None, "The PitchTier was changed, so marks were placed anew."
    if contour is None:
        analysed = _analysed(recording)
        contour, marks = analysed.contour, analysed.marks if marks is None else marks
    current = recording.pitch
    known = current.creaky_stretches if current else None
    if creak is None and (first.stated.get("pitch") or {}).get("free_of_creak"):
        creak = ()
    creak = known if creak is None else creak
    if current and current.contour.to_bytes() == contour.to_bytes():
        marks = current.marks if marks is None else marks
        if creak == known and np.array_equal(marks, current.marks):
            for file in taken.values():
                settle(file, Outcome.SKIPPED, "The recording already has these values.")
            return
    if marks is None:
        marks = place_marks(recording.sound(), contour)
    with transaction.atomic():
        save_pitch(
            recording,
            PitchAnalysis(contour, marks, tuple(stated["warnings"]) if stated else (), creak),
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


def _kind(file: UploadFile) -> str:
    if PurePosixPath(file.path).suffix.casefold() == CREAK_SUFFIX.casefold():
        return _CREAK
    return _F0 if _is_pitch_tier(file) else _MARKS


def _is_pitch_tier(file: UploadFile) -> bool:
    if told_by_content(file.path):
        return b"PointProcess" not in storage.read(file.stored)[:200].replace(b"\0", b"")
    return PurePosixPath(file.path).suffix.casefold() not in pitch_files.POINT_PROCESS_SUFFIXES
