"""Released functions whose work is now done elsewhere. `toneweb.moved` leads here."""

from collections.abc import Mapping, Sequence
from typing import Any

from listening.kinds import KINDS, RATINGS
from listening.kinds.shared.answers import TaskAnswers
from listening.models import Stimulus, Task
from listening.results.downloads import RAW
from listening.sections import Frame, Section
from listening.stats.ratings import Summary
from toneweb import api


def scale(task: Task) -> list[int]:
    return list(scale_labels(task))


def scale_labels(task: Task, language: str = "en") -> dict[int, str]:
    return RATINGS[task.kind].labels(task, language) if task.kind in RATINGS else {}


def categories(kind: str, scale: int = 2) -> dict[int, str]:
    return RATINGS[kind].categories({"scale": scale})


def section(frame: Frame, answers: TaskAnswers, labels: Mapping[int, str]) -> Section:
    return RATINGS[answers.task.kind].section(frame, answers, labels)


def of_summary(frame: Frame, summary: Summary, labels: Mapping[int, str]) -> Section:
    return RATINGS[summary.kind].of_summary(frame, summary, labels)


def usual_systems(kind: str, options: Mapping[str, Any], stimuli: Sequence[Stimulus]) -> list[str]:
    return KINDS[kind].usual_systems(options, stimuli)


def valid(serializer: Any, data: Any) -> dict[str, Any]:
    return api.valid(serializer, data)


marks_csv = RAW["marks.csv"]
