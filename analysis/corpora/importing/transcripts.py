"""Tell transcripts from other text files, and give each recording that of its own file."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import PurePosixPath

from analysis.corpora.importing import layout, manifest, staging, tone_labels
from analysis.corpora.importing.pairing import merit
from analysis.corpora.importing.script import with_transcript
from analysis.corpora.importing.staging import Outcome, settle
from analysis.corpora.jobs import Progress, counted
from analysis.corpora.models import Recording, Upload, UploadFile
from analysis.corpora.revisions import save_annotation
from analysis.corpora.transcript_history import change_transcript
from analysis.prosody.errors import InputError
from analysis.prosody.formats import kaldi
from analysis.prosody.formats.audio import AUDIO_SUFFIXES
from analysis.prosody.formats.columns import speech_share
from analysis.prosody.formats.inputs import stem_key
from analysis.prosody.formats.json_rows import is_json
from analysis.prosody.formats.labels import has_times, read_labels
from analysis.prosody.formats.medium import Medium
from analysis.prosody.formats.text import Report, decode
from analysis.prosody.formats.timed_text import names_several_files
from analysis.prosody.formats.transcripts import clean_transcript
from analysis.prosody.formats.workbooks import is_workbook
from analysis.prosody.languages import Profile
from toneweb import storage

MAX_LETTERS = 200_000


class Names:
    """Finds a recording's name in a table's cell, which may have folders and a suffix."""

    def __init__(self, names: Iterable[str]) -> None:
        self.exact = {stem_key(name): name for name in names}
        numbers = Counter(key.lstrip("0") for key in self.exact if key.isdigit())
        # A spreadsheet drops the zeros of 0001, and pandas may write 1.0.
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
        number = re.fullmatch(r"(\d+)(\.0)?", key)
        return found or (self.numbers.get(number[1].lstrip("0"), "") if number else "")


_SUFFIXES = AUDIO_SUFFIXES | {".txt", ".lab", ".textgrid"}


def is_about_the_corpus(path: str) -> bool:
    stem = PurePosixPath(path).stem.casefold()
    return stem in ("readme", "license", "licence", "copying", "changelog", "citation", "authors")


def content_kind(path: str, data: bytes, spoken: Profile) -> str:
    """Whether a file that may be a transcript holds LABELS, a TRANSCRIPT, a TABLE or OTHER text."""
    if kaldi.is_kaldi(PurePosixPath(path).name) or is_workbook(data):
        return staging.TABLE
    language = spoken.code
    if not data.startswith(b"oo") and is_json(decode(data[:4000], lenient=True)):
        return staging.TABLE
    if not staging.told_by_content(path):
        if not has_times(data, language=language):
            return staging.TRANSCRIPT
        # A word list may have columns “onset” and “duration”.
        listed = PurePosixPath(path).suffix.casefold() in (".csv", ".tsv", ".txt")
        several = listed and names_several_files(decode(data, lenient=True))
        return staging.TABLE if several else staging.LABELS
    # Nothing but the content speaks for such a file, so it must be plain.
    try:
        if has_times(data, language=language):
            # Any rate will do for times in samples, since only the labels matter here.
            medium = Medium(measure=lambda: (16_000, 0.0))
            tiers = read_labels(data, language=language, medium=medium).tiers
            labels = "".join(each.label for tier in tiers for each in tier.labelled[:50])
            return staging.LABELS if re.search(r"[^\W\d_eE]", labels) else staging.OTHER
        text = clean_transcript(decode(data, language=language)[:5000], layout.stem(path))
    except InputError:
        return staging.OTHER
    prose = not re.search(r"-->|[<=\\]|\w/\w|\d[.:]\d", text)
    spoken_words = prose and speech_share(text.splitlines(), spoken) >= 0.7
    return staging.TRANSCRIPT if spoken_words else staging.TABLE


def sort_texts(upload: Upload, progress: Progress) -> None:
    """Tell transcripts and tables from label files, where the suffix allows them all."""
    files = list(upload.files.filter(kind=staging.LABELS, outcome=Outcome.STAGED))
    ids, spoken = defaultdict(list), upload.corpus.profile
    for file in counted(files, progress):
        if not staging.may_be_transcript(file.path):
            continue
        try:
            if is_about_the_corpus(file.path):
                settle(file, Outcome.SKIPPED, "By its name it is no transcript.")
            elif manifest.unchanged(file, data := storage.read(file.stored)):
                ids[staging.TRANSCRIPT].append(file.pk)
            elif (kind := content_kind(file.path, data, spoken)) == staging.OTHER:
                settle(file, Outcome.SKIPPED, staging.NOT_READ)
            elif kind != staging.LABELS:
                ids[kind].append(file.pk)
        except InputError as error:
            settle(file, Outcome.FAILED, str(error))
    for kind, own in ids.items():
        for first in range(0, len(own), 500):
            upload.files.filter(pk__in=own[first : first + 500]).update(kind=kind)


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
        new = with_transcript(old, text, corpus.language, words=corpus.word_list, report=report)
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
    if staging.told_by_content(best.path):
        notes.append("By its content it was taken for a transcript.")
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
