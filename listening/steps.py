"""Background work: publishing a test."""

from django.utils import timezone

from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import wav_bytes
from listening import loudness, sources
from listening.models import ListeningTest, Status, Stimulus
from toneweb import storage
from toneweb.jobs.steps import Run, step

MAX_SECONDS = 120


@step("listening.publish")
def publish(run: Run, test: int) -> None:
    """Copy the stimuli and open the test. Two passes, since each sound's level depends on all."""
    draft = ListeningTest.objects.select_related("project").get(pk=test)
    if draft.published:
        return
    count = draft.stimuli.count()
    levels: dict[int, loudness.Level] = {}
    for clip in sources.clips(draft):
        levels[clip.stimulus.pk] = _measure(clip)
        run.progress(len(levels), 2 * count)
    rate, lufs = loudness.common_format(list(levels.values()))
    for done, clip in enumerate(sources.clips(draft), count + 1):
        pk = clip.stimulus.pk
        sound = loudness.even(clip.sound, levels[pk], rate, lufs)
        name = storage.write(f"{draft.folder}/{pk}.wav", wav_bytes(sound))
        if not Stimulus.objects.filter(pk=pk).update(
            audio=name, duration=sound.duration, **clip.fields
        ):
            storage.delete_folder(draft.folder)  # the test was deleted meanwhile
            return
        run.progress(done, 2 * count)
    ListeningTest.objects.filter(pk=test, published=None).update(
        status=Status.CLOSED if draft.simulated else Status.OPEN,
        published=timezone.now(),
        rate=rate,
        loudness=lufs,
    )


def _measure(clip: sources.Clip) -> loudness.Level:
    try:
        if clip.sound.duration > MAX_SECONDS:
            raise InputError(f"A stimulus lasts at most {MAX_SECONDS} s; use single sentences.")
        return loudness.measure(clip.sound)
    except InputError as error:
        raise InputError(f"{clip.stimulus.utterance} ({clip.stimulus.system}): {error}") from error
