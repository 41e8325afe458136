"""F0's fall through the word, the phrase and the utterance.

A tree can follow a slope only in steps, and spends most of a small corpus on them. With the slope
taken out first, its questions go to the tones' contexts.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from analysis.prosody.contour import Floats
from analysis.prosody.languages.features import shares
from analysis.prosody.predictors.context_models import Seen, part_means
from analysis.prosody.utterance import Example, Utterance

WHOLES = ("word", "phrase", "utterance")
NONE = (0.0,) * len(WHOLES)


def _places(utterance: Utterance) -> Floats:
    return np.transpose([shares(utterance, "syllable", whole) for whole in WHOLES]) - 0.5


def learn_slopes(examples: Sequence[Example], seen: Seen) -> tuple[float, ...]:
    """The change in semitones over each whole, by ridge regression within each tone."""
    rows, tones = [], []
    for each in examples:
        levels, counts = part_means(each.contour, each.utterance.spans, 1)
        levels -= seen.speakers.mean(each.utterance.speaker)
        voiced = np.flatnonzero(counts)
        rows.append(np.hstack([_places(each.utterance), levels])[voiced])
        tones += [each.utterance.syllables[index].tone for index in voiced]
    table, groups = np.vstack(rows), np.unique(tones, return_inverse=True)[1]
    means = np.transpose([np.bincount(groups, column) for column in table.T])
    table -= (means / np.bincount(groups)[:, None])[groups]
    places, levels = table[:, :-1], table[:, -1]
    slopes = np.linalg.solve(places.T @ places + np.eye(len(WHOLES)), places.T @ levels)
    return tuple(slopes.round(4).tolist())


def line(utterance: Utterance, slopes: Sequence[float], times: ArrayLike) -> Floats:
    """Semitones at `times`, joining the middles of the syllables."""
    times = np.asarray(times, dtype=np.float64)
    if not utterance.syllables:
        return np.zeros_like(times)
    return np.interp(times, np.mean(utterance.spans, axis=1), _places(utterance) @ slopes)
