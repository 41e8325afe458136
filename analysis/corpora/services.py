"""What can be done to a corpus. Pages, the API and commands all come through here."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import Count, ProtectedError, Q, QuerySet, RestrictedError, Sum

from analysis.corpora.importing import staging
from analysis.corpora.importing.settings import ImportSettings
from analysis.corpora.models import Corpus, Recording, Speaker, Upload, UploadFile
from analysis.corpora.sounds import release_audio
from analysis.prosody import options
from analysis.prosody.errors import InputError
from analysis.prosody.languages import profile
from analysis.prosody.pitch.analysis import PitchSettings
from analysis.prosody.pitch.range import PitchRange
from toneweb import storage
from toneweb.commands import progress
from toneweb.jobs import steps
from toneweb.jobs.models import Job
from toneweb.projects.models import Project
from toneweb.projects.services import COMMAND_LINE_PROJECT


def create_corpus(project: Project, name: str, language: str, *, synthetic: bool = False) -> Corpus:
    profile(language)
    corpus = Corpus(project=project, language=language, synthetic=synthetic)
    rename_corpus(corpus, name)
    return corpus


def rename_corpus(corpus: Corpus, name: str) -> None:
    name = " ".join(name.split())
    if not 0 < len(name) <= 120 or "\0" in name:
        raise InputError("A corpus's name has 1 to 120 characters.")
    old, corpus.name = corpus.name, name
    try:
        with transaction.atomic():
            corpus.save(update_fields=["name"] if corpus.pk else None)
    except IntegrityError:
        corpus.name = old
        raise InputError(f"The project has a corpus named {name}; choose another name.") from None


def find_corpus(name: str, project: Project | str | None = None) -> Corpus:
    """The corpus of that name, for commands. Among several, the command line's own comes first."""
    among = Corpus.objects.select_related("project")
    if project:
        by = "project__name" if isinstance(project, str) else "project"
        among = among.filter(**{by: project})
    found = list(among.filter(name=" ".join(name.split())))
    found = [each for each in found if each.project.name == COMMAND_LINE_PROJECT] or found
    if len(found) > 1:
        projects = ", ".join(each.project.name for each in found)
        raise InputError(f"Several projects have a corpus {name} ({projects}); name the project.")
    if not found:
        names = ", ".join(among.values_list("name", flat=True)[:10])
        offer = f"choose from {names}" if names else "make one with import_corpus"
        raise InputError(f"There is no corpus named {name}; {offer}.")
    return found[0]


def with_totals(corpora: QuerySet[Corpus]) -> QuerySet[Corpus]:
    """Each with its `recording_count`, `seconds` and `syllable_count`."""
    return corpora.annotate(
        recording_count=Count("recordings"),
        seconds=Sum("recordings__duration", default=0.0),
        syllable_count=Sum("recordings__annotation__syllables", default=0),
    ).order_by("name", "pk")


def tone_counts(corpus: Corpus) -> dict[str, int]:
    """How many syllables have each tone, in the language's order."""
    counts: Counter[str] = Counter()
    for tones in corpus.recordings.order_by().values_list("annotation__tones", flat=True):
        counts.update(tones or {})
    return {tone: counts[tone] for tone in corpus.profile.sort_tones(counts)}


def begin_upload(
    corpus: Corpus, *, author: Any = None, settings: Mapping[str, Any] | None = None
) -> Upload:
    """An empty upload, to `staging.stage` files into. `settings` are ImportSettings' values."""
    parsed = options.parse(ImportSettings, settings or {})
    return corpus.uploads.create(author=author, options=asdict(parsed))


@transaction.atomic
def start_import(upload: Upload, *, here: bool = False) -> Job:
    """Queue an upload's import. After a failure or a cancellation this takes up the rest."""
    job = Upload.objects.select_for_update().get(pk=upload.pk).job
    if job is None or job.state in (Job.State.FAILED, Job.State.CANCELLED):
        if not upload.files.exists():
            raise InputError("There are no files to import; add audio, TextGrids or a zip.")
        planned = [steps.Planned("corpora.unpack", {"upload": upload.pk})]
        job = _start(upload.corpus, "Import and pitch analysis", planned, here)
    upload.job = job
    upload.save(update_fields=["job"])
    return job


