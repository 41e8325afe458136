"""Creaky stretches as a TextGrid, under a suffix that keeps it apart from a recording's labels."""

from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.errors import InputError
from analysis.prosody.formats.textgrid import read_textgrid, textgrid_text
from analysis.prosody.pitch.creak_tier import Stretches, merged

CREAK_SUFFIX = ".Creak"
_NAME = "creak"


def creak_text(creak: Stretches, duration: float) -> str:
    tier = Tier(_NAME, tuple(Interval(start, end, _NAME) for start, end in creak))
    return textgrid_text(Annotation((tier,), 0.0, duration))


def read_creak(data: bytes) -> Stretches:
    """Every labelled interval of the tier `creak`."""
    tier = read_textgrid(data).tier(_NAME)
    if tier is None or tier.kind == "point":
        raise InputError(f"It has no interval tier named {_NAME}; add one, or rename yours.")
    return merged((each.start, each.end) for each in tier.labelled)
