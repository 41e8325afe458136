import random
from collections import Counter
from itertools import pairwise, product

import pytest

from listening.stats import design


@pytest.mark.parametrize(
    ("systems", "utterances", "each"), [(4, 100, 20), (3, 10, 7), (2, 6, 6), (4, 6, 5), (3, 3, 7)]
)
def test_a_round_of_slots_is_balanced(systems, utterances, each):
    sequence = design.latin_sequence(range(systems), range(utterances))
    assert sorted(sequence) == list(product(range(systems), range(utterances)))
    shares = [
        design.share(sequence, each, n) for n in range(design.slot_count(len(sequence), each))
    ]
    heard = Counter(cell for share in shares for cell in share)
    assert len(heard) == len(sequence)
    assert len(set(heard.values())) == 1
    for share in shares:
        assert len({utterance for _, utterance in share}) == min(each, utterances)
        counts = [sum(system == own for own, _ in share) for system in range(systems)]
        assert max(counts) - min(counts) <= (0 if (systems, each) == (4, 20) else 2)


def test_least_filled():
    assert design.least_filled([], 3) == 0
    assert design.least_filled([0, 2], 10**12) == 1
    assert design.least_filled([0, 0, 1, 1, 2], 3) == 2


@pytest.mark.parametrize("words", ["aabb", "aaabb", "aaabbbccc", "abcde" * 4])
def test_neighbours_differ(words):
    for seed in range(100):
        order = design.spread(words, str, random.Random(seed))
        assert sorted(order) == sorted(words)
        assert all(a != b for a, b in pairwise(order))
