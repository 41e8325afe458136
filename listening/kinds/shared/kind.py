"""What a kind of task provides. Nothing outside its own module knows more of it than this."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from django import forms
from django.http import Http404, HttpRequest
from rest_framework.fields import Field

from analysis.prosody.contour import Contour
from analysis.prosody.errors import InputError
from analysis.prosody.sound import Sound
from listening.kinds.shared.answers import TaskAnswers
from listening.kinds.shared.material import Material
from listening.kinds.shared.panel import Panel
from listening.models import Item, Stimulus, Task, Trial
from listening.sections import Frame, Headline, Section
from listening.stats.conclusions import listed, plural
from listening.stats.intervals import Floats
from listening.stats.screening import FEWEST_TRIALS
from toneweb.reports.charts import Chart
from toneweb.reports.tables import Table

Given = Mapping[str, Any]
Row = dict[str, Any]


@dataclass(frozen=True)
class Rule:
    title: str
    text: str


SAME_ANSWER = {
    "same-answer": Rule(
        "Always the same answer",
        f"Gave one answer to all of {FEWEST_TRIALS} or more MOS or identification "
        "trials, or one other than “the same” in CMOS.",
    )
}


@dataclass(frozen=True)
class NoOptions:
    pass


class TaskKind(Protocol):
    """A kind must give what has no default here. Its methods refuse with InputError."""

    label: str
    # For the task's form: what listeners do, and what an attention trial is.
    about: str
    about_attention: str = "This kind of task has none."
    # A dataclass of `option` fields, which are stored in `Task.options`.
    settings: type = NoOptions
    # Set by `Paired`: its items are pairs, and its options say which systems it judges.
    paired: bool = False
    # Its results and exports need the stimuli's syllables.
    by_syllable: bool = False
    # Guesses for the expected duration: the seconds it takes to answer, and how often a sound
    # of the stimulus's length is played.
    answer_seconds: float = 3.0
    plays: float = 1.0
    # What it adds to an answer as sent, to a row of raw answers, and to `Section.data`.
    # Kinds that use the same name must mean the same type.
    answer_fields: Mapping[str, Field] = {}
    columns: Mapping[str, Field] = {}
    result_fields: Mapping[str, Field] = {}
    # CSV files of its own, by name, each made from its rows of raw answers.
    raw_files: Mapping[str, Callable[[Iterable[Row]], bytes]] = {}
    rules: Mapping[str, Rule] = {}
    # The name of its `headline` figure, and the words of the link to its `details`.
    figure: str = "Estimate"
    details_link: str = ""

    # Making a test

    def form_fields(self, task: Task, stimuli: Sequence[Stimulus]) -> dict[str, forms.Field]:
        """In place of those of its options' fields that depend on the test's sounds."""
        return {}

    def usual_systems(self, options: Given, stimuli: Sequence[Stimulus]) -> list[str]:
        """What a task judges when it names no systems."""
        return list(dict.fromkeys(each.system for each in stimuli if not each.step))

    def items(self, material: Material) -> list[Item]:
        """The scored ones, unsaved, in an order of which any stretch is balanced."""
        return material.each_sound()

    def attention(self, material: Material, scored: list[Item]) -> list[Item]:
        """As many as the task asks for, each with what it has `expected`."""
        raise InputError("This kind of task has no attention trials; ask for none.")

    def plant(self, item: Item, sound: Sound, base: Stimulus) -> tuple[Sound, Contour]:
        """Make `base`'s sound wrong, for an item of `Material.planted`. It may set `expected`."""
        from listening.planted_errors import wrong_melody

        return wrong_melody(sound)

    def found_options(self, task: Task, stimuli: Sequence[Stimulus]) -> dict[str, Any]:
        """What follows from the test's sounds, and is stored beside the task's options."""
        return {}

    def outline(self, task: Task) -> dict[str, Any]:
        """For the list of tasks, any of `scale`, `choices`, `judged` and `remarks`."""
        return {}

    # Taking it

    def sounds(self, trial: Trial) -> list[tuple[Stimulus, bool]]:
        """The stimuli in the order shown, each with whether it must be heard."""
        return [(trial.item.stimulus, True)]

    def prompt(self, trial: Trial, language: str) -> dict[str, Any]:
        """What its script needs to draw the trial. It must not reveal the system."""
        return {}

    def clean(self, trial: Trial, given: Given) -> dict[str, Any]:
        """The `score` or `response` to store."""
        raise NotImplementedError

    def passed(self, trial: Trial, stored: Given) -> bool:
        """Whether the answer agrees with what the item expects."""
        return stored["response"] == trial.item.expected

    def right_answer(self, trial: Trial) -> dict[str, Any]:
        """A stored answer that passes."""
        return {"response": trial.item.expected}

    def simulate(self, trial: Trial, panel: Panel, leniency: float) -> dict[str, Any]:
        """A simulated listener's stored answer."""
        raise NotImplementedError

    # Its results

    def oriented(self, scores: Any, swapped: Any) -> Any:
        """Stored scores as results use them, whichever order their sounds were played in."""
        return scores

    def section(self, frame: Frame, answers: TaskAnswers) -> Section:
        raise NotImplementedError

    def headline(self, answers: TaskAnswers, level: float) -> Headline:
        raise NotImplementedError

    def more_exports(
        self, frame: Frame, answers: TaskAnswers, listeners: list[str], system: str
    ) -> Iterable[Table | Chart]:
        """Those that its section does not show."""
        return ()

    def details(self, frame: Frame, answers: TaskAnswers, system: str) -> Any:
        """What its two further pages of results work from, if it has them."""
        raise Http404

    def details_page(self, request: HttpRequest, details: Any) -> tuple[str, dict[str, Any]]:
        """A template and its context."""
        raise Http404

    def sentence_page(self, request: HttpRequest, details: Any) -> tuple[str, dict[str, Any]]:
        raise Http404

    def fill_row(self, row: Row) -> None:
        """Give a row of raw answers its `columns`."""
        return

    def flags(self, answers: TaskAnswers, listeners: int) -> Iterator[tuple[str, Any]]:
        """Each of its `rules`, with whether each listener breaks it."""
        yield from ()

    def correlations(self, answers: TaskAnswers, listeners: int) -> Floats | tuple[()]:
        """Of each listener with the others, if that means something."""
        return ()

    def design_sentence(self, answers: TaskAnswers) -> str:
        """For the methods paragraph, as is `procedure_sentence`."""
        name = self.label if self.label[:2].isupper() else self.label.lower().replace(" ", "-")
        sentences = plural(len({each.utterance for each in answers.items}), "sentence")
        judged = plural(len(answers.conditions), "comparison" if self.paired else "system")
        return f"The {name} task had {sentences} and {judged} ({listed(answers.conditions)})."

    def procedure_sentence(self, answers: TaskAnswers) -> str:
        raise NotImplementedError