def import_path(
    corpus: Corpus,
    path: Path | str,
    *,
    here: bool = True,
    author: Any = None,
    settings: Mapping[str, Any] | None = None,
) -> Upload:
    """Import and analyse a folder, a zip or one file: in this process, or else by the workers."""
    upload = begin_upload(corpus, author=author, settings=settings)
    try:
        staging.stage(upload, progress(list(staging.files_at(Path(path))), "Copying"))
        job = start_import(upload, here=here)
    except BaseException:
        discard_upload(upload)
        raise
    if here:
        steps.run_here(job)
    return upload


def outcome_counts(upload: Upload) -> dict[str, int]:
    """How many files met each outcome, and how many have a message. An opened zip is none."""
    files = upload.files.exclude(kind=staging.ARCHIVE, outcome=UploadFile.Outcome.IMPORTED)
    counts = {name: Count("pk", filter=Q(outcome=name)) for name in UploadFile.Outcome.values}
    noted = Count("pk", filter=Q(outcome=UploadFile.Outcome.IMPORTED) & ~Q(message=""))
    return files.aggregate(**counts, noted=noted)


def discard_upload(upload: Upload) -> None:
    """Delete an upload's report and staged files. The recordings that it made stay."""
    if upload.job and upload.job.active:
        raise InputError("This upload is being imported; cancel that first.")
    folder = upload.folder
    upload.delete()
    storage.delete_folder(folder)


def reanalyse(corpus: Corpus, speakers: Iterable[Speaker] | None = None) -> Job:
    """Queue the analysis of the recordings whose range or settings have changed."""
    planned = [
        steps.Planned("corpora.range", {"corpus": corpus.pk, "speaker": speaker.name})
        for speaker in (corpus.speakers.all() if speakers is None else speakers)
    ]
    return _start(corpus, "Pitch analysis", planned)


def set_pitch_range(speaker: Speaker, floor: float | None, ceiling: float | None) -> Job:
    """Override the range that was found, or with None return to it, and analyse again."""
    # With one end left open, the other is checked against the one found.
    PitchRange(
        (speaker.found_floor or 60) if floor is None else floor,
        (speaker.found_ceiling or 600) if ceiling is None else ceiling,
    )
    speaker.floor, speaker.ceiling = floor, ceiling
    with transaction.atomic():
        speaker.save(update_fields=["floor", "ceiling"])
        return reanalyse(speaker.corpus, [speaker])


@transaction.atomic
def set_pitch_settings(corpus: Corpus, settings: PitchSettings) -> Job:
    corpus.pitch_settings = asdict(settings)
    corpus.save(update_fields=["pitch_settings"])
    return reanalyse(corpus)


@transaction.atomic
def _start(corpus: Corpus, title: str, planned: list[steps.Planned], here: bool = False) -> Job:
    job = steps.start(corpus.project, title, planned, here=here)
    corpus.jobs.add(job)
    return job


def delete_recording(recording: Recording) -> None:
    with _unless_used(recording.name):
        recording.delete()
        Speaker.objects.filter(pk=recording.speaker_id, recordings=None).delete()
    release_audio(recording.corpus, recording.audio, recording.wav)


def delete_corpus(corpus: Corpus) -> None:
    folder = corpus.folder
    with _unless_used(corpus.name):
        corpus.jobs.all().delete()
        corpus.delete()
    storage.delete_folder(folder)


@contextmanager
def _unless_used(name: str) -> Iterator[None]:
    try:
        with transaction.atomic():
            yield
    except (RestrictedError, ProtectedError):
        raise InputError(
            f"{name} is used by an experiment, so it was not deleted; delete the experiment first."
        ) from None
