"""How an upload would be read, from a sample of its files: the preview, and the import's basis."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from itertools import islice
from posixpath import splitext
from typing import TypeVar

from django.core.files.storage import default_storage
from django.db import DatabaseError

from analysis.corpora.catalogue import speaker_key
from analysis.corpora.importing import (
    isolated,
    laryngograph,
    layout,
    left_out,
    speaker_codes,
    staging,
    tone_labels,
)
from analysis.corpora.importing.audio import known_recordings, speaker_part, speakers_of
from analysis.corpora.importing.canonical import canonical, choice_by, written_tones
from analysis.corpora.importing.column_choices import parse_choices
from analysis.corpora.importing.findings import (
    Problem,
    RoleSeen,
    Survey,
    TextSeen,
    TierSeen,
    ToneSeen,
)
from analysis.corpora.importing.forecast import Sample, forecast
from analysis.corpora.importing.labels import previewed_medium
from analysis.corpora.importing.script import spoken_entries
from analysis.corpora.importing.settings import ImportSettings
from analysis.corpora.importing.staging import Readable
from analysis.corpora.importing.table_plan import NO_AUDIO, Plan
from analysis.corpora.importing.table_reading import Reader, Subject, TableFile, subjects_of
from analysis.corpora.importing.table_survey import replacements, tables_seen
from analysis.corpora.importing.table_tones import written_in_cell
from analysis.corpora.importing.tables import is_table
from analysis.corpora.importing.tiers import ROLES, TierChoice
from analysis.corpora.importing.transcripts import Names, content_kind, is_about_the_corpus
from analysis.corpora.models import Upload
from analysis.prosody.annotation import Annotation, Tier
from analysis.prosody.errors import InputError
from analysis.prosody.formats import archives
from analysis.prosody.formats.columns import SPEAKER
from analysis.prosody.formats.inputs import stem_key
from analysis.prosody.formats.labels import read_labels
from analysis.prosody.formats.text import decode
from analysis.prosody.formats.transcripts import clean_transcript
from analysis.prosody.languages.transcripts import read_transcript
from toneweb import storage

# The sample closes at this many label files, or bytes of them.
SAMPLE_FILES, SAMPLE_BYTES = 100, 5 * 10**6
# Past this many tables, the preview reads only the largest.
SAMPLE_TABLES = 200
EXAMPLES = 10
T = TypeVar("T")
logger = logging.getLogger(__name__)
# Notes on how tiers were read, which the report gives once and not for every file.
_GENERAL = ("The syllables were", "The tones were", "The words were", "The breaks were", "A lone")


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
        self.tables: list[TableFile] = []
        # For the forecast: labels and texts by path, and the files that stay out.
        self.made: dict[str, Annotation] = {}
        self.own_texts: dict[str, str] = {}
        self.dropped: list[tuple[str, str, str]] = []
        self.column_choices = parse_choices(settings.columns)

    def run(self, stack: ExitStack) -> Survey:
        found, corpus = self.found, self.upload.corpus
        files = self._kept(sorted(self._files(stack), key=lambda file: file.path))
        files, found.laryngographs = laryngograph.previewed(corpus, files, self.settings)
        self.sounds = {stem_key(layout.stem(f.path)): f for f in files if f.kind == staging.AUDIO}
        audio = [file.path for file in files if file.kind == staging.AUDIO]
        found.counts = dict(Counter(file.kind for file in files))
        subjects = self._subjects(audio)
        names = Names([*map(layout.stem, audio), *subjects])
        kinds = (staging.LABELS, staging.TRANSCRIPT, staging.TABLE)
        texts = [f for f in files if f.kind in kinds and not is_about_the_corpus(f.path)]
        self._read(texts, names)
        described = self._described(texts)
        reader = Reader(self.tables, subjects, self.spoken.code)
        own_texts = list(self.texts)
        described |= self._rows(reader)
        named = self._names([p for p in audio if stem_key(layout.stem(p)) not in described])
        self._tones()
        self._roles()
        for table in self.tables:
            table.meanings = found.meanings
        speakers = dict(corpus.speakers.values_list("name", "attributes"))
        plan = Plan(reader, speakers, self.settings, self.spoken, corpus.word_list)
        self._examples(named, own_texts, plan)
        self._plan(plan, files, bool(audio))
        if not self.upload.job_id:
            read = (self.made, self.own_texts, {each.path: each.message for each in found.problems})
            sample = Sample(
                files, self.heard, *read, self.dropped, found.meanings, found.uses_names
            )
            found.account = forecast(corpus, sample, plan)
        return found

    def _kept(self, files: list[Readable]) -> list[Readable]:
        """Without those that stay out. Once the import has begun, they have been settled."""
        if self.upload.job_id:
            return files
        out = left_out.reasons([*files, *left_out.earlier_lists(self.upload)])
        for (why, path), count in _by_reason(out).items():
            more = f" {count - 1:,} more files stay out likewise." if count > 1 else ""
            self.found.problems.append(Problem(path, why + more))
        self.dropped += [(path, staging.Outcome.SKIPPED, why) for path, why in out.items()]
        return [file for file in files if file.path not in out]

    def _subjects(self, audio: list[str]) -> dict[str, Subject]:
        """The corpus's recordings and those that the audio will become."""
        found, corpus = self.found, self.upload.corpus
        subjects, voices = subjects_of(corpus), speakers_of(corpus, audio, self.settings)
        names = layout.names(audio, voices, known_recordings(corpus))
        for name, path, voice in zip(names, audio, voices, strict=True):
            subjects.setdefault(name, Subject(name, path, voice))
        self.heard = names
        if audio and not found.counts.get(staging.MANIFEST):
            found.name_parts = speaker_codes.parts(layout.stem(audio[0]))[: speaker_codes.MAX_PARTS]
            found.speaker_part = speaker_part(audio, self.settings)
        return subjects

    def _plan(self, plan: Plan, files: list[Readable], with_audio: bool) -> None:
        found, subjects = self.found, plan.reader.subjects
        found.tables, found.differing = tables_seen(plan, with_audio), len(plan.differing)
        found.shared = plan.sharing.total()
        for file in self.tables:
            outcome, message = plan.verdict(file, with_audio)
            if outcome == staging.Outcome.FAILED or message == NO_AUDIO:
                found.problems.append(Problem(file.path, message))
        if not self.upload.job_id:
            found.replaces = replacements(self.upload.corpus, files, plan)
        wholes = {whole for file in self.tables for _, whole in file.segments}
        own = [s for s in subjects.values() if s.new or SPEAKER in s.given]
        own += [subjects[name] for name in set(self.heard) - {each.name for each in own}]
        if not found.counts.get(staging.MANIFEST):
            spellings = {speaker_key(each.speaker): each.speaker for each in reversed(own)}
            voices = (spellings[speaker_key(s.speaker)] for s in own if s.name not in wholes)
            found.speakers = dict(Counter(voices))
        if found.speaker_part and any(SPEAKER not in each.given for each in own):
            listed = ", ".join(sorted(found.speakers)[:4]) + ", …" * (len(found.speakers) > 4)
            found.notes.append(f"Speakers were taken from the files' names: {listed}.")
        for key in sorted(self.column_choices.keys() - plan.reader.choices_met):
            note = f"No table has a column “{key[:80]}”, so that choice had no effect."
            found.notes.append(note)
            found.problems.append(Problem("Columns", note))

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

    def _files(self, stack: ExitStack) -> Iterator[Readable]:
        rows = self.upload.files.values_list("path", "kind", "size", "stored", "outcome", "message")
        for path, kind, size, stored, outcome, message in list(rows):
            if outcome == staging.Outcome.FAILED:
                self.found.problems.append(Problem(path, message))
                self.dropped.append((path, outcome, message))
            elif kind != staging.ARCHIVE and message != left_out.INVALIDATED:
                kept = outcome != staging.Outcome.SKIPPED or not self.upload.job_id
                if (stored and kept) or kind in (staging.AUDIO, staging.OTHER):
                    yield Readable(path, kind, size, partial(storage.read, stored))
            elif kind == staging.ARCHIVE and outcome == staging.Outcome.STAGED:
                with self._noting(path):
                    packed = stack.enter_context(default_storage.open(stored))
                    for each in archives.entries(packed, language=self.spoken.code):
                        own = staging.kind_of(each.path, each.head)
                        yield Readable(f"{path}/{each.path}", own, each.size, each.read)

    def _read(self, files: list[Readable], names: Names) -> None:
        # A table for the whole corpus must not fall between the files of the sample.
        loose = [file for file in files if is_table(file.path, file.kind, names)]
        loose.sort(key=lambda file: (not staging.may_be_transcript(file.path), -file.size))
        tables = [file for file in loose if file.kind == staging.TABLE][:SAMPLE_TABLES]
        tables += [file for file in loose if staging.may_be_transcript(file.path)][:SAMPLE_TABLES]
        chosen = {file.path: file for file in tables + _spread(files, SAMPLE_FILES)}
        room, language = SAMPLE_BYTES, self.spoken.code
        for file in chosen.values():
            too_large = file.size > staging.KINDS[file.kind].max_size
            if too_large or (room <= 0 and file not in tables):
                continue
            with self._noting(file.path):
                data, stem, kind = file.read(), layout.stem(file.path), file.kind
                if kind == staging.LABELS and staging.may_be_transcript(file.path):
                    kind = content_kind(file.path, data, self.spoken)
                if kind == staging.LABELS:
                    if room > 0 and len(self.labels) < SAMPLE_FILES + 5:
                        room -= file.size
                        audio = self.sounds.get(stem_key(stem))
                        medium = previewed_medium(self.upload.corpus, stem, audio)
                        read = read_labels(data, language=language, medium=medium)
                        self.labels.append((file.path, read))
                elif kind != staging.OTHER and is_table(file.path, kind, names):
                    self.tables.append(TableFile(replace(file, kind=kind), self.column_choices))
                elif kind != staging.OTHER:
                    room -= file.size
                    text = decode(data, language=language)
                    self.own_texts[file.path] = clean_transcript(text, stem)
                    self.texts.append((stem, self.own_texts[file.path]))

    def _described(self, files: list[Readable]) -> set[str]:
        """The keys of the stems with labels or a text. An unknown suffix counts if it held any."""
        read = {stem_key(name) for name, _ in self.texts}
        read |= {stem_key(layout.stem(path)) for path, _ in self.labels}
        own = [(stem_key(layout.stem(f.path)), f.path) for f in files if f.kind != staging.TABLE]
        proven = {splitext(path)[1] for key, path in own if key in read}
        return {k for k, p in own if not staging.told_by_content(p) or splitext(p)[1] in proven}

    def _rows(self, reader: Reader) -> set[str]:
        """Note the tables' texts and tones. Returns the keys of the stems that get a text."""
        described = set()
        for file in self.tables:
            entries = [entry for table in file.tables for entry in table.entries if entry.name]
            fitting = [reader.fitting(file, entry) for entry in entries]
            columns = (column for table in file.tables for column in table.columns)
            tabular = any(each.header or each.role == SPEAKER for each in columns)
            # One recording's text, whose audio is yet to come.
            lone = not tabular and not any(fitting) and len(entries) < 3
            if lone and file.file.kind == staging.TRANSCRIPT:
                self.later.append(decode(file.file.read(), lenient=True))
                continue
            for entry, subjects in zip(entries, fitting, strict=True):
                for tone in written_in_cell(entry.tone, self.spoken):
                    self.written[tone].append(entry.text.partition("\n")[0] or entry.name)
                if entry.text and subjects:
                    self.texts.append((subjects[0].name, entry.text))
                    described |= {stem_key(layout.stem(each.source)) for each in subjects}
                else:
                    self.later.append(entry.text)
            described |= {stem_key(whole) for _, whole in file.segments}
        return described

    def _names(self, paths: list[str]) -> list[tuple[str, isolated.Named]]:
        stems = [layout.stem(path) for path in _spread(paths, 10 * SAMPLE_FILES)]
        listed = self.upload.corpus.word_list
        read = [isolated.named_syllable(stem, self.spoken, listed) for stem in stems]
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
                made = self.made[path] = canonical(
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

    def _examples(
        self, named: list[tuple[str, isolated.Named]], texts: list[tuple[str, str]], plan: Plan
    ) -> None:
        found, spoken = self.found, self.spoken
        for stem, each in _spread(named, 4):
            tone = spoken.tone_name(found.meanings.get(each.tone, each.tone))
            found.names.append(TextSeen(stem, stem, [each.text], [tone]))
        shown = [
            (n, text, tone_labels.respelled(text, found.meanings, spoken)) for n, text in texts[:3]
        ]
        changes = (change for own in plan.changes.values() for change in own if change.text)
        shown += [(each.recording, each.text, each.text) for each in islice(changes, 3)]
        for name, text, spelled in shown[:3]:
            with self._noting(name):
                if len(spelled) > 2000:
                    spelled = spelled[:2000].rpartition(" ")[0] or spelled[:2000]
                words = self.upload.corpus.word_list
                said = read_transcript(spelled, spoken.code, words=words).syllables[: 2 * EXAMPLES]
                tones = [spoken.tone_name(each.tone) for each in said]
                found.transcripts.append(
                    TextSeen(name, text[:300], [s.script for s in said], tones)
                )


def _by_reason(reasons: dict[str, str]) -> dict[tuple[str, str], int]:
    """How many files have each kind of reason, by the first of them and its path."""
    kinds = defaultdict(list)
    for path, why in reasons.items():
        kinds[why[:15]].append((why, path))
    return {own[0]: len(own) for own in kinds.values()}


def _keys(annotation: Annotation, path: str) -> dict[int, str]:
    def key(number: int, tier: Tier) -> str:
        name = tier.name.strip()
        own = name and annotation.tier(name) is tier and name.strip("0123456789-")
        return name if own and not name.startswith(layout.stem(path) + ".") else str(number)

    return {id(tier): key(number, tier) for number, tier in enumerate(annotation.tiers, 1)}
