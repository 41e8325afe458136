"""PENTAtrainer2 (Prom-on and Xu): a qTA target for each combination of annotation layers."""

from analysis.prosody.predictors.base import Predictor, lazy_train
from analysis.prosody.predictors.penta.model import PentaModel
from analysis.prosody.predictors.penta.settings import PentaSettings

train = lazy_train(f"{__name__}.learning")

PREDICTOR = Predictor(
    "penta",
    "PENTA",
    "A pitch target for each combination of annotation layers, learned over the whole corpus.",
    PentaSettings,
    train,
    PentaModel.from_json,
)
