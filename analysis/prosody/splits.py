"""Which utterances train a model and which test it.

A split depends only on the names, its size and the seed: not on their order, nor on the version
of any library.
"""

import hashlib
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from analysis.prosody.errors import InputError


@dataclass(frozen=True)
class Fold:
    """Utterance names, sorted."""

    train: tuple[str, ...]
    test: tuple[str, ...]


def k_fold(names: Iterable[str], folds: int, *, seed: int) -> list[Fold]:
    """Each utterance is tested once, and the folds' sizes differ by one at most."""
    order = _shuffled(names, seed)
    if folds < 2:
        raise InputError(f"Cross-validation needs at least 2 folds, not {folds}.")
    if folds > len(order):
        raise InputError(
            f"{len(order)} utterances cannot fill {folds} folds; use {len(order)} folds or fewer."
        )
    return [_fold(order, order[index::folds]) for index in range(folds)]


def hold_out(names: Iterable[str], share: float, *, seed: int) -> list[Fold]:
    """One fold that tests a random share of the utterances, with at least one on each side."""
    order = _shuffled(names, seed)
    if not 0 < share < 1:
        raise InputError(f"The held-out share must be between 0 and 1, such as 0.2, not {share:g}.")
    return [_fold(order, order[: min(max(round(share * len(order)), 1), len(order) - 1)])]


def chosen(names: Iterable[str], test: Iterable[str]) -> list[Fold]:
    """One fold that tests the named utterances."""
    order, test = _shuffled(names, 0), set(test)
    if unknown := sorted(test.difference(order)):
        raise InputError(f"The corpus has no utterance {unknown[0]!r}; take it off the test set.")
    if not 0 < len(test) < len(order):
        raise InputError(
            "Choose at least one utterance to test and leave at least one to train on."
        )
    return [_fold(order, test)]


def _shuffled(names: Iterable[str], seed: int) -> list[str]:
    counts = Counter(iter(names))
    if twice := sorted(name for name, count in counts.items() if count > 1):
        raise InputError(f"Two utterances are named {twice[0]!r}; rename one.")
    if len(counts) < 2:
        raise InputError("An experiment needs at least 2 annotated recordings; add more.")
    return sorted(counts, key=lambda name: hashlib.sha256(f"{seed}:{name}".encode()).digest())


def _fold(names: Iterable[str], test: Iterable[str]) -> Fold:
    test = set(test)
    return Fold(tuple(sorted(set(names) - test)), tuple(sorted(test)))
