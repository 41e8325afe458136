"""Stimuli from a folder per system, loose or zipped, with TextGrids or text."""

import unicodedata
import uuid
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from django.core.files.base import File
from django.core.files.storage import default_storage
from django.db import transaction

from analysis.corpora.importing.tone_labels import typed_doubt
from analysis.experiments.models import NATURAL
from analysis.prosody.errors import InputError
from analysis.prosody.formats import archives
from analysis.prosody.formats.audio import AUDIO_SUFFIXES, read_audio, wav_bytes
from analysis.prosody.formats.text import refuse
from analysis.prosody.formats.textgrid import TEXTGRID_SUFFIXES
from analysis.prosody.languages import profile
from listening import syllables
from listening.making import building, drafts, loudness, sources, uploaded_labels
from listening.models import ListeningTest, Stimulus, StimulusUpload
from toneweb import storage
from toneweb.jobs.steps import Planned, run_here

MAX_FILES = 20_000
MAX_FILE_BYTES = 150 * 10**6
LABEL_SUFFIXES = TEXTGRID_SUFFIXES | uploaded_labels.TEXT_SUFFIXES


@dataclass(frozen=True)
class _File:
    path: PurePosixPath
    size: int
    read: Callable[[], bytes]

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    def content(self) -> bytes:
        if self.size > MAX_FILE_BYTES:
            raise InputError("This file is over 150 MB; use single sentences.")
        return self.read()


def begin(test: ListeningTest, language: str = "other", system: str = "") -> StimulusUpload:
    drafts.check_editable(test)
    return test.uploads.create(language=profile(language).code, system=system.strip())


def receive(upload: StimulusUpload, files: Iterable[tuple[str, File]]) -> None:
    """Store some of an upload's files, each with its path."""
    _check_open(upload)
    named = [(archives.clean_path(path), file) for path, file in files]
    if len(upload.files) + len(named) > MAX_FILES:
        raise InputError(f"An upload holds at most {MAX_FILES:,} files; send fewer.")
    stored = [
        [path, default_storage.save(f"{upload.folder}/{uuid.uuid4().hex}", file)]
        for path, file in named
        if not archives.is_clutter(path)
    ]
    with transaction.atomic():
        fresh = StimulusUpload.objects.select_for_update().get(pk=upload.pk)
        _check_open(fresh)
        upload.files = fresh.files + stored
        upload.save(update_fields=["files"])


def start(upload: StimulusUpload, *, here: bool = False) -> None:
    """Read the files, in a worker or with `here` before returning."""
    with transaction.atomic():
        drafts.lock(upload.test)
        upload.refresh_from_db(fields=["job", "files"])
        if upload.job:
            return
        planned = Planned("listening.upload", {"upload": upload.pk})
        upload.job = job = building.start_job(upload.test, "Reading the upload", planned, here=here)
        upload.save(update_fields=["job"])
    if here:
        run_here(job)
        upload.refresh_from_db()


def discard(upload: StimulusUpload) -> None:
    if upload.job and upload.job.active:
        raise InputError("This upload is being read; cancel its job first.")
    storage.delete_folder(upload.folder)
    upload.delete()


def _check_open(upload: StimulusUpload) -> None:
    if upload.job_id:
        raise InputError("This upload has been started; begin another for more files.")


def read(upload: StimulusUpload, progress: Callable[[int, int], object]) -> None:
    """Turn the files into stimuli. One that cannot be used is reported; the rest are kept."""
    test = upload.test
    with ExitStack() as stack:
        files = list(_unpacked(upload, stack))
        sounds = [each for each in files if each.suffix in AUDIO_SUFFIXES]
        sources.check_count(len(sounds))
        systems = _systems([each.path.parent for each in sounds], upload.system)
        made: dict[tuple[str, str], Stimulus] = {}
        for done, file in enumerate(sounds):
            progress(done, len(sounds))
            with _reporting(upload, file.path):
                key = systems[file.path.parent], file.path.stem.strip()
                if key in made:
                    raise InputError("Its system has another sound of this name; rename one.")
                made[key] = _stimulus(upload, file, *key)
        texts = _labels(upload, files, systems)
    said = (one["text"] for found in texts.values() for each in found for one in each.syllables)
    if doubt := typed_doubt(" ".join(said), profile(upload.language)):
        upload.problems.append(["", doubt])
    if not sounds and not texts and not upload.problems:
        upload.problems.append(["", "There were no sounds, TextGrids or text files in it."])
    with transaction.atomic():
        drafts.lock(test)
        if test.published or test.job_id != upload.job_id:
            raise InputError("The test changed while the upload was read; upload it again.")
        _merge(upload, made, texts)
        ListeningTest.objects.filter(pk=test.pk).update(frozen=False)
        upload.added, upload.files = len(made), []
        upload.save(update_fields=["added", "files", "problems"])
    drafts.arrange(test)
    storage.delete_folder(upload.folder)


@contextmanager
def _reporting(upload: StimulusUpload, path: object) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        upload.problems.append([str(path), str(error)])


