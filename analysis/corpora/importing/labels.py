"""Give recordings their tiers, from label files or from their own names."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.db import transaction

from analysis.corpora.importing import isolated, layout, manifest
from analysis.corpora.importing.canonical import canonical, choice_by
from analysis.corpora.importing.staging import Outcome, Readable, add_note, first_notes, settle
from analysis.corpora.models import Corpus, Recording, UploadFile
from analysis.corpora.revisions import save_annotation, syllables_of
from analysis.prosody.annotation import Annotation
from analysis.prosody.errors import InputError
from analysis.prosody.formats import labels as formats
from analysis.prosody.formats.audio import measure_audio
from analysis.prosody.formats.medium import OVERHANG, Medium
from toneweb import storage

# A named syllable with less of its recording's energy than this is probably not alone.
ALONE = 0.9
NOT_ALONE = "It has more than one sound, and the strongest was taken for the syllable."
# The preview opens no larger audio to learn the unit of its labels' times.
MEASURED_BYTES = 200 * 10**6


@dataclass(frozen=True)
class Reading:
    file: UploadFile
    annotation: Annotation
    syllables: int
    notes: list[str]
    # What the manifest states, if the file is as it was exported.
    stated: dict[str, Any] | None


def medium_of(recording: Recording) -> Medium:
    name = recording.source.rpartition("/")[2]
    return Medium(name, lambda: (recording.rate, recording.duration))


def previewed_medium(corpus: Corpus, stem: str, audio: Readable | None) -> Medium:
    """That of a label file whose audio may still be staged."""

    def measure() -> tuple[int, float]:
        if known := corpus.recordings.filter(name__iexact=stem).first():
            return known.rate, known.duration
        return measure_audio(audio.read()) if audio and audio.size < MEASURED_BYTES else (0, 0.0)

    return Medium(audio.path.rpartition("/")[2] if audio else stem, measure)


def read_labels(file: UploadFile, recording: Recording) -> Reading:
    """A label file as it would be stored for `recording`."""
    corpus, upload, data = recording.corpus, file.upload, storage.read(file.stored)
    language = corpus.language
    notes: list[str] = []
    read = formats.read_labels(
        data, language=language, report=notes.append, medium=medium_of(recording)
    )
    stated = file.stated["labels"] if manifest.unchanged(file, data) else None
    if stated:
        numbered = enumerate(read.tiers, 1)
        tiers = (replace(tier, automatic=n in stated["automatic"]) for n, tier in numbered)
        annotation = replace(read, tiers=tuple(tiers))
    else:
        annotation = canonical(
            read,
            choice_by(read, language, upload.settings),
            language,
            meanings=upload.found.get("meanings"),
            transcript=recording.transcript,
            words=recording.corpus.word_list,
            report=notes.append,
        )
    notes = [note for note in notes if note not in upload.found.get("notes", ())]
    syllables = syllables_of(annotation, language)
    if syllables and (
        syllables[0].start < -OVERHANG or syllables[-1].end > recording.duration + OVERHANG
    ):
        raise InputError(
            f"Its syllables run from {syllables[0].start:.2f} to {syllables[-1].end:.2f} s, but "
            f"the audio lasts {recording.duration:.2f} s; check that they belong together."
        )
    annotation = replace(annotation, start=0.0, end=recording.duration)
    return Reading(file, annotation, len(syllables), notes, stated)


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

    def merit(reading: Reading) -> tuple[bool, bool, int, int, int]:
        near = layout.closeness(reading.file.path, recording.source, recording.speaker.name)
        tones = reading.annotation.tier("tone")
        toned = bool(tones and tones.labelled and not tones.automatic)
        return bool(reading.syllables), toned, near, reading.file.upload_id, -len(reading.notes)

    best = max(readings, key=merit)
    with transaction.atomic():
        _attach(recording, best)
        for other in readings:
            if other is not best:
                settle(other.file, Outcome.SKIPPED, f"{best.file.path} was taken instead.")


def _attach(recording: Recording, reading: Reading) -> None:
    file, current, notes = reading.file, recording.annotation, first_notes(reading.notes)
    if current and _content(current.annotation) == _content(reading.annotation):
        return settle(file, Outcome.SKIPPED, "The recording already has these labels.")
    if current and current.syllables and not reading.syllables:
        return settle(file, Outcome.SKIPPED, "It has no syllables, so the earlier labels stay.")
    if current:
        notes.append("It replaces the earlier labels.")
    stated = reading.stated or {}
    save_annotation(
        recording,
        reading.annotation,
        author=file.upload.author,
        note=file.path,
        certainty=stated.get("certainty"),
        aligned=stated.get("aligned", False),
    )
    if stated:
        Recording.objects.filter(pk=recording.pk).update(alignment_note=stated["note"])
    settle(file, Outcome.IMPORTED, " ".join(notes))


def _content(annotation: Annotation) -> list[object]:
    return [(tier.name, tier.kind, tier.automatic, tier.labelled) for tier in annotation.tiers]


def label_by_name(file: UploadFile) -> None:
    """Annotate an audio file's recording as the one syllable that its name gives."""
    recording = file.recording
    if recording is None or recording.annotation_id or recording.transcript:
        return
    spoken = recording.corpus.profile
    try:
        named = isolated.named_syllable(layout.stem(file.path), spoken, recording.corpus.word_list)
        if not named:
            raise InputError("Its name gives no syllable and tone, as ma3 or maa_falling would.")
        if recording.duration > isolated.MAX_SECONDS:
            raise InputError("It is too long for one syllable, so its name was not taken as one.")
        meanings = file.upload.found["meanings"]
        annotation, share = isolated.isolated_annotation(recording.sound(), named, spoken, meanings)
    except InputError as error:
        return add_note(file, str(error))
    tone = annotation.tiers[1].intervals[0].label
    with transaction.atomic():
        save_annotation(recording, annotation, note="From its name", certainty=share, aligned=True)
        if share < ALONE:
            Recording.objects.filter(pk=recording.pk).update(alignment_note=NOT_ALONE)
            add_note(file, NOT_ALONE)
        if spoken.tones and not spoken.tone(tone) and tone not in meanings.values():
            add_note(file, f"{spoken.name} has no tone {tone}; it was kept as written.")
