"""What the studio adds to the pages of other apps."""

from typing import Any

from django import template

from analysis.corpora.models import Recording
from analysis.prosody.pitch.analysis import MARKERS
from analysis.studio.marks import COLOURS

register = template.Library()

# The margin of a time axis has room for a word.
_SHORT = {"epm-guided": "Guided", "praat": "Praat"}


@register.inclusion_tag("studio/overlay.html")
def marker_choices(recording: Recording) -> dict[str, Any]:
    markers = [
        (name, title, _SHORT.get(name, title.split()[-1]), COLOURS[name])
        for name, title in MARKERS.items()
    ]
    return {"recording": recording, "markers": markers}
