"""Measures of each listener's care. Results have an entry for each of `count` listeners."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from listening.stats.intervals import Codes, Floats

FEWEST_TRIALS = 10
LOW_CORRELATION = 0.25
USUAL_CORRELATION = 0.5


def never_varies(answers: ArrayLike, listeners: Codes, count: int) -> NDArray[np.bool_]:
    values = np.asarray(answers, dtype=np.float64)
    example = np.zeros(count)
    example[listeners] = values
    varies = np.bincount(listeners, values != example[listeners], count) > 0
    return ~varies & (np.bincount(listeners, minlength=count) >= FEWEST_TRIALS)


def agreement_with_others(
    scores: Floats, listeners: Codes, stimuli: Codes, systems: Codes, count: int
) -> Floats:
    """Pearson's r with the others' mean for each stimulus, or NaN.

    Where fewer than three others rated a stimulus, their mean for its system stands in.
    """
    by_stimulus, raters = _others_mean(scores, listeners, stimuli)
    by_system, system_raters = _others_mean(scores, listeners, systems)
    kept = system_raters > 0
    who = listeners[kept]
    trials = np.bincount(who, minlength=count)
    x, y = (
        each[kept] - (np.bincount(who, each[kept], count) / np.maximum(trials, 1))[who]
        for each in (scores, np.where(raters >= 3, by_stimulus, by_system))
    )
    xx, yy, xy = (np.bincount(who, each, count) for each in (x * x, y * y, x * y))
    defined = (trials >= FEWEST_TRIALS) & (xx > 1e-12) & (yy > 1e-12)
    return np.divide(xy, np.sqrt(xx * yy), out=np.full(count, np.nan), where=defined)


def out_of_line(correlations: Floats) -> NDArray[np.bool_]:
    """Where the stimuli hardly differ nobody agrees, and that is no listener's fault."""
    known = correlations[~np.isnan(correlations)]
    telling = len(known) >= 3 and bool(np.median(known) >= USUAL_CORRELATION)
    return (correlations < LOW_CORRELATION) & telling


def _others_mean(scores: Floats, listeners: Codes, groups: Codes) -> tuple[Floats, Codes]:
    """For each rating, the mean and number of other listeners' ratings in its group."""
    own = np.unique(groups * (listeners.max(initial=0) + 1) + listeners, return_inverse=True)[1]
    others = np.bincount(groups)[groups] - np.bincount(own)[own]
    total = np.bincount(groups, scores)[groups] - np.bincount(own, scores)[own]
    return total / np.maximum(others, 1), others
