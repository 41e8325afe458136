"""Which recordings are usable, doubtful or unusable, why, and what an upload left unused."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.db.models import F, QuerySet

from analysis.corpora.importing import staging, tone_labels
from analysis.corpora.importing.staging import Outcome
from analysis.corpora.importing.table_plan import NO_ROW_FITS
from analysis.corpora.models import Corpus, Recording, Upload, UploadFile
from analysis.corpora.processing.aligning import NOT_ALIGNED
from analysis.corpora.reasons import DOUBTFUL, REASONS, UNUSABLE
from analysis.prosody.languages import Profile
from analysis.prosody.languages.base import GUESSED, UNCERTAIN
from analysis.prosody.languages.doubts import DOUBTS, in_words
from analysis.prosody.pitch.analysis import NOISY

EXAMPLES = 3
TEXTS = (staging.LABELS, staging.TRANSCRIPT, staging.TABLE)


class Case(NamedTuple):
    """A recording or an audio file, and what stands in its way. No reason means usable."""

    name: str
    reason: str
    detail: str = ""
    recording: int | None = None


@dataclass
class Group:
    key: str
    grade: str
    title: str
    remedy: str
    count: int
    examples: list[Case]


@dataclass
class UnusedFiles:
    outcome: str
    message: str
    paths: list[str]


@dataclass
class UnusedColumn:
    path: str
    column: str
    message: str


@dataclass
class Account:
    """Experiments use the usable and the doubtful. Each counts once, under its gravest reason."""

    usable: int
    doubtful: int
    unusable: int
    reasons: list[Group]
    readings: dict[str, int] = field(default_factory=dict)
    files: list[UnusedFiles] = field(default_factory=list)
    columns: list[UnusedColumn] = field(default_factory=list)

    @property
    def total(self) -> int:
        return self.usable + self.doubtful + self.unusable

    @property
    def readings_in_words(self) -> str:
        return in_words(self.readings)


def tally(cases: Iterable[Case]) -> Account:
    by_reason = defaultdict(list)
    for case in cases:
        by_reason[case.reason].append(case)
    groups = [
        Group(key, *reason, len(own), own[:EXAMPLES])
        for key, reason in REASONS.items()
        if (own := by_reason[key])
    ]
    doubtful, unusable = (
        sum(each.count for each in groups if each.grade == grade) for grade in (DOUBTFUL, UNUSABLE)
    )
    return Account(len(by_reason[""]), doubtful, unusable, groups)


def unused_files(rows: Iterable[tuple[str, str, str]]) -> list[UnusedFiles]:
    """From each file's path, outcome and message: the gravest, then the commonest, first."""
    paths = defaultdict(list)
    for path, outcome, message in rows:
        paths[outcome, message].append(path)
    order = [Outcome.FAILED, Outcome.WAITING, Outcome.STAGED, Outcome.SKIPPED]
    groups = [UnusedFiles(*key, own) for key, own in paths.items()]
    return sorted(groups, key=lambda each: (order.index(Outcome(each.outcome)), -len(each.paths)))


def corpus_cases(corpus: Corpus) -> Iterator[Case]:
    return _cases(corpus, _rows(corpus.recordings.in_use()))


def corpus_account(corpus: Corpus) -> Account:
    return _account(corpus, _rows(corpus.recordings.in_use()))


def upload_account(upload: Upload) -> Account:
    """Of the recordings that its files reached, as they are now, and of audio that gave none."""
    corpus, rows = upload.corpus, _rows(upload.corpus.recordings.in_use())
    reached = set(upload.files.exclude(recording=None).values_list("recording", flat=True))
    audio = upload.files.filter(kind=staging.AUDIO)
    # A table by itself may have reached any recording.
    if audio.exists() or not upload.files.filter(kind__in=TEXTS, recording=None).exists():
        rows = [row for row in rows if row["pk"] in reached or row["part_of"] in reached]
    failed = audio.filter(outcome=Outcome.FAILED, recording=None).values_list("path", "message")
    account = _account(corpus, rows, [Case(path, "audio", why) for path, why in failed])
    unused = upload.files.exclude(outcome=Outcome.IMPORTED).order_by("path")
    account.files = unused_files(unused.values_list("path", "outcome", "message"))
    account.columns = [UnusedColumn(*each) for each in upload.found.get("columns", ())]
    return account


