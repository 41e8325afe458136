"""toneweb's own predictor: ridge regression on context, blended with boosted trees."""

from analysis.prosody.predictors.base import Predictor, lazy_train
from analysis.prosody.predictors.ensemble.model import EnsembleModel, EnsembleSettings

train = lazy_train(f"{__name__}.learning")

PREDICTOR = Predictor(
    "ensemble",
    "Ensemble",
    "Ridge regression on tone and context, blended with boosted trees. The most accurate.",
    EnsembleSettings,
    train,
    EnsembleModel.from_json,
)
