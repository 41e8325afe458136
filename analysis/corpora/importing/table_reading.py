"""Read an upload's tables, and find the recording that each row is about. Nothing is stored."""

import logging
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from posixpath import basename, dirname

from django.db import DatabaseError

from analysis.corpora.catalogue import speaker_key
from analysis.corpora.importing import column_choices, layout, left_out
from analysis.corpora.importing.staging import Readable
from analysis.corpora.importing.transcripts import Names
from analysis.corpora.models import Corpus
from analysis.prosody.errors import InputError
from analysis.prosody.formats import columns, kaldi
from analysis.prosody.formats.inputs import stem_key
from analysis.prosody.formats.text import decode
from analysis.prosody.formats.transcripts import Context, Entry, Table, read_tables

logger = logging.getLogger(__name__)


@dataclass
class Subject:
    """A recording that rows may be about, as it will be once the tables before have been used."""

    name: str
    source: str
    speaker: str
    transcript: str = ""
    attributes: dict[str, str] = field(default_factory=dict)
    toned: bool = False
    # This upload brings it.
    new: bool = True
    # The file of this upload that gave its text, its speaker, or an attribute, by what it gave.
    given: dict[str, str] = field(default_factory=dict)


def subjects_of(corpus: Corpus) -> dict[str, Subject]:
    fields = ("name", "source", "speaker__name", "transcript", "attributes", "annotation__tones")
    return {
        name: Subject(name, source, speaker, text, attributes, any(tones or ()), new=False)
        for name, source, speaker, text, attributes, tones in corpus.recordings.values_list(*fields)
    }


@dataclass(eq=False)
class TableFile:
    """A file of tables, with its upload's choices, and what was found in it."""

    file: Readable
    choices: Mapping[str, str]
    meanings: Mapping[str, str] = field(default_factory=dict)
    # It has waited since an earlier upload.
    old: bool = False
    tables: list[Table] = field(default_factory=list)
    # Kaldi's: each utterance, named as it will be, with the name of the recording that holds it.
    segments: list[tuple[kaldi.Segment, str]] = field(default_factory=list)
    # Why it cannot be read.
    error: str = ""
    rows: int = 0
    used: int = 0
    # The line and the name of each row whose audio or speaker is not here.
    waiting: list[tuple[int, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    # The lines that were left for a reason that is no fault of theirs, by that reason.
    passed: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))

    @property
    def path(self) -> str:
        return self.file.path


