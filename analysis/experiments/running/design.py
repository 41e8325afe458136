"""What an experiment is asked to do: its models and its split."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from analysis.prosody import options, splits
from analysis.prosody.errors import InputError
from analysis.prosody.predictors import predictor

DEFAULT_FOLDS = 5
MAX_FOLDS = 100
MAX_SEED = 2**31 - 1


@dataclass(frozen=True)
class Split:
    """The first that is given counts: the recordings to `test`, a `share` of them, or `folds`."""

    folds: int = DEFAULT_FOLDS
    share: float | None = None
    test: tuple[str, ...] = ()

    def __str__(self) -> str:
        if self.test:
            return "chosen test set"
        if self.share is not None:
            return f"{100 * self.share:g} % hold-out"
        return f"{self.folds}-fold cross-validation"

    @property
    def count(self) -> int:
        """How often each model is trained."""
        return 1 if self.test or self.share is not None else self.folds

    def assign(self, names: Iterable[str], seed: int) -> dict[str, int]:
        """The fold, from 1, that holds each recording out. Those that only train are absent."""
        if self.test:
            folds = splits.chosen(names, self.test)
        elif self.share is not None:
            folds = splits.hold_out(names, self.share, seed=seed)
        elif self.folds > MAX_FOLDS:
            raise InputError(f"Use at most {MAX_FOLDS} folds, not {self.folds}.")
        else:
            folds = splits.k_fold(names, self.folds, seed=seed)
        return {name: number for number, fold in enumerate(folds, 1) for name in fold.test}

    def to_json(self) -> dict[str, Any]:
        if self.test:
            return {"test": sorted(set(self.test))}
        return {"folds": self.folds} if self.share is None else {"share": self.share}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Split":
        return cls(data.get("folds", DEFAULT_FOLDS), data.get("share"), tuple(data.get("test", ())))


def full_settings(
    models: Iterable[str], settings: Mapping[str, Mapping[str, Any]]
) -> dict[str, dict[str, Any]]:
    """Each model's checked settings with the defaults filled in, since defaults may change."""
    chosen = {name: predictor(name) for name in models}
    if not chosen:
        raise InputError("Choose at least one model.")
    if stray := sorted(set(settings) - set(chosen)):
        raise InputError(f"There are settings for {stray[0]!r}; add it to the models or drop them.")
    full = {}
    for name, entry in chosen.items():
        try:
            full[name] = asdict(options.parse(entry.settings, settings.get(name, {})))
        except InputError as error:
            raise InputError(f"{name}: {error}") from error
    return full
