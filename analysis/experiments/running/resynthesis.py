"""Give the held-out recordings their predicted contours."""

from collections.abc import Sequence

from django.core.files.storage import default_storage
from django.db import transaction

from analysis.corpora.jobs import Progress, counted
from analysis.experiments.models import Experiment, Item, Rendition
from analysis.experiments.running import snapshot
from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import wav_bytes
from toneweb import storage


def resynthesise(experiment: Experiment, items: Sequence[int], progress: Progress) -> None:
    """Make the audio that these items still lack. A bad recording stops no other."""
    batch = list(snapshot.with_revisions(experiment.items.filter(pk__in=items).exclude(fold=None)))
    for item in counted(batch, progress):
        lacking = item.renditions.filter(audio="")
        try:
            _render(experiment.folder, item, list(lacking.select_related("system")))
        except InputError as error:
            lacking.update(audio_error=str(error))


def _render(folder: str, item: Item, renditions: list[Rendition]) -> None:
    from analysis.prosody.pitch.psola import resynthesize

    if not renditions:
        return
    sound, marks, measured = snapshot.sound(item), snapshot.marks(item), snapshot.contour(item)
    for rendition in renditions:
        try:
            # Nothing of one rendition is kept for the next, since a long one fills the memory.
            rendition.audio = storage.write(
                f"{folder}/{rendition.pk}.wav",
                wav_bytes(resynthesize(sound, marks, rendition.contour, original=measured)),
            )
            rendition.audio_error = ""
        except InputError as error:
            rendition.audio_error = str(error)
    # One commit for all, since each commit waits for the disk and keeps listeners waiting.
    with transaction.atomic():
        deleted = [each for each in renditions if not _record(each)]
    for each in deleted:
        if each.audio:
            default_storage.delete(each.audio)


def _record(made: Rendition) -> int:
    return Rendition.objects.filter(pk=made.pk).update(
        audio=made.audio, audio_error=made.audio_error
    )
