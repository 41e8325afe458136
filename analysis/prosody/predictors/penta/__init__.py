"""PENTAtrainer2 (Prom-on and Xu): a qTA target for each combination of annotation layers."""

from collections.abc import Sequence

from analysis.prosody.predictors.base import Predictor, Progress, no_progress
from analysis.prosody.predictors.penta.model import PentaModel
from analysis.prosody.predictors.penta.settings import PentaSettings
from analysis.prosody.utterance import Example


def train(
    examples: Sequence[Example],
    settings: PentaSettings,
    *,
    seed: int,
    progress: Progress = no_progress,
) -> PentaModel:
    # Imported here, since it loads scipy.
    from analysis.prosody.predictors.penta.learning import learn

    return learn(examples, settings, seed=seed, progress=progress)


PREDICTOR = Predictor(
    "penta",
    "PENTA",
    "A pitch target for each combination of annotation layers, learned over the whole corpus.",
    PentaSettings,
    train,
    PentaModel.from_json,
)
