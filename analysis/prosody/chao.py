"""Chao's five-level numbers for measured tones, by T-values."""

import numpy as np

from analysis.prosody.contour import Floats
from analysis.prosody.tone_statistics import Codes, common, group_means, mean_contour

METHOD = (
    "Chao numbers are Shi Feng's T-values, rounded up: log F0 from 0 to 5 between the lowest and "
    "the highest point of each speaker's mean tones, from 10 to 90 % of the tone-bearing part, "
    "averaged over speakers. A turn of half a level or more gets a third digit."
)
# A tone with less than this share of the commonest one's syllables does not set the range.
_RARE = 0.05
_TURN = 0.5


def _inner(levels: Floats) -> Floats:
    """The first and last tenth follow the consonants and the neighbours more than the tone."""
    edge = round((levels.shape[1] - 1) / 10)
    return levels[:, edge : levels.shape[1] - edge]


def ranges(levels: Floats, tones: Codes, speakers: Codes) -> dict[int, tuple[float, float]]:
    """Each speaker's lowest and highest mean, if they said two or more and most of the tones."""
    usual = common(np.bincount(tones), _RARE)
    kept, width = usual[tones], len(usual)
    cells, codes = np.unique(speakers[kept].astype(np.int64) * width + tones[kept], False, True)
    means = group_means(_inner(levels)[kept], codes)[0]
    found = {}
    for speaker in np.unique(cells // max(width, 1)).tolist():
        own = means[cells // width == speaker]
        if len(own) > max(usual.sum() / 2, 1) and np.nanmax(own) > np.nanmin(own):
            found[speaker] = float(np.nanmin(own)), float(np.nanmax(own))
    return found


def t_values(levels: Floats, speakers: Codes, limits: dict[int, tuple[float, float]]) -> Floats:
    """One tone's contours as a mean from 0 to 5. NaN if none of its speakers has a range."""
    present, codes = np.unique(speakers, return_inverse=True)
    low, high = np.array([limits.get(each, (np.nan,) * 2) for each in present.tolist()]).T[
        ..., None
    ]
    return mean_contour(5 * (group_means(_inner(levels), codes)[0] - low) / (high - low))


def digits(values: Floats) -> str:
    """Such as 55, 35 or 214, from T-values. Empty without any."""
    values = values[np.isfinite(values)]
    if not len(values):
        return ""
    start, end = values[0], values[-1]
    dip, peak = min(start, end) - values.min(), values.max() - max(start, end)
    turn = [values.min() if dip > peak else values.max()] if max(dip, peak) >= _TURN else []
    return "".join(str(int(np.clip(np.ceil(each), 1, 5))) for each in (start, *turn, end))
