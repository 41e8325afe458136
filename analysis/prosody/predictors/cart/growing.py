"""Growing trees from the contexts of syllables."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.prosody.contour import Floats
from analysis.prosody.languages.features import Context
from analysis.prosody.predictors.cart import loop
from analysis.prosody.predictors.cart.loop import Codes, Integers
from analysis.prosody.predictors.cart.nodes import MAX_DEPTH, Cart, Leaf, Question

# The code of categories too rare to be asked about.
_RARE = 255
_THRESHOLDS = 24
VALIDATION_SHARE = 0.3
# Features are chosen on at most this many syllables, which keeps a large corpus quick.
_SELECTION_ROWS = 6000

Columns = Mapping[str, Sequence[Any]]


def columns_of(contexts: Iterable[Context], names: Iterable[str]) -> dict[str, list[Any]]:
    """Each feature's values. Lists take a tenth of the memory of the contexts."""
    columns: dict[str, list[Any]] = {name: [] for name in names}
    for context in contexts:
        for name, column in columns.items():
            column.append(context[name])
    return columns


@dataclass(frozen=True, eq=False)
class Design:
    """A row per syllable and a column per feature. Code i stands for `tests[column][i]`."""

    names: tuple[str, ...]
    tests: tuple[Sequence[str | float], ...]
    categorical: NDArray[np.bool_]
    codes: Codes

    @classmethod
    def of(cls, columns: Columns) -> "Design":
        tests, codes = zip(*map(_coded, columns.values()), strict=True)
        categorical = np.array([isinstance(column[0], str) for column in columns.values()])
        return cls(tuple(columns), tests, categorical, np.column_stack(codes))

    def numbers(self, names: Iterable[str]) -> Integers:
        return np.array([self.names.index(name) for name in names], dtype=np.int64)


def _coded(column: Sequence[Any]) -> tuple[list[Any], Codes]:
    if isinstance(column[0], str):
        tests = sorted(value for value, _ in Counter(column).most_common(_RARE))
        codes = {value: code for code, value in enumerate(tests)}
        return tests, np.array([codes.get(value, _RARE) for value in column], dtype=np.uint8)
    cuts = np.unique(column)
    if len(cuts) > _THRESHOLDS:
        cuts = np.quantile(column, np.linspace(0, 1, _THRESHOLDS + 1)[1:-1], method="lower")
    # Rounded up, so that a question reads well and a value stays on its side.
    cuts = np.unique(np.ceil(np.round(cuts * 1000, 6)) / 1000)
    return cuts.tolist(), np.searchsorted(cuts, column).astype(np.uint8)


@dataclass(frozen=True, eq=False)
class Grown:
    design: Design
    nodes: Integers
    values: Floats

    def leaves(self, rows: Integers) -> Integers:
        return loop.leaves(self.design.codes, self.design.categorical, self.nodes, rows)

    def predict(self, rows: Integers) -> Floats:
        return self.values[self.leaves(rows)]

    def with_values(self, values: Floats) -> "Grown":
        """The same questions, with another row of values for each node."""
        return replace(self, values=values)

    def cart(self, *, decimals: int = 4) -> Cart:
        nodes, values = self.nodes.tolist(), self.values.round(decimals).tolist()

        def build(number: int) -> Cart:
            feature, code, yes, count = nodes[number][:4]
            if feature < 0:
                return Leaf(count, tuple(values[number]))
            name, test = self.design.names[feature], self.design.tests[feature][code]
            return Question(name, test, build(yes), build(yes + 1))

        return build(0)


@dataclass(frozen=True, eq=False)
class Grower:
    """Trees that lessen the weighted squared error of `targets`, which has a row per syllable.

    With a column per class, holding 0 or 1, that error is the Gini impurity.
    """

    design: Design
    targets: Floats
    # The fewest syllables in a leaf.
    least: int
    shrinkage: float
    weights: Floats | None = None
    depth: int = MAX_DEPTH

    @cached_property
    def _arrays(self) -> tuple[Floats, Floats]:
        weights = np.ones_like(self.targets) if self.weights is None else self.weights
        return np.ascontiguousarray(self.targets, np.float64), np.ascontiguousarray(weights)

    def grow(self, rows: Integers, features: Integers) -> Grown:
        coded = (self.design.codes, self.design.categorical, features, rows)
        (targets, weights), limits = self._arrays, (self.least, self.depth, float(self.shrinkage))
        return Grown(self.design, *loop.grow(*coded, targets, weights, *limits))

    def stepwise(
        self,
        rows: Integers,
        features: Integers,
        random: np.random.Generator,
        *,
        refit: bool,
        pause: Callable[[], object] = lambda: None,
    ) -> Grown:
        """Add the feature that most lessens the error on a validation set, while one does.

        The tree is grown without the validation set, unless `refit`.
        """
        rows = random.permutation(rows)
        validation, building = np.split(rows, [int(VALIDATION_SHARE * len(rows))])
        trial = building[:_SELECTION_ROWS]
        targets, weights = (each[validation[:_SELECTION_ROWS]] for each in self._arrays)

        def error(chosen: list[int]) -> float:
            grown = self.grow(trial, np.array(chosen, dtype=np.int64))
            misses = grown.predict(validation[:_SELECTION_ROWS]) - targets
            return float(np.vdot(weights * misses, misses))

        chosen: list[int] = []
        least, left = error(chosen), features.tolist()
        while left:
            pause()
            found, feature = min((error([*chosen, each]), each) for each in left)
            if found >= least * (1 - 1e-3):
                break
            least = found
            chosen.append(feature)
            left.remove(feature)
        return self.grow(rows if refit else building, np.array(chosen, dtype=np.int64))
