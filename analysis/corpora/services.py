"""What can be done to a corpus. Pages, the API and commands all come through here."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import Count, ProtectedError, Q, QuerySet, RestrictedError, Sum

from analysis.corpora.importing import layout, staging, tone_labels
from analysis.corpora.importing.settings import ImportSettings
from analysis.corpora.importing.survey import Survey, survey
from analysis.corpora.importing.tiers import named
from analysis.corpora.importing.transcripts import check_transcript
from analysis.corpora.models import Corpus, Recording, Speaker, Upload, UploadFile
from analysis.corpora.sounds import release_audio, store_audio
from analysis.corpora.splitting import PAUSE
from analysis.corpora.stages import ALIGN
from analysis.prosody import options
from analysis.prosody.errors import InputError
from analysis.prosody.formats.transcripts import clean_transcript
from analysis.prosody.languages import profile
from analysis.prosody.languages.transcripts import read_transcript
from analysis.prosody.pitch.analysis import PitchSettings
from analysis.prosody.pitch.range import PitchRange
from toneweb import storage
from toneweb.commands import progress
from toneweb.jobs import steps
from toneweb.jobs.models import ACTIVE, Job
from toneweb.projects.models import Project
from toneweb.projects.services import COMMAND_LINE_PROJECT
from toneweb.responses import file_name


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
    whole = Q(recordings__was_split=False)
    return corpora.annotate(
        recording_count=Count("recordings", filter=whole),
        seconds=Sum("recordings__duration", filter=whole, default=0.0),
        syllable_count=Sum("recordings__annotation__syllables", filter=whole, default=0),
    ).order_by("name", "pk")


def tone_counts(corpus: Corpus) -> dict[str, int]:
    """How many syllables have each tone, in the language's order."""
    counts: Counter[str] = Counter()
    for tones in corpus.recordings.in_use().order_by().values_list("annotation__tones", flat=True):
        counts.update(tones or {})
    return {tone: counts[tone] for tone in corpus.profile.sort_tones(counts)}


def begin_upload(
    corpus: Corpus, *, author: Any = None, settings: Mapping[str, Any] | None = None
) -> Upload:
    """An empty upload, to `staging.stage` files into. `settings` are ImportSettings' values."""
    parsed = import_settings(corpus, settings or {})
    return corpus.uploads.create(author=author, options=asdict(parsed))


def import_settings(corpus: Corpus, values: Mapping[str, Any]) -> ImportSettings:
    parsed = options.parse(ImportSettings, values)
    if any("\0" in str(value) or len(str(value)) > 2000 for value in values.values()):
        raise InputError("An option of an import is text of at most 2,000 letters.")
    tone_labels.parse_map(parsed.tone_labels, corpus.profile)
    return parsed


def preview_upload(upload: Upload, settings: Mapping[str, Any] | None = None) -> Survey:
    """How the staged files would be read, with any of the upload's settings changed."""
    if upload.job_id:
        raise InputError("This upload has been started; see its report.")
    return survey(upload, import_settings(upload.corpus, {**upload.options, **(settings or {})}))


@transaction.atomic
def start_import(
    upload: Upload, *, here: bool = False, settings: Mapping[str, Any] | None = None
) -> Job:
    """Queue an upload's import. After a failure or a cancellation this takes up the rest.

    `settings` change those of an upload that has not been started, as after its preview.
    """
    job = Upload.objects.select_for_update().get(pk=upload.pk).job
    if settings and job is None:
        upload.options = asdict(import_settings(upload.corpus, {**upload.options, **settings}))
    if job is None or job.state in (Job.State.FAILED, Job.State.CANCELLED):
        if not upload.files.exists():
            raise InputError("There are no files to import; add audio, labels or a zip.")
        planned = [steps.Planned("corpora.unpack", {"upload": upload.pk})]
        job = _start(upload.corpus, "Import and analysis", planned, here)
    upload.job = job
    upload.save(update_fields=["job", "options"])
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


def alignment_notes(corpus: Corpus) -> dict[str, list[str]]:
    """The names of the recordings that were aligned roughly or not at all, by the reason."""
    names: dict[str, list[str]] = {}
    noted = corpus.recordings.in_use().exclude(alignment_note="")
    for name, note in noted.values_list("name", "alignment_note"):
        names.setdefault(note, []).append(name)
    return names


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


def _name(text: str, what: str) -> str:
    name = " ".join(unicodedata.normalize("NFC", text).split())
    if not 0 < len(name) <= layout.MAX_NAME or "\0" in name:
        raise InputError(f"A {what}'s name has 1 to {layout.MAX_NAME} characters.")
    return name


def _readable(corpus: Corpus, transcript: str) -> str:
    meanings = tone_labels.parse_map(corpus.tone_labels, corpus.profile)
    # A digit that stands for another digit would change again each time the text is saved.
    named_tones = {digit: tone for digit, tone in meanings.items() if not tone.isdigit()}
    text = tone_labels.respelled(clean_transcript(transcript), named_tones)
    check_transcript(text)
    read_transcript(text, corpus.language)
    return text


def _alignment(corpus: Corpus) -> steps.Planned:
    return steps.Planned("corpora.align", {"corpus": corpus.pk}, ALIGN)


