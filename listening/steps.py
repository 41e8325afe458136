"""Background work: reading uploads, copying a test, and freezing its sounds."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import read_audio, wav_bytes
from analysis.prosody.sound import Sound
from listening.kinds import KINDS
from listening.making import building, drafts, loudness, sources, uploads
from listening.models import Item, ListeningTest, Stimulus, StimulusUpload
from toneweb import storage
from toneweb.jobs.steps import Run, step


@step("listening.upload")
def read_upload(run: Run, upload: int) -> None:
    row = StimulusUpload.objects.select_related("test__project").get(pk=upload)
    if row.added is None:
        uploads.read(row, run.progress)


@step("listening.copy")
def copy(run: Run, test: int) -> None:
    """Give a copied test files of its own."""
    draft = ListeningTest.objects.select_related("project").get(pk=test)
    stimuli = drafts.pool(draft)
    for done, each in enumerate(stimuli, 1):
        if not each.source.get("file", f"{draft.folder}/").startswith(f"{draft.folder}/"):
            source = sources.store(draft, sources.read_source(each))
            Stimulus.objects.filter(pk=each.pk).update(source=source)
        run.progress(done, len(stimuli))


@step("listening.publish")
def publish(run: Run, test: int, opening: bool = True) -> None:
    draft = ListeningTest.objects.select_related("project").get(pk=test)
    if not draft.published and not draft.frozen:
        drafts.arrange(draft)
        _freeze(run, draft)
    if opening:
        building.open_test(draft)


def _freeze(run: Run, draft: ListeningTest) -> None:
    """Two passes, since each sound's level depends on all; then the attention trials' sounds."""
    count = draft.stimuli.filter(planted=False).count()
    total = count + draft.stimuli.count()
    levels: dict[int, loudness.Level] = {}
    for clip in sources.clips(draft):
        with _naming(clip.stimulus):
            sources.check_length(clip.sound)
            levels[clip.stimulus.pk] = loudness.measure(clip.sound)
        run.progress(len(levels), total)
    rate, lufs = loudness.common_format(list(levels.values()))
    for done, clip in enumerate(sources.clips(draft), count + 1):
        sound = loudness.even(clip.sound, levels[clip.stimulus.pk], rate, lufs)
        if not _keep(draft, clip.stimulus, str(clip.stimulus.pk), sound, clip.fields):
            return
        run.progress(done, total)
    planted = Item.objects.filter(task__test=draft, stimulus__planted=True)
    for number, item in enumerate(list(planted.select_related("task", "stimulus")), 1):
        with _naming(item.stimulus):
            sound, fields = _plant(item)
            sound = loudness.even(sound, loudness.measure(sound), rate, lufs)
        if not _keep(draft, item.stimulus, f"planted-{number}", sound, fields):
            return
        run.progress(min(2 * count + number, total), total)
    # A change to the draft takes its job away.
    ListeningTest.objects.filter(pk=draft.pk, job=run.job).update(
        frozen=True, rate=rate, loudness=lufs
    )


def _plant(item: Item) -> tuple[Sound, dict[str, Any]]:
    base = Stimulus.objects.get(pk=item.stimulus.source["spoil"])
    sound, contour = KINDS[item.task.kind].plant(item, read_audio(storage.read(base.audio)), base)
    Item.objects.filter(pk=item.pk).update(expected=item.expected)
    return sound, {"contour": contour.to_bytes()}


def _keep(
    draft: ListeningTest, stimulus: Stimulus, stem: str, sound: Sound, fields: dict[str, Any]
) -> bool:
    """False if the stimulus was deleted meanwhile."""
    name = storage.write(f"{draft.folder}/{stem}.wav", wav_bytes(sound))
    if Stimulus.objects.filter(pk=stimulus.pk).update(
        audio=name, duration=sound.duration, **fields
    ):
        return True
    if not ListeningTest.objects.filter(pk=draft.pk).exists():
        storage.delete_folder(draft.folder)
    return False


@contextmanager
def _naming(stimulus: Stimulus) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{stimulus.utterance} ({stimulus.system}): {error}") from error
