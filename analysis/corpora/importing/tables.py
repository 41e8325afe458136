"""Store what an upload's tables say about recordings and speakers."""

from collections import Counter, defaultdict

from django.db import transaction

from analysis.corpora.catalogue import speaker_named
from analysis.corpora.importing import layout, staging
from analysis.corpora.importing.column_choices import parse_choices
from analysis.corpora.importing.staging import Outcome, settle
from analysis.corpora.importing.table_plan import Change, Plan
from analysis.corpora.importing.table_reading import Reader, TableFile, subjects_of
from analysis.corpora.importing.transcripts import Names, take_transcript
from analysis.corpora.jobs import Progress, counted
from analysis.corpora.models import Recording, Upload, UploadFile
from analysis.corpora.processing.pitch_tracking import sound_to_cut
from analysis.corpora.sounds import is_part, store_part
from analysis.prosody.errors import InputError
from analysis.prosody.formats import columns
from analysis.prosody.formats.kaldi import Segment

# Seconds by which a segment may outlast its recording, as in Kaldi itself.
OVERSHOOT = 0.5


class Tables:
    """Reads the files of text that are named after no recording, and workbooks and JSON."""

    def __init__(self, upload: Upload) -> None:
        self.upload, self.corpus = upload, upload.corpus
        subjects = subjects_of(self.corpus)
        own = upload.files.filter(outcome=Outcome.IMPORTED).exclude(recording=None)
        for kind, path, name in own.values_list("kind", "path", "recording__name"):
            if kind == staging.AUDIO and name in subjects:
                subjects[name].new = True
            elif kind == staging.TRANSCRIPT and name in subjects:
                subjects[name].given[columns.TEXT] = path
        self.with_audio = upload.files.filter(kind=staging.AUDIO).exists()
        names = Names(n for s in subjects.values() for n in (s.name, layout.stem(s.source)))
        self.rows = [row for row in self._unsettled() if is_table(row.path, row.kind, names)]
        self.read_as = {
            row.pk: TableFile(
                staging.readable(row),
                parse_choices(row.upload.settings.columns),
                row.upload.found.get("meanings", {}),
                old=row.upload_id != upload.pk,
            )
            for row in self.rows
        }
        reader = Reader(list(self.read_as.values()), subjects, self.corpus.language)
        speakers = dict(self.corpus.speakers.values_list("name", "attributes"))
        self.plan = Plan(
            reader, speakers, upload.settings, self.corpus.profile, self.corpus.word_list
        )
        # A table gave a recording another speaker, or made recordings.
        self.moved = False
        # To be put on labels: the table's id, the recording's name and its tones.
        self.tones: list[tuple[int, str, list[str]]] = []

    def _unsettled(self) -> list[UploadFile]:
        among = UploadFile.objects.filter(
            upload__corpus=self.corpus, kind__in=[staging.TRANSCRIPT, staging.TABLE]
        )
        rows = among.filter(upload=self.upload, outcome__in=[Outcome.STAGED, Outcome.WAITING])
        if self.with_audio:
            rows |= among.filter(outcome=Outcome.WAITING)
        return list(rows.select_related("upload__author").order_by("-upload", "pk"))

    def files(self) -> list[UploadFile]:
        """Segments come first, since they make the recordings that other files are about."""

        def order(row: UploadFile) -> tuple[bool, bool]:
            file = self.read_as[row.pk]
            return not file.segments, not any(t.having(columns.TEXT) for t in file.tables)

        return sorted(self.rows, key=order)

    def read(self, file: UploadFile, progress: Progress) -> None:
        """Store one file's part of the plan. `finish` then says what became of each."""
        table = self.read_as[file.pk]
        by_whole = defaultdict(list)
        for segment, whole in table.segments:
            by_whole[whole].append(segment)
        for whole, segments in counted(by_whole.items(), progress):
            self._cut(table, whole, segments)
        for change in counted(self.plan.changes[table], progress):
            said: list[str] = []
            try:
                self._store(file, change, said)
            except InputError as error:
                said.append(str(error))
                table.used = max(table.used - (not change.speaker), 0)
            table.faults += [f"Line {change.line}, {change.recording}: {note}" for note in said]

    def finish(self) -> None:
        """Settle the files together, so that an interrupted import reads them all again."""
        for whole in {name for file in self.read_as.values() for _, name in file.segments}:
            parts = self.corpus.recordings.filter(part_of__name=whole)
            for speaker, _ in Counter(parts.values_list("speaker", flat=True)).most_common(1):
                self.corpus.recordings.filter(name=whole).update(speaker=speaker)
        verdicts = [self.plan.verdict(self.read_as[row.pk], self.with_audio) for row in self.rows]
        with transaction.atomic():
            if unused := list(self.plan.unused_columns()):
                self.upload.found["columns"] = unused
            if sheets := [file.path for file in self.read_as.values() if _only_describes(file)]:
                self.upload.found["sheets"] = sheets
            self.upload.save(update_fields=["found"])
            for row, verdict in zip(self.rows, verdicts, strict=True):
                if row.outcome != Outcome.FAILED and verdict != (row.outcome, row.message):
                    settle(row, *verdict)

    def _store(self, file: UploadFile, change: Change, said: list[str]) -> None:
        if not change.recording:
            speaker = speaker_named(self.corpus, change.speaker)
            speaker.attributes |= change.attributes
            return speaker.save(update_fields=["attributes"])
        row = self.corpus.recordings.filter(name=change.recording)
        if not (recording := row.select_related("annotation").first()):
            raise InputError("There is no such recording.")
        if change.speaker:
            row.update(speaker=speaker_named(self.corpus, change.speaker))
            self.moved = True
        if change.attributes:
            row.update(attributes=recording.attributes | change.attributes)
        if change.text:
            take_transcript(recording, change.text, said.append, file)
        if change.tones:
            self.tones.append((file.pk, recording.name, change.tones))

    def _cut(self, table: TableFile, name: str, segments: list[Segment]) -> None:
        """Make a recording's utterances, which stand in its place like the parts of a split."""
        if not (whole := self.corpus.recordings.filter(name=name).first()):
            return
        sound = None
        for each in segments:
            fault = ""
            if same := self.corpus.recordings.filter(name=each.name).first():
                if same.part_of_id != whole.pk:
                    fault = "The corpus has another recording of this name; delete that one."
                    self._forget(each.name)
                elif not is_part(same, sound := sound or sound_to_cut(whole), each.start, each.end):
                    fault = "It was cut at other times before; delete it and upload this again."
                    self._forget(each.name)
            elif each.start >= whole.duration or whole.duration + OVERSHOOT < each.end < 1e308:
                fault = f"It passes the end of {name}, at {whole.duration:.2f} s; check its times."
            else:
                sound = sound or sound_to_cut(whole)
                try:
                    end = min(each.end, sound.duration)
                    self.corpus.recordings.create(
                        name=each.name,
                        source=f"{each.name}.wav",
                        speaker_id=whole.speaker_id,
                        attributes=whole.attributes,
                        part_of=whole,
                        **store_part(self.corpus, sound, each.start, end),
                    )
                except InputError as error:
                    fault = str(error)
            if fault:
                table.used -= 1
                table.faults.append(f"Line {each.line}, {each.name}: {fault}")
        if whole.parts.exists():
            Recording.objects.filter(pk=whole.pk).update(was_split=True, to_align=False)
            self.moved = True

    def _forget(self, name: str) -> None:
        """The rows about an utterance must not reach a stranger of the same name."""
        for changes in self.plan.changes.values():
            changes[:] = [change for change in changes if change.recording != name]


def _only_describes(file: TableFile) -> bool:
    """True for a table of speakers or attributes, which gives no recording its syllables."""
    roles = {each.role for table in file.tables for each in table.columns}
    understood = bool(file.used) or columns.SPEAKER in roles
    return understood and not roles & {columns.TEXT, columns.READING, columns.TONE}


def is_table(path: str, kind: str, names: Names) -> bool:
    return kind == staging.TABLE or not names.find(layout.stem(path))
