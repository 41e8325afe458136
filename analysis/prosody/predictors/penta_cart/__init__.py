"""PENTA with CART (Pang, Wu and Cai): a qTA target for each cluster of contexts."""

from collections.abc import Sequence

from analysis.prosody.predictors.base import Predictor, Progress, no_progress
from analysis.prosody.predictors.penta_cart.model import PentaCartModel
from analysis.prosody.predictors.penta_cart.settings import PentaCartSettings
from analysis.prosody.utterance import Example


def train(
    examples: Sequence[Example],
    settings: PentaCartSettings,
    *,
    seed: int,
    progress: Progress = no_progress,
) -> PentaCartModel:
    # Imported here, since it loads scipy and numba.
    from analysis.prosody.predictors.penta_cart.learning import learn

    return learn(examples, settings, seed=seed, progress=progress)


PREDICTOR = Predictor(
    "penta-cart",
    "PENTA with CART",
    "A tree clusters syllables by context and gives each cluster a pitch target. A second tree "
    "says where F0 restarts.",
    PentaCartSettings,
    train,
    PentaCartModel.from_json,
)
