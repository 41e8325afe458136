"""Give recordings their transcripts, from a file each or from a table."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import PurePosixPath

from analysis.corpora.catalogue import speaker_named
from analysis.corpora.importing import layout, manifest, staging, tone_labels
from analysis.corpora.importing.pairing import merit
from analysis.corpora.importing.script import with_transcript
from analysis.corpora.importing.staging import Outcome, settle
from analysis.corpora.jobs import Progress, counted
from analysis.corpora.models import Recording, Upload, UploadFile
from analysis.corpora.revisions import save_annotation
from analysis.corpora.transcript_history import change_transcript
from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import AUDIO_SUFFIXES
from analysis.prosody.formats.inputs import stem_key
from analysis.prosody.formats.labels import has_times
from analysis.prosody.formats.text import Report, decode
from analysis.prosody.formats.transcripts import Entry, clean_transcript, read_transcript_table
from toneweb import storage

MAX_LETTERS = 200_000
_NO_AUDIO = "Neither its name nor a row of it fits any audio yet; upload the audio to pair them."


class Names:
    """Finds a recording's name in a table's cell, which may have folders and a suffix."""

    def __init__(self, names: Iterable[str]) -> None:
        self.exact = {stem_key(name): name for name in names}
        numbers = Counter(key.lstrip("0") for key in self.exact if key.isdigit())
        # A spreadsheet drops the zeros of 0001.
        self.numbers = {
            key.lstrip("0"): name
            for key, name in self.exact.items()
            if key.isdigit() and numbers[key.lstrip("0")] == 1
        }

    def find(self, cell: str) -> str:
        name = re.split(r"[/\\]", cell.strip())[-1]
        stem, dot, suffix = name.rpartition(".")
        key = stem_key(stem if f"{dot}{suffix}".casefold() in _SUFFIXES else name)
        found = self.exact.get(stem_key(name)) or self.exact.get(key, "")
        return found or (self.numbers.get(key.lstrip("0"), "") if key.isdigit() else "")


_SUFFIXES = AUDIO_SUFFIXES | {".txt", ".lab"}


def is_about_the_corpus(path: str) -> bool:
    stem = PurePosixPath(path).stem.casefold()
    return stem in ("readme", "license", "licence", "copying", "changelog")


def sort_texts(upload: Upload, progress: Progress) -> None:
    """Tell the transcripts from the label files among those whose suffix allows both."""
    files = list(upload.files.filter(kind=staging.LABELS, outcome=Outcome.STAGED))
    ids, language = [], upload.corpus.language
    for file in counted(files, progress):
        if not staging.may_be_transcript(file.path):
            continue
        try:
            if is_about_the_corpus(file.path):
                settle(file, Outcome.SKIPPED, "By its name it is no transcript.")
            elif manifest.unchanged(file, data := storage.read(file.stored)) or not has_times(
                data, language=language
            ):
                ids.append(file.pk)
        except InputError as error:
            settle(file, Outcome.FAILED, str(error))
    for first in range(0, len(ids), 500):
        upload.files.filter(pk__in=ids[first : first + 500]).update(kind=staging.TRANSCRIPT)


def _spelled_out(file: UploadFile, text: str) -> str:
    """Stored with its upload's own tone digits replaced, since another may number differently."""
    meanings, spoken = file.upload.found.get("meanings", {}), file.upload.corpus.profile
    return text if file.stated else tone_labels.respelled(text, meanings, spoken)


def check_transcript(text: str) -> None:
    if not text:
        raise InputError("The transcript is empty; write what is said.")
    if len(text) > MAX_LETTERS or "\0" in text:
        raise InputError(f"A transcript is text of at most {MAX_LETTERS:,} letters; split it.")


def take_transcript(
    recording: Recording, text: str, report: Report, source: UploadFile | None = None
) -> bool:
    """Store a new text. It is to be aligned, unless a person's labels are there to add it to."""
    check_transcript(text)
    if text == recording.transcript:
        return False
    current, corpus = recording.annotation, recording.corpus
    labelled = bool(current and current.syllables and not current.aligned)
    if current and labelled:
        old = current.annotation
        new = with_transcript(old, text, corpus.language, report=report)
        if new != old:
            save_annotation(recording, new, note="From the transcript", base=current.number)
    author, note = (source.upload.author, source.path) if source else (None, "")
    change_transcript(recording, text, to_align=not labelled, author=author, note=note)
    return True


