"""For an upload's preview: the account, as far as names and a sample of the files can tell."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from analysis.corpora import accounting
from analysis.corpora.accounting import Account, Case, UnusedColumn
from analysis.corpora.importing import isolated, laryngograph, layout, pairing, staging, tone_labels
from analysis.corpora.importing.staging import Outcome, Readable
from analysis.corpora.importing.table_plan import Plan
from analysis.corpora.importing.table_reading import Subject
from analysis.corpora.importing.transcripts import is_about_the_corpus
from analysis.corpora.models import Corpus
from analysis.corpora.revisions import said_in
from analysis.prosody.annotation import Annotation
from analysis.prosody.errors import InputError
from analysis.prosody.languages import doubts
from analysis.prosody.languages.base import FOREIGN
from analysis.prosody.languages.transcripts import read_transcript

# The sample of transcripts closes at this many, or at this many letters of them.
SAMPLE_TEXTS, SAMPLE_LETTERS = 100, 5000
SAMPLE_NAMES = 1000


@dataclass
class Sample:
    """What the survey found. Labels, texts and problems are by the path of their file."""

    files: Sequence[Readable]
    # The names that the audio files will have.
    heard: Sequence[str]
    labels: Mapping[str, Annotation]
    texts: Mapping[str, str]
    problems: Mapping[str, str]
    # The path, outcome and message of the files that are not among `files`.
    dropped: Sequence[tuple[str, str, str]]
    meanings: tone_labels.ToneMap
    uses_names: bool


@dataclass
class Forecast(Account):
    """No audio is decoded for it, so `usable` only means that nothing was found amiss."""

    # Recordings with labels or a text that lie outside the sample. They are in no other total.
    unread: int = 0


def forecast(corpus: Corpus, sample: Sample, plan: Plan) -> Forecast:
    return _Forecaster(corpus, sample, plan).run()


class _Forecaster:
    def __init__(self, corpus: Corpus, sample: Sample, plan: Plan) -> None:
        self.corpus, self.sample, self.plan = corpus, sample, plan
        self.audio = [file.path for file in sample.files if file.kind == staging.AUDIO]
        self.paths: dict[str, list[str]] = defaultdict(list)
        self.changes = [each for own in plan.changes.values() for each in own if each.recording]
        self.toned = {each.recording: each.tones for each in self.changes if each.tones}
        self.readings: Counter[str] = Counter()
        self.texts, self.letters, self.names = SAMPLE_TEXTS, SAMPLE_LETTERS, SAMPLE_NAMES

    def run(self) -> Forecast:
        unused = [*self.sample.dropped, *self._pair()]
        self.strays = any(outcome != Outcome.SKIPPED for _, outcome, _ in unused)
        sources = [each.source for each in self.plan.reader.subjects.values()]
        unused += laryngograph.unused(self.sample.files, sources, self.plan.settings)
        cases = [self._case(each) for each in self._subjects()]
        found = Forecast(**vars(accounting.tally(filter(None, cases))), unread=cases.count(None))
        found.readings = {doubt: self.readings[doubt] for doubt in doubts.DOUBTS}
        found.files = accounting.unused_files(unused)
        found.columns = [UnusedColumn(*each) for each in self.plan.unused_columns()]
        return found

    def _pair(self) -> Iterator[tuple[str, str, str]]:
        """Give each recording its files, and yield those that will not be used."""
        subjects = self.plan.reader.subjects.values()
        known = (layout.Known(each.name, each.source, each.speaker) for each in subjects)
        finder = layout.Pairing(known, self.audio)
        tables = {file.path: file for file in self.plan.reader.files}
        for file in self.sample.files:
            path, problem = file.path, self.sample.problems.get(file.path)
            if path in tables:
                outcome, message = self.plan.verdict(tables[path], bool(self.audio))
                if outcome != Outcome.IMPORTED:
                    yield path, outcome, message
            elif file.kind == staging.OTHER or is_about_the_corpus(path):
                yield path, Outcome.SKIPPED, staging.NOT_READ
            elif file.kind in (staging.LABELS, staging.TRANSCRIPT, staging.PITCH):
                fitting = finder.candidates(path)
                if len(fitting) == 1 and file.kind != staging.PITCH:
                    self.paths[fitting[0].name].append(path)
                if problem or fitting[1:]:
                    yield path, Outcome.FAILED, problem or "It fits several recordings; rename it."
                elif not fitting:
                    yield path, Outcome.WAITING, pairing.WAITING

    def _subjects(self) -> list[Subject]:
        """Those that the upload makes or reaches, in an order that spreads the sample over them."""
        reader = self.plan.reader
        reached = {*self.sample.heard, *self.paths, *(each.recording for each in self.changes)}
        wholes = {whole for file in reader.files for _, whole in file.segments}
        # One take in two formats makes one recording.
        takes = {
            (each.source.rpartition("/")[0], layout.stem(each.source), each.new or name): each
            for name, each in reversed(reader.subjects.items())
            if (each.new or name in reached) and name not in wholes
        }
        subjects = sorted(takes.values(), key=lambda each: each.name)
        step = max(len(subjects) // SAMPLE_TEXTS, 1)
        return [each for first in range(step) for each in subjects[first::step]]

    def _case(self, subject: Subject) -> Case | None:
        """None for a recording whose labels or text were not read."""
        sample, name, paths = self.sample, subject.name, self.paths[subject.name]
        labels = [
            said_in(sample.labels[p], self.corpus.language) for p in paths if p in sample.labels
        ]
        if said := next((each for each in labels if each.syllables), None):
            return self._judged(name, [s.tone for s in said.syllables], doubts.count(said.spoken))
        seen = (sample.labels, sample.texts, sample.problems)
        if subject.toned or any(all(path not in each for each in seen) for path in paths):
            return None
        if own := next((sample.texts[path] for path in paths if path in sample.texts), ""):
            return self._read(
                name, tone_labels.respelled(own, sample.meanings, self.corpus.profile)
            )
        if subject.transcript:
            return self._read(name, subject.transcript)
        if name in self.toned:
            return self._judged(name, self.toned[name], {})
        if labels:
            return Case(name, "no-tier")
        if paths:
            return Case(name, "refused", sample.problems.get(paths[0], "The transcript is empty."))
        return self._named(subject)

    def _named(self, subject: Subject) -> Case | None:
        spoken = self.corpus.profile
        if self.sample.uses_names:
            if not self.names:
                return None
            self.names -= 1
            if named := isolated.named_syllable(
                layout.stem(subject.source), spoken, self.corpus.word_list
            ):
                tone = self.sample.meanings.get(named.tone) or spoken.normalise_tone(named.tone)
                return self._judged(subject.name, [tone], {})
        return Case(subject.name, "unpaired" if self.strays else "bare")

    def _read(self, name: str, text: str) -> Case | None:
        if not self.texts or len(text) > self.letters:
            return None
        self.texts, self.letters = self.texts - 1, self.letters - len(text)
        try:
            said = read_transcript(
                text, self.corpus.language, words=self.corpus.word_list
            ).syllables
        except InputError as error:
            return Case(name, "not-aligned", str(error))
        tones = [each.tone for each in said if each.doubt != FOREIGN]
        return self._judged(name, tones, doubts.count(said)) if tones else Case(name, "foreign")

    def _judged(self, name: str, tones: list[str], counts: Mapping[str, int]) -> Case:
        self.readings.update(counts)
        unknown = accounting.unknown_tones(tones, self.corpus.profile, self.sample.meanings)
        found = accounting.tone_doubt(Counter(tones), unknown) or accounting.reading_doubt(counts)
        return Case(name, *(found or ("", "")))
