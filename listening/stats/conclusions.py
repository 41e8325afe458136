"""What the numbers allow one to say, in plain sentences."""

from collections.abc import Iterable, Sequence

from listening.stats.psychometric import Curve
from listening.stats.ratings import FEWEST_LISTENERS, MOST_PAIRED_SYSTEMS, Comparison, Summary

FEW_SENTENCES = 10
MOST_SPELT_OUT = 6
_NOT_SHOWN = "Not shown"
# For programs that use the statistics alone. Any other kind of task brings its own.
VERDICTS = {
    "mos": "rate {higher} above {lower}, by {gap:.2f}",
    "cmos": "prefer {higher} to {lower}, by {gap:.2f}",
    "tone-error": "mark fewer tones as wrong in {lower} than in {higher}, by {points}",
    "identification": "identify {higher} more often than {lower}, by {points}",
}


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def number(value: float, digits: int = 2) -> str:
    return f"{value:z.{digits}f}".replace("-", "−")


def listed(names: Iterable[object]) -> str:
    *others, last = [*map(str, names)] or [""]
    return f"{', '.join(others)} and {last}" if others else last


def about_ratings(summary: Summary) -> list[str]:
    rated = [each for each in summary.systems if each.estimate.n]
    tests = [each.preference for each in rated if each.preference] or summary.pairs
    said = about_comparisons(summary.kind, tests, summary.listeners, summary.utterances, len(rated))
    if unrated := [str(each.condition) for each in summary.systems if not each.estimate.n]:
        said += [f"Not rated yet: {', '.join(unrated)}."] * bool(rated)
    return said


def about_comparisons(
    kind: str, tests: Sequence[Comparison], listeners: int, utterances: int, systems: int
) -> list[str]:
    """`kind` names one of `VERDICTS`, or is such a phrase itself."""
    if not listeners:
        return ["There are no answers yet."]
    if listeners < FEWEST_LISTENERS:
        return [too_few(listeners)]
    if utterances < 2:
        return ["One sentence is too few: nothing can be concluded about the systems."]
    if not tests:
        if systems > MOST_PAIRED_SYSTEMS:
            return [f"With over {MOST_PAIRED_SYSTEMS} systems, pairs are not tested."]
        return ["Only one system has answers, so there is nothing to compare."]
    shown = sum(each.significant for each in tests)
    if len(tests) > 1 and all(outcome(each) == _NOT_SHOWN for each in tests):
        said = [f"None of the {len(tests)} comparisons shows a difference."]
    elif len(tests) <= MOST_SPELT_OUT:
        said = [_verdict(kind, each, adjusted=len(tests) > 1) for each in tests]
    else:
        verb = "shows" if shown == 1 else "show"
        said = [f"{shown} of the {len(tests)} comparisons {verb} a difference; see the table."]
        said += _leader(tests)
    if not all(each.significant for each in tests):
        said.append("Where no difference is shown, the systems may still differ.")
    if utterances < FEW_SENTENCES:
        said.append(f"With only {utterances} sentences, only large differences can be shown.")
    return said


def _leader(tests: Sequence[Comparison]) -> list[str]:
    """Pairs come with the best system first."""
    best = tests[0].first
    own = [each for each in tests if each.first == best and each.second]
    if not own:
        return []
    close = ", ".join(str(each.second) for each in own if not each.significant)
    rest = f"but is not shown to differ from {close}" if close else "and differs from all others"
    return [f"{best} comes first, {rest}."]


def too_few(listeners: int) -> str:
    return (
        f"With {plural(listeners, 'listener')}, there are too few to conclude anything; "
        f"get at least {FEWEST_LISTENERS}, and better 20 or more."
    )


def outcome(each: Comparison) -> str:
    """A table's word for a comparison."""
    if each.test.listeners < FEWEST_LISTENERS:
        return "Too few listeners"
    if each.p_holm is None:
        return "Too few sentences"
    return "Differs" if each.significant else _NOT_SHOWN


def _verdict(kind: str, each: Comparison, *, adjusted: bool) -> str:
    first, gap = each.first.system, each.test.difference
    second = each.second.system if each.second else each.first.reference or "the reference"
    if each.test.listeners < FEWEST_LISTENERS or each.p_holm is None:
        return f"{outcome(each)} to compare {first} with {second}."
    p = "p < 0.001" if each.p_holm < 0.001 else f"p = {each.p_holm:.3f}"
    p = "Holm's " * adjusted + p
    if not each.significant:
        return f"No difference is shown between {first} and {second} ({p})."
    higher, lower = (first, second) if gap > 0 else (second, first)
    phrase = kind if "{higher}" in kind else VERDICTS.get(kind, VERDICTS["mos"])
    sizes = {"gap": abs(gap), "points": f"{abs(100 * gap):.1f} percentage points"}
    return f"Listeners {phrase.format(higher=higher, lower=lower, **sizes)} ({p})."


def about_curve(name: str, curve: Curve, end: str, level: int) -> str:
    """`end` is the choice whose share the curve follows."""
    if curve.listeners < FEWEST_LISTENERS:
        return f"{name}: {too_few(curve.listeners)}"
    if curve.shape == "too-few-steps":
        return f"{name}: fewer than two steps have answers, so there is no curve yet."
    if curve.shape == "one-answer":
        return f"{name}: “{end}” was chosen always or never, so there is no boundary."
    if curve.shape == "flat":
        return f"{name}: the answers are not shown to change along it, so there is no boundary."
    if curve.boundary is None:
        return f"{name}: “{end}” does not cross 50 % within it, so there is no boundary."
    low, high = curve.boundary_low, curve.boundary_high
    if curve.shape == "separated":
        return (
            f"{name}: the answers switch completely between steps {low:g} and {high:g}. "
            "The slope is too steep to measure; finer steps or more listeners would show it."
        )
    bounds = (
        "" if low is None or high is None else f" ({level} % CI {number(low)} to {number(high)})"
    )
    return (
        f"{name}: the boundary lies at step {number(curve.boundary)}{bounds}, and the slope of "
        f"“{end}” is {number(curve.slope or 0)} logits per step."
    )
