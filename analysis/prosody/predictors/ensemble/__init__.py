"""toneweb's own predictor: ridge regression on context, blended with boosted trees."""

from collections.abc import Sequence

from analysis.prosody.predictors.base import Predictor, Progress, no_progress
from analysis.prosody.predictors.ensemble.model import EnsembleModel, EnsembleSettings
from analysis.prosody.utterance import Example


def train(
    examples: Sequence[Example],
    settings: EnsembleSettings,
    *,
    seed: int,
    progress: Progress = no_progress,
) -> EnsembleModel:
    # Imported here, since it loads scipy and numba.
    from analysis.prosody.predictors.ensemble.learning import learn

    return learn(examples, settings, seed=seed, progress=progress)


PREDICTOR = Predictor(
    "ensemble",
    "Ensemble",
    "Ridge regression on tone and context, blended with boosted trees. The most accurate.",
    EnsembleSettings,
    train,
    EnsembleModel.from_json,
)
