"""The protocol that every predictor follows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Protocol, runtime_checkable

import numpy as np

from analysis.prosody.contour import Contour
from analysis.prosody.errors import InputError
from analysis.prosody.utterance import Example, Utterance


@dataclass(frozen=True)
class Prediction:
    # A point each 5 ms over the syllables.
    contour: Contour
    # A sentence for each back-off.
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Table:
    """Something that a model learned, to show or to export."""

    name: str
    title: str
    columns: tuple[str, ...]
    rows: tuple[tuple[str | float | None, ...], ...]
    note: str = ""


@dataclass(frozen=True)
class Curve:
    label: str
    x: tuple[float, ...]
    y: tuple[float, ...]
    # The tone whose colour the curve takes, if it belongs to one.
    tone: str | None = None


@dataclass(frozen=True)
class Plot:
    """Curves on shared axes, whose titles give their units."""

    name: str
    title: str
    x_title: str
    y_title: str
    curves: tuple[Curve, ...]
    note: str = ""
    # Plots with the same group are small multiples under that heading, such as one per tone.
    group: str = ""


@dataclass(frozen=True)
class Node:
    """A question with both its branches, or a leaf's answer with neither."""

    text: str
    # How many training syllables came this way.
    count: int
    yes: "Node | None" = None
    no: "Node | None" = None


@dataclass(frozen=True)
class Tree:
    name: str
    title: str
    root: Node
    note: str = ""
    group: str = ""

    def table(self) -> Table:
        """A row for each leaf, to export."""
        rows, paths = [], [(self.root, "")]
        while paths:
            node, path = paths.pop()
            if node.yes is None or node.no is None:
                rows.append((path.strip() or "(all)", node.text, node.count))
            else:
                paths += [(node.no, f"{path}{node.text} No. ")]
                paths += [(node.yes, f"{path}{node.text} Yes. ")]
        return Table(self.name, self.title, ("questions", "answer", "n"), tuple(rows), self.note)


@dataclass(frozen=True)
class Overlay:
    """Stretches of F0 to draw over one recording's contour, such as its tone nuclei."""

    name: str
    title: str
    pieces: tuple[Contour, ...]


@dataclass(frozen=True)
class Estimate:
    """A parameter of one held-out syllable, as predicted and as measured."""

    # The name and the title of the table that reports it.
    table: tuple[str, str]
    # With its unit.
    parameter: str
    tone: str
    predicted: float
    measured: float
    # A class is right or wrong, and is reported as a percentage.
    categorical: bool = False


class Model(Protocol):
    @property
    def notes(self) -> tuple[str, ...]:
        """A sentence for each thing that training had to do without."""

    def predict(self, utterance: Utterance) -> Prediction: ...

    def tables(self) -> list[Table]: ...

    def plots(self) -> list[Plot]: ...

    def trees(self) -> list[Tree]: ...

    def to_json(self) -> dict[str, Any]: ...


@runtime_checkable
class Anchored(Protocol):
    """A model that can be set to start from a recording's own first F0."""

    def predict_from(self, utterance: Utterance, first_f0: float) -> Prediction:
        """`first_f0` is in semitones re 100 Hz, and is ignored unless the settings ask for it."""


@runtime_checkable
class Diagnosed(Protocol):
    """A model whose inner parameters can be measured on a recording too."""

    def estimates(self, example: Example) -> list[Estimate]: ...


@runtime_checkable
class Overlaid(Protocol):
    def overlays(self, example: Example) -> list[Overlay]: ...


# Called often with the work done and the work in all. To cancel training, raise from it.
Progress = Callable[[int, int], object]


def no_progress(done: int, total: int) -> None:
    pass


class Train(Protocol):
    def __call__(
        self, examples: Sequence[Example], settings: Any, *, seed: int, progress: Progress = ...
    ) -> Model: ...


def lazy_train(module: str) -> Train:
    """The function `learn` of a module that loads scipy or numba, imported on the first call."""

    def train(
        examples: Sequence[Example], settings: Any, *, seed: int, progress: Progress = no_progress
    ) -> Model:
        return import_module(module).learn(examples, settings, seed=seed, progress=progress)

    return train


@dataclass(frozen=True)
class Predictor:
    """A registry entry. Its module imports scipy, sklearn and numba only inside functions."""

    name: str
    title: str
    summary: str
    # A frozen dataclass of `options.option` fields.
    settings: type[Any]
    train: Train
    # The inverse of `Model.to_json`. It raises InputError on anything else.
    from_json: Callable[[Any], Model]


def hears_first_f0(settings: Any) -> bool:
    """Whether these settings give a model the held-out recording's first F0. Pages must say so."""
    return bool(getattr(settings, "hears_first_f0", False))


def first_f0(example: Example) -> float | None:
    """The first voiced frame inside a syllable, in semitones."""
    voiced = example.contour.within(example.utterance.spans)
    return float(voiced.semitones[0]) if len(voiced) else None


def predict_held_out(model: Model, example: Example) -> Prediction:
    """`model.predict`, but for a model that was set to start from the recording's first F0."""
    if isinstance(model, Anchored) and (first := first_f0(example)) is not None:
        return model.predict_from(example.utterance, first)
    return model.predict(example.utterance)


def overlays(model: Model, example: Example) -> list[Overlay]:
    """What the model sees in one recording. Most models have nothing to show."""
    return model.overlays(example) if isinstance(model, Overlaid) else []


def voiced_examples(examples: Sequence[Example]) -> list[Example]:
    """The examples that can be learned from, cut to their syllables and sorted by name."""
    cut = (Example(each.utterance, each.contour.within(each.utterance.spans)) for each in examples)
    usable = [each for each in cut if len(each.contour)]
    if not usable:
        raise InputError(
            "No training syllable has a voiced frame; check the syllable tier and the pitch range."
        )
    return sorted(usable, key=lambda each: (each.utterance.name, each.utterance.speaker))


def unvoiced_notes(examples: Sequence[Example]) -> tuple[str, ...]:
    """A note that names the training syllables that have no voiced frame, if there are any."""
    silent = sorted(
        (each.utterance.name, syllable.start, syllable.text)
        for each in examples
        for syllable, (first, last) in zip(
            each.utterance.syllables,
            np.searchsorted(each.contour.times, each.utterance.spans).tolist(),
            strict=True,
        )
        if first == last
    )
    if not silent:
        return ()
    named = ", ".join(f"{text} at {start:.2f} s in {name}" for name, start, text in silent[:3])
    more = f" and {len(silent) - 3} more" if len(silent) > 3 else ""
    return (f"Training syllables with no voiced frame gave no F0 to learn from: {named}{more}.",)
