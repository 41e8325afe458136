"""What the pages of experiments share."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest

from analysis.experiments import frozen, services, stimuli
from analysis.experiments.models import Experiment
from analysis.prosody.languages import profile

PAGE_SIZE = 25
SYLLABLES_PER_PAGE = 50


def page_of(request: HttpRequest, rows: Any, size: int = PAGE_SIZE) -> Any:
    return Paginator(rows, size).get_page(request.GET.get("page"))


def frame(experiment: Experiment, tab: str) -> dict[str, Any]:
    """The context of experiments/base.html."""
    return {
        "experiment": experiment,
        "tab": tab,
        "lang": profile(experiment.language).tag,
        "changed": frozen.changed(experiment),
        "can_resume": services.can_resume(experiment),
        "playable": stimuli.playable(experiment).exists(),
    }
