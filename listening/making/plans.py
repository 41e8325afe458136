"""From a task's settings and a test's stimuli to the items that listeners get. Saves nothing."""

import json
import random
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from analysis.prosody import options
from analysis.prosody.errors import InputError
from listening.kinds import KINDS
from listening.kinds.shared.material import Material, again
from listening.models import Item, Purpose, Stimulus, Task

MAX_EXTRA_TRIALS = 20
DEFAULTS = {
    name: json.loads(json.dumps({x.name: x.default for x in options.describe(kind.settings)}))
    for name, kind in KINDS.items()
}


@dataclass
class Plan:
    """Unsaved items. An attention item's stimulus may be unsaved too."""

    systems: list[str]
    items: list[Item] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def clean_options(kind: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """A kind's options as they are stored, with defaults for those not given."""
    if kind not in KINDS:
        raise InputError(f"There is no kind of task “{kind}”; choose from {', '.join(KINDS)}.")
    if unknown := sorted(set(given) - set(DEFAULTS[kind])):
        raise InputError(f"A {KINDS[kind].label} task has no option “{unknown[0]}”; leave it out.")
    return json.loads(json.dumps(asdict(options.parse(KINDS[kind].settings, given))))


def plan(task: Task, stimuli: Sequence[Stimulus], seed: int) -> Plan:
    """`stimuli` are all of the test's but the planted ones. Raises InputError."""
    kind, grid = KINDS[task.kind], {(each.system, each.utterance): each for each in stimuli}
    systems = ([] if kind.paired else task.systems) or kind.usual_systems(task.options, stimuli)
    known = {system for system, _ in grid}
    if not systems:
        raise InputError("The test has no sounds for this task; add some first.")
    if unknown := [name for name in systems if name not in known]:
        raise InputError(f"The test has no system “{unknown[0]}”; add it, or choose others.")
    chosen, named = set(systems), set(task.utterances)
    utterances = sorted({u for s, u in grid if s in chosen and (not named or u in named)})
    random.Random(seed).shuffle(utterances)
    material = Material(task, grid, systems, utterances)
    scored = kind.items(material)
    if max(task.practice_trials, task.attention_trials) > MAX_EXTRA_TRIALS:
        raise InputError(f"Give a task at most {MAX_EXTRA_TRIALS} practice or attention trials.")
    # From the end of the sequence, which also cycles through the systems.
    practice = [
        again(scored[-1 - number % len(scored)], Purpose.PRACTICE)
        for number in range(task.practice_trials)
    ]
    items = scored + practice + (kind.attention(material, scored) if task.attention_trials else [])
    for position, item in enumerate(items):
        item.task, item.position = task, position
    return Plan(systems, items, material.notes)
