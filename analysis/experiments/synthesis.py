"""Give the held-out recordings their predicted contours."""

from collections.abc import Sequence

from django.core.files.storage import default_storage

from analysis.experiments import frozen
from analysis.experiments.models import Experiment, Item, Rendition
from analysis.experiments.training import Progress
from analysis.prosody.errors import InputError
from toneweb import storage


def resynthesise(experiment: Experiment, items: Sequence[int], progress: Progress) -> None:
    """Make the audio that these items still lack. A bad recording stops no other."""
    batch = list(frozen.with_revisions(experiment.items.filter(pk__in=items).exclude(fold=None)))
    for done, item in enumerate(batch):
        progress(done, len(batch))
        lacking = item.renditions.filter(audio="")
        try:
            _render(experiment.folder, item, list(lacking.select_related("system")))
        except InputError as error:
            lacking.update(audio_error=str(error))


def _render(folder: str, item: Item, renditions: list[Rendition]) -> None:
    from analysis.prosody.formats.audio import wav_bytes
    from analysis.prosody.pitch.psola import resynthesize

    if not renditions:
        return
    sound, marks, measured = frozen.sound(item), frozen.marks(item), frozen.contour(item)
    for rendition in renditions:
        row = Rendition.objects.filter(pk=rendition.pk)
        try:
            made = resynthesize(sound, marks, rendition.contour, original=measured)
        except InputError as error:
            row.update(audio_error=str(error))
            continue
        name = storage.write(f"{folder}/{rendition.pk}.wav", wav_bytes(made))
        if not row.update(audio=name, audio_error=""):  # deleted meanwhile
            default_storage.delete(name)
