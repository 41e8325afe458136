"""The base of the kinds that compare two systems' versions of a sentence."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from django import forms

from analysis.experiments.models import NATURAL
from analysis.prosody.errors import InputError
from analysis.prosody.options import option
from listening.kinds.shared.kind import Given, TaskKind
from listening.kinds.shared.material import Material
from listening.models import Item, Stimulus, Task, Trial
from listening.stats import design


@dataclass(frozen=True)
class PairOptions:
    pairs: tuple[tuple[str, ...], ...] = option(
        (), "Pairs", "Each a system and its reference.", layout="pairs"
    )

    def __post_init__(self) -> None:
        if not self.pairs or any(len(pair) != 2 or pair[0] == pair[1] for pair in self.pairs):
            raise InputError("A comparison needs two different systems; choose at least one pair.")
        if len({frozenset(pair) for pair in self.pairs}) < len(self.pairs):
            raise InputError("A pair is there twice; give it once, as both orders are played.")


class Paired(TaskKind):
    """Its options extend `PairOptions`. Each pair is played in both orders, equally often."""

    settings: type = PairOptions
    paired = True
    plays = 2.0

    def form_fields(self, task: Task, stimuli: Sequence[Stimulus]) -> dict[str, forms.Field]:
        """The chosen pairs and then all others, with natural speech as a reference."""
        chosen = task.options.get("pairs", [])
        systems = sorted(super().usual_systems({}, stimuli), key=lambda name: name == NATURAL)
        others = map(list, combinations(systems, 2))
        offered = chosen + [x for x in others if x not in chosen and x[::-1] not in chosen]
        pairs = forms.TypedMultipleChoiceField(
            choices=[(index, " against ".join(pair)) for index, pair in enumerate(offered)],
            coerce=lambda index: offered[int(index)],
            initial=list(range(len(chosen) or 1)),
            widget=forms.CheckboxSelectMultiple,
            help_text="Each pair is played in both orders, equally often.",
        )
        return {"pairs": pairs}

    def usual_systems(self, options: Given, stimuli: Sequence[Stimulus]) -> list[str]:
        named = dict.fromkeys(name for pair in options.get("pairs", ()) for name in pair)
        return list(named) or super().usual_systems(options, stimuli)

    def items(self, material: Material) -> list[Item]:
        pairs, shared = material.task.options["pairs"], material.shared()
        material.check_size(len(pairs) * len(shared), len(pairs), "pairs")
        return [
            Item(stimulus=material.grid[one, u], reference=material.grid[other, u])
            for (one, other), u in design.latin_sequence(pairs, shared)
        ]

    def outline(self, task: Task) -> dict[str, Any]:
        return {"judged": "; ".join(map(" against ".join, task.options["pairs"]))}

    def sounds(self, trial: Trial) -> list[tuple[Stimulus, bool]]:
        pair = [(each, True) for each in (trial.item.stimulus, trial.item.reference) if each]
        return pair[::-1] if trial.swapped else pair
