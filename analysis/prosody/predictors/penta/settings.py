"""What a user can set about PENTA."""

from dataclasses import dataclass

from analysis.prosody.errors import InputError
from analysis.prosody.options import option

MAX_LAYERS = 8


@dataclass(frozen=True)
class PentaSettings:
    layers: tuple[str, ...] = option(
        ("tone", "syllable_in_phrase"),
        "Layers",
        "Tiers, or context features such as previous_tone, with the most important first. "
        "A combination that training lacks drops layers from the end.",
    )
    optimiser: str = option(
        "least-squares",
        "Optimiser",
        "Annealing is the published method. Least squares is much faster.",
        choices=("least-squares", "annealing"),
    )
    speakers: str = option(
        "pooled",
        "Speakers",
        "One set of targets from all speakers' recordings, a set for each speaker, or the mean "
        "of those sets.",
        choices=("pooled", "separate", "averaged"),
    )
    reference: str = option(
        "speaker-mean",
        "Heights are relative to",
        "With first-f0 the model is given the first F0 of each held-out recording.",
        choices=("speaker-mean", "first-f0"),
    )
    start: str = option(
        "learned",
        "An utterance starts from",
        "With first-f0 the model is given the first F0 of each held-out recording.",
        choices=("learned", "first-f0"),
    )
    shrinkage: float = option(
        1.0,
        "Shrinkage",
        "How strongly a rare combination is drawn to the target with one layer fewer. "
        "The published method has 0.",
        minimum=0,
        maximum=1000,
    )
    iterations: int = option(
        100,
        "Annealing iterations",
        "For each layer. An iteration tries one change to every parameter.",
        minimum=10,
        maximum=10_000,
    )

    def __post_init__(self) -> None:
        if not 1 <= len(self.layers) <= MAX_LAYERS:
            raise InputError(f"Name 1 to {MAX_LAYERS} layers, such as tone.")
        if len({layer.casefold() for layer in self.layers}) < len(self.layers):
            raise InputError("A layer is named twice; name each once.")

    @property
    def hears_first_f0(self) -> bool:
        return "first-f0" in (self.reference, self.start)
