"""The files that a published corpus itself rules out or repeats."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import PurePosixPath
from posixpath import dirname, join, normpath

from analysis.corpora.importing import layout, staging
from analysis.corpora.importing.staging import Outcome, Readable
from analysis.corpora.models import Upload, UploadFile
from analysis.prosody.errors import InputError
from analysis.prosody.formats import kaldi
from analysis.prosody.formats.delimited import rows_of
from analysis.prosody.formats.inputs import stem_key
from analysis.prosody.formats.published import pointed_at
from analysis.prosody.formats.text import decode

# A file that only points at another has fewer bytes than this.
POINTER = 300
_SENTENCES = ("reported.tsv", "validated_sentences.tsv", "unvalidated_sentences.tsv")
INVALIDATED = "Common Voice's listeners rejected this clip, as invalidated.tsv says."


def reasons(files: Sequence[Readable]) -> dict[str, str]:
    """Why each of them stays out, by its path."""
    found = {}
    for file in files:
        name = PurePosixPath(file.path).name.casefold()
        if name in _SENTENCES:
            found[file.path] = "It is about Common Voice's sentences, not its clips."
        elif kaldi.is_derived(name):
            found[file.path] = "Kaldi computed it from the audio."
    return found | dict(_invalidated(files)) | dict(_pointers(files))


def skip(upload: Upload) -> None:
    """Settle the staged files that stay out, also by a list that came with an earlier upload."""
    rows = list(upload.files.filter(outcome=Outcome.STAGED).exclude(kind=staging.ARCHIVE))
    found = reasons([*map(staging.readable, rows), *earlier_lists(upload)])
    for row in rows:
        if row.path in found:
            staging.settle(row, Outcome.SKIPPED, found[row.path])


def earlier_lists(upload: Upload) -> list[Readable]:
    waiting = UploadFile.objects.filter(upload__corpus=upload.corpus_id, outcome=Outcome.WAITING)
    return [staging.readable(row) for row in waiting.filter(path__iendswith="invalidated.tsv")]


def is_rejection_list(path: str) -> bool:
    return PurePosixPath(path).name.casefold() == "invalidated.tsv"


def rejected(file: Readable) -> set[str]:
    """The keys of the stems that a list of Common Voice's rejected clips holds."""
    header, *rows = [row.cells for row in rows_of(decode(file.read()), "\t")] or [[]]
    if "path" not in header:
        raise InputError("It has no column “path”, so no clip was left out; check the file.")
    column = header.index("path")
    return {stem_key(layout.stem(row[column])) for row in rows if column < len(row)}


def _invalidated(files: Sequence[Readable]) -> Iterator[tuple[str, str]]:
    stems: set[str] = set()
    for file in files:
        if is_rejection_list(file.path):
            with suppress(InputError):  # it is reported when the tables are read
                stems |= rejected(file)
    for file in files if stems else ():
        if file.kind == staging.AUDIO and stem_key(layout.stem(file.path)) in stems:
            yield file.path, INVALIDATED


def _pointers(files: Sequence[Readable]) -> Iterator[tuple[str, str]]:
    """THCHS-30 has every recording in data/, and again in train/, dev/ or test/."""
    audio = {(dirname(f.path), layout.stem(f.path)): f for f in files if f.kind == staging.AUDIO}
    paths = {file.path for file in files}
    for file in files:
        if file.size > POINTER or not (file.kind == staging.AUDIO or file.path.endswith(".trn")):
            continue
        try:
            target = pointed_at(decode(file.read(), lenient=True))
        except InputError:
            continue
        if not target:
            continue
        target = normpath(join(dirname(file.path), target))
        missing = "" if target in paths else "; upload that file too"
        yield file.path, f"It only points at {target}{missing}."
        own = audio.get((dirname(file.path), layout.stem(file.path)))
        first = audio.get((dirname(target), layout.stem(target)))
        if own and first and own is not first and own is not file and own.size == first.size:
            yield own.path, f"It is a copy of {first.path}."
