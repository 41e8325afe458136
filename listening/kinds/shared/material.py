"""The sounds that a task draws on, and the usual ways to make items of them."""

from collections.abc import Callable
from dataclasses import dataclass, field

from analysis.experiments.models import NATURAL
from analysis.prosody.errors import InputError
from listening.models import Item, Purpose, Stimulus, Task
from listening.stats import design

MAX_ITEMS = 5000
PLANTED = "planted in task"

Grid = dict[tuple[str, str], Stimulus]


@dataclass
class Material:
    """`grid` has all of the test's sounds, by system and utterance. `notes` are for its owner."""

    task: Task
    grid: Grid
    systems: list[str]
    utterances: list[str]
    notes: list[str] = field(default_factory=list)

    def shared(self) -> list[str]:
        """Systems can be compared only on the sentences that all of them have."""
        shared = [u for u in self.utterances if all((s, u) in self.grid for s in self.systems)]
        if not shared:
            raise InputError(
                "These systems have no sentence in common; give their files the same names, "
                "or choose other systems."
            )
        if left := len(self.utterances) - len(shared):
            lacking = [
                s for s in self.systems if any((s, u) not in self.grid for u in self.utterances)
            ]
            self.notes.append(
                f"{left} of {len(self.utterances)} sentences are left out, "
                f"being missing from {', '.join(lacking)}."
            )
        return shared

    def check_size(self, count: int, groups: int, noun: str = "systems") -> None:
        if count > MAX_ITEMS:
            raise InputError(
                f"A task holds at most {MAX_ITEMS} stimuli, and this has {count}; "
                "choose fewer sentences or systems."
            )
        if not count:
            raise InputError("The test has no sounds for this task; add some first.")
        if self.task.trials_per_listener is not None and self.task.trials_per_listener < groups:
            raise InputError(
                f"Each listener must hear all {groups} {noun}; give them at least {groups} trials."
            )

    def each_sound(self) -> list[Item]:
        systems, shared = self.systems, self.shared()
        self.check_size(len(systems) * len(shared), len(systems))
        return [Item(stimulus=self.grid[cell]) for cell in design.latin_sequence(systems, shared)]

    def planted(
        self, scored: list[Item], suits: Callable[[Stimulus], bool] = bool, need: str = ""
    ) -> list[Item]:
        """Attention items. Each is to be made wrong from its `reference`, natural if possible."""
        bases: dict[str, Stimulus] = {}
        for item in scored:
            name = item.stimulus.utterance
            for each in (self.grid.get((NATURAL, name)), item.stimulus):
                if each and suits(each):
                    bases.setdefault(name, each)
        if len(bases) < self.task.attention_trials:
            raise InputError(
                f"Each attention trial needs a sentence of its own{need}, "
                f"and this task has {len(bases)}; ask for fewer."
            )
        return [
            Item(purpose=Purpose.ATTENTION, stimulus=self._copy(base), reference=base)
            for base in list(bases.values())[: self.task.attention_trials]
        ]

    def _copy(self, base: Stimulus) -> Stimulus:
        return Stimulus(
            test_id=self.task.test_id,
            system=f"{PLANTED} {self.task.position + 1}",
            utterance=base.utterance,
            planted=True,
            source={"spoil": base.pk},
            duration=base.duration,
            language=base.language,
            syllables=[{**each, "rmse_st": None} for each in base.syllables],
        )


def again(item: Item, purpose: str) -> Item:
    return Item(
        purpose=purpose, stimulus=item.stimulus, reference=item.reference, expected=item.expected
    )
