"""The share of each glottal cycle in which the folds are apart, from a laryngograph."""

from itertools import pairwise

import numpy as np

from analysis.prosody.contour import Contour, Floats, to_hertz
from analysis.prosody.measures.voice import at_rate
from analysis.prosody.pitch.marks import closures
from analysis.prosody.sound import Sound

_RATE = 16_000
_THRESHOLD = 3 / 7
# Closures further than this factor from the F0's period are not one cycle apart.
_ONE_CYCLE = 1.5
# A signal whose cycles are less alike than this shows noise, and no contact.
_ALIKE = 0.7


def open_quotients(laryngograph: Sound, contour: Contour) -> tuple[Floats, Floats]:
    """The middle of each cycle in seconds, and its open quotient from 0 to 1.

    By Howard's (1995) method: the folds close where contact rises fastest, and open where it has
    fallen to 3/7 of the cycle's range. The signal may be either way up.
    """
    instants = closures(laryngograph, contour)
    if len(instants) < 2:
        return np.empty(0), np.empty(0)
    contact = at_rate(laryngograph, _RATE).astype(np.float64)
    at = np.rint(instants * _RATE).astype(int).clip(2, len(contact) - 3)
    contact *= np.copysign(1, np.median(contact[at + 2] - contact[at - 2]))
    periods = _RATE / to_hertz(contour.semitones_at(instants))
    found = []
    for (closed, next_closed), period in zip(pairwise(instants * _RATE), periods, strict=False):
        first, last, length = int(closed) + 1, int(next_closed) + 1, next_closed - closed
        if not 1 / _ONE_CYCLE < length / period < _ONE_CYCLE or not _repeats(contact, first, last):
            continue
        cycle = contact[first:last]
        top = int(cycle[: len(cycle) * 3 // 4].argmax())
        fall = cycle[top:]
        level = fall.min() + _THRESHOLD * (fall[0] - fall.min())
        if below := int((fall < level).argmax()):
            opened = first + top + below - (level - fall[below]) / (fall[below - 1] - fall[below])
            found.append(((closed + next_closed) / 2 / _RATE, (next_closed - opened) / length))
    middles, quotients = np.reshape(found, (-1, 2)).T
    return middles, quotients


def _repeats(contact: Floats, first: int, last: int) -> bool:
    """Whether the signal runs alike around two closures."""
    reach = min((last - first) // 2, first, len(contact) - last)
    if reach < 2:
        return False
    one, other = (contact[at - reach : at + reach] for at in (first, last))
    one, other = one - one.mean(), other - other.mean()
    return bool(one @ other > _ALIKE * np.sqrt((one @ one) * (other @ other)))
