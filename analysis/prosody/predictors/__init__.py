"""F0 from labels and durations. Importing this loads numpy and nothing heavier."""

from collections.abc import Sequence
from typing import Any

from analysis.prosody import options
from analysis.prosody.errors import InputError
from analysis.prosody.predictors import ensemble, nucleus, penta, penta_cart, stored, tone_mean
from analysis.prosody.predictors.base import (
    Curve,
    Model,
    Node,
    Overlay,
    Plot,
    Prediction,
    Predictor,
    Table,
    Tree,
    hears_first_f0,
    overlays,
    predict_held_out,
)
from analysis.prosody.predictors.diagnostics import diagnose, diagnostic_tables
from analysis.prosody.utterance import Example

__all__ = [
    "PREDICTORS",
    "Curve",
    "Model",
    "Node",
    "Overlay",
    "Plot",
    "Prediction",
    "Predictor",
    "Table",
    "Tree",
    "diagnose",
    "diagnostic_tables",
    "hears_first_f0",
    "load_model",
    "overlays",
    "predict_held_out",
    "predictor",
    "save_model",
    "train",
]

PREDICTORS: dict[str, Predictor] = {
    each.name: each
    for each in (
        penta.PREDICTOR,
        penta_cart.PREDICTOR,
        *nucleus.PREDICTORS,
        ensemble.PREDICTOR,
        tone_mean.PREDICTOR,
    )
}

_FORMAT = "toneweb-model"
_VERSION = 1


def predictor(name: str) -> Predictor:
    if name not in PREDICTORS:
        raise InputError(f"There is no model {name!r}; choose from {', '.join(PREDICTORS)}.")
    return PREDICTORS[name]


def train(name: str, examples: Sequence[Example], /, *, seed: int = 0, **settings: Any) -> Model:
    """Train the predictor `name`. Settings that are left out have defaults."""
    chosen = predictor(name)
    return chosen.train(examples, options.parse(chosen.settings, settings), seed=seed)


def save_model(name: str, model: Model) -> dict[str, Any]:
    """The JSON of a model file, which names its predictor."""
    return {"format": _FORMAT, "version": _VERSION, "predictor": name, "model": model.to_json()}


def load_model(data: Any) -> Model:
    """The model in what `save_model` gave. Anything else raises InputError."""
    if not isinstance(data, dict) or data.get("format") != _FORMAT:
        raise InputError("This is not a toneweb model; use a file downloaded from an experiment.")
    if data.get("version") != _VERSION:
        raise InputError("This model is from a later toneweb; upgrade to read it.")
    return predictor(stored.field(data, "predictor", str)).from_json(data.get("model"))
