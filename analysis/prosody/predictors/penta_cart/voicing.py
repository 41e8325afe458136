"""Where F0 is broken, as far as labels can tell."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from analysis.prosody.contour import Contour, Floats
from analysis.prosody.contours import qta
from analysis.prosody.languages import profile
from analysis.prosody.languages.base import VOICELESS
from analysis.prosody.predictors.context_models import filled, main_stretch, part_means
from analysis.prosody.utterance import Example, Utterance

MAX_DELAY = 0.7
_LEVELS = {"word": 1, "phrase": 2}


def onset_classes(utterance: Utterance) -> list[str]:
    spoken = profile(utterance.language)
    return [spoken.onset_class(syllable.onset) for syllable in utterance.syllables]


def discontinuities(utterance: Utterance, boundary: str) -> NDArray[np.bool_]:
    """True where a syllable follows a pause or a boundary, or has a voiceless onset."""
    restart = qta.restarts(utterance.spans)
    restart |= np.array([each in VOICELESS for each in onset_classes(utterance)], dtype=bool)
    breaks = np.array([syllable.break_after for syllable in utterance.syllables[:-1]])
    restart[1:] |= breaks >= _LEVELS[boundary]
    return restart


def learn_delays(examples: Sequence[Example]) -> dict[str, float]:
    """For each voiceless class of onset, the median share of the syllable before voicing."""
    shares: dict[str, list[float]] = defaultdict(list)
    for each in examples:
        for syllable, kind in zip(
            each.utterance.syllables, onset_classes(each.utterance), strict=True
        ):
            if kind in VOICELESS:
                voiced = main_stretch(each.contour, syllable.start, syllable.end)
                shares[kind].extend((voiced.times[:1] - syllable.start) / syllable.duration)
    return {
        kind: round(min(float(np.median(own)), MAX_DELAY), 4)
        for kind, own in sorted(shares.items())
        if own
    }


def voiced_spans(utterance: Utterance, delays: Mapping[str, float]) -> list[tuple[float, float]]:
    return [
        (syllable.start + delays.get(kind, 0.0) * syllable.duration, syllable.end)
        for syllable, kind in zip(utterance.syllables, onset_classes(utterance), strict=True)
    ]


def starting_f0(contour: Contour, spans: Sequence[tuple[float, float]]) -> Floats:
    """Semitones over the first fifth of each voiced span, or as near as it is voiced; else NaN.

    The very first frames are jitter from the consonant, which the paper smoothed away.
    """
    levels, counts = part_means(contour, spans, 10)
    return np.where(counts.any(axis=1), filled(levels, counts)[:, :2].mean(axis=1), np.nan)
