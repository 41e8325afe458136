"""How each kind of task is shown and answered. Each has a partner in static/listening/tasks/."""

from collections.abc import Mapping
from typing import Any, Protocol

from analysis.prosody.errors import InputError
from listening import syllables, wording
from listening.models import Item, Kind, Stimulus, Trial

Given = Mapping[str, Any]


class TaskKind(Protocol):
    # Guesses for the expected duration: the seconds it takes to answer, and how often a sound
    # of the stimulus's length is played.
    answer_seconds: float
    plays: float

    def sounds(self, trial: Trial) -> list[tuple[Stimulus, bool]]:
        """The stimuli in the order shown, each with whether it must be heard."""

    def prompt(self, trial: Trial, language: str) -> dict[str, Any]:
        """What the page needs to draw the trial. It must not reveal the system."""

    def clean(self, trial: Trial, given: Given) -> dict[str, Any]:
        """The `score` or `response` to store. Raises InputError."""

    def passed(self, trial: Trial, stored: Given) -> bool:
        """Whether the answer agrees with what the item expects."""


class Mos:
    answer_seconds = 3.0
    plays = 1.0

    def sounds(self, trial: Trial) -> list[tuple[Stimulus, bool]]:
        return [(trial.item.stimulus, True)]

    def prompt(self, trial: Trial, language: str) -> dict[str, Any]:
        labels = wording.scale_labels(trial.item.task, language)
        return {"scale": list(labels), "labels": list(labels.values())}

    def clean(self, trial: Trial, given: Given) -> dict[str, Any]:
        scale = wording.scale(trial.item.task)
        if given.get("score") not in scale:
            raise InputError(
                f"A {trial.item.task} answer needs a score; "
                f"give a whole number from {scale[-1]} to {scale[0]}."
            )
        return {"score": given["score"]}

    def passed(self, trial: Trial, stored: Given) -> bool:
        return stored["score"] in trial.item.expected["scores"]


class Cmos(Mos):
    answer_seconds = 4.0
    plays = 2.0

    def sounds(self, trial: Trial) -> list[tuple[Stimulus, bool]]:
        pair = [(each, True) for each in (trial.item.stimulus, trial.item.reference) if each]
        return pair[::-1] if trial.swapped else pair

    def passed(self, trial: Trial, stored: Given) -> bool:
        score = stored["score"] if trial.swapped else -stored["score"]
        return score in trial.item.expected["scores"]


class ToneError:
    answer_seconds = 5.0
    plays = 2.0

    def sounds(self, trial: Trial) -> list[tuple[Stimulus, bool]]:
        natural = trial.item.reference
        return [(trial.item.stimulus, True), *([(natural, False)] if natural else [])]

    def prompt(self, trial: Trial, language: str) -> dict[str, Any]:
        stimulus = trial.item.stimulus
        texts = syllables.sentence(stimulus.syllables, stimulus.language)
        return {
            "syllables": texts,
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


def _tones(item: Item) -> list[str]:
    if not item.task.options.get("ask_heard"):
        return []
    known = syllables.spoken(item.stimulus.language).tones
    return [tone.label for tone in known] or item.task.options.get("tones", [])


class Identification:
    answer_seconds = 2.5
    plays = 1.0

    def sounds(self, trial: Trial) -> list[tuple[Stimulus, bool]]:
        return [(trial.item.stimulus, True)]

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

    def passed(self, trial: Trial, stored: Given) -> bool:
        return stored["response"]["choice"] == trial.item.expected["choice"]


KINDS: dict[str, TaskKind] = {
    Kind.MOS: Mos(),
    Kind.CMOS: Cmos(),
    Kind.TONE_ERROR: ToneError(),
    Kind.IDENTIFICATION: Identification(),
}