class Reader:
    """Adds Kaldi's segments to `subjects`, since the rows of other files are about those."""

    def __init__(
        self, files: Sequence[TableFile], subjects: dict[str, Subject], language: str
    ) -> None:
        self.files, self.subjects, self.language = files, subjects, language
        # By folder and Kaldi's id, the path or the name that the id stands for.
        self.aliases: dict[tuple[str, str], str] = {}
        self.choices_met: set[str] = set()
        # The recording that each of Kaldi's utterances is cut from.
        self.cut_from: dict[str, str] = {}
        self._index()
        for name, read in ((kaldi.SOURCES, self._sources), (kaldi.SEGMENTS, self._segments)):
            for each in files:
                if basename(each.path) == name:
                    with self._reading(each):
                        read(each, decode(each.file.read(), language=language))
        self._index()
        self.read(
            each for each in files if basename(each.path) not in (kaldi.SOURCES, kaldi.SEGMENTS)
        )

    def _index(self) -> None:
        self.by_stem: dict[str, list[Subject]] = defaultdict(list)
        for each in self.subjects.values():
            for key in {stem_key(each.name), stem_key(layout.stem(each.source))}:
                self.by_stem[key].append(each)
        self.names = Names(self.by_stem)
        self.folders = {key for s in self.subjects.values() for key in layout.folder_keys(s.source)}

    @contextmanager
    def _reading(self, file: TableFile) -> Iterator[None]:
        file.error = ""
        try:
            yield
        except InputError as error:
            file.error = str(error)
        except (OSError, DatabaseError):
            raise
        except Exception as error:  # one strange file must not stop the others
            logger.exception("The table %r could not be read.", file.path)
            file.error = f"It could not be read ({type(error).__name__}); save it again as CSV."

    def read(self, files: Iterable[TableFile]) -> None:
        """Read them, or read them again now that other tables have named speakers."""
        speakers = {speaker_key(each.speaker) for each in self.subjects.values()}
        for file in files:
            with self._reading(file):
                self._tables(file, lambda cell: speaker_key(cell) in speakers)

    def _tables(self, file: TableFile, speakers: Callable[[str], bool]) -> None:
        def chosen(sheet: str, column: columns.Column) -> str:
            key = column_choices.choice_for(file.choices, file.path, sheet, column)
            self.choices_met.add(key)
            return file.choices.get(key, "")

        name = basename(file.path)
        if left_out.is_rejection_list(file.path):
            return self._rejections(file)
        if kaldi.is_kaldi(name):
            file.tables = [kaldi.read_list(name, decode(file.file.read(), language=self.language))]
        else:
            context = Context(self.language, self.names.find, speakers, chosen)
            file.tables = read_tables(file.file.read(), context, name=layout.stem(file.path))

    def names_any(self, file: TableFile) -> bool:
        """Whether a word of a file that could not be read as a table is a recording's name."""
        text = file.file.read()[:200_000].decode(errors="ignore")
        return any(map(self.names.find, re.split(r'[\s|;,"]', text)))

    def _rejections(self, file: TableFile) -> None:
        stems = left_out.rejected(file.file)
        file.rows = file.used = len(stems)
        file.notes = [f"The {len(stems):,} clips that it lists stay out."]
        if present := sorted(each.name for key in stems for each in self.by_stem.get(key, ())):
            file.notes.append(
                f"{len(present):,} of them came with an earlier upload, such as {present[0]}; "
                "delete those."
            )

    def fitting(self, file: TableFile, entry: Entry) -> list[Subject]:
        """A row's speaker, folders and sheet, and the table's own path, tell namesakes apart."""
        name = self._name(file, entry)
        found = self.by_stem.get(self.names.find(name), [])
        # B/1.wav is not A's 1.wav, if the corpus has a folder B of audio.
        if folders := layout.folder_keys(name) & self.folders:
            found = [
                each
                for each in found
                if not (own := layout.folder_keys(each.source))
                or own >= folders
                or not own - layout.folder_keys(name)
            ]
        if len(found) < 2:
            return found
        near = [self.closeness(file, entry, each) for each in found]
        return [each for each, score in zip(found, near, strict=True) if score == max(near)]

    def closeness(self, file: TableFile, entry: Entry, subject: Subject) -> int:
        own = file.path.rpartition(".")[0] or file.path
        path = "/".join([own, entry.sheet, entry.speaker, self._name(file, entry)])
        return layout.closeness(path, subject.source, subject.speaker)

    def _name(self, file: TableFile, entry: Entry) -> str:
        name = entry.name
        if kaldi.is_kaldi(basename(file.path)):
            name = self.aliases.get((dirname(file.path), name), name)
        return name.replace("\\", "/")

    def subject(self, file: TableFile, entry: Entry) -> Subject | None:
        """The one recording of a row. If there is none, the file is told why."""
        found = self.fitting(file, entry)
        if len(found) == 1:
            return found[0]
        if found:
            file.faults.append(f"Line {entry.line} fits {found[0].name} and {found[1].name}.")
        elif not entry.name:
            file.passed["not used, since no recording is named"].append(entry.line)
        else:
            file.waiting.append((entry.line, entry.name))
        return None

    def _sources(self, file: TableFile, text: str) -> None:
        sources = kaldi.read_sources(text, self.names.find)
        file.rows = len(sources)
        for each in sources:
            self.aliases[dirname(file.path), each.key] = each.path
            if each.path:
                file.used += bool(self.subject(file, Entry(each.line, each.key, "")))
            else:
                file.faults.append(
                    f"Line {each.line} makes its audio by a command, and none is run; save that "
                    "audio as a file and name it there."
                )
        if any(each.piped and each.path for each in sources):
            file.notes.append("Its commands were not run; the files that they name were taken.")

    def _segments(self, file: TableFile, text: str) -> None:
        segments = kaldi.read_segments(text)
        file.rows = len(segments)
        wholes = [self.subject(file, Entry(each.line, each.source, "")) for each in segments]
        for each, whole in zip(segments, wholes, strict=True):
            name = re.sub(r"[/\\]", "_", each.name)[: layout.MAX_NAME]
            if whole and stem_key(name) == stem_key(whole.name):
                name += "_001"
            # Two data folders may number their utterances alike.
            if whole and self.cut_from.setdefault(name, whole.name) != whole.name:
                name = f"{whole.name}_{name}"[: layout.MAX_NAME]
            self.aliases[dirname(file.path), each.name] = name
            if whole:
                file.segments.append((each._replace(name=name), whole.name))
                self.subjects.setdefault(name, Subject(name, f"{name}.wav", whole.speaker))
                file.used += 1
