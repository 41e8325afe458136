"""How an upload would be read, from a sample of its files: the preview, and the import's basis."""

import logging
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar

from django.core.files.storage import default_storage
from django.db import DatabaseError

from analysis.corpora.importing import isolated, layout, staging, tone_labels
from analysis.corpora.importing.audio import speakers_of
from analysis.corpora.importing.canonical import canonical, choice_by, written_tones
from analysis.corpora.importing.script import spoken_entries
from analysis.corpora.importing.settings import ImportSettings
from analysis.corpora.importing.tiers import ROLES, TierChoice
from analysis.corpora.importing.transcripts import Names, is_about_the_corpus
from analysis.corpora.models import Upload
from analysis.prosody.annotation import Annotation, Tier
from analysis.prosody.errors import InputError
from analysis.prosody.formats import archives
from analysis.prosody.formats.inputs import stem_key
from analysis.prosody.formats.labels import has_times, read_labels
from analysis.prosody.formats.text import decode
from analysis.prosody.formats.transcripts import clean_transcript, read_transcript_table
from analysis.prosody.languages.transcripts import read_transcript
from toneweb import storage

# The sample closes at this many label files, or bytes of them.
SAMPLE_FILES, SAMPLE_BYTES = 100, 5 * 10**6
EXAMPLES = 10
T = TypeVar("T")
logger = logging.getLogger(__name__)
# Notes on how tiers were read, which the report gives once and not for every file.
_GENERAL = ("The syllables were", "The tones were", "The words were", "The breaks were", "A lone")


@dataclass(frozen=True)
class _File:
    path: str
    kind: str
    size: int
    read: Callable[[], bytes]


@dataclass
class TierSeen:
    """A tier of the sample. `key` chooses it: its name, or its number where that is no help."""

    key: str
    name: str
    examples: list[str]
    files: int = 0


@dataclass
class RoleSeen:
    """Where most files have a role. `tier` is empty if no tier of theirs has it."""

    role: str
    tier: str
    merged: bool
    files: int
    examples: list[str]


@dataclass
class ToneSeen:
    written: str
    read: str
    count: int
    examples: list[str]


@dataclass
class TextSeen:
    """A recording's transcript or file name, and the syllables that it gives."""

    name: str
    text: str
    syllables: list[str]
    tones: list[str]


@dataclass
class Problem:
    path: str
    message: str


@dataclass
class Survey:
    counts: dict[str, int] = field(default_factory=dict)
    speakers: dict[str, int] = field(default_factory=dict)
    sampled: int = 0
    tiers: list[TierSeen] = field(default_factory=list)
    roles: list[RoleSeen] = field(default_factory=list)
    tones: list[ToneSeen] = field(default_factory=list)
    meanings: dict[str, str] = field(default_factory=dict)
    transcripts: list[TextSeen] = field(default_factory=list)
    names: list[TextSeen] = field(default_factory=list)
    uses_names: bool = False
    # What holds for the whole upload, a sentence each.
    notes: list[str] = field(default_factory=list)
    doubt: str = ""
    problems: list[Problem] = field(default_factory=list)


def survey(upload: Upload, settings: ImportSettings | None = None) -> Survey:
    """Read a sample of the staged files, inside zips too, and change nothing."""
    with ExitStack() as stack:
        return _Surveyor(upload, settings or upload.settings).run(stack)


