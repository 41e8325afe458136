"""PENTA with CART (Pang, Wu and Cai): a qTA target for each cluster of contexts."""

from analysis.prosody.predictors.base import Predictor, lazy_train
from analysis.prosody.predictors.penta_cart.model import PentaCartModel
from analysis.prosody.predictors.penta_cart.settings import PentaCartSettings

train = lazy_train(f"{__name__}.learning")

PREDICTOR = Predictor(
    "penta-cart",
    "PENTA with CART",
    "A tree clusters syllables by context and gives each cluster a pitch target. A second tree "
    "says where F0 restarts.",
    PentaCartSettings,
    train,
    PentaCartModel.from_json,
)
