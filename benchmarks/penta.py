"""PENTA's training time, on generated corpora. Run as `python -m benchmarks.penta`."""

import time
from collections.abc import Sequence
from dataclasses import replace

from analysis.prosody.predictors.penta import PentaSettings, train
from analysis.prosody.utterance import Example
from tests.utterances import make_corpus


def timed(examples: Sequence[Example], settings: PentaSettings) -> None:
    began = time.process_time()
    model = train(examples, settings, seed=0)
    print(
        f"{len(examples):5} utterances  {settings.optimiser:13}  "
        f"{len(model.learning_curve) - 1:3} iterations  "
        f"{time.process_time() - began:6.2f} CPU s  RMSE {model.learning_curve[-1]:.4f} st"
    )


def main() -> None:
    settings, small = PentaSettings(), make_corpus(100, syllables=12, noise=2.0)
    # The first call pays for importing scipy.
    train(small[:2], settings, seed=0)
    timed(small, settings)
    for iterations in (25, 100):
        timed(small, replace(settings, optimiser="annealing", iterations=iterations))
    timed(make_corpus(5445, syllables=12, noise=2.0), settings)


if __name__ == "__main__":
    main()
