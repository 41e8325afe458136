"""The tone nucleus models of Krityakien, Hirose and Minematsu: WH, TN and MTN."""

from collections.abc import Sequence
from functools import partial

from analysis.prosody.predictors.base import Predictor, Progress, no_progress
from analysis.prosody.predictors.nucleus.model import NucleusModel
from analysis.prosody.predictors.nucleus.settings import MTN, TN, WH, Method, NucleusSettings
from analysis.prosody.utterance import Example


def train(
    method: Method,
    examples: Sequence[Example],
    settings: NucleusSettings,
    *,
    seed: int,
    progress: Progress = no_progress,
) -> NucleusModel:
    # Imported here, since it loads numba.
    from analysis.prosody.predictors.nucleus.learning import learn

    return learn(method, examples, settings, seed=seed, progress=progress)


PREDICTORS = tuple(
    Predictor(
        method.name,
        method.title,
        method.summary,
        method.settings,
        partial(train, method),
        partial(NucleusModel.from_json, method),
    )
    for method in (WH, TN, MTN)
)
