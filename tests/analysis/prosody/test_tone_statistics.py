import numpy as np
import pytest

from analysis.prosody import chao
from analysis.prosody.errors import InputError
from analysis.prosody.statistics import mean_interval
from analysis.prosody.tone_clusters import find_clusters
from analysis.prosody.tone_statistics import half_width, mean_contour, outliers

PLACES = np.linspace(0, 1, 11)
# In T-values: 55, 35, 214 and 51.
MANDARIN = np.array(
    [
        np.interp(PLACES, [0.1, 0.5, 0.9], knots)
        for knots in ([4.6, 4.6, 4.6], [2.5, 3.4, 4.7], [1.5, 0, 3.4], [5, 3, 0.5])
    ]
)


@pytest.mark.parametrize(
    ("sizes", "between", "least", "most"),
    [
        ([20] * 8, 1, 0.935, 0.965),
        ([30] * 3, 1, 0.935, 0.965),
        ([100, 40, 10, 5, 5, 2], 1, 0.93, 0.97),
        ([1, 2, 3, 6] * 10, 0.3, 0.93, 0.97),
        ([20] * 8, 0, 0.95, 0.995),
    ],
)
def test_the_interval_covers_the_true_mean(sizes, between, least, most):
    """Each column is a study of its own, whose true mean is 0."""
    random, units = np.random.default_rng(1), np.repeat(np.arange(len(sizes)), sizes)
    levels = random.normal(0, between, (len(sizes), 4000))[units]
    levels += random.normal(size=levels.shape)
    covered = np.mean(np.abs(mean_contour(levels)) < half_width(levels, units))
    assert least < covered < most


def test_with_a_value_for_each_unit_it_is_students_interval():
    levels = np.array([[1, 1], [2, np.nan], [6, np.nan]])
    first, second = half_width(levels, np.arange(3))
    assert first == pytest.approx(mean_interval([1, 2, 6]).half_width)
    assert np.isnan(second)


def test_an_octave_error_is_an_outlier_and_a_speakers_own_habit_is_not():
    levels = np.random.default_rng(0).normal(0, 0.5, (110, 11))
    levels[100:] += 5
    levels[3, 6:] -= 12
    speakers = np.repeat([0, 1], [100, 10])
    assert np.flatnonzero(outliers(levels, np.zeros(110, int), speakers)).tolist() == [3]


def test_chao_numbers_are_in_each_speakers_own_range():
    # The third speaker said only one tone, and so has no range.
    levels = np.vstack([2 * MANDARIN, 12 + 3 * MANDARIN, MANDARIN[:1] - 9])
    tones, speakers = np.arange(9) % 4, np.arange(9) // 4
    limits = chao.ranges(levels, tones, speakers)
    assert limits == {0: (0, 10), 1: (12, 27)}
    found = [chao.t_values(levels[tones == n], speakers[tones == n], limits) for n in range(4)]
    assert list(map(chao.digits, found)) == ["55", "35", "214", "51"]
    assert chao.digits(chao.t_values(levels[8:], speakers[8:], limits)) == ""


def test_clusters_recover_the_tones():
    tones = np.arange(2000) % 4
    levels = MANDARIN[tones] + np.random.default_rng(0).normal(0, 0.3, (2000, 11))
    levels[0, -2:] = np.nan
    found = find_clusters(levels, 4)
    assert found.codes.tolist() == np.array([0, 1, 2, 3])[tones].tolist()
    assert found.silhouette > max(find_clusters(levels, n).silhouette for n in (3, 5))


def test_shape_alone_ignores_height():
    levels = np.array([PLACES, -PLACES, PLACES + 9, 9 - PLACES])
    assert find_clusters(levels, 2).codes.tolist() == [1, 1, 0, 0]
    assert find_clusters(levels, 2, shape_only=True).codes.tolist() == [0, 1, 0, 1]
    with pytest.raises(InputError, match="too alike"):
        find_clusters(levels, 3, shape_only=True)
