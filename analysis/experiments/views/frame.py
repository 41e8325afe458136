"""The frame around an experiment's pages, and their lengths."""

from typing import Any

from django.http import HttpRequest

from analysis.experiments.models import Experiment
from analysis.experiments.outputs import stimuli
from analysis.experiments.running import lifecycle, snapshot
from analysis.prosody.languages import profile
from toneweb import pages

PAGE_SIZE = 25
SYLLABLES_PER_PAGE = 50


def page_of(request: HttpRequest, rows: Any, size: int = PAGE_SIZE) -> Any:
    return pages.page_of(request, rows, size)


def frame(experiment: Experiment, tab: str) -> dict[str, Any]:
    """The context of experiments/base.html."""
    return {
        "experiment": experiment,
        "tab": tab,
        "lang": profile(experiment.language).tag,
        "changed": snapshot.changed(experiment),
        "can_resume": lifecycle.can_resume(experiment),
        "playable": stimuli.playable(experiment).exists(),
    }
