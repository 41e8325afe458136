"""An experiment's sounds, for listening tests."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from django.db.models import Exists, OuterRef, QuerySet

from analysis.experiments.models import NATURAL, Experiment, Item, Rendition
from analysis.experiments.running import snapshot
from analysis.prosody.contour import Contour
from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import read_audio
from analysis.prosody.sound import Sound
from analysis.prosody.utterance import Utterance
from toneweb import storage

__all__ = ["NATURAL", "Stimulus", "playable", "stimuli", "system_names"]


@dataclass(frozen=True, eq=False)
class Stimulus:
    """For `natural`, `contour` is the measured one and there is no RMSE."""

    system: str
    recording_id: int
    name: str
    speaker: str
    sound: Sound
    utterance: Utterance
    contour: Contour
    measured: Contour
    rmse_st: float | None


def system_names(experiment: Experiment) -> list[str]:
    """`natural`, then the models that did not fail."""
    return [NATURAL, *experiment.systems.filter(error="").values_list("name", flat=True)]


def playable(experiment: Experiment) -> QuerySet[Item]:
    """The held-out recordings that have sound for every system so far."""
    if not experiment.scored:
        return experiment.items.none()
    silent = Rendition.objects.filter(item=OuterRef("pk"), audio="")
    return experiment.items.exclude(fold=None).filter(~Exists(silent))


def stimuli(
    experiment: Experiment, systems: Sequence[str], recordings: Iterable[int] | None = None
) -> Iterator[Stimulus]:
    """Each system's version of each recording, by default of all that are playable."""
    known = system_names(experiment)
    if unknown := [name for name in systems if name not in known]:
        raise InputError(f"There is no system {unknown[0]!r}; choose from {', '.join(known)}.")
    items = dict(playable(experiment).values_list("recording", "pk"))
    wanted = set(items if recordings is None else recordings)
    if lacking := sorted(wanted - set(items)):
        raise InputError(f"Recording {lacking[0]} has no sound in this experiment; leave it out.")
    for pk in (pk for recording, pk in items.items() if recording in wanted):
        item = snapshot.with_revisions(Item.objects.all()).get(pk=pk)
        example = snapshot.example(item, experiment.language)
        made = {each.system.name: each for each in item.renditions.select_related("system")}
        for system in systems:
            rendition = None if system == NATURAL else made[system]
            yield Stimulus(
                system=system,
                recording_id=item.recording_id,
                name=item.name,
                speaker=item.speaker,
                sound=read_audio(storage.read(rendition.audio))
                if rendition
                else snapshot.sound(item),
                utterance=example.utterance,
                contour=rendition.contour if rendition else example.contour,
                measured=example.contour,
                rmse_st=rendition.rmse_st if rendition else None,
            )