def import_transcript(recording: Recording, files: Sequence[UploadFile]) -> None:
    """Take the file that lies nearest to the recording's audio."""
    best = max(files, key=partial(merit, recording))
    for file in files:
        file.recording = recording
        if file is not best:
            settle(file, Outcome.SKIPPED, f"{best.path} was taken instead.")
    notes = ["It replaces the earlier transcript."] if recording.transcript else []
    try:
        text = decode(
            storage.read(best.stored), language=recording.corpus.language, report=notes.append
        )
        text = _spelled_out(best, clean_transcript(text, layout.stem(best.path)))
        if take_transcript(recording, text, notes.append, best):
            settle(best, Outcome.IMPORTED, " ".join(notes))
        else:
            settle(best, Outcome.SKIPPED, "The recording already has this transcript.")
    except InputError as error:
        settle(best, Outcome.FAILED, str(error))


class Tables:
    """Reads the transcript files that are named after no recording."""

    def __init__(self, upload: Upload) -> None:
        self.upload, self.corpus = upload, upload.corpus
        rows = self.corpus.recordings.values_list("name", "source", "speaker__name", "transcript")
        self.known = [layout.Known(name, path, who, bool(text)) for name, path, who, text in rows]
        self.by_stem = defaultdict(list)
        for each in self.known:
            for key in {stem_key(each.name), stem_key(layout.stem(each.source))}:
                self.by_stem[key].append(each)
        self.names = Names(self.by_stem)
        # A table gave a recording another speaker.
        self.moved = False

    def files(self) -> list[UploadFile]:
        among = UploadFile.objects.filter(upload__corpus=self.corpus, kind=staging.TRANSCRIPT)
        if not self.upload.files.filter(kind=staging.AUDIO).exists():
            among = among.filter(upload=self.upload)
        waiting = among.filter(outcome=Outcome.WAITING).order_by("-upload", "pk")
        return [file for file in waiting if not self.names.find(layout.stem(file.path))]

    def read(self, file: UploadFile, progress: Progress) -> None:
        notes: list[str] = []
        text = decode(storage.read(file.stored), language=self.corpus.language, report=notes.append)
        try:
            rows = read_transcript_table(text, known=self.names.find, report=notes.append)
        except InputError:
            if any(map(self.names.find, re.split(r"[\s|;,]", text))):
                raise
            return  # one recording's text, whose audio is yet to come
        matched: dict[str, list[Entry]] = defaultdict(list)
        left, faults = [], []
        for row in rows:
            fitting = self._fitting(file, row)
            if len(fitting) == 1:
                matched[fitting[0].name].append(row)
            elif fitting:
                faults.append(f"Line {row.line} fits {fitting[0].name} and {fitting[1].name}.")
            else:
                left.append(row)
        # An old table must not replace a transcript that came after it.
        old = file.upload_id != self.upload.pk
        recordings = self.corpus.recordings.select_related("annotation")
        used = 0
        for name, own in counted(matched.items(), progress):
            recording = recordings.filter(name=name).first()
            said: list[str] = []
            if recording is None or (old and recording.transcript):
                used += recording is not None
                continue
            try:
                if len({row.text for row in own}) > 1:
                    raise InputError(f"Line {own[1].line} gives it another text; keep only one.")
                take_transcript(recording, _spelled_out(file, own[0].text), said.append, file)
                self._set_speaker(recording, own[0].speaker)
                used += 1
            except InputError as error:
                said.append(str(error))
            faults += [f"Line {own[0].line}, {name}: {note}" for note in said]
        if not matched and not faults:
            return settle(file, Outcome.WAITING, _NO_AUDIO)
        if left:
            names = ", ".join(f"line {row.line} “{row.name[:30]}”" for row in left[:3])
            notes.append(f"{len(left):,} rows wait for their audio, such as {names}.")
        if left or used < len(rows):
            notes.insert(0, f"{used:,} of its {len(rows):,} rows were used.")
        outcome = Outcome.WAITING if left else Outcome.IMPORTED if used else Outcome.FAILED
        settle(file, outcome, " ".join(notes + staging.first_notes(faults, 20)))

    def _fitting(self, file: UploadFile, row: Entry) -> list[layout.Known]:
        fitting = self.by_stem.get(self.names.find(row.name), [])
        # A row's speaker and folders, and the table's own, tell recordings of one stem apart.
        path = "/".join([*file.path.split("/")[:-1], row.speaker, row.name.replace("\\", "/")])
        near = [layout.closeness(path, each.source, each.speaker) for each in fitting]
        return [each for each, score in zip(fitting, near, strict=True) if score == max(near)]

    def _set_speaker(self, recording: Recording, name: str) -> None:
        if name and not self.upload.settings.speaker:
            speaker = speaker_named(self.corpus, name[: layout.MAX_NAME])
            Recording.objects.filter(pk=recording.pk).update(speaker=speaker)
            self.moved = True
