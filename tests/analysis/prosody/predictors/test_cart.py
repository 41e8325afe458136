import numpy as np
import pytest
from pytest import approx

from analysis.prosody.errors import InputError
from analysis.prosody.languages.features import FEATURES
from analysis.prosody.predictors import kmeans
from analysis.prosody.predictors.base import Tree
from analysis.prosody.predictors.cart import nodes
from analysis.prosody.predictors.cart.growing import Design, Grower

RANDOM = np.random.default_rng(0)
COLUMNS = {
    "tone": RANDOM.choice(list("123"), 300).tolist(),
    "duration": RANDOM.choice([0.1, 0.2, 0.3], 300).tolist(),
    "onset": RANDOM.choice(list("ptkmnls"), 300).tolist(),
    "pause_after": RANDOM.uniform(size=300).tolist(),
}
DESIGN, ROWS, ALL = Design.of(COLUMNS), np.arange(300), np.arange(4)
RULE = np.where(np.equal(COLUMNS["tone"], "2"), 10 + np.greater(COLUMNS["duration"], 0.2), 0.0)
LEAF = {"n": 1, "values": [0]}


def test_a_rule_is_found_and_reads_as_questions():
    tree = Grower(DESIGN, RULE[:, None], 5, 0).grow(ROWS, ALL).cart()
    root = nodes.readable(tree, FEATURES, lambda leaf: f"{leaf.values[0] + 0:g}")
    assert [row[:2] for row in Tree("t", "T", root).table().rows] == [
        ("Is the tone “2”? Yes. Is the duration (s) at most 0.2? Yes.", "10"),
        ("Is the tone “2”? Yes. Is the duration (s) at most 0.2? No.", "11"),
        ("Is the tone “2”? No.", "0"),
    ]
    assert root.count == 300


def test_a_stored_tree_sends_each_syllable_where_growing_did():
    grown = Grower(DESIGN, np.random.default_rng(1).normal(size=(300, 2)), 3, 1).grow(ROWS, ALL)
    tree = nodes.from_json(nodes.to_json(grown.cart()), FEATURES, 2, 10)
    rows = [{name: column[row] for name, column in COLUMNS.items()} for row in ROWS]
    found = [nodes.leaf_of(tree, row) for row in rows]
    assert np.array([leaf.values for leaf in found]) == approx(grown.predict(ROWS), abs=1e-4)
    assert min(leaf.count for leaf in found) == 3


def test_shrinkage_counts_as_syllables_at_the_parents_mean():
    design = Design.of({"tone": ["1"] * 10 + ["2"] * 10})
    grower = Grower(design, np.repeat([[4.0], [0.0]], 10, axis=0), 10, 30)
    assert grower.grow(ROWS[:20], ALL[:1]).predict(ROWS[9:11])[:, 0] == approx([2.5, 1.5])


def test_stepwise_selection_leaves_out_noise_and_the_validation_set():
    noisy = RULE + 0.2 * np.random.default_rng(2).normal(size=300)
    grown = Grower(DESIGN, noisy[:, None], 5, 0).stepwise(
        ROWS, ALL, np.random.default_rng(0), refit=False
    )
    assert nodes.features_asked(grown.cart()) == {"tone", "duration"}
    assert nodes.readable(grown.cart(), FEATURES, str).count == 210


def test_a_tree_that_loops_or_asks_nonsense_is_refused():
    loop = {"ask": "tone", "is": "1", "no": LEAF}
    loop["yes"] = loop
    branches = {"yes": LEAF, "no": LEAF}
    for tree in (
        loop,
        {"ask": "duration", "is": "1"} | branches,
        {"ask": "f0", "is": 1} | branches,
    ):
        with pytest.raises(InputError, match="damaged"):
            nodes.from_json(tree, FEATURES, 1, 1)


def test_correlation_distance_ignores_height_and_size():
    rise = np.linspace(0, 1, 5)
    rows = np.array([rise, 2 * rise, 50 + rise, -rise, 50 - 3 * rise])
    labels = {
        by: kmeans.cluster(rows, 2, np.random.default_rng(0), correlation=by).tolist()
        for by in (True, False)
    }
    assert labels == {True: [0, 0, 0, 1, 1], False: [0, 0, 1, 0, 1]}
