"""Freeze a corpus as items, and read an item back."""

from collections.abc import Iterator
from itertools import chain
from typing import BinaryIO, cast

from django.core.files.storage import default_storage
from django.db.models import QuerySet

from analysis.corpora.models import Corpus
from analysis.corpora.revisions import stored_utterance
from analysis.experiments.models import Experiment, Item
from analysis.prosody.contour import Contour, Floats
from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import read_audio, wav_bytes
from analysis.prosody.sound import Sound
from analysis.prosody.utterance import Example
from toneweb.jobs.models import ACTIVE

CHUNK = 200

# Each field of an item, and where a recording has it.
_COPIED = {
    "recording_id": "pk",
    "annotation_id": "annotation",
    "pitch_id": "pitch",
    "speaker": "speaker__name",
} | {name: name for name in ("name", "duration", "audio", "wav", "channel")}


def freeze(corpus: Corpus, experiment: Experiment) -> list[Item]:
    """An unsaved item for each recording, with its current revisions."""
    if corpus.jobs.filter(state__in=ACTIVE).exists():
        raise InputError(f"{corpus.name} is still being analysed; start when that has finished.")
    rows = corpus.recordings.in_use().values_list(
        "annotation__syllables", "pitch__frames", *_COPIED.values()
    )
    return [
        Item(
            experiment=experiment,
            left_out=_lack(syllables, frames),
            **dict(zip(_COPIED, values, strict=True)),
        )
        for syllables, frames, *values in rows
    ]


def _lack(syllables: int | None, frames: int | None) -> str:
    if not syllables:
        return "It has no syllable labels; upload its TextGrid."
    if frames is None:
        return "Its F0 was not tracked; analyse it again."
    return "" if frames else "It has no voiced frame; check its audio and the pitch range."


def changed(experiment: Experiment) -> list[str]:
    """The recordings that were added or changed since the experiment began."""
    now = set(experiment.corpus.recordings.in_use().order_by().values_list(*_COPIED.values()))
    then = set(experiment.items.order_by().values_list(*_COPIED))
    place = list(_COPIED).index("name")
    return sorted(row[place] for row in now - then)


def with_revisions(items: QuerySet[Item]) -> QuerySet[Item]:
    return items.select_related("annotation", "pitch")


def each_with_revisions(items: QuerySet[Item]) -> Iterator[Item]:
    return chain.from_iterable(chunks(items))


def chunks(items: QuerySet[Item]) -> Iterator[list[Item]]:
    """With their revisions. Under the open cursor of `iterator()`, SQLite can refuse to write."""
    ids = list(items.values_list("pk", flat=True))
    for first in range(0, len(ids), CHUNK):
        yield list(with_revisions(Item.objects.filter(pk__in=ids[first : first + CHUNK])))


def example(item: Item, language: str) -> Example:
    assert item.annotation
    said = stored_utterance(item.annotation, language, name=item.name, speaker=item.speaker)
    return Example(said, contour(item))


def contour(item: Item) -> Contour:
    assert item.pitch
    return item.pitch.tonal_contour


def marks(item: Item) -> Floats:
    assert item.pitch
    return item.pitch.marks


def sound(item: Item) -> Sound:
    try:
        with default_storage.open(item.audio) as file:
            return read_audio(cast(BinaryIO, file), channel=item.channel)
    except FileNotFoundError:
        raise InputError(
            f"The audio of {item.name} is missing from storage; restore it from a backup."
        ) from None


def wav(item: Item) -> str | bytes:
    """A name in storage or, if the corpus has since chosen another channel, the sound itself."""
    if default_storage.exists(item.wav) or not default_storage.exists(item.audio):
        return item.wav
    return wav_bytes(sound(item))
