"""Make recordings of staged audio files."""

import hashlib
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from django.core.files.storage import default_storage
from django.db import IntegrityError, transaction

from analysis.corpora.catalogue import speaker_key, speaker_named
from analysis.corpora.importing import layout, manifest, speaker_codes
from analysis.corpora.importing.settings import AUTO, NO_PART, ImportSettings
from analysis.corpora.importing.staging import AUDIO, Outcome, settle
from analysis.corpora.models import Corpus, Recording, Upload, UploadFile
from analysis.corpora.sounds import AUDIO_GONE, release_audio, store_again, store_audio
from analysis.prosody.errors import InputError
from analysis.prosody.formats.inputs import stem_key
from toneweb import storage

DEFAULT_SPEAKER = "Speaker 1"


class Placed(NamedTuple):
    """Where an audio file will go."""

    file: int
    name: str
    speaker: str
    size: int


def known_recordings(corpus: Corpus, has: Mapping[str, Any] | None = None) -> list[layout.Known]:
    """`has` is the filter for those that count as annotated."""
    having = set(corpus.recordings.filter(**has).values_list("name", flat=True)) if has else set()
    rows = corpus.recordings.values_list("name", "source", "speaker__name")
    return [layout.Known(name, source, who, name in having) for name, source, who in rows]


def speaker_part(paths: Sequence[str], settings: ImportSettings) -> int:
    """The number of the part of the names that gives the speakers, or 0. Folders come first."""
    if settings.speaker or settings.speaker_part == NO_PART:
        return 0
    if settings.speaker_part != AUTO:
        return int(settings.speaker_part)
    folders, stems = set(layout.speakers(paths, "")), [layout.stem(path) for path in paths]
    number = speaker_codes.plain_part(stems) if len(folders) == 1 else 0
    several = len({speaker_codes.part(stem, number) for stem in stems}) > 1
    return number if several or folders == {""} else 0


def speakers_of(corpus: Corpus, paths: Sequence[str], settings: ImportSettings) -> list[str]:
    """Each file's speaker, in the spelling that the corpus has or that comes first."""
    present = list(corpus.speakers.values_list("name", flat=True))
    voices = layout.speakers(paths, present[0] if len(present) == 1 else DEFAULT_SPEAKER)
    if settings.speaker:
        voices = [settings.speaker] * len(paths)
    elif number := speaker_part(paths, settings):
        named = (speaker_codes.part(layout.stem(path), number) for path in paths)
        voices = [name or voice for name, voice in zip(named, voices, strict=True)]
    voices = [" ".join(voice[: layout.MAX_NAME].split()) for voice in voices]
    spellings = {speaker_key(name): name for name in reversed([*present, *voices])}
    return [voice if voice in present else spellings[speaker_key(voice)] for voice in voices]


def place(upload: Upload) -> list[Placed]:
    """Name every audio file and its speaker at once, so that no batch depends on another."""
    corpus, settings = upload.corpus, upload.settings
    files = list(upload.files.filter(kind=AUDIO).order_by("pk"))
    files = [file for file in files if file.outcome != Outcome.SKIPPED or file.recording_id]
    voices = speakers_of(corpus, [file.path for file in files], settings)
    if not settings.speaker:
        voices = [file.stated.get("speaker", own) for file, own in zip(files, voices, strict=True)]
    # The same take in two formats would be in both the training and the test set.
    takes: dict[tuple[str, str], UploadFile] = {}
    kept = []
    for file, voice in sorted(zip(files, voices, strict=True), key=lambda pair: -pair[0].size):
        key = (file.path.rpartition("/")[0], stem_key(layout.stem(file.path)))
        if (first := takes.setdefault(key, file)) is file:
            kept.append((file, voice))
        elif file.outcome == Outcome.STAGED:
            settle(file, Outcome.SKIPPED, f"{first.path} has the same name and was taken instead.")
    kept.sort(key=lambda pair: pair[0].path)
    names = layout.names(
        [file.path for file, _ in kept], [voice for _, voice in kept], known_recordings(corpus)
    )
    return [
        Placed(file.pk, _exported_name(file, name), voice, file.size)
        for (file, voice), name in zip(kept, names, strict=True)
    ]


def _exported_name(file: UploadFile, name: str) -> str:
    """A name that had to be changed to serve as a file's, unless it must change anyway."""
    return file.stated.get("name", name) if name == layout.stem(file.path) else name


def _mended(recording: Recording, data: bytes) -> str:
    """Put back what a recording lacks of its own file. Returns what was wrong, if anything."""
    missing = not all(map(default_storage.exists, (recording.audio, recording.wav)))
    before, row = recording.duration, Recording.objects.filter(pk=recording.pk)
    if not missing and data.startswith((b"RIFF", b"fLaC")):
        return ""
    store_again(recording, data, recording.channel)
    row.filter(alignment_note__endswith=AUDIO_GONE).update(to_align=True)
    if abs(recording.duration - before) > 1e-3:
        row.update(state=Recording.State.PENDING)
        row.exclude(transcript="").exclude(annotation__aligned=False).update(to_align=True)
        return f"Only {before:.2f} of its {recording.duration:.2f} s had been read; now all are."
    return "Its audio was missing from the server, and is back." if missing else ""


def import_audio(upload: Upload, file: UploadFile, name: str, speaker: str) -> None:
    corpus, data = upload.corpus, storage.read(file.stored)
    channel = upload.settings.channel - 1 if upload.settings.channel else None
    exported = manifest.unchanged(file, data)
    same: list[Recording] = []
    if exported:
        channel = file.stated["channel"] if channel is None else channel
        same += corpus.recordings.filter(name=file.stated["name"], sha256=file.stated["sha256"])
    twins = list(corpus.recordings.filter(sha256=hashlib.sha256(data).hexdigest(), channel=channel))
    key = stem_key(layout.stem(file.path))
    if same := same or [twin for twin in twins if stem_key(layout.stem(twin.source)) == key]:
        file.recording = same[0]
        if same[0] in twins and (mended := _mended(same[0], data)):
            return settle(file, Outcome.IMPORTED, mended)
        return settle(file, Outcome.SKIPPED, "The corpus already has this recording.")
    clash = f"The corpus has another recording named {name}; delete that one or rename this file."
    if corpus.recordings.filter(name=name).exists():
        raise InputError(clash)
    notes: list[str] = []
    fields = store_audio(corpus, data, channel=channel, report=notes.append)
    if twins:
        notes.append(f"It is the same audio as {twins[0].name}; delete one of the two.")
    try:
        with transaction.atomic():
            voice = speaker_named(corpus, speaker)
            file.recording = corpus.recordings.create(
                name=name,
                speaker=voice,
                source=file.path,
                attributes=file.stated.get("attributes", {}),
                was_split=exported and file.stated["was_split"],
                **fields,
            )
            settle(file, Outcome.IMPORTED, " ".join(notes))
    except IntegrityError:
        file.recording = None
        release_audio(corpus, fields["audio"], fields["wav"])
        raise InputError(clash) from None
