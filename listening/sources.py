"""Where stimuli come from before they are frozen."""

import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from analysis.experiments import stimuli as offered
from analysis.experiments.models import NATURAL, Experiment
from analysis.prosody import scoring
from analysis.prosody.errors import InputError
from analysis.prosody.sound import Sound
from analysis.prosody.utterance import Example
from listening.models import ListeningTest, Stimulus

USUAL_SENTENCES = 10


@dataclass(frozen=True, eq=False)
class Clip:
    """A stimulus's sound as its source has it, and the fields to copy along with it."""

    stimulus: Stimulus
    sound: Sound
    fields: dict[str, Any] = field(default_factory=dict)


def from_experiment(
    experiment: Experiment,
    systems: Sequence[str] | None,
    sentences: int | None,
    seed: int,
) -> list[Stimulus]:
    """Unsaved stimuli: natural speech and `systems`, for `sentences` or else the usual number."""
    if experiment.job and experiment.job.active:
        raise InputError("This experiment is still running; wait until its sounds are made.")
    known = offered.system_names(experiment)
    chosen = list(dict.fromkeys([NATURAL, *(known if systems is None else systems)]))
    if unknown := [name for name in chosen if name not in known]:
        raise InputError(f"There is no system “{unknown[0]}”; choose from {', '.join(known)}.")
    recordings = list(offered.playable(experiment).values_list("name", "recording"))
    if not recordings:
        raise InputError("This experiment has made no sounds; run it again or choose another.")
    if len(chosen) < 2:
        raise InputError("There is nothing to compare with natural speech; choose a model.")
    if sentences is not None and not 1 <= sentences <= len(recordings):
        raise InputError(
            f"This experiment has sound for {len(recordings)} sentences; "
            f"choose from 1 to {len(recordings)}."
        )
    drawn = random.Random(seed).sample(
        sorted(recordings), sentences or min(USUAL_SENTENCES, len(recordings))
    )
    aided = {each.name for each in experiment.systems.all() if each.hears_first_f0}
    return [
        Stimulus(
            system=system,
            utterance=name,
            source={"experiment": experiment.pk, "recording": recording},
            hears_first_f0=system in aided,
        )
        for name, recording in sorted(drawn)
        for system in chosen
    ]


def clips(test: ListeningTest) -> Iterator[Clip]:
    """Every stimulus of a draft, one at a time."""
    wanted: dict[int, dict[tuple[str, int], Stimulus]] = defaultdict(dict)
    for row in test.stimuli.all():
        wanted[row.source["experiment"]][row.system, row.source["recording"]] = row
    for pk, rows in wanted.items():
        experiment = Experiment.objects.filter(project=test.project, pk=pk).first()
        if experiment is None:
            raise InputError("The test's experiment was deleted; create a test from another.")
        systems = list(dict.fromkeys(system for system, _ in rows))
        for each in offered.stimuli(experiment, systems, {recording for _, recording in rows}):
            if stimulus := rows.get((each.system, each.recording_id)):
                yield Clip(stimulus, each.sound, _description(each))


def _description(each: offered.Stimulus) -> dict[str, Any]:
    example = Example(each.utterance, each.measured)
    whole = scoring.score(each.contour, example)
    parts = scoring.syllable_scores(each.contour, example)
    natural = each.system == NATURAL
    return {
        "language": each.utterance.language,
        "contour": each.contour.to_bytes(),
        "rmse_st": each.rmse_st,
        "rmse_hz": None if natural else whole.rmse_hz,
        "syllables": [
            {
                "start": syllable.start,
                "end": syllable.end,
                "text": syllable.text,
                "tone": syllable.tone,
                "layers": dict(syllable.layers),
                "rmse_st": None if natural else part.rmse_st,
            }
            for syllable, part in zip(each.utterance.syllables, parts, strict=True)
        ],
    }
