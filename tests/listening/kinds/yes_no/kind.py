"""A kind of task that the product does not know: is this a question?"""

from dataclasses import dataclass

import numpy as np
from rest_framework import serializers

from analysis.prosody.errors import InputError
from analysis.prosody.options import option
from listening.kinds.shared.kind import Rule, TaskKind
from listening.sections import Section
from toneweb.reports.tables import Column

WORDS = {
    "yes-no_title": "Questions",
    "yes-no_intro": "Say whether each sentence is a question.",
    "yes-no_question": "Is it a question?",
    "yes-no_keys": "Keys: P plays.",
}


@dataclass(frozen=True)
class Options:
    word: str = option("Yes", "Word for yes")
    order: str = option("yn", "Order", choices={"yn": "Yes, no", "ny": "No, yes"})
    note: str = option("", "Note")
    # CMOS has a number of this name.
    scale: bool = option(False, "Unused")


class YesNo(TaskKind):
    label = "Yes or no"
    about = "Listeners say whether they hear a question."
    about_attention = "A wrecked melody is no question."
    settings = Options
    answer_fields = {"yes": serializers.BooleanField(required=False, allow_null=True)}
    columns = {"said_yes": serializers.IntegerField(allow_null=True)}
    result_fields = {"shares": serializers.DictField(required=False)}
    rules = {"never-yes": Rule("Never said yes", "Heard no question at all.")}

    def attention(self, material, scored):
        items = material.planted(scored)
        for item in items:
            item.expected = {"yes": False}
        return items

    def prompt(self, trial, language):
        return {"word": trial.item.task.options["word"]}

    def clean(self, trial, given):
        if given.get("yes") is None:
            raise InputError("Say yes or no.")
        return {"response": {"yes": given["yes"]}}

    def simulate(self, trial, panel, leniency):
        return {"response": {"yes": panel.means[trial.item.stimulus.system] > 3}}

    def headline(self, answers, level):
        yes = _yes(answers)
        return {str(n): (yes[own].mean(), None, None) for n, own in answers.by_condition.items()}

    def section(self, frame, answers):
        shares = {name: x for name, (x, _, _) in self.headline(answers, frame.confidence).items()}
        columns = [Column("System"), Column("Yes", 2)]
        table = frame.table("questions", "Heard as a question", columns, [*shares.items()])
        return Section(["Some are questions."], [table], data={"shares": shares})

    def fill_row(self, row):
        row["said_yes"] = int(row["response"]["yes"])

    def flags(self, answers, listeners):
        yield "never-yes", np.bincount(answers.listener, _yes(answers), listeners) == 0

    def procedure_sentence(self, answers):
        return f"Listeners answered “{answers.task.options['word']}” or “No”."


def _yes(answers):
    return np.array([bool(each and each.get("yes")) for each in answers.responses])[
        answers.response
    ]
