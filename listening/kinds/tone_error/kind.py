"""Tone error: listeners mark the syllables of a sentence that have the wrong tone.

The stored response is `{"marks": [{"position": 2, "heard": "3" or null}]}`; no marks is "none".
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from rest_framework import serializers

from analysis.experiments.models import NATURAL
from analysis.prosody.contour import Contour
from analysis.prosody.errors import InputError
from analysis.prosody.options import option
from analysis.prosody.sound import Sound
from listening import syllables, wording
from listening.kinds.shared.answers import TaskAnswers
from listening.kinds.shared.kind import Given, Row, Rule, TaskKind
from listening.kinds.shared.material import Material
from listening.kinds.shared.panel import SYLLABLE_SD, Panel
from listening.kinds.tone_error import results, sentences
from listening.kinds.tone_error.details import ToneDetails
from listening.kinds.tone_error.marks import Marks
from listening.models import Item, Stimulus, Task, Trial
from listening.sections import Frame
from toneweb.reports.charts import Chart
from toneweb.reports.tables import Table


@dataclass(frozen=True)
class ToneErrorOptions:
    reference: bool = option(True, "Listeners may hear the natural recording")
    ask_heard: bool = option(False, "Ask which tone was heard")


class ToneMarkSerializer(serializers.Serializer):
    position = serializers.IntegerField(help_text="Of the syllable, from 0.")
    heard = serializers.CharField(required=False, allow_null=True, allow_blank=True)


class ToneError(TaskKind):
    label = "Tone error"
    about = "Listeners see the sentence and tap each syllable whose tone is wrong."
    about_attention = "Sentences with one tone error planted by resynthesis, which must be marked."
    settings = ToneErrorOptions
    by_syllable = True
    answer_seconds, plays = 5.0, 2.0
    answer_fields = {
        "marks": serializers.ListField(
            child=ToneMarkSerializer(),
            required=False,
            max_length=2000,
            help_text="Tone error. An empty list is the answer “none”.",
        )
    }
    columns = {
        "syllables": serializers.IntegerField(allow_null=True),
        "errors": serializers.IntegerField(allow_null=True),
        "marked": serializers.CharField(allow_null=True, help_text="Positions from 0, or `none`."),
        "heard": serializers.CharField(allow_null=True, help_text="A tone or `?` for each mark."),
    }
    raw_files = {"marks.csv": results.marks_csv}
    rules = {
        "marks-most": Rule(
            "Marked most syllables", "Marked over half of 20 or more syllables as wrong."
        )
    }
    figure = results.RATE
    details_link = "See errors by tone and on each sentence"
    section, headline = staticmethod(results.section), staticmethod(results.headline)
    details_page, sentence_page = staticmethod(sentences.page), staticmethod(sentences.close_page)

    def usual_systems(self, options: Given, stimuli: Sequence[Stimulus]) -> list[str]:
        systems = super().usual_systems(options, stimuli)
        aid = options.get("reference") and len(systems) > 1
        return [name for name in systems if not (aid and name == NATURAL)]

    def items(self, material: Material) -> list[Item]:
        items = _with_aid(material, material.each_sound())
        if bare := [item.stimulus for item in items if not item.stimulus.syllables]:
            raise InputError(
                f"{bare[0].utterance} has no syllables to mark; "
                "upload a TextGrid or text file of that name."
            )
        first = items[0].stimulus
        texts = syllables.sentence(first.syllables, first.language)
        if syllables.language_tag(texts, first.language).endswith("Latn"):
            material.notes.append(
                f"Listeners would read “{' '.join(texts[:4])}”. To show the language's own script, "
                f"upload each sentence as text, such as {first.utterance}.txt."
            )
        if material.task.options["reference"] and not all(item.reference for item in items):
            material.notes.append("Where the system “natural” lacks a sentence, none is offered.")
        return items

    def attention(self, material: Material, scored: list[Item]) -> list[Item]:
        items = material.planted(scored, lambda x: syllables.timed(x.syllables), " with a TextGrid")
        return _with_aid(material, items)

    def plant(self, item: Item, sound: Sound, base: Stimulus) -> tuple[Sound, Contour]:
        from listening.planted_errors import wrong_tone

        spoken = syllables.spoken(base.language)
        sound, contour, position = wrong_tone(sound, base.syllables, spoken)
        item.expected = {"position": position}
        return sound, contour

    def found_options(self, task: Task, stimuli: Sequence[Stimulus]) -> dict[str, Any]:
        """A language without a profile offers the tones that its labels use."""
        asked = stimuli if task.options.get("ask_heard") else ()
        free = (each for each in asked if not syllables.spoken(each.language).tones)
        tones = sorted({s["tone"] for each in free for s in each.syllables} - {""})
        return {"tones": tones} if tones else {}

    def outline(self, task: Task) -> dict[str, Any]:
        remarks = {
            "reference": "The natural recording can be heard.",
            "ask_heard": "Asks which tone was heard.",
        }
        return {"remarks": [text for name, text in remarks.items() if task.options.get(name)]}

    def sounds(self, trial: Trial) -> list[tuple[Stimulus, bool]]:
        natural = trial.item.reference
        return [(trial.item.stimulus, True), *([(natural, False)] if natural else [])]

    def prompt(self, trial: Trial, language: str) -> dict[str, Any]:
        stimulus = trial.item.stimulus
        texts = syllables.sentence(stimulus.syllables, stimulus.language)
        foreign = syllables.foreign_words(stimulus.syllables)
        return {
            "syllables": texts,
            **({"foreign": foreign} if foreign else {}),
            "lang": syllables.language_tag(texts, stimulus.language),
            "tones": [
                {"tone": tone, "name": wording.tone_name(stimulus.language, tone, language)}
                for tone in _tones(trial.item)
            ],
        }

    def clean(self, trial: Trial, given: Given) -> dict[str, Any]:
        if given.get("marks") is None:
            raise InputError("This answer needs its marks; give an empty list for “none”.")
        count, tones = len(trial.item.stimulus.syllables), _tones(trial.item)
        marks = {mark["position"]: mark.get("heard") or None for mark in given["marks"]}
        if len(marks) < len(given["marks"]) or not all(0 <= each < count for each in marks):
            raise InputError(f"Mark each syllable at most once, by position from 0 to {count - 1}.")
        if any(heard and heard not in tones for heard in marks.values()):
            offer = f"choose from {', '.join(tones)}" if tones else "this task asks for none"
            raise InputError(f"The tone heard is not one on offer; {offer}.")
        return {"response": {"marks": [{"position": i, "heard": marks[i]} for i in sorted(marks)]}}

    def passed(self, trial: Trial, stored: Given) -> bool:
        """Marking most of the sentence does not count as finding the error."""
        marked = [mark["position"] for mark in stored["response"]["marks"]]
        few = len(marked) <= max(1, len(trial.item.stimulus.syllables) // 2)
        return few and trial.item.expected["position"] in marked

    def right_answer(self, trial: Trial) -> dict[str, Any]:
        return {"response": {"marks": [{**trial.item.expected, "heard": None}]}}

    def simulate(self, trial: Trial, panel: Panel, leniency: float) -> dict[str, Any]:
        stimulus, marks = trial.item.stimulus, []
        quality = panel.quality(stimulus) + leniency
        for position, syllable in enumerate(stimulus.syllables):
            error = min(syllable.get("rmse_st") or 0, 6)
            luck = SYLLABLE_SD * panel.luck[stimulus.pk, position]
            if panel.happens(0.5 * error - 1 - quality + luck):
                others = sorted(panel.tones - {syllable.get("tone")})
                asked = others and trial.item.task.options.get("ask_heard")
                heard = panel.rng.choice(others) if asked else None
                marks.append({"position": position, "heard": heard})
        return {"response": {"marks": marks}}

    def details(self, frame: Frame, answers: TaskAnswers, system: str) -> ToneDetails:
        return ToneDetails(frame, Marks(answers), system)

    def more_exports(
        self, frame: Frame, answers: TaskAnswers, listeners: list[str], system: str
    ) -> Iterable[Table | Chart]:
        details = self.details(frame, answers, system)
        yield from details.reports()
        yield details.every_syllable()

    def fill_row(self, row: Row) -> None:
        marks = results.heard_at(row)
        row["syllables"], row["errors"] = len(row["said"]), len(marks)
        row["marked"] = " ".join(map(str, marks)) or "none"
        row["heard"] = " ".join(x or "?" for x in marks.values()) if any(marks.values()) else None

    def flags(self, answers: TaskAnswers, listeners: int) -> Iterator[tuple[str, Any]]:
        marks, who = Marks(answers), answers.listener
        judged = np.bincount(who, marks.lengths[answers.item], listeners)
        marked = np.bincount(who, marks.per_trial, listeners)
        yield "marks-most", (judged >= 20) & (2 * marked > judged)

    def procedure_sentence(self, answers: TaskAnswers) -> str:
        offered = [each.reference is not None for each in answers.items]
        some = " of some sentences" * (not all(offered))
        asked = bool(answers.task.options.get("ask_heard"))
        return (
            "Listeners saw the sentence and marked each syllable whose tone was wrong, or none"
            + f", and could hear the natural recording{some}" * any(offered)
            + "; they could also name the tone they heard" * asked
            + "."
        )


def _with_aid(material: Material, items: list[Item]) -> list[Item]:
    for item in items:
        natural = material.grid.get((NATURAL, item.stimulus.utterance))
        item.reference = natural if material.task.options["reference"] else None
    return items


def _tones(item: Item) -> list[str]:
    if not item.task.options.get("ask_heard"):
        return []
    known = syllables.spoken(item.stimulus.language).tones
    return [tone.label for tone in known] or item.task.options.get("tones", [])