def _unpacked(upload: StimulusUpload, stack: ExitStack) -> Iterator[_File]:
    """A zip counts as a folder of its name."""
    for text, name in dict(upload.files).items():
        path = PurePosixPath(text)
        if path.suffix.lower() not in archives.ARCHIVE_SUFFIXES:
            yield _File(path, default_storage.size(name), partial(storage.read, name))
            continue
        with _reporting(upload, path):
            archive = stack.enter_context(default_storage.open(name))
            for entry in archives.entries(archive, language=upload.language):
                inner = PurePosixPath(entry.path)
                root = path.parent if inner.parts[0] == path.stem else path.with_suffix("")
                yield _File(root / inner, entry.size, entry.read)


def _systems(folders: Sequence[PurePosixPath], loose: str) -> dict[PurePosixPath, str]:
    """Each folder's system: what is left of its path without the parts that all of them share."""
    parts = {folder: list(folder.parts) for folder in folders if folder.parts}
    for end in (0, -1):
        while parts and all(len(each) > 1 for each in parts.values()):
            if len({each[end] for each in parts.values()}) > 1:
                break
            for each in parts.values():
                each.pop(end)
    names = {folder: "/".join(each).strip() for folder, each in parts.items()}
    if loose and len(set(folders)) == 1:
        names[folders[0]] = loose
    names.setdefault(PurePosixPath(), loose)
    return {f: NATURAL if name.casefold() == NATURAL else name for f, name in names.items()}


def _stimulus(upload: StimulusUpload, file: _File, system: str, utterance: str) -> Stimulus:
    if not system:
        raise InputError("It is in no folder; put it in one named for its system, or name one.")
    sound = read_audio(file.content(), report=refuse)
    sources.check_length(sound)
    loudness.measure(sound)
    return Stimulus(
        system=system,
        utterance=utterance,
        duration=sound.duration,
        language=upload.language,
        source=sources.store(upload.test, wav_bytes(sound)),
    )


class _Label(NamedTuple):
    path: str
    system: str
    syllables: list[dict[str, Any]]


# By the sentence's name.
_Labels = dict[str, list[_Label]]


def _labels(
    upload: StimulusUpload, files: list[_File], systems: dict[PurePosixPath, str]
) -> _Labels:
    found: _Labels = defaultdict(list)
    # TextGrids first, since they also give times.
    for file in sorted(files, key=lambda each: each.suffix not in TEXTGRID_SUFFIXES):
        if file.suffix in LABEL_SUFFIXES:
            with _reporting(upload, file.path):
                said = uploaded_labels.read(file.content(), file.suffix, upload.language)
                system = systems.get(file.path.parent) or file.path.parent.name
                found[_key(file.path.stem)].append(_Label(str(file.path), system, said))
    return found


def _key(name: str) -> str:
    return unicodedata.normalize("NFC", name).strip().casefold()


def _merge(upload: StimulusUpload, made: dict[tuple[str, str], Stimulus], texts: _Labels) -> None:
    """A sound replaces the one of its name. A sentence's syllables serve all its systems."""
    test = upload.test
    stimuli = {(each.system, each.utterance): each for each in drafts.pool(test)}
    # S1.wav and s1.WAV are one sentence.
    spelling = {_key(utterance): utterance for _, utterance in stimuli}
    new = []
    for stimulus in made.values():
        name = stimulus.utterance = spelling.setdefault(
            _key(stimulus.utterance), stimulus.utterance
        )
        old = stimuli.get((stimulus.system, name))
        if old and not old.pk:
            upload.problems.append([str(stimulus), "Two of its sounds share a name; rename one."])
            continue
        if old:
            stimulus.syllables = syllables.untimed(old.syllables)
            old.delete()
        stimuli[stimulus.system, name] = stimulus
        new.append(stimulus)
    siblings = {each.utterance: each for each in stimuli.values() if each.syllables}
    for each in stimuli.values():
        before = each.syllables, each.language
        _label(upload, each, texts.get(_key(each.utterance), []))
        if not each.syllables and (other := siblings.get(each.utterance)):
            each.syllables, each.language = syllables.untimed(other.syllables), other.language
        if each.pk and before != (each.syllables, each.language):
            each.save(update_fields=["syllables", "language"])
    drafts.save_stimuli(test, new)
    for name in texts.keys() - spelling.keys():
        upload.problems.append([texts[name][0].path, "No sound has this name; it was left out."])


def _label(upload: StimulusUpload, stimulus: Stimulus, offered: list[_Label]) -> None:
    """Syllables with times give way only to a TextGrid of their own; text gives them a script."""
    if not offered:
        return
    uploaded = "file" in stimulus.source
    own = [each for each in offered if uploaded and _key(each.system) == _key(stimulus.system)]
    best = (own or offered)[0]
    if (own and syllables.timed(best.syllables)) or not syllables.timed(stimulus.syllables):
        stimulus.syllables = best.syllables if own else syllables.untimed(best.syllables)
        stimulus.language = upload.language
    for text in [each for each in own + offered if not syllables.timed(each.syllables)][:1]:
        counts = len(text.syllables), len(stimulus.syllables)
        problem = [
            text.path,
            "It has {} syllables and the TextGrid {}; part them with |.".format(*counts),
        ]
        if counts[0] != counts[1] and problem not in upload.problems:
            upload.problems.append(problem)
        stimulus.syllables = syllables.with_script(stimulus.syllables, text.syllables)
