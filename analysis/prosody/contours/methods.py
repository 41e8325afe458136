"""The fitting methods by name. Importing this loads numpy and nothing heavier."""

from analysis.prosody.contours import fujisaki, qta_fit, target_points, xu
from analysis.prosody.contours.fits import Fit, Method
from analysis.prosody.errors import InputError

__all__ = ["METHODS", "Fit", "Method", "method"]

METHODS: dict[str, Method] = {
    each.name: each for each in (qta_fit.METHOD, xu.METHOD, target_points.METHOD, fujisaki.METHOD)
}


def method(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f"There is no fitting method {name!r}; choose from {', '.join(METHODS)}.")
    return METHODS[name]