def _spread(items: Sequence[T], count: int) -> list[T]:
    count = min(count, len(items))
    return [items[index * len(items) // count] for index in range(count)]


def _examples(tier: Tier | None) -> list[str]:
    return [entry.label[:30] for entry in spoken_entries(tier)[:EXAMPLES]] if tier else []


class _Surveyor:
    def __init__(self, upload: Upload, settings: ImportSettings) -> None:
        self.upload, self.settings, self.found = upload, settings, Survey()
        self.spoken = upload.corpus.profile
        self.written: dict[str, list[str]] = defaultdict(list)
        self.labels: list[tuple[str, Annotation]] = []
        self.choices: dict[str, TierChoice] = {}
        self.texts: list[tuple[str, str]] = []
        # Texts whose audio is yet to come. Their tone digits count too.
        self.later: list[str] = []

    def run(self, stack: ExitStack) -> Survey:
        found, files = self.found, sorted(self._files(stack), key=lambda file: file.path)
        audio = [file.path for file in files if file.kind == staging.AUDIO]
        found.counts = dict(Counter(file.kind for file in files))
        if not found.counts.get(staging.MANIFEST):
            found.speakers = dict(Counter(speakers_of(self.upload.corpus, audio, self.settings)))
        present = self.upload.corpus.recordings.values_list("name", flat=True)
        names = Names([*map(layout.stem, audio), *present])
        texts = [file for file in files if file.kind in (staging.LABELS, staging.TRANSCRIPT)]
        self._read([file for file in texts if not is_about_the_corpus(file.path)], names)
        described = {stem_key(layout.stem(file.path)) for file in texts}
        described |= {stem_key(name) for name, _ in self.texts}
        named = self._names([p for p in audio if stem_key(layout.stem(p)) not in described])
        self._tones()
        self._roles()
        self._examples(named)
        return found

    @contextmanager
    def _noting(self, path: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.found.problems.append(Problem(path, str(error)))
        except (OSError, DatabaseError):
            raise
        except Exception as error:  # one strange file must not stop the import of the others
            logger.exception("The file %r could not be previewed.", path)
            message = f"It could not be read ({type(error).__name__})."
            self.found.problems.append(Problem(path, message))

    def _files(self, stack: ExitStack) -> Iterator[_File]:
        rows = self.upload.files.values_list("path", "kind", "size", "stored", "outcome", "message")
        for path, kind, size, stored, outcome, message in list(rows):
            if outcome == staging.Outcome.FAILED:
                self.found.problems.append(Problem(path, message))
            elif kind != staging.ARCHIVE:
                if stored or kind in (staging.AUDIO, staging.OTHER):
                    yield _File(path, kind, size, partial(storage.read, stored))
            elif outcome == staging.Outcome.STAGED:
                with self._noting(path):
                    packed = stack.enter_context(default_storage.open(stored))
                    for each in archives.entries(packed, language=self.spoken.code):
                        own = staging.kind_of(each.path, each.head)
                        yield _File(f"{path}/{each.path}", own, each.size, each.read)

    def _read(self, files: list[_File], names: Names) -> None:
        # A table for the whole corpus must not fall between the files of the sample.
        tables = [file for file in files if not names.find(layout.stem(file.path))][:5]
        chosen = {file.path: file for file in tables + _spread(files, SAMPLE_FILES)}
        room, language = SAMPLE_BYTES, self.spoken.code
        for file in chosen.values():
            if room <= 0 or file.size > staging.KINDS[file.kind].max_size:
                continue
            room -= file.size
            with self._noting(file.path):
                data, stem = file.read(), layout.stem(file.path)
                if not staging.may_be_transcript(file.path) or has_times(data, language=language):
                    self.labels.append((file.path, read_labels(data, language=language)))
                elif names.find(stem):
                    self.texts.append(
                        (stem, clean_transcript(decode(data, language=language), stem))
                    )
                else:
                    self._table(file, decode(data, language=language), names)

    def _table(self, file: _File, text: str, names: Names) -> None:
        try:
            rows = read_transcript_table(text, known=names.find)
        except InputError:
            rows = []
        own = [(name, row.text) for row in rows if (name := names.find(row.name))]
        others = [row.text for row in rows if not names.find(row.name)]
        self.later += others if own or len(rows) > 2 else [text]
        if not own:
            raise InputError("Neither its name nor a row of it fits any audio, so it will wait.")
        self.texts += own
        if any(row.speaker for row in rows) and not self.settings.speaker:
            voices = Counter(row.speaker for row in rows if row.speaker and names.find(row.name))
            self.found.speakers = dict(voices)

    def _names(self, paths: list[str]) -> list[tuple[str, isolated.Named]]:
        stems = [layout.stem(path) for path in _spread(paths, 10 * SAMPLE_FILES)]
        read = [isolated.named_syllable(stem, self.spoken) for stem in stems]
        named = [(stem, each) for stem, each in zip(stems, read, strict=True) if each]
        wish = self.settings.file_names
        likely = wish == "auto" and isolated.is_tone_list(read, self.spoken)
        self.found.uses_names = bool(named) and (wish == "use" or likely)
        if self.found.uses_names:
            self.found.notes.append("Syllables and tones were taken from the files' names.")
            for stem, each in named:
                self.written[each.tone].append(stem)
        return named

    def _tones(self) -> None:
        found, spoken = self.found, self.spoken
        for path, annotation in self.labels:
            with self._noting(path):
                choice = choice_by(annotation, spoken.code, self.settings)
                for text, tone in written_tones(annotation, choice, spoken.code):
                    self.written[tone].append(text)
                self.choices[path] = choice
        # A transcript beside timed labels repeats their syllables, so it adds only new digits.
        labelled = {stem_key(layout.stem(path)) for path in self.choices}
        counted = set(self.written)
        for name, text in [*self.texts, *(("", text) for text in self.later)]:
            repeated = counted if stem_key(name) in labelled else ()
            for word in text.split():
                for digit in tone_labels.digits_in(word):
                    if digit not in repeated:
                        self.written[digit].append(word)
        earlier = tone_labels.parse_map(self.upload.corpus.tone_labels, spoken)
        given = tone_labels.parse_map(self.settings.tone_labels, spoken)
        found.meanings = tone_labels.likely_map(self.written, spoken, earlier) | given
        found.doubt = tone_labels.doubt(self.written, spoken, found.meanings)
        for written in spoken.sort_tones(filter(None, self.written))[:30]:
            read = found.meanings.get(written) or spoken.normalise_tone(written)
            examples = [text[:30] for text in dict.fromkeys(self.written[written])][:4]
            found.tones.append(ToneSeen(written, read, len(self.written[written]), examples))

    def _roles(self) -> None:
        found, language = self.found, self.spoken.code
        tiers: dict[str, TierSeen] = {}
        seen: dict[tuple[str, str, bool], RoleSeen] = {}
        notes: Counter[str] = Counter()
        for path, annotation in self.labels:
            keys = _keys(annotation, path)
            for tier in annotation.tiers[:50]:
                key = keys[id(tier)]
                tiers.setdefault(key, TierSeen(key, tier.name, _examples(tier))).files += 1
            if not (choice := self.choices.get(path)):
                continue
            with self._noting(path):
                said: list[str] = []
                made = canonical(
                    annotation, choice, language, meanings=found.meanings, report=said.append
                )
                notes.update(note for note in set(said) if note.startswith(_GENERAL))
                for role, source in choice.by_role.items():
                    key, merged = keys.get(id(source), ""), role == "syllable" and choice.phones
                    own = RoleSeen(role, key, merged, 0, _examples(made.tier(role)))
                    seen.setdefault((role, key, merged), own).files += 1
        found.sampled = len(self.labels)
        found.tiers = sorted(tiers.values(), key=lambda tier: -tier.files)[:50]
        for role in ROLES if self.labels else ():
            fitting = [each for each in seen.values() if each.role == role]
            none = RoleSeen(role, "", False, 0, [])
            found.roles.append(max(fitting, key=lambda each: each.files, default=none))
        found.notes += sorted(note for note, files in notes.items() if 2 * files > found.sampled)

    def _examples(self, named: list[tuple[str, isolated.Named]]) -> None:
        found, spoken = self.found, self.spoken
        for stem, each in _spread(named, 4):
            tone = spoken.tone_name(found.meanings.get(each.tone, each.tone))
            found.names.append(TextSeen(stem, stem, [each.text], [tone]))
        for name, text in self.texts[:3]:
            with self._noting(name):
                spelled = tone_labels.respelled(text, found.meanings, spoken)
                if len(spelled) > 2000:
                    spelled = spelled[:2000].rpartition(" ")[0] or spelled[:2000]
                said = read_transcript(spelled, spoken.code).syllables[: 2 * EXAMPLES]
                tones = [spoken.tone_name(each.tone) for each in said]
                found.transcripts.append(
                    TextSeen(name, text[:300], [s.script for s in said], tones)
                )


def _keys(annotation: Annotation, path: str) -> dict[int, str]:
    def key(number: int, tier: Tier) -> str:
        name = tier.name.strip()
        own = name and annotation.tier(name) is tier and name.strip("0123456789-")
        return name if own and not name.startswith(layout.stem(path) + ".") else str(number)

    return {id(tier): key(number, tier) for number, tier in enumerate(annotation.tiers, 1)}
