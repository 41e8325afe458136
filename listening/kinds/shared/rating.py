"""The base of the kinds whose answer is a score on a scale."""

from collections.abc import Mapping
from typing import Any

from rest_framework import serializers

from analysis.prosody.errors import InputError
from listening.kinds.shared import rating_tables
from listening.kinds.shared.answers import TaskAnswers
from listening.kinds.shared.kind import Given, TaskKind
from listening.models import Task, Trial
from listening.sections import Frame, Headline, Section
from listening.stats.conclusions import listed, number
from listening.stats.ratings import Ratings, Summary, summarise


class Rating(TaskKind):
    """An item expects `{"scores": [...]}`."""

    # As the upload of ratings offers it.
    upload_label: str
    answer_fields = {
        "score": serializers.IntegerField(
            required=False, help_text="On the task's scale; of a pair, the second over the first."
        )
    }

    def labels(self, task: Task, language: str = "en") -> dict[int, str]:
        """The scores from best to worst, in the listener's words."""
        raise NotImplementedError

    def categories(self, options: Given) -> dict[int, str]:
        """The scores as results name them."""
        raise NotImplementedError

    def of_summary(self, frame: Frame, summary: Summary, labels: Mapping[int, str]) -> Section:
        """The results that need nothing but the ratings, as from a file."""
        raise NotImplementedError

    def options_of(self, ratings: Ratings) -> dict[str, Any]:
        """Those of a task that would have given these ratings."""
        return {}

    def prompt(self, trial: Trial, language: str) -> dict[str, Any]:
        labels = self.labels(trial.item.task, language)
        return {"scale": list(labels), "labels": list(labels.values())}

    def clean(self, trial: Trial, given: Given) -> dict[str, Any]:
        scale = list(self.labels(trial.item.task))
        if given.get("score") not in scale:
            raise InputError(
                f"A {self.label} answer needs a score; "
                f"give a whole number from {scale[-1]} to {scale[0]}."
            )
        return {"score": given["score"]}

    def passed(self, trial: Trial, stored: Given) -> bool:
        return self.oriented(stored["score"], trial.swapped) in trial.item.expected["scores"]

    def right_answer(self, trial: Trial) -> dict[str, Any]:
        return {"score": self.oriented(trial.item.expected["scores"][0], trial.swapped)}

    def section(
        self, frame: Frame, answers: TaskAnswers, labels: Mapping[int, str] | None = None
    ) -> Section:
        summary = summarise(answers.ratings, level=frame.confidence)
        return self.of_summary(frame, summary, labels or self.categories(answers.task.options))

    def headline(self, answers: TaskAnswers, level: float) -> Headline:
        return rating_tables.headline(answers, level)

    def procedure_sentence(self, answers: TaskAnswers) -> str:
        labels = sorted(self.labels(answers.task).items())
        return f"The scale was {listed(f'{number(x, 0)} ({label})' for x, label in labels)}."
