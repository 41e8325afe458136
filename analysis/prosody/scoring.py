"""How far a contour is from the measured one."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from analysis.prosody.contour import Contour, Floats, to_hertz
from analysis.prosody.utterance import Example


@dataclass(frozen=True)
class Score:
    """Errors over `frames` frames. A figure that is undefined is None."""

    frames: int
    rmse_st: float | None
    rmse_hz: float | None
    rmse_ln: float | None
    # Pearson's r between the contours in semitones.
    correlation: float | None


def score(predicted: Contour, example: Example) -> Score:
    """One utterance's score, on the frames that are voiced in the original and inside syllables."""
    return compare(predicted, example.contour.within(example.utterance.spans))


def syllable_scores(predicted: Contour, example: Example) -> list[Score]:
    """A score for each syllable, for errors by tone or by position."""
    scores = []
    for start, end in example.utterance.spans:
        # Only the nearby points, so that time stays linear in a long recording.
        first, last = np.searchsorted(predicted.times, [start, end])
        near = slice(max(first - 1, 0), last + 1)
        part = Contour(predicted.times[near], predicted.hertz[near])
        scores.append(compare(part, example.contour.between(start, end)))
    return scores


def compare(predicted: Contour, measured: Contour) -> Score:
    """The score on every frame of `measured`."""
    if not len(predicted) or not len(measured):
        return Score(0, None, None, None, None)
    ours, theirs = predicted.semitones_at(measured.times), measured.semitones
    semitones = _rms(ours - theirs)
    # Below a millionth of a semitone, a level contour's rounding noise would be correlated.
    varied = len(measured) > 2 and min(np.ptp(ours), np.ptp(theirs)) > 1e-6
    return Score(
        frames=len(measured),
        rmse_st=semitones,
        rmse_hz=_rms(to_hertz(ours) - measured.hertz),
        rmse_ln=semitones * float(np.log(2)) / 12,
        correlation=float(np.corrcoef(ours, theirs)[0, 1]) if varied else None,
    )


def mean_score(scores: Iterable[Score]) -> Score:
    """Each figure's mean over the utterances that have it, and the sum of their frames."""
    scores = list(scores)

    def mean(name: str) -> float | None:
        values = [value for each in scores if (value := getattr(each, name)) is not None]
        return float(np.mean(values)) if values else None

    return Score(
        sum(each.frames for each in scores),
        mean("rmse_st"),
        mean("rmse_hz"),
        mean("rmse_ln"),
        mean("correlation"),
    )


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(np.square(values))))
