"""Identification: listeners choose the word or tone that they heard.

The stored response is `{"choice": text}`.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, get_args

from django import forms
from rest_framework import serializers

from analysis.experiments.models import NATURAL
from analysis.prosody.errors import InputError
from analysis.prosody.options import option
from listening import syllables, wording
from listening.kinds.identification import results
from listening.kinds.shared.answers import TaskAnswers
from listening.kinds.shared.kind import SAME_ANSWER, Given, Row, TaskKind
from listening.kinds.shared.material import Material, again
from listening.kinds.shared.panel import Panel
from listening.models import Item, Purpose, Stimulus, Task, Trial
from listening.sections import Frame
from listening.stats import design, screening
from listening.stats.conclusions import listed
from listening.stats.psychometric import Shape
from toneweb.api import number_field
from toneweb.forms import Lines
from toneweb.reports.tables import Table

MAX_CHOICES = 12
MAX_REPEATS = 20
_CHOICES = "Words or tones, one to a line."


@dataclass(frozen=True)
class IdentificationOptions:
    choices: tuple[str, ...] = option((), "Choices", _CHOICES, layout="lines")
    repeats: int = option(
        1, "Repeats", "How often each sound comes up.", minimum=1, maximum=MAX_REPEATS
    )

    def __post_init__(self) -> None:
        choices = tuple(dict.fromkeys(unicodedata.normalize("NFC", x) for x in self.choices))
        if not 2 <= len(choices) <= MAX_CHOICES or max(map(len, choices)) > 100:
            raise InputError(f"Give 2 to {MAX_CHOICES} different choices of up to 100 characters.")
        object.__setattr__(self, "choices", choices)


class IdentificationCurveSerializer(serializers.Serializer):
    name = serializers.CharField()
    choice = serializers.CharField(help_text="The curve is the share of this choice.")
    shape = serializers.CharField(source="curve.shape", help_text=", ".join(get_args(Shape)))
    listeners = serializers.IntegerField(source="curve.listeners")
    boundary = number_field("curve.boundary", "In steps.")
    boundary_low = number_field("curve.boundary_low")
    boundary_high = number_field("curve.boundary_high")
    slope = number_field("curve.slope", "In logits per step.")
    slope_low = number_field("curve.slope_low")
    slope_high = number_field("curve.slope_high")
    width = number_field("curve.width", "Steps from 25 to 75 %.")


class Identification(TaskKind):
    label = "Identification"
    about = "Listeners hear one sound and choose among words or tones."
    about_attention = "Sounds with a known answer, such as the ends of a continuum."
    settings = IdentificationOptions
    answer_seconds = 2.5
    columns = {
        "step": serializers.IntegerField(allow_null=True),
        "intended": serializers.CharField(),
        "choice": serializers.CharField(allow_null=True),
    }
    result_fields = {"continua": IdentificationCurveSerializer(many=True, required=False)}
    rules = SAME_ANSWER
    section, headline = staticmethod(results.section), staticmethod(results.headline)

    def form_fields(self, task: Task, stimuli: Sequence[Stimulus]) -> dict[str, forms.Field]:
        speech = stimuli[0].language if stimuli else ""
        tones = syllables.spoken(speech).tones
        names = [wording.tone_name(speech, tone.label, task.test.language) for tone in tones]
        return {"choices": Lines(initial=task.options.get("choices") or names, help_text=_CHOICES)}

    def usual_systems(self, options: Given, stimuli: Sequence[Stimulus]) -> list[str]:
        return list(dict.fromkeys(each.system for each in stimuli))

    def items(self, material: Material) -> list[Item]:
        options, cells = material.task.options, (material.systems, material.utterances)
        stimuli = [*filter(None, map(material.grid.get, design.latin_sequence(*cells)))]
        material.check_size(len(stimuli) * options["repeats"], len(material.systems))
        keyed = [(each, _right_choice(each, options["choices"])) for each in stimuli]
        if open_ended := [each for each, right in keyed if not (right or each.step)]:
            material.notes.append(
                f"Sounds such as {open_ended[0].utterance} have no known right answer; "
                "to give one, put the choice in the file's name."
            )
        return [
            Item(stimulus=stimulus, expected={"choice": right} if right else None)
            for stimulus, right in keyed * options["repeats"]
        ]

    def attention(self, material: Material, scored: list[Item]) -> list[Item]:
        clear = [item for item in scored if item.expected]
        clear = [item for item in clear if item.stimulus.system == NATURAL] or clear
        if not clear:
            raise InputError(
                "Attention trials need sounds with a right answer; put the choice in their file "
                "names, as in maa_rising.wav, or ask for no attention trials."
            )
        count = material.task.attention_trials
        return [again(clear[i % len(clear)], Purpose.ATTENTION) for i in range(count)]

    def outline(self, task: Task) -> dict[str, Any]:
        return {"choices": task.options["choices"]}

    def prompt(self, trial: Trial, language: str) -> dict[str, Any]:
        choices = trial.item.task.options["choices"]
        stimulus = trial.item.stimulus
        spoken = syllables.spoken(stimulus.language)
        # A continuum's choices are toneweb's names for its two tones, not the owner's words.
        tones = {tone.name: tone.label for tone in spoken.tones} if stimulus.step else {}
        labels = [
            wording.tone_name(stimulus.language, tones[each], language) if each in tones else each
            for each in choices
        ]
        own_script = any(letter >= "\u0e00" for letter in "".join(labels))
        return {"choices": choices, "labels": labels, "lang": spoken.tag if own_script else ""}

    def clean(self, trial: Trial, given: Given) -> dict[str, Any]:
        if given.get("choice") not in trial.item.task.options["choices"]:
            raise InputError("This answer needs a choice; give one of those in the prompt.")
        return {"response": {"choice": given["choice"]}}

    def simulate(self, trial: Trial, panel: Panel, leniency: float) -> dict[str, Any]:
        stimulus, choices = trial.item.stimulus, trial.item.task.options["choices"]
        quality = panel.quality(stimulus)
        if stimulus.step:
            steps = panel.steps[stimulus.system]
            first, last = min(steps), max(steps)
            place = (stimulus.step - first) / max(last - first, 1)
            far = panel.happens(10 * (place - 0.5) + 2 * leniency)
            return {"response": steps[last if far else first] or {"choice": choices[-far]}}
        if trial.item.expected and panel.happens(quality - 2):
            return self.right_answer(trial)
        return {"response": {"choice": panel.rng.choice(choices)}}

    def more_exports(
        self, frame: Frame, answers: TaskAnswers, listeners: list[str], system: str
    ) -> Iterable[Table]:
        yield results.per_listener(frame, answers, listeners)

    def fill_row(self, row: Row) -> None:
        row["choice"] = row["response"]["choice"]
        row["intended"] = (row["expected"] or {}).get("choice", row["intended"])

    def flags(self, answers: TaskAnswers, listeners: int) -> Iterator[tuple[str, Any]]:
        yield "same-answer", screening.never_varies(answers.response, answers.listener, listeners)

    def design_sentence(self, answers: TaskAnswers) -> str:
        count = len({each.stimulus for each in answers.items})
        return f"The identification task had {count} stimuli ({listed(answers.conditions)})."

    def procedure_sentence(self, answers: TaskAnswers) -> str:
        return f"The choices were {listed(f'“{x}”' for x in answers.task.options['choices'])}."


def _right_choice(stimulus: Stimulus, choices: list[str]) -> str | None:
    """As given; or else the only choice that names its one syllable, its tone or its file."""
    if stimulus.intended or stimulus.step:
        intended = unicodedata.normalize("NFC", stimulus.intended.strip())
        return intended if intended in choices else None
    clues = []
    if len(stimulus.syllables) == 1:
        only, speech = stimulus.syllables[0], stimulus.language
        clues.append(_naming_tones({only["tone"]}, speech, choices))
        clues.append([c for c in choices if c in (only["text"], syllables.shown(only, speech))])
    # A number in a file's name is more often a take than a tone.
    words = {w for w in re.split(r"[\s_.-]+", stimulus.utterance.casefold()) if not w.isdigit()}
    clues.append([choice for choice in choices if choice.casefold() in words])
    tones = (syllables.spoken(stimulus.language).tone(word) for word in words if len(word) > 1)
    clues.append(_naming_tones({tone.label for tone in tones if tone}, stimulus.language, choices))
    return next((found[0] for found in clues if len(found) == 1), None)


def _naming_tones(tones: set[str], speech: str, choices: list[str]) -> list[str]:
    names = {wording.tone_name(speech, tone, page) for tone in tones for page in wording.PAGES}
    spoken = syllables.spoken(speech)
    return [each for each in choices if each in names or spoken.normalise_tone(each) in tones]
