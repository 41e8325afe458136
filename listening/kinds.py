"""What differs between kinds of task. Each has a partner in static/listening/tasks/."""

from collections.abc import Mapping
from typing import Any, Protocol

from analysis.prosody.errors import InputError
from listening.models import Kind, Stimulus, Trial


class TaskKind(Protocol):
    # A guess at the time from the end of the sound to the answer.
    answer_seconds: float

    def sounds(self, trial: Trial) -> list[tuple[Stimulus, bool]]:
        """The stimuli in the order shown, each with whether it must be heard."""

    def prompt(self, trial: Trial) -> dict[str, Any]:
        """What the page needs to draw the trial. It must not reveal the system."""

    def clean(self, trial: Trial, given: Mapping[str, Any]) -> dict[str, Any]:
        """The `score` or `response` to store. Raises InputError."""


class Mos:
    answer_seconds = 3.0
    scale = (5, 4, 3, 2, 1)

    def sounds(self, trial: Trial) -> list[tuple[Stimulus, bool]]:
        return [(trial.item.stimulus, True)]

    def prompt(self, trial: Trial) -> dict[str, Any]:
        return {"scale": self.scale}

    def clean(self, trial: Trial, given: Mapping[str, Any]) -> dict[str, Any]:
        if given.get("score") not in self.scale:
            raise InputError("A MOS answer needs a score; give a whole number from 1 to 5.")
        return {"score": given["score"]}


KINDS: dict[str, TaskKind] = {Kind.MOS: Mos()}
