"""What an upload's tables will change, and why any row or column will not be used."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from posixpath import basename

from analysis.corpora import attributes
from analysis.corpora.catalogue import speaker_key
from analysis.corpora.importing import layout, left_out, staging, tone_labels
from analysis.corpora.importing.settings import REPLACE, SHARE, ImportSettings
from analysis.corpora.importing.staging import Outcome
from analysis.corpora.importing.table_reading import Reader, Subject, TableFile
from analysis.corpora.importing.table_tones import meant_tones, with_tones
from analysis.prosody.errors import InputError
from analysis.prosody.formats import columns, kaldi
from analysis.prosody.formats.delimited import heading
from analysis.prosody.formats.transcripts import Entry, Table
from analysis.prosody.languages import Profile

NO_AUDIO = "Neither its name nor a row of it fits any audio yet; upload the audio to pair them."
NO_ROW_FITS = "No row of it fits any recording or speaker."
KEPT = f"the earlier text or tones were kept; to take these, set “transcripts” to “{REPLACE}”"
_OFFSET = re.compile(r"(offset|start|begin)( time)?")


@dataclass
class Change:
    """What one row does to a recording, or with no `recording` to a speaker."""

    line: int
    recording: str = ""
    speaker: str = ""
    text: str = ""
    # For its timed syllables, or for a recording without a text.
    tones: list[str] = field(default_factory=list)
    attributes: dict[str, str] = field(default_factory=dict)


class Plan:
    """Where tables disagree, the one with the fullest text counts, and the others are told."""

    def __init__(
        self,
        reader: Reader,
        speakers: Mapping[str, Mapping[str, str]],
        settings: ImportSettings,
        spoken: Profile,
        words: Mapping[str, str] | None = None,
    ) -> None:
        """`speakers` has the attributes that each speaker has by now."""
        self.reader, self.settings, self.spoken = reader, settings, spoken
        self.words = words
        self.described = {speaker_key(name): dict(own) for name, own in speakers.items()}
        # Sex and sex are one attribute.
        self.speaker_names = attributes.names_in(speakers.values())
        self.recording_names = attributes.names_in(s.attributes for s in reader.subjects.values())
        self.given: set[tuple[str, str]] = set()
        self.changes: dict[TableFile, list[Change]] = defaultdict(list)
        # How many stored values of each kind are replaced, and how many transcripts might be.
        self.replaced: Counter[str] = Counter()
        self.differing: set[str] = set()
        fitting = [
            (file, table)
            for file in reader.files
            for table in file.tables
            if table.having(columns.FILE) and any(reader.fitting(file, e) for e in table.entries)
        ]
        self.shared = self._shareable(fitting) if settings.shared_rows == SHARE else set()
        # How many rows are each the text of several recordings.
        self.sharing: Counter[TableFile] = Counter()
        rows = [row for pair in sorted(fitting, key=_merit) for row in self._matched(*pair)]
        # A row for one recording counts before one for all of that name.
        rows.sort(key=lambda row: len(reader.fitting(row[0], row[1])) > 1)
        for row in rows:
            self._speaker(*row)
        for row in rows:
            self._recording(*row)
        # The other tables may be about the speakers who were just named.
        self.present = {speaker_key(each.speaker) for each in reader.subjects.values()}
        done = {(file, table.sheet) for file, table in fitting}
        reader.read([f for f in reader.files if any((f, t.sheet) not in done for t in f.tables)])
        for file in reader.files:
            for table in file.tables:
                if (file, table.sheet) in done:
                    continue
                if table.having(columns.FILE):
                    file.rows += len(table.entries)
                    file.waiting += [(entry.line, entry.name) for entry in table.entries]
                else:
                    self._speakers(file, table)

    def _shareable(self, tables: list[tuple[TableFile, Table]]) -> set[Entry]:
        """The rows of a list of prompts: each fits several speakers, and has no rival."""
        rivals: dict[str, set[Entry]] = defaultdict(set)
        for file, table in tables:
            for entry in table.entries:
                if (entry.text or entry.tone) and len(
                    found := self.reader.fitting(file, entry)
                ) > 1:
                    rivals[found[0].name].add(entry)
        return {
            entry
            for own in rivals.values()
            if len({(each.text, each.tone) for each in own}) == 1
            for entry in own
            if not entry.speaker
        }

    def _matched(self, file: TableFile, table: Table) -> Iterator[tuple[TableFile, Entry, Subject]]:
        file.rows += len(table.entries)
        by_name: dict[str, list[Entry]] = defaultdict(list)
        for entry in table.entries:
            if entry in self.shared and len(found := self.reader.fitting(file, entry)) > 1:
                found = [each for each in found if each.new] or found
                self.sharing[file] += len(found) > 1
                file.rows += len(found) - 1
                for namesake in found:
                    by_name[namesake.name].append(entry)
            elif subject := self.reader.subject(file, entry):
                by_name[subject.name].append(entry)
        for name, rows in by_name.items():
            subject = self.reader.subjects[name]
            entry, *more = self._nearest(file, rows, subject)
            said = (entry.text, entry.tone, speaker_key(entry.speaker))
            others = [e for e in more if (e.text, e.tone, speaker_key(e.speaker)) != said]
            # An old table must not undo what came after it.
            if file.old and not subject.new and (subject.transcript or not entry.text):
                file.used += 1 + len(more)
            elif any(map(_is_excerpt, [entry, *more])):
                fault = (
                    "It is about a part of the audio; give such times in a label file of its own."
                )
                file.faults.append(f"Line {entry.line}, {name}: {fault}")
            elif others:
                what = "text" if others[0].text != entry.text else "tone or speaker"
                fault = f"Line {others[0].line} gives it another {what}; keep only one."
                file.faults.append(f"Line {entry.line}, {name}: {fault}")
            else:
                for each in more:
                    file.passed["not used, since an earlier row has that recording"].append(
                        each.line
                    )
                yield file, entry, subject

    def _nearest(self, file: TableFile, rows: list[Entry], subject: Subject) -> list[Entry]:
        """Of rows with one name, those of other speakers or folders wait for their own audio."""
        if len(rows) < 2:
            return rows
        near = {each: self.reader.closeness(file, each, subject) for each in rows}
        best = max(near.values())
        file.waiting += [(each.line, each.name) for each in rows if near[each] < best]
        return [each for each in rows if near[each] == best]

    def _speaker(self, file: TableFile, entry: Entry, subject: Subject) -> None:
        name = entry.speaker[: layout.MAX_NAME]
        if not name or self.settings.speaker:
            return
        other = speaker_key(name) != speaker_key(subject.speaker)
        if first := subject.given.get(columns.SPEAKER):
            if other:
                file.faults.append(
                    f"Line {entry.line}: {first} gives {subject.name} another speaker."
                )
            return
        subject.given[columns.SPEAKER] = file.path
        if other:
            self.replaced["speaker"] += not subject.new
            subject.speaker = name
            self.changes[file].append(Change(entry.line, subject.name, speaker=name))

    def _recording(self, file: TableFile, entry: Entry, subject: Subject) -> None:
        change, own = Change(entry.line, subject.name), dict(entry.attributes)
        if self.settings.speaker:
            own |= entry.speaker_attributes
        else:
            self._describe(file, entry, subject.speaker)
        for name, value in own.items():
            name = self.recording_names.setdefault(name.casefold(), name)
            first = subject.given.setdefault(f"attribute {name}", file.path)
            if self._takes(file, entry, subject.attributes, name, value, first == file.path):
                change.attributes[name] = value
        try:
            if reason := self._said(file, entry, subject, change):
                file.passed[reason].append(entry.line)
            file.used += not reason or bool(own or entry.speaker)
        except InputError as error:
            file.faults.append(f"Line {entry.line}, {subject.name}: {error}")
        if change.text or change.tones or change.attributes:
            self.changes[file].append(change)

    def _said(self, file: TableFile, entry: Entry, subject: Subject, change: Change) -> str:
        """Put the row's text and tones into `change`, or give the reason for leaving them."""
        tones = meant_tones(entry.tone, self.spoken, file.meanings)
        text = tone_labels.respelled(entry.text, file.meanings, self.spoken)
        if not text and not tones:
            empty = not (entry.speaker or entry.attributes or entry.speaker_attributes)
            return "not used, since there is nothing but a name" if empty else ""
        if tones and (text or subject.transcript):
            text = with_tones(
                text or subject.transcript, tones, self.spoken, file.meanings, self.words
            )
        for tone in set(tones) - set(file.meanings.values()) if self.spoken.tones else ():
            note = f"{self.spoken.name} has no tone “{tone[:30]}”; it was kept as written."
            if not self.spoken.tone(tone) and note not in file.notes[:10] and not file.notes[10:]:
                file.notes.append(note)
        if text and text == subject.transcript:
            subject.given.setdefault(columns.TEXT, file.path)
            return ""
        first = subject.given.get(columns.TEXT)
        if first and (entry.text or not text):
            return f"the text or tone was not used, since {first} gives one"
        if not first and (subject.transcript or (subject.toned and tones and not subject.new)):
            self.differing.add(subject.name)
            if self.settings.transcripts != REPLACE or file.old:
                return KEPT
            self.replaced["transcript"] += 1
        subject.given[columns.TEXT], subject.transcript = file.path, text
        change.text, change.tones = text, tones
        return ""

    def _speakers(self, file: TableFile, table: Table) -> None:
        file.rows += len(table.entries)
        for entry in table.entries:
            if speaker_key(entry.speaker) in self.present:
                self._describe(file, entry, entry.speaker)
                file.used += 1
            elif entry.speaker:
                file.waiting.append((entry.line, entry.speaker))
            else:
                file.passed["not used, since no speaker is named"].append(entry.line)

    def _describe(self, file: TableFile, entry: Entry, speaker: str) -> None:
        key, change = speaker_key(speaker), Change(entry.line, speaker=speaker)
        stored = self.described.setdefault(key, {})
        for name, value in entry.speaker_attributes:
            name = self.speaker_names.setdefault(name.casefold(), name)
            first = (key, name) not in self.given
            self.given.add((key, name))
            if self._takes(file, entry, stored, name, value, first):
                change.attributes[name] = value
        if change.attributes:
            self.changes[file].append(change)

    def _takes(
        self,
        file: TableFile,
        entry: Entry,
        stored: dict[str, str],
        name: str,
        value: str,
        first: bool,
    ) -> bool:
        """Whether an attribute is to be stored. `first` is false if another row has given it."""
        if stored.get(name) == value or (file.old and name in stored):
            return False
        if len(value) > attributes.MAX_VALUE or (
            name not in stored and len(stored) >= attributes.MAX_ATTRIBUTES
        ):
            file.passed[f"“{name}” was not used, being too long or one attribute too many"].append(
                entry.line
            )
            return False
        if not first:
            file.passed[f"“{name}” was not used, since another row gives another value"].append(
                entry.line
            )
            return False
        self.replaced["attribute"] += name in stored
        stored[name] = value
        return True

    def verdict(self, file: TableFile, with_audio: bool) -> tuple[str, str]:
        """A file's outcome, and a message on all of it that is not used."""
        guessed = staging.told_by_content(file.path) and not kaldi.is_kaldi(basename(file.path))
        if file.error:
            plain_text = file.file.kind != staging.TABLE or guessed
            if plain_text and not self.reader.names_any(file):
                if file.file.kind == staging.TABLE:
                    return Outcome.SKIPPED, staging.NOT_READ
                return Outcome.WAITING, NO_AUDIO  # one recording's text, whose audio is to come
            return Outcome.SKIPPED if guessed else Outcome.FAILED, file.error
        notes = [*file.notes, *self._table_notes(file)]
        if shared := self.sharing[file]:
            notes.append(
                f"{shared:,} rows each fit several recordings of one name, and count for all of "
                "them; if those differ, set “shared rows” to “refuse” and add a column of speakers."
            )
        if not (file.used or file.faults or file.passed):
            if guessed and with_audio and file.file.kind == staging.TABLE:
                return Outcome.SKIPPED, NO_ROW_FITS
            if file.waiting or not notes:
                return Outcome.WAITING, NO_AUDIO
        if file.waiting:
            names = ", ".join(f"line {line} “{name[:30]}”" for line, name in file.waiting[:3])
            many = f"{len(file.waiting):,} rows wait for their audio, such as"
            notes.append(f"{many if file.waiting[1:] else 'One row waits for its audio:'} {names}.")
        for reason, lines in list(file.passed.items())[:20]:
            listed = ", ".join(map(str, lines[:5])) + (", …" if lines[5:] else "")
            count = f" ({len(lines):,} in all)" if lines[5:] else ""
            notes.append(f"Line{'s' * bool(lines[1:])} {listed}{count}: {reason}.")
        if file.used < file.rows:
            notes.insert(0, f"{file.used:,} of its {file.rows:,} rows were used.")
        message = " ".join(notes + staging.first_notes(file.faults, 20))
        if left_out.is_rejection_list(file.path) and not with_audio:
            return Outcome.WAITING, message
        if file.waiting or file.used:
            return Outcome.WAITING if file.waiting else Outcome.IMPORTED, message
        return Outcome.FAILED if file.faults else Outcome.SKIPPED, message

    def _table_notes(self, file: TableFile) -> Iterator[str]:
        for table in file.tables:
            notes = list(table.notes)
            named = table.having(columns.FILE) and table.having(columns.SPEAKER)
            if named and (blank := [each.line for each in table.entries if not each.speaker]):
                notes.append(
                    f"Rows that name no speaker, such as line {blank[0]}, leave the speaker as it "
                    f"is ({len(blank):,} in all); fill in every row."
                )
            kept = [f"“{e.name}”" for e in table.columns if e.role.endswith(columns.ATTRIBUTE)]
            if kept and table.having(columns.FILE) and not kaldi.is_kaldi(basename(file.path)):
                notes.append(f"Kept as attributes: {', '.join(kept)}.")
            if notes:
                yield " ".join([f"Sheet “{table.sheet}”:"] * bool(file.tables[1:]) + notes)

    def unused_columns(self) -> Iterator[tuple[str, str, str]]:
        """The path, the name and the reason of each, in the tables that are otherwise read."""
        for file in self.reader.files:
            for table in file.tables if file.used else ():
                overruled = self.settings.speaker and table.having(columns.FILE)
                for each in table.columns:
                    name = f"{table.sheet}: {each.name}" if file.tables[1:] else each.name
                    if each.role == columns.UNUSED:
                        chosen = each.told_by == columns.CHOICE
                        yield file.path, name, "You left it out." if chosen else "It is empty."
                    elif each.role == columns.SPEAKER and overruled:
                        yield file.path, name, "You named one speaker for all the files."


def _merit(pair: tuple[TableFile, Table]) -> tuple[object, ...]:
    """Least for the table whose texts are to be taken first."""
    file, table = pair
    text = table.having(columns.TEXT) or table.having(columns.READING)
    sample = [entry.text for entry in table.entries[:200]]
    length = sum(map(len, sample)) / max(len(sample), 1)
    told_by = text.told_by if text else ""
    return (
        file.old,
        told_by != columns.CHOICE,
        not text,
        not table.having(columns.TONE),
        not any("\n" in each for each in sample),
        not any("#" in each for each in sample),
        told_by != columns.HEADER,
        -length,
    )


def _is_excerpt(entry: Entry) -> bool:
    """True for a text that starts at a time inside its recording, as with NeMo's `offset`."""
    times = (value for name, value in entry.attributes if _OFFSET.fullmatch(heading(name)))
    if re.match(r"(\S+ ){0,2}\d+\.\d+ \d+\.\d+ ", entry.text):
        return True
    return bool(entry.text) and any(re.fullmatch(r"[\d.,:]*[1-9][\d.,:]*", each) for each in times)
