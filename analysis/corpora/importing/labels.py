"""Attach staged label files to their recordings, whichever upload brought those."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from django.db import transaction

from analysis.corpora.importing import layout
from analysis.corpora.importing.audio import known_recordings
from analysis.corpora.importing.staging import AUDIO, LABELS, Outcome, settle
from analysis.corpora.importing.tiers import canonical, choose_tiers
from analysis.corpora.models import Recording, Upload, UploadFile
from analysis.corpora.revisions import save_annotation, syllables_of
from analysis.prosody.annotation import Annotation
from analysis.prosody.errors import InputError
from analysis.prosody.formats.textgrid import read_textgrid
from toneweb import storage

# Seconds by which syllables may outlast the audio, since codecs and aligners round its length.
OVERHANG = 0.05
MAX_NOTES = 5


def pair(upload: Upload) -> dict[str, list[int]]:
    """The label files for each recording, by its name. The others wait for their audio."""
    files = UploadFile.objects.filter(upload__corpus=upload.corpus_id)
    audio_paths = files.filter(kind=AUDIO).values_list("path", flat=True)
    pairing = layout.Pairing(known_recordings(upload.corpus), audio_paths)
    fresh = files.filter(upload=upload, outcome=Outcome.STAGED)
    found = defaultdict(list)
    with_audio = upload.files.filter(kind=AUDIO).exists()
    waiting = []
    for file in (fresh | files.filter(outcome=Outcome.WAITING)).filter(kind=LABELS):
        fitting = pairing.candidates(file.path)
        if file.outcome == Outcome.WAITING:
            # An old file must not replace labels that came after it.
            if with_audio and len(fitting) == 1 and not fitting[0].annotated:
                found[fitting[0].name].append(file.pk)
        elif len(fitting) == 1:
            found[fitting[0].name].append(file.pk)
        elif fitting:
            options = " or ".join(each.name for each in fitting[:2])
            settle(file, Outcome.FAILED, f"It fits several recordings; name it {options}.")
        else:
            waiting.append(file)
    for file in waiting:
        file.outcome = Outcome.WAITING
        file.message = "No audio of this name and folder is here yet; upload it to pair them."
    UploadFile.objects.bulk_update(waiting, ["outcome", "message"], batch_size=200)
    return found


@dataclass(frozen=True)
class Reading:
    file: UploadFile
    annotation: Annotation
    syllables: int
    notes: list[str]


def read_labels(file: UploadFile, recording: Recording) -> Reading:
    """A label file as it would be stored for `recording`."""
    language, settings = recording.corpus.language, file.upload.settings
    notes: list[str] = []
    read = read_textgrid(storage.read(file.stored), language=language, report=notes.append)
    choice = choose_tiers(read, language, syllable=settings.syllable_tier, tone=settings.tone_tier)
    annotation = canonical(read, choice, language, report=notes.append)
    syllables = syllables_of(annotation, language)
    if syllables and (
        syllables[0].start < -OVERHANG or syllables[-1].end > recording.duration + OVERHANG
    ):
        raise InputError(
            f"Its syllables run from {syllables[0].start:.2f} to {syllables[-1].end:.2f} s, but "
            f"the audio lasts {recording.duration:.2f} s; check that they belong together."
        )
    annotation = replace(annotation, start=0.0, end=recording.duration)
    return Reading(file, annotation, len(syllables), notes)


def import_labels(recording: Recording, files: Sequence[UploadFile]) -> None:
    """Annotate a recording from the best of its label files."""
    readings = []
    for file in files:
        file.recording = recording
        try:
            readings.append(read_labels(file, recording))
        except InputError as error:
            settle(file, Outcome.FAILED, str(error))
    if not readings:
        return

    def merit(reading: Reading) -> tuple[bool, int, int, int]:
        near = layout.closeness(reading.file.path, recording.source, recording.speaker.name)
        return bool(reading.syllables), near, reading.file.upload_id, -len(reading.notes)

    best = max(readings, key=merit)
    with transaction.atomic():
        _attach(recording, best)
        for other in readings:
            if other is not best:
                settle(other.file, Outcome.SKIPPED, f"{best.file.path} was taken instead.")


def _attach(recording: Recording, reading: Reading) -> None:
    file, current, notes = reading.file, recording.annotation, reading.notes[:MAX_NOTES]
    if len(reading.notes) > MAX_NOTES:
        notes.append(f"There are {len(reading.notes) - MAX_NOTES} more such notes.")
    if current and current.annotation == reading.annotation:
        return settle(file, Outcome.SKIPPED, "The recording already has these labels.")
    if current and current.syllables and not reading.syllables:
        return settle(file, Outcome.SKIPPED, "It has no syllables, so the earlier labels stay.")
    if current:
        notes.append("It replaces the earlier labels.")
    save_annotation(recording, reading.annotation, author=file.upload.author, note=file.path)
    settle(file, Outcome.IMPORTED, " ".join(notes))
