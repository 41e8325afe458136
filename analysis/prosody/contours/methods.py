"""The fitting methods by name. Importing this loads numpy and nothing heavier."""

from typing import Any

from analysis.prosody import options
from analysis.prosody.contour import Contour
from analysis.prosody.contours import fujisaki_fit, qta_fit, target_points, xu
from analysis.prosody.contours.fits import Fit, Method
from analysis.prosody.errors import InputError
from analysis.prosody.utterance import Utterance

__all__ = ["METHODS", "Fit", "Method", "fit", "method"]

METHODS: dict[str, Method] = {
    each.name: each
    for each in (qta_fit.METHOD, xu.METHOD, target_points.METHOD, fujisaki_fit.METHOD)
}


def method(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f"There is no fitting method {name!r}; choose from {', '.join(METHODS)}.")
    return METHODS[name]


def fit(name: str, contour: Contour, utterance: Utterance, /, **settings: Any) -> Fit:
    """Fit the method `name` to a measured contour. Settings that are left out have defaults."""
    chosen = method(name)
    return chosen.fit(contour, utterance, options.parse(chosen.settings, settings))