def add_recording(
    corpus: Corpus,
    audio: bytes,
    *,
    name: str,
    speaker: str,
    transcript: str = "",
    replace: bool = False,
    here: bool = False,
) -> tuple[Recording, Job]:
    """Store one recording now, and queue its analysis and alignment. `replace` is a retake."""
    name, speaker = _name(name, "recording"), _name(speaker, "speaker")
    text = _readable(corpus, transcript) if transcript.strip() else ""
    fields = store_audio(corpus, audio)
    old = corpus.recordings.filter(name=name).first() if replace else None
    try:
        with _unless_used(name):
            if old:
                Recording.objects.filter(pk=old.pk).delete()
            voice = corpus.speakers.get_or_create(name=speaker)[0]
            recording = corpus.recordings.create(
                name=name,
                speaker=voice,
                source=f"{file_name(name)}.wav",
                transcript=text,
                to_align=bool(text),
                **fields,
            )
            if old:
                Speaker.objects.filter(pk=old.speaker_id, recordings=None).delete()
            ranged = {"corpus": corpus.pk, "speaker": speaker, "again": True}
            planned = [steps.Planned("corpora.range", ranged), _alignment(corpus)]
            job = _start(corpus, f"Analysis of {name}"[:100], planned, here)
    except (InputError, IntegrityError) as error:
        release_audio(corpus, fields["audio"], fields["wav"])
        if isinstance(error, InputError):
            raise
        raise InputError(f"The corpus has a recording named {name}; choose another name.") from None
    if old:
        release_audio(corpus, old.audio, old.wav)
    if here:
        steps.run_here(job)
        recording.refresh_from_db()
    return recording, job


def set_transcript(recording: Recording, text: str) -> Job:
    """Store what is said and align it. A new revision replaces the syllables, whoever made them."""
    if recording.was_split:
        raise InputError(f"{recording.name} was split; give each of its parts a transcript.")
    recording.transcript, recording.to_align = _readable(recording.corpus, text), True
    with transaction.atomic():
        recording.save(update_fields=["transcript", "to_align"])
        return _start(recording.corpus, "Alignment", [_alignment(recording.corpus)])


@transaction.atomic
def align_corpus(corpus: Corpus) -> Job:
    """Train anew and align every transcript, except where a person made or changed the labels."""
    free = Q(annotation=None) | Q(annotation__syllables=0) | Q(annotation__aligned=True)
    rows = corpus.recordings.in_use().exclude(transcript="").filter(free | Q(to_align=True))
    if not rows.update(to_align=True):
        raise InputError("No transcript is left to align; upload some, or change one first.")
    corpus.aligners.update(seconds=0)
    return _start(corpus, "Alignment", [_alignment(corpus)])


def split_recording(recording: Recording, *, tier: str = "", pause: float = PAUSE) -> Job:
    """Queue its splitting by a tier's labelled intervals, or else at pauses of `pause` seconds."""
    if recording.was_split:
        raise InputError(f"{recording.name} is already split; delete its parts to start again.")
    if not 0.05 <= pause <= 10:
        raise InputError("Give a pause from 0.05 to 10 seconds.")
    if tier:
        if recording.annotation is None:
            raise InputError(f"{recording.name} has no tiers; split it at pauses.")
        named(recording.annotation.annotation, tier)
    _idle(recording.corpus)
    arguments = {"recording": recording.pk, "tier": tier, "pause": pause}
    planned = [steps.Planned("corpora.split", arguments)]
    return _start(recording.corpus, f"Splitting {recording.name}"[:100], planned)


def _idle(corpus: Corpus) -> None:
    if corpus.jobs.filter(state__in=ACTIVE).exists():
        raise InputError("The corpus is being imported or analysed; wait for that, or cancel it.")


def rename_speaker(speaker: Speaker, name: str) -> None:
    """Experiments keep the name that they were run with."""
    name = _name(name, "speaker")
    try:
        with transaction.atomic():
            _idle(speaker.corpus)
            Speaker.objects.filter(pk=speaker.pk).update(name=name)
    except IntegrityError:
        raise InputError(f"There is a speaker named {name}; merge the two instead.") from None
    speaker.name = name


@transaction.atomic
def merge_speakers(speaker: Speaker, into: Speaker) -> Job:
    """Give a speaker's recordings to another, whose range is then found again."""
    corpus = speaker.corpus
    if into.pk == speaker.pk or into.corpus_id != corpus.pk:
        raise InputError("Choose another speaker of the same corpus to merge into.")
    _idle(corpus)
    speaker.recordings.update(speaker=into)
    corpus.aligners.filter(voice=speaker.pk).delete()
    with _unless_used(speaker.name):
        speaker.delete()
    ranged = {"corpus": corpus.pk, "speaker": into.name, "again": True}
    return _start(
        corpus, "Pitch analysis", [steps.Planned("corpora.range", ranged), _alignment(corpus)]
    )


@transaction.atomic
def _start(corpus: Corpus, title: str, planned: list[steps.Planned], here: bool = False) -> Job:
    job = steps.start(corpus.project, title, planned, here=here)
    corpus.jobs.add(job)
    return job


def delete_recording(recording: Recording) -> None:
    with _unless_used(recording.name):
        recording.parts.update(part_of=recording.part_of_id)
        recording.delete()
        Recording.objects.filter(pk=recording.part_of_id or 0, parts=None).update(was_split=False)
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
