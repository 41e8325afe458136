"""An experiment's results as files."""

from collections.abc import Iterator
from typing import Any

from analysis.experiments.dashboards import reports
from analysis.experiments.models import NATURAL, Experiment, Rendition
from analysis.experiments.running import snapshot
from analysis.prosody.formats.pitch_files import pitch_tier_text
from toneweb import storage
from toneweb.responses import file_name

File = tuple[str, bytes]


def files(
    experiment: Experiment, *, audio: bool, natural: bool = False, only: str = ""
) -> Iterator[File]:
    """Each file's relative path and content, one at a time. `only` names a single system."""
    tested = experiment.items.exclude(fold=None)
    stems, lacking = _stems(list(tested.values_list("name", flat=True))), []
    systems = {each.pk: each.name for each in reports.ranked(experiment) if only in ("", each.name)}
    for items in snapshot.chunks(tested):
        made = Rendition.objects.filter(item__in=items, system__in=list(systems))
        by_item = {(each.item_id, each.system_id): each for each in made}
        for item in items:
            versions: dict[str, Any] = {name: by_item[item.pk, pk] for pk, name in systems.items()}
            if natural and only in ("", NATURAL):
                versions[NATURAL] = item.pitch
            for system, version in versions.items():
                path = f"{file_name(system)}/{stems[item.name]}"
                yield f"{path}.PitchTier", pitch_tier_text(version.contour, item.duration).encode()
                if not audio:
                    continue
                if wav := _read(snapshot.wav(item) if system == NATURAL else version.audio):
                    yield f"{path}.wav", wav
                else:
                    lacking.append(f"{path}.wav\n")
    if lacking:
        heading = "These sounds were not made, or are missing from storage:\n"
        yield "missing.txt", "".join([heading, *lacking]).encode()
    yield "utterances.csv", reports.scores_csv(experiment)
    yield "comparisons.csv", reports.comparisons_csv(experiment)
    yield "summary.csv", reports.summary_csv(experiment)


def _read(name: str | bytes) -> bytes:
    if isinstance(name, bytes):
        return name
    try:
        return storage.read(name) if name else b""
    except FileNotFoundError:
        return b""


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
