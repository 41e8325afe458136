"""Rules that flag careless listeners. A flag excludes nobody until a member applies it."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np
from django.db import transaction
from django.db.models import Count, Q
from django.utils import timezone

from analysis.prosody.errors import InputError
from listening.models import Answer, Kind, ListeningTest, Origin, Purpose, Session
from listening.results.answers import TaskAnswers, collect
from listening.results.marks import Marks
from listening.sessions import ABANDONED_AFTER
from listening.stats import screening
from toneweb.reports.tables import csv_bytes


@dataclass(frozen=True)
class Rule:
    title: str
    text: str


RULES = {
    "attention": Rule("Failed attention trials", "Failed more than a third of those answered."),
    "headphones": Rule("Failed the headphone check", "Took the check and did not pass."),
    "same-answer": Rule(
        "Always the same answer",
        f"Gave one answer to all of {screening.FEWEST_TRIALS} or more MOS or identification "
        "trials, or one other than “the same” in CMOS.",
    ),
    "natural-low": Rule(
        "Rated natural speech low", "Gave it a mean MOS under 3, over three or more ratings."
    ),
    "disagrees": Rule(
        "Disagrees with the others",
        f"Over {screening.FEWEST_TRIALS} or more trials, their MOS ratings correlate under "
        f"{screening.LOW_CORRELATION} with the others' means, while the median listener reaches "
        f"{screening.USUAL_CORRELATION}.",
    ),
    "marks-most": Rule(
        "Marked most syllables", "Marked over half of 20 or more syllables as wrong."
    ),
    "unfinished": Rule("Left unfinished", "Has not finished, nor answered for half an hour."),
}


@dataclass
class Screened:
    """`flags` are keys of `RULES`. `correlation` is the lowest over the MOS tasks."""

    session: Session
    attention_answered: int = 0
    attention_failed: int = 0
    correlation: float | None = None
    flags: list[str] = field(default_factory=list)

    @property
    def attention_passed(self) -> int:
        return self.attention_answered - self.attention_failed

    @property
    def reasons(self) -> list[str]:
        return [RULES[name].title for name in self.flags]


def screen(test: ListeningTest) -> list[Screened]:
    """Every listener. Flags do not depend on who is excluded, so applying them adds no more."""
    collected = collect(test)
    found = [Screened(each) for each in collected.sessions]
    flagged: dict[str, set[int]] = defaultdict(set)
    for answers in collected.tasks:
        _by_answers(answers, found, flagged)
    checks = Answer.objects.filter(trial__item__task__test=test)
    attention = {
        session: counts
        for session, *counts in checks.filter(trial__item__purpose=Purpose.ATTENTION)
        .values_list("trial__session")
        .annotate(Count("passed"), failed=Count("pk", filter=Q(passed=False)))
    }
    idle = timezone.now() - ABANDONED_AFTER
    for index, each in enumerate(found):
        session = each.session
        each.attention_answered, each.attention_failed = attention.get(session.pk, (0, 0))
        begun = session.origin == Origin.LINK and session.answered > 0
        own = {
            "attention": 3 * each.attention_failed > each.attention_answered,
            "headphones": (session.headphones or {}).get("passed") is False and session.total > 0,
            "unfinished": begun and not session.finished and session.advanced < idle,
        }
        each.flags = [name for name in RULES if own.get(name) or index in flagged[name]]
    return found


def _by_answers(answers: TaskAnswers, found: list[Screened], flagged: dict[str, set[int]]) -> None:
    kind, who, count = answers.task.kind, answers.listener, len(found)

    def flag(rule: str, where: np.ndarray) -> None:
        flagged[rule].update(np.flatnonzero(where).tolist())

    if kind == Kind.TONE_ERROR:
        marks = Marks(answers)
        judged = np.bincount(who, marks.lengths[answers.item], count)
        flag("marks-most", (judged >= 20) & (2 * np.bincount(who, marks.per_trial, count) > judged))
    elif kind == Kind.IDENTIFICATION:
        flag("same-answer", screening.never_varies(answers.response, who, count))
    elif kind == Kind.CMOS:
        pressed = np.where(answers.swapped, answers.score, -answers.score)
        # Two systems can truly sound the same throughout.
        decided = np.bincount(who, pressed != 0, count) > 0
        flag("same-answer", screening.never_varies(pressed, who, count) & decided)
    else:
        flag("same-answer", screening.never_varies(answers.score, who, count))
        natural = np.array([e.system == "natural" for e in answers.items], dtype=bool)[answers.item]
        heard = np.bincount(who, natural, count)
        total = np.bincount(who, answers.score * natural, count)
        flag("natural-low", (heard >= 3) & (total < 3 * heard))
        correlations = screening.agreement_with_others(
            answers.score, who, answers.item, answers.condition, count
        )
        flag("disagrees", screening.out_of_line(correlations))
        for each, value in zip(found, correlations.tolist(), strict=True):
            if not np.isnan(value):
                each.correlation = min(value, 1 if each.correlation is None else each.correlation)


def exclude_flagged(test: ListeningTest, rules: Collection[str]) -> int:
    """Exclude those who break any of `rules`, with the reason. Returns how many were added."""
    if not rules or set(rules) - RULES.keys():
        raise InputError(f"Choose at least one of the rules {', '.join(RULES)}.")
    by_reason = defaultdict(list)
    for each in screen(test):
        if reason := ", ".join(RULES[name].title for name in each.flags if name in rules):
            by_reason[reason].append(each.session.pk)
    with transaction.atomic():
        return sum(
            test.sessions.filter(pk__in=pks, excluded=False).update(
                excluded=True, exclusion_reason=reason
            )
            for reason, pks in by_reason.items()
        )


def listeners_csv(test: ListeningTest) -> bytes:
    questions = [each["text"] for each in test.questions]
    header = ["listener", "participant", "answered", "total", "finished", "turned_away"]
    header += ["headphones_passed", "attention_answered", "attention_failed", "correlation"]
    header += ["flags", "excluded", "exclusion_reason", "simulated", *questions]
    rows = []
    for each in screen(test):
        s = each.session
        given = {answer["question"]: answer["answer"] for answer in s.screening}
        rows.append(
            [
                *(s.listener, s.participant, s.answered, s.total, bool(s.finished), s.turned_away),
                *((s.headphones or {}).get("passed"), each.attention_answered),
                *(each.attention_failed, each.correlation, " ".join(each.flags), s.excluded),
                *(s.exclusion_reason, test.simulated, *map(given.get, questions)),
            ]
        )
    return csv_bytes(header, rows)
