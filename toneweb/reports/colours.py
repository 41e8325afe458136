"""One colour for a tone or a system on every page and figure."""

from collections.abc import Iterable

# Okabe and Ito's colour-blind-safe set without its yellow and black, then four of Paul Tol's.
PALETTE = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"),
    *("#882255", "#999933", "#44aa99", "#aa4499"),
)
NATURAL = "#7a7f87"

_FAMILIES = (
    ("penta", "ensemble", "penta-cart", "mtn", "tn", "wh", "tone-mean"),
    ("1", "2", "3", "4", "5", "6"),
    ("mid", "low", "falling", "high", "rising"),
    ("ngang", "huyen", "sac", "hoi", "nga", "nang"),
)
_KNOWN = {"natural": NATURAL} | {
    name: colour for family in _FAMILIES for name, colour in zip(family, PALETTE, strict=False)
}


def colours(names: Iterable[str]) -> dict[str, str]:
    """Built-in tones and models keep their own colour; other names share out the rest."""
    ordered = sorted(set(names))
    fixed = {name: _KNOWN[name] for name in ordered if name in _KNOWN}
    free = [colour for colour in PALETTE if colour not in fixed.values()] or list(PALETTE)
    others = [name for name in ordered if name not in fixed]
    return fixed | {name: free[index % len(free)] for index, name in enumerate(others)}
