import pytest

from analysis.prosody.errors import InputError
from analysis.prosody.splits import chosen, hold_out, k_fold

NAMES = [f"u{index:02}" for index in range(23)]


def test_each_utterance_is_tested_once_and_never_trains_its_own_fold():
    folds = k_fold(NAMES, 5, seed=1)
    assert sorted(name for fold in folds for name in fold.test) == NAMES
    assert {len(fold.test) for fold in folds} == {4, 5}
    assert all(sorted(fold.train + fold.test) == NAMES for fold in folds)


def test_a_split_depends_on_the_seed_and_not_on_the_order():
    assert k_fold(NAMES, 5, seed=1) == k_fold(dict.fromkeys(NAMES[::-1]), 5, seed=1)
    assert k_fold(NAMES, 5, seed=1) != k_fold(NAMES, 5, seed=2)


@pytest.mark.parametrize(("share", "size"), [(0.001, 1), (0.3, 7), (0.999, 22)])
def test_a_hold_out_leaves_something_on_each_side(share, size):
    (fold,) = hold_out(NAMES, share, seed=0)
    assert (len(fold.test), len(fold.train)) == (size, 23 - size)


def test_a_chosen_test_set():
    (fold,) = chosen("abc", ["b"])
    assert (fold.train, fold.test) == (("a", "c"), ("b",))


@pytest.mark.parametrize(
    ("split", "cause"),
    [
        (lambda: k_fold("abc", 5, seed=0), "use 3 folds"),
        (lambda: k_fold("abc", 1, seed=0), "at least 2 folds"),
        (lambda: k_fold("a", 2, seed=0), "at least 2 annotated"),
        (lambda: k_fold("aba", 2, seed=0), "named 'a'"),
        (lambda: hold_out("abc", 20, seed=0), "between 0 and 1"),
        (lambda: chosen("abc", "z"), "no utterance 'z'"),
        (lambda: chosen("abc", "abc"), "leave at least one"),
    ],
)
def test_an_impossible_split_is_explained(split, cause):
    with pytest.raises(InputError, match=cause):
        split()
