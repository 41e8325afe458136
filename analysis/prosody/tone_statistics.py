"""Means, intervals and outliers of contours: a row for each, with NaN where a point has no F0."""

import numpy as np
from numpy.typing import NDArray

from analysis.prosody.contour import Floats
from analysis.prosody.statistics import LEVEL

Codes = NDArray[np.integer]

# An outlier is judged among at least this many, and lies at least this many semitones away.
FEWEST_PEERS = 8
LEAST_DISTANCE = 2.0


def group_means(levels: Floats, codes: Codes) -> tuple[Floats, Floats]:
    """Each group's mean contour, and how many values each of its points rests on."""
    sizes, points = np.bincount(codes), levels.shape[1]
    cells = (codes.astype(np.intp)[:, None] * points + np.arange(points)).ravel()
    values, missing = _zeroed(levels)
    sums = np.bincount(cells, values.ravel(), len(sizes) * points).reshape(-1, points)
    lacking = np.bincount(cells[missing.ravel()], minlength=sums.size).reshape(sums.shape)
    counts = (sizes[:, None] - lacking).astype(np.float64)
    return _ratio(sums, counts), counts


def mean_contour(levels: Floats) -> Floats:
    return _ratio(*_totals(levels))


def deviation(levels: Floats) -> Floats:
    """The standard deviation at each point."""
    squares, counts = _totals(np.square(levels - mean_contour(levels)))
    return np.sqrt(_ratio(squares, counts - 1))


def common(sizes: NDArray[np.integer], share: float = 0.25) -> NDArray[np.bool_]:
    """Which tones have at least `share` of the commonest one's syllables."""
    return (sizes > 0) & (sizes >= share * sizes.max(initial=0))


def norm_rows(toned: NDArray[np.bool_], speakers: Codes) -> NDArray[np.bool_]:
    """The rows that a speaker's mean rests on: those with a tone, or all if none has one."""
    return toned | (np.bincount(speakers, toned)[speakers] == 0)


def unbalanced(
    tones: Codes, speakers: Codes, toned: NDArray[np.bool_], expected: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """For each row, whether its speaker's mean cannot be compared with other speakers'.

    That speaker lacks a tone that is `expected`, by its code, or has no tones and few syllables.
    """
    sizes, width = np.bincount(speakers), max(len(expected), 1)
    pairs = np.unique((speakers.astype(np.int64) * width + tones)[expected[tones]])
    lacking = np.bincount(pairs // width, minlength=len(sizes)) < expected.sum()
    return np.where(np.bincount(speakers, toned) > 0, lacking, sizes < FEWEST_PEERS)[speakers]


def by_speaker(
    levels: Floats, speakers: Codes, used: NDArray[np.bool_], *, z_score: bool = False
) -> Floats:
    """Less the mean of that speaker's `used` rows, and for a z-score over their deviation."""

    def mean(values: Floats) -> Floats:
        sums, counts = (np.bincount(speakers, each * used) for each in _totals(values.T))
        return _ratio(sums, counts)[speakers, None]

    levels = levels - mean(levels)
    # The floor keeps a speaker who has one level syllable at zero.
    return levels / np.maximum(np.sqrt(mean(levels**2)), 1e-3) if z_score else levels


def half_width(levels: Floats, units: Codes, *, level: float = LEVEL) -> Floats:
    """Of the interval of the mean at each point, where each unit, such as a speaker, has a level.

    The variance is τ²·Σw² + σ²/N: τ² between units, whose shares of the N values are w, and σ²
    within them. t has one degree of freedom fewer than there are units. NaN with fewer than two.
    """
    from scipy.special import stdtrit

    units = np.unique(units, return_inverse=True)[1]
    means, counts = group_means(levels, units)
    total, present = counts.sum(axis=0), (counts > 0).sum(axis=0)
    squares = _totals(np.square(levels - means[units]))[0]
    within = squares / np.maximum(total - present, 1)
    noise = within * mean_contour(_ratio(np.ones_like(counts), counts))
    between = np.maximum(deviation(means) ** 2 - noise, 0)
    variance = _ratio(between * np.square(counts).sum(axis=0) + within * total, total**2)
    return stdtrit(np.maximum(present - 1, 1), (1 + level) / 2) * np.sqrt(variance)


def distances(levels: Floats, centre: Floats) -> Floats:
    """Each contour's root mean square distance from `centre`."""
    return np.sqrt(mean_contour(np.square(levels - centre).T))


def outliers(levels: Floats, tones: Codes, speakers: Codes) -> NDArray[np.bool_]:
    """Those past Tukey's fence in distance from the median of their tone and speaker.

    Where a speaker has few of a tone, all speakers' are the peers. `levels` are semitones from
    the speaker's mean.
    """
    far = np.zeros(len(levels), dtype=bool)
    for tone in np.unique(tones):
        rows = np.flatnonzero(tones == tone)
        for peers in (rows, *(rows[speakers[rows] == each] for each in np.unique(speakers[rows]))):
            if len(peers) >= FEWEST_PEERS:
                median = np.ma.median(np.ma.masked_invalid(levels[peers]), axis=0).filled(np.nan)
                apart = distances(levels[peers], median)
                first, third = np.percentile(apart, [25, 75])
                far[peers] = apart > max(third + 1.5 * (third - first), LEAST_DISTANCE)
    return far


def _zeroed(levels: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """With 0 for NaN, and where that was."""
    missing = np.isnan(levels)
    return np.where(missing, 0, levels) if missing.any() else levels, missing


def _totals(levels: Floats) -> tuple[Floats, NDArray[np.intp]]:
    """Each column's sum and its count of values. On narrow rows einsum is far faster than sum."""
    values, missing = _zeroed(levels)
    lacking = np.einsum("ij->j", missing, dtype=np.intp) if missing.any() else 0
    return np.einsum("ij->j", values), np.full(levels.shape[1], len(levels)) - lacking


def _ratio(above: NDArray[np.number], below: NDArray[np.number]) -> Floats:
    return np.divide(above, below, out=np.full(np.shape(above), np.nan), where=below > 0)
