"""From a task's settings and a test's stimuli to the items that listeners get. Saves nothing."""

import random
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from analysis.experiments.models import NATURAL
from analysis.prosody.errors import InputError
from listening import syllables, wording
from listening.models import Item, Kind, Purpose, Stimulus, Task
from listening.stats import design

MAX_ITEMS = 5000
MAX_CHOICES = 12
MAX_REPEATS = 20
MAX_EXTRA_TRIALS = 20
PLANTED = "planted in task"

DEFAULTS: dict[str, dict[str, Any]] = {
    Kind.MOS: {},
    Kind.CMOS: {"scale": 2, "pairs": []},
    Kind.TONE_ERROR: {"reference": True, "ask_heard": False},
    Kind.IDENTIFICATION: {"choices": [], "repeats": 1},
}

Grid = dict[tuple[str, str], Stimulus]


@dataclass
class Plan:
    """Unsaved items. An attention item's stimulus may be unsaved too."""

    systems: list[str]
    items: list[Item] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def clean_options(kind: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """A kind's options, with defaults for those not given."""
    if kind not in DEFAULTS:
        raise InputError(f"There is no kind of task “{kind}”; choose from {', '.join(DEFAULTS)}.")
    if unknown := sorted(set(given) - set(DEFAULTS[kind])):
        raise InputError(f"A {Kind(kind).label} task has no option “{unknown[0]}”; leave it out.")
    options = DEFAULTS[kind] | dict(given)
    if kind == Kind.CMOS:
        pairs = options["pairs"] = [list(pair) for pair in options["pairs"]]
        if options["scale"] not in (2, 3):
            raise InputError("A CMOS scale ends at 2 or at 3; choose one of those.")
        if not pairs or any(len(pair) != 2 or pair[0] == pair[1] for pair in pairs):
            raise InputError("A comparison needs two different systems; choose at least one pair.")
        if len({frozenset(pair) for pair in pairs}) < len(pairs):
            raise InputError("A pair is there twice; give it once, as both orders are played.")
    if kind == Kind.IDENTIFICATION:
        texts = (unicodedata.normalize("NFC", each.strip()) for each in options["choices"])
        choices = options["choices"] = list(dict.fromkeys(filter(None, texts)))
        if not 2 <= len(choices) <= MAX_CHOICES or max(map(len, choices)) > 100:
            raise InputError(f"Give 2 to {MAX_CHOICES} different choices of up to 100 characters.")
        if not 1 <= options["repeats"] <= MAX_REPEATS:
            raise InputError(f"A stimulus is played 1 to {MAX_REPEATS} times; choose within that.")
    return options


def usual_systems(kind: str, options: Mapping[str, Any], stimuli: Sequence[Stimulus]) -> list[str]:
    """What a task judges when it names no systems."""
    sentences = kind != Kind.IDENTIFICATION
    systems = dict.fromkeys(each.system for each in stimuli if not (sentences and each.step))
    if kind == Kind.TONE_ERROR and options.get("reference") and len(systems) > 1:
        systems.pop(NATURAL, None)
    return list(systems)


def plan(task: Task, stimuli: Sequence[Stimulus], seed: int) -> Plan:
    """`stimuli` are all of the test's but the planted ones. Raises InputError."""
    grid = {(each.system, each.utterance): each for each in stimuli}
    if task.kind == Kind.CMOS:
        systems = list(dict.fromkeys(name for pair in task.options["pairs"] for name in pair))
    else:
        systems = task.systems or usual_systems(task.kind, task.options, stimuli)
    known = {system for system, _ in grid}
    if not systems:
        raise InputError("The test has no sounds for this task; add some first.")
    if unknown := [name for name in systems if name not in known]:
        raise InputError(f"The test has no system “{unknown[0]}”; add it, or choose others.")
    chosen, named = set(systems), set(task.utterances)
    utterances = sorted({u for s, u in grid if s in chosen and (not named or u in named)})
    random.Random(seed).shuffle(utterances)
    made = Plan(systems)
    if task.kind == Kind.IDENTIFICATION:
        scored = _identifications(task, grid, systems, utterances)
        open_ended = [item.stimulus for item in scored if not (item.expected or item.stimulus.step)]
        if open_ended:
            made.notes.append(
                f"Sounds such as {open_ended[0].utterance} have no known right answer; "
                "to give one, put the choice in the file's name."
            )
    else:
        scored = _judgements(task, grid, made, _shared(grid, made, utterances))
    if max(task.practice_trials, task.attention_trials) > MAX_EXTRA_TRIALS:
        raise InputError(f"Give a task at most {MAX_EXTRA_TRIALS} practice or attention trials.")
    # From the end of the sequence, which also cycles through the systems.
    practice = [
        _like(scored[-1 - number % len(scored)], Purpose.PRACTICE)
        for number in range(task.practice_trials)
    ]
    made.items = scored + practice + _attention(task, grid, scored)
    for position, item in enumerate(made.items):
        item.task, item.position = task, position
    return made


def _shared(grid: Grid, made: Plan, utterances: list[str]) -> list[str]:
    """Systems can be compared only on the sentences that all of them have."""
    shared = [u for u in utterances if all((system, u) in grid for system in made.systems)]
    if not shared:
        raise InputError(
            "These systems have no sentence in common; give their files the same names, "
            "or choose other systems."
        )
    if left := len(utterances) - len(shared):
        lacking = [s for s in made.systems if any((s, u) not in grid for u in utterances)]
        made.notes.append(
            f"{left} of {len(utterances)} sentences are left out, "
            f"being missing from {', '.join(lacking)}."
        )
    return shared


def _check_size(task: Task, count: int, groups: int, noun: str = "systems") -> None:
    if count > MAX_ITEMS:
        raise InputError(
            f"A task holds at most {MAX_ITEMS} stimuli, and this has {count}; "
            "choose fewer sentences or systems."
        )
    if not count:
        raise InputError("The test has no sounds for this task; add some first.")
    if task.trials_per_listener is not None and task.trials_per_listener < groups:
        raise InputError(
            f"Each listener must hear all {groups} {noun}; give them at least {groups} trials."
        )


def _judgements(task: Task, grid: Grid, made: Plan, utterances: list[str]) -> list[Item]:
    if task.kind == Kind.CMOS:
        pairs = task.options["pairs"]
        _check_size(task, len(pairs) * len(utterances), len(pairs), "pairs")
        return [
            Item(stimulus=grid[one, u], reference=grid[other, u])
            for (one, other), u in design.latin_sequence(pairs, utterances)
        ]
    _check_size(task, len(made.systems) * len(utterances), len(made.systems))
    items = [Item(stimulus=grid[cell]) for cell in design.latin_sequence(made.systems, utterances)]
    if task.kind == Kind.MOS and NATURAL not in made.systems:
        made.notes.append("No system is named “natural”, so nothing anchors the top of the scale.")
    if task.kind == Kind.TONE_ERROR:
        for item in items:
            if not item.stimulus.syllables:
                raise InputError(
                    f"{item.stimulus.utterance} has no syllables to mark; "
                    "upload a TextGrid or text file of that name."
                )
            if task.options["reference"]:
                item.reference = grid.get((NATURAL, item.stimulus.utterance))
        first = items[0].stimulus
        texts = syllables.sentence(first.syllables, first.language)
        if syllables.language_tag(texts, first.language).endswith("Latn"):
            made.notes.append(
                f"Listeners would read “{' '.join(texts[:4])}”. To show the language's own script, "
                f"upload each sentence as text, such as {first.utterance}.txt."
            )
        if task.options["reference"] and not all(item.reference for item in items):
            made.notes.append("Where the system “natural” lacks a sentence, none is offered.")
    return items


def _identifications(
    task: Task, grid: Grid, systems: list[str], utterances: list[str]
) -> list[Item]:
    stimuli = [grid[cell] for cell in design.latin_sequence(systems, utterances) if cell in grid]
    _check_size(task, len(stimuli) * task.options["repeats"], len(systems))
    right = [_right_choice(each, task.options["choices"]) for each in stimuli]
    return [
        Item(stimulus=stimulus, expected={"choice": choice} if choice else None)
        for _ in range(task.options["repeats"])
        for stimulus, choice in zip(stimuli, right, strict=True)
    ]


def _right_choice(stimulus: Stimulus, choices: list[str]) -> str | None:
    """As given; or else the only choice that names its one syllable, its tone or its file."""
    if stimulus.intended or stimulus.step:
        intended = unicodedata.normalize("NFC", stimulus.intended.strip())
        return intended if intended in choices else None
    clues = []
    if len(stimulus.syllables) == 1:
        only, speech = stimulus.syllables[0], stimulus.language
        clues.append(_naming_tones({only["tone"]}, speech, choices))
        clues.append([c for c in choices if c in (only["text"], syllables.shown(only, speech))])
    # A number in a file's name is more often a take than a tone.
    words = {w for w in re.split(r"[\s_.-]+", stimulus.utterance.casefold()) if not w.isdigit()}
    clues.append([choice for choice in choices if choice.casefold() in words])
    tones = (syllables.spoken(stimulus.language).tone(word) for word in words if len(word) > 1)
    clues.append(_naming_tones({tone.label for tone in tones if tone}, stimulus.language, choices))
    return next((found[0] for found in clues if len(found) == 1), None)


def _naming_tones(tones: set[str], speech: str, choices: list[str]) -> list[str]:
    names = {wording.tone_name(speech, tone, page) for tone in tones for page in wording.PAGES}
    spoken = syllables.spoken(speech)
    return [each for each in choices if each in names or spoken.normalise_tone(each) in tones]


def _like(item: Item, purpose: str) -> Item:
    return Item(
        purpose=purpose, stimulus=item.stimulus, reference=item.reference, expected=item.expected
    )


def _attention(task: Task, grid: Grid, scored: list[Item]) -> list[Item]:
    count = task.attention_trials
    if not count:
        return []
    if task.kind == Kind.IDENTIFICATION:
        clear = [item for item in scored if item.expected]
        clear = [item for item in clear if item.stimulus.system == NATURAL] or clear
        if clear:
            return [_like(clear[i % len(clear)], Purpose.ATTENTION) for i in range(count)]
        raise InputError(
            "Attention trials need sounds with a right answer; put the choice in their file "
            "names, as in maa_rising.wav, or ask for no attention trials."
        )
    marking = task.kind == Kind.TONE_ERROR
    bases: dict[str, Stimulus] = {}
    for item in scored:
        name = item.stimulus.utterance
        for each in (grid.get((NATURAL, name)), item.stimulus):
            if each and (not marking or syllables.timed(each.syllables)):
                bases.setdefault(name, each)
    if len(bases) < count:
        raise InputError(
            f"Each attention trial needs a sentence of its own{' with a TextGrid' * marking}, "
            f"and this task has {len(bases)}; ask for fewer."
        )
    return [_planted(task, base, grid) for base in list(bases.values())[:count]]


def _planted(task: Task, base: Stimulus, grid: Grid) -> Item:
    spoilt = Stimulus(
        test_id=task.test_id,
        system=f"{PLANTED} {task.position + 1}",
        utterance=base.utterance,
        planted=True,
        source={"spoil": base.pk},
        duration=base.duration,
        language=base.language,
        syllables=[{**each, "rmse_st": None} for each in base.syllables],
    )
    item = Item(purpose=Purpose.ATTENTION, stimulus=spoilt)
    if task.kind == Kind.MOS:
        item.expected = {"scores": [1, 2]}
    elif task.kind == Kind.CMOS:
        item.reference = base
        item.expected = {"scores": [score for score in wording.scale(task) if score < 0]}
    elif task.options["reference"]:
        # The position to expect is known once the error has been planted.
        item.reference = grid.get((NATURAL, base.utterance))
    return item