def came_to_nothing(upload: Upload, account: Account) -> bool:
    """True if it brought audio and labels or text, and experiments can use none of it."""
    if account.usable + account.doubtful or not upload.files.filter(kind=staging.AUDIO).exists():
        return False
    # A README, which is skipped, and a sheet of speakers are neither.
    texts = upload.files.filter(kind__in=TEXTS).values_list(
        "path", "outcome", "message", "recording"
    )
    return any(
        recording or outcome != Outcome.SKIPPED or message == NO_ROW_FITS
        for path, outcome, message, recording in texts
        if path not in upload.found.get("sheets", ())
    )


def _rows(recordings: QuerySet[Recording]) -> list[Any]:
    labels = {name: F(f"annotation__{name}") for name in ("syllables", "tones", *DOUBTS)}
    own = ("pk", "name", "part_of", "state", "warnings", "alignment_note", "to_align")
    return list(recordings.values(*own, frames=F("pitch__frames"), **labels))


def _account(corpus: Corpus, rows: list[Any], more: Iterable[Case] = ()) -> Account:
    account = tally([*_cases(corpus, rows), *more])
    account.readings = {doubt: sum(row[doubt] or 0 for row in rows) for doubt in DOUBTS}
    return account


def _cases(corpus: Corpus, rows: list[Any]) -> Iterator[Case]:
    spoken, texts = corpus.profile, UploadFile.objects.filter(upload__corpus=corpus, kind__in=TEXTS)
    refused = dict(texts.filter(outcome=Outcome.FAILED).values_list("recording", "message"))
    # A file that failed or waits without a recording may be the one that is missing.
    strays = None in refused or texts.filter(outcome=Outcome.WAITING).exists()
    labels = {tone for row in rows for tone in row["tones"] or ()}
    unknown = unknown_tones(labels, spoken, tone_labels.parse_map(corpus.tone_labels, spoken))
    for row in rows:
        reason, detail = _obstacle(row, refused, strays) or _doubt(row, unknown) or ("", "")
        yield Case(row["name"], reason, detail, row["pk"])


def _obstacle(row: Any, refused: Mapping[Any, str], strays: bool) -> tuple[str, str] | None:
    """Why `usable()` leaves it out."""
    note = row["alignment_note"]
    if not row["frames"]:
        if row["state"] == Recording.State.PENDING:
            return "pending", ""
        failed = row["state"] == Recording.State.FAILED
        return ("failed", " ".join(row["warnings"])) if failed else ("voiceless", "")
    if row["syllables"]:
        return None
    if row["to_align"]:
        return "waiting", ""
    if note.startswith(NOT_ALIGNED):
        return "not-aligned", note.removeprefix(NOT_ALIGNED).strip()
    if row["foreign"]:
        return "foreign", ""
    if row["pk"] in refused:
        return "refused", refused[row["pk"]]
    if row["syllables"] is not None:
        return "no-tier", ""
    return "unpaired" if strays else "bare", note


def _doubt(row: Any, unknown: set[str]) -> tuple[str, str] | None:
    if row["state"] == Recording.State.FAILED:
        return "outdated", " ".join(row["warnings"])
    if of_tones := tone_doubt(row["tones"], unknown):
        return of_tones
    if any(warning.startswith(NOISY) for warning in row["warnings"]):
        return "noise", " ".join([*row["warnings"], row["alignment_note"]]).strip()
    if row["alignment_note"]:
        return "boundaries", row["alignment_note"]
    if row["warnings"]:
        return "pitch", " ".join(row["warnings"])
    return reading_doubt(row)


def unknown_tones(labels: Iterable[str], spoken: Profile, meanings: Mapping[str, str]) -> set[str]:
    """The labels that are neither the language's nor chosen by the user."""
    strange = {tone for tone in labels if tone and spoken.tones and not spoken.tone(tone)}
    return {tone for tone in strange if not tone.endswith(tone_labels.OWN)} - set(meanings.values())


def tone_doubt(counts: Mapping[str, int], unknown: set[str]) -> tuple[str, str] | None:
    if toneless := counts.get(""):
        return "toneless", f"{toneless:,} of {sum(counts.values()):,} syllables."
    if strange := sorted(unknown & counts.keys()):
        return "unknown-tone", f"It has {', '.join(strange[:5])[:80]}."
    return None


def reading_doubt(counts: Mapping[str, int]) -> tuple[str, str] | None:
    """A foreign word is left out of results, so it puts nothing in doubt."""
    doubted = counts.get(GUESSED) or counts.get(UNCERTAIN)
    return ("reading", f"{in_words(counts)}.") if doubted else None
