"""For an upload's preview: what each column will be, and what stored things will be replaced."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from posixpath import basename

from analysis.corpora.importing import column_choices, layout, staging
from analysis.corpora.importing.audio import known_recordings
from analysis.corpora.importing.staging import Readable
from analysis.corpora.importing.table_plan import Plan
from analysis.corpora.importing.transcripts import content_kind
from analysis.corpora.models import Corpus
from analysis.prosody.errors import InputError
from analysis.prosody.formats import kaldi
from analysis.prosody.formats.text import decode
from analysis.prosody.formats.transcripts import clean_transcript

MAX_SHOWN = 20
_REPLACED = {
    "transcript": "The transcripts of {}. The earlier ones can be restored.",
    "speaker": "The speakers of {}.",
    staging.LABELS: "The labels of {}, where the new ones differ. The earlier stay as revisions.",
    staging.PITCH: "The F0 or pitch marks of {}.",
}


@dataclass
class ColumnSeen:
    # Chooses it in the setting `columns`.
    key: str
    name: str
    role: str
    told_by: str
    examples: list[str]


@dataclass
class TableSeen:
    path: str
    outcome: str
    message: str
    rows: int
    # Kaldi's files have none, since their names say what they hold.
    columns: list[ColumnSeen]


def tables_seen(plan: Plan, with_audio: bool) -> list[TableSeen]:
    seen = []
    for file in sorted(plan.reader.files, key=lambda file: (not file.used, -file.rows))[:MAX_SHOWN]:
        columns = [
            ColumnSeen(
                column_choices.key_of(file.path, table.sheet, each),
                f"{table.sheet}: {each.name}" if file.tables[1:] else each.name,
                each.role,
                each.told_by,
                [value[:40] for value in each.values[:3]],
            )
            for table in (() if kaldi.is_kaldi(basename(file.path)) else file.tables)
            for each in table.columns
        ]
        if file.rows or file.error:
            outcome, message = plan.verdict(file, with_audio)
            seen.append(TableSeen(file.path, str(outcome), message, file.rows, columns))
    return seen


def replacements(corpus: Corpus, files: Sequence[Readable], plan: Plan) -> list[str]:
    """What the corpus has and would lose to these files, a sentence for each kind of thing."""
    counts = plan.replaced + Counter(kind for kind, _ in set(_replaced_by_files(corpus, files)))
    found = [
        sentence.format(f"{counts[kind]:,} recording{'s' * (counts[kind] > 1)}")
        for kind, sentence in _REPLACED.items()
        if counts[kind]
    ]
    return found + [f"Values of attributes: {counts['attribute']:,}."] * bool(counts["attribute"])


def _replaced_by_files(corpus: Corpus, files: Sequence[Readable]) -> Iterator[tuple[str, str]]:
    rows = corpus.recordings.values_list("name", "transcript", "annotation", "pitch")
    stored = {name: rest for name, *rest in rows}
    audio = [file.path for file in files if file.kind == staging.AUDIO]
    finder = layout.Pairing(known_recordings(corpus), audio)
    for file in files if stored else ():
        if (
            file.kind not in (staging.LABELS, staging.PITCH)
            or len(found := finder.candidates(file.path)) != 1
        ):
            continue
        text, labels, pitch = stored[name := found[0].name]
        if file.kind == staging.PITCH:
            yield from [(staging.PITCH, name)] * bool(pitch)
        elif (text or labels) and file.size <= staging.KINDS[file.kind].max_size:
            with suppress(InputError):
                kind = file.kind
                if staging.may_be_transcript(file.path):
                    kind = content_kind(file.path, data := file.read(), corpus.profile)
                if kind == staging.LABELS and labels:
                    yield kind, name
                elif kind == staging.TRANSCRIPT and text:
                    new = decode(data, language=corpus.language)
                    if clean_transcript(new, layout.stem(file.path)) != text:
                        yield "transcript", name
