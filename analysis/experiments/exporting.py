"""An experiment's results as files."""

from collections.abc import Iterator

from analysis.experiments import reports
from analysis.experiments.models import Experiment
from analysis.prosody.formats.pitch_files import pitch_tier_text
from toneweb import storage
from toneweb.responses import file_name


def files(experiment: Experiment, *, audio: bool) -> Iterator[tuple[str, bytes]]:
    """Each file's relative path and content, one at a time, for a folder or an archive."""
    stems = _stems(list(experiment.items.exclude(fold=None).values_list("name", flat=True)))
    for system in reports.ranked(experiment):
        for rendition in system.renditions.select_related("item").iterator(100):
            item = rendition.item
            path = f"{file_name(system.name)}/{stems[item.name]}"
            yield f"{path}.PitchTier", pitch_tier_text(rendition.contour, item.duration).encode()
            if audio and rendition.audio:
                yield f"{path}.wav", storage.read(rendition.audio)
    yield "utterances.csv", reports.scores_csv(experiment)
    yield "summary.csv", reports.summary_csv(experiment)


def _stems(names: list[str]) -> dict[str, str]:
    """A stem for each name, distinct even on a disk that ignores letter case."""
    stems, taken = {}, set()
    # Names that need no change choose first.
    for name in sorted(names, key=lambda name: (file_name(name) != name, name)):
        stem, number = file_name(name), 1
        while stem.casefold() in taken:
            number += 1
            stem = f"{file_name(name)}-{number}"
        taken.add(stem.casefold())
        stems[name] = stem
    return stems
