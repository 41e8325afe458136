"""Where stimuli come from before they are frozen."""

import random
import uuid
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from analysis.experiments.models import NATURAL, Experiment
from analysis.experiments.outputs import stimuli as offered
from analysis.experiments.running import snapshot
from analysis.prosody import scoring
from analysis.prosody.contour import Contour
from analysis.prosody.errors import InputError
from analysis.prosody.sound import Sound
from analysis.prosody.utterance import Example, Utterance
from listening.models import ListeningTest, Stimulus
from listening.syllables import with_foreign, with_script
from toneweb import storage

USUAL_SENTENCES = 10
MAX_SECONDS = 120
MAX_STIMULI = 5000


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
    among: Collection[str] = (),
) -> list[Stimulus]:
    """Unsaved stimuli: natural speech and `systems`, for `sentences` or else the usual number.

    Where the experiment has sentences named in `among`, the default is those.
    """
    if experiment.job and experiment.job.active:
        raise InputError("This experiment is still running; wait until its sounds are made.")
    known = offered.system_names(experiment)
    chosen = list(dict.fromkeys([NATURAL, *(known if systems is None else systems)]))
    if unknown := [name for name in chosen if name not in known]:
        raise InputError(f"There is no system “{unknown[0]}”; choose from {', '.join(known)}.")
    recordings = list(offered.playable(experiment).values_list("name", "recording", "duration"))
    if not recordings:
        raise InputError("This experiment has made no sounds; run it again or choose another.")
    if len(chosen) < 2:
        raise InputError("There is nothing to compare with natural speech; choose a model.")
    if sentences is not None and not 1 <= sentences <= len(recordings):
        raise InputError(
            f"This experiment has sound for {len(recordings)} sentences; "
            f"choose from 1 to {len(recordings)}."
        )
    shared = [each for each in recordings if each[0] in among and not sentences]
    drawn = shared or random.Random(seed).sample(
        sorted(recordings), sentences or min(USUAL_SENTENCES, len(recordings))
    )
    check_count(len(drawn) * len(chosen))
    said = _said(experiment, [recording for _, recording, _ in drawn])
    aided = {each.name for each in experiment.systems.all() if each.hears_first_f0}
    return [
        Stimulus(
            system=system,
            utterance=name,
            source={"experiment": experiment.pk, "recording": recording},
            duration=duration,
            **said[recording],
            hears_first_f0=system in aided,
        )
        for name, recording, duration in sorted(drawn)
        for system in chosen
    ]


def _said(experiment: Experiment, recordings: list[int]) -> dict[int, dict[str, Any]]:
    """Each recording's language and syllables."""
    items = snapshot.with_revisions(experiment.items.filter(recording__in=recordings))
    return {
        item.recording_id: description(snapshot.example(item, experiment.language).utterance)
        for item in items
    }


def clips(test: ListeningTest) -> Iterator[Clip]:
    """Every stimulus of a draft but the planted ones, one at a time."""
    from analysis.prosody.formats.audio import read_audio

    wanted: dict[int, dict[tuple[str, int], Stimulus]] = defaultdict(dict)
    for row in list(test.stimuli.filter(planted=False).defer("contour")):
        if "file" in row.source:
            yield Clip(row, read_audio(read_source(row)))
        else:
            wanted[row.source["experiment"]][row.system, row.source["recording"]] = row
    for pk, rows in wanted.items():
        experiment = Experiment.objects.filter(project=test.project, pk=pk).first()
        if experiment is None:
            raise InputError("The test's experiment was deleted; create a test from another.")
        systems = list(dict.fromkeys(system for system, _ in rows))
        for each in offered.stimuli(experiment, systems, {recording for _, recording in rows}):
            if stimulus := rows.get((each.system, each.recording_id)):
                measured = None if each.system == NATURAL else each.measured
                fields = description(each.utterance, each.contour, measured)
                fields["syllables"] = with_script(fields["syllables"], stimulus.syllables)
                yield Clip(stimulus, each.sound, fields | {"rmse_st": each.rmse_st})


def read_source(stimulus: Stimulus) -> bytes:
    try:
        return storage.read(stimulus.source["file"])
    except FileNotFoundError:
        raise InputError(
            f"The sound of {stimulus.utterance} ({stimulus.system}) is gone; add it again."
        ) from None


def store(test: ListeningTest, wav: bytes) -> dict[str, str]:
    """Keep a draft's own sound until it is published. Returns the stimulus's `source`."""
    return {"file": storage.write(f"{test.folder}/sources/{uuid.uuid4().hex}.wav", wav)}


def check_count(stimuli: int) -> None:
    if stimuli > MAX_STIMULI:
        raise InputError(
            f"A test holds at most {MAX_STIMULI} stimuli, and this has {stimuli}; "
            "choose fewer sentences or systems."
        )


def check_same_sentences(test: ListeningTest, added: Sequence[Stimulus]) -> None:
    """Systems are paired by a sentence's name, and two corpora can both have a 001."""
    natural = {each.utterance: each for each in added if each.system == NATURAL}
    rows = test.stimuli.filter(system=NATURAL).values_list("utterance", "duration", "syllables")
    for name, duration, said in rows if natural else ():
        if (new := natural.get(name)) and said and abs(new.duration - duration) > 0.05:
            tones = [[each["tone"] for each in side] for side in (said, new.syllables)]
            if tones[1] and tones[0] != tones[1]:
                raise InputError(
                    f"The test has another sentence named {name}; remove it, or make a new test."
                )


def check_length(sound: Sound) -> None:
    if sound.duration > MAX_SECONDS:
        raise InputError(f"A stimulus lasts at most {MAX_SECONDS} s; use single sentences.")


def description(
    utterance: Utterance | None, contour: Contour | None = None, measured: Contour | None = None
) -> dict[str, Any]:
    """A stimulus's fields. With `measured`, they include the errors of `contour`."""
    fields: dict[str, Any] = {} if contour is None else {"contour": contour.to_bytes()}
    errors: list[float | None] = [None] * len(utterance.syllables if utterance else ())
    if contour is not None and measured is not None:
        if utterance:
            example = Example(utterance, measured)
            whole = scoring.score(contour, example)
            errors = [part.rmse_st for part in scoring.syllable_scores(contour, example)]
        else:
            whole = scoring.compare(contour, measured)
        fields |= {"rmse_st": whole.rmse_st, "rmse_hz": whole.rmse_hz}
    if utterance:
        fields["language"] = utterance.language
        stored = {
            syllable.start: {
                "start": syllable.start,
                "end": syllable.end,
                "text": syllable.text,
                "tone": syllable.tone,
                "break_after": syllable.break_after,
                "layers": dict(syllable.layers),
                "rmse_st": error,
            }
            for syllable, error in zip(utterance.syllables, errors, strict=True)
        }
        spoken = ((each.text, stored.get(each.start)) for each in utterance.spoken)
        fields["syllables"] = with_foreign(spoken)
    return fields
