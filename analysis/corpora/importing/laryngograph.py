"""Give recordings the laryngograph signals that came as files of their own."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from django.db import transaction

from analysis.corpora.importing.settings import ImportSettings
from analysis.corpora.importing.staging import AUDIO, LARYNGOGRAPH, Outcome, Readable, settle
from analysis.corpora.models import Corpus, Recording, Upload, UploadFile
from analysis.corpora.sounds import release_laryngograph, store_laryngograph
from analysis.prosody.errors import InputError
from analysis.prosody.formats.laryngograph_files import IGNORE, Partners, signals_among
from analysis.prosody.pitch.laryngograph import read_signal
from toneweb import storage

EXAMPLES = 10
WAITING = (
    "It is named as a laryngograph's signal, and waits for its audio; if it is speech, upload it "
    "again and say so under Laryngograph files."
)
IGNORED = "Laryngograph files were to be ignored."


def previewed(
    corpus: Corpus, files: Sequence[Readable], settings: ImportSettings
) -> tuple[list[Readable], list[list[str]]]:
    """The files with their true kinds, and each one named as a signal with its audio, if any."""
    paths = [file.path for file in files if file.kind in (AUDIO, LARYNGOGRAPH)]
    known = list(corpus.recordings.values_list("source", flat=True))
    marked = signals_among(paths, known)
    signals = signals_among(paths, known, settings.laryngograph_files)
    partners = Partners({*known, *paths} - marked)
    return (
        [replace(file, kind=LARYNGOGRAPH) if file.path in signals else file for file in files],
        [[path, " or ".join(partners.of(path))] for path in sorted(marked)[:EXAMPLES]],
    )


def unused(
    files: Sequence[Readable], sources: Sequence[str], settings: ImportSettings
) -> Iterator[tuple[str, str, str]]:
    """For the preview: the path, outcome and message of each signal that no recording will get."""
    partners = Partners(sources)
    for path in (file.path for file in files if file.kind == LARYNGOGRAPH):
        if settings.laryngograph_files == IGNORE:
            yield path, Outcome.SKIPPED, IGNORED
        elif len(fitting := partners.of(path)) != 1:
            yield path, *_unpaired(fitting)


def _unpaired(fitting: Sequence[str]) -> tuple[str, str]:
    if fitting:
        return Outcome.FAILED, f"It fits {' or '.join(fitting[:2])}; put it in its audio's folder."
    return Outcome.WAITING, WAITING


def sort_files(upload: Upload) -> None:
    """Set the signals apart, before the audio files become recordings."""
    files = list(upload.files.filter(kind__in=[AUDIO, LARYNGOGRAPH], outcome=Outcome.STAGED))
    known = upload.corpus.recordings.values_list("source", flat=True)
    found = signals_among([file.path for file in files], known, upload.settings.laryngograph_files)
    signals = [
        file for file in files if (_is_exported_signal(file) if file.stated else file.path in found)
    ]
    for file in signals:
        file.kind = LARYNGOGRAPH
        if upload.settings.laryngograph_files == IGNORE:
            file.outcome, file.message = Outcome.SKIPPED, IGNORED
    UploadFile.objects.bulk_update(signals, ["kind", "outcome", "message"], batch_size=200)


def _is_exported_signal(file: UploadFile) -> bool:
    return file.path.rpartition("/")[2] == file.stated.get("laryngograph")


def pair(upload: Upload) -> dict[str, list[int]]:
    """The signals for each recording, by its name. The others wait for their audio."""
    files = UploadFile.objects.filter(upload__corpus=upload.corpus_id, kind=LARYNGOGRAPH)
    fresh = files.filter(upload=upload, outcome=Outcome.STAGED)
    if not (unsettled := list(fresh | files.filter(outcome=Outcome.WAITING))):
        return {}
    names = defaultdict(list)
    for name, source in upload.corpus.recordings.values_list("name", "source"):
        names[source].append(name)
    sent = upload.files.filter(kind=AUDIO).exclude(recording=None)
    exported = {
        stated.get("name"): name for stated, name in sent.values_list("stated", "recording__name")
    }
    partners, found = Partners(names), defaultdict(list)
    for file in unsettled:
        if file.stated and (own := exported.get(file.stated["name"])):
            fitting = [own]
        else:
            fitting = [name for source in partners.of(file.path) for name in names[source]]
        if len(fitting) == 1:
            found[fitting[0]].append(file.pk)
        elif fitting or file.outcome == Outcome.STAGED:
            settle(file, *_unpaired(fitting))
    return found


def import_signal(recording: Recording, files: Sequence[UploadFile]) -> None:
    """Take the newest of a recording's signals that can be read, and have F0 tracked on it."""
    taken = None
    for file in sorted(files, key=lambda file: -file.upload_id):
        file.recording = recording
        if taken:
            settle(file, Outcome.SKIPPED, f"{taken.path} was taken instead.")
            continue
        try:
            _attach(recording, file)
            taken = file
        except InputError as error:
            settle(file, Outcome.FAILED, str(error))


def _attach(recording: Recording, file: UploadFile) -> None:
    notes: list[str] = []
    data, old = storage.read(file.stored), recording.laryngograph
    read_signal(data, recording.duration, notes.append)
    stored = store_laryngograph(recording.corpus, data)
    if stored == old:
        return settle(file, Outcome.SKIPPED, "The recording already has this laryngograph signal.")
    if old:
        notes.append("It replaces the earlier laryngograph signal.")
    if recording.was_split:
        notes.append("The recording's parts do not get it; delete them and split it again.")
    corrected = bool(recording.pitch and recording.pitch.corrected)
    if corrected:
        notes.append("The recording's F0 was corrected, and stays as it is.")
    with transaction.atomic():
        state = recording.state if corrected else Recording.State.PENDING
        Recording.objects.filter(pk=recording.pk).update(laryngograph=stored, state=state)
        settle(file, Outcome.IMPORTED, " ".join(notes))
    release_laryngograph(recording.corpus, old)
