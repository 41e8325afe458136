"""A grown tree: asking it, reading it and storing it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from analysis.prosody.languages.features import EDGE, Context, Feature
from analysis.prosody.predictors import stored
from analysis.prosody.predictors.base import Node

MAX_DEPTH = 24
MAX_NODES = 20_000


@dataclass(frozen=True, slots=True)
class Leaf:
    count: int
    values: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class Question:
    """Is the feature this category, or at most this number?"""

    feature: str
    test: str | float
    yes: "Question | Leaf"
    no: "Question | Leaf"


Cart = Question | Leaf


def leaf_of(tree: Cart, context: Context) -> Leaf:
    while isinstance(tree, Question):
        value: Any = context[tree.feature]
        agrees = value == tree.test if isinstance(tree.test, str) else value <= tree.test
        tree = tree.yes if agrees else tree.no
    return tree


def walk(tree: Cart) -> Iterator[Cart]:
    """Every node, with `yes` before `no`."""
    waiting = [tree]
    while waiting:
        yield (node := waiting.pop())
        if isinstance(node, Question):
            waiting += [node.no, node.yes]


def features_asked(*trees: Cart) -> set[str]:
    return {node.feature for tree in trees for node in walk(tree) if isinstance(node, Question)}


def readable(tree: Cart, features: Mapping[str, Feature], answer: Callable[[Leaf], str]) -> Node:
    if isinstance(tree, Leaf):
        return Node(answer(tree), tree.count)
    yes, no = (readable(branch, features, answer) for branch in (tree.yes, tree.no))
    if not isinstance(tree.test, str):
        test = f"at most {tree.test:g}"
    else:
        test = "absent" if tree.test == EDGE else f"“{tree.test}”" if tree.test else "empty"
    return Node(f"Is the {features[tree.feature].title} {test}?", yes.count + no.count, yes, no)


def to_json(tree: Cart) -> dict[str, Any]:
    if isinstance(tree, Leaf):
        return {"n": tree.count, "values": list(tree.values)}
    return {"ask": tree.feature, "is": tree.test, "yes": to_json(tree.yes), "no": to_json(tree.no)}


def from_json(data: Any, features: Mapping[str, Feature], width: int, limit: float) -> Cart:
    """A tree whose leaves have `width` values within ±`limit`. Being nested, it cannot loop."""
    nodes = 0

    def read(node: Any, depth: int) -> Cart:
        nonlocal nodes
        if depth > MAX_DEPTH or (nodes := nodes + 1) > MAX_NODES:
            raise stored.damaged(f"a tree has over {MAX_DEPTH} levels or {MAX_NODES:,} nodes")
        if not isinstance(node, dict) or "ask" not in node:
            values = stored.numbers(node, "values", -limit, limit, count=width)
            return Leaf(stored.count(node, "n"), values)
        name = stored.field(node, "ask", str)
        if name not in features:
            raise stored.damaged(f"a tree asks about {name[:40]!r}, which is not a feature of it")
        test = (
            stored.field(node, "is", str)
            if features[name].categorical
            else stored.number(node.get("is"), "a question's threshold", -1e9, 1e9)
        )
        return Question(
            name, test, read(node.get("yes"), depth + 1), read(node.get("no"), depth + 1)
        )

    return read(data, 0)
