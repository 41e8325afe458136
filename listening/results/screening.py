"""Rules that flag careless listeners. A flag excludes nobody until a member applies it."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np
from django.db import transaction
from django.db.models import Count, Q
from django.utils import timezone

from analysis.prosody.errors import InputError
from listening.kinds import KINDS
from listening.kinds.shared.kind import Rule
from listening.models import Answer, ListeningTest, Origin, Purpose, Session
from listening.results.answers import collect
from listening.taking.sessions import ABANDONED_AFTER
from toneweb.reports.tables import csv_bytes

RULES = {
    "attention": Rule("Failed attention trials", "Failed more than a third of those answered."),
    "headphones": Rule("Failed the headphone check", "Took the check and did not pass."),
    **{name: rule for kind in KINDS.values() for name, rule in kind.rules.items()},
    "unfinished": Rule("Left unfinished", "Has not finished, nor answered for half an hour."),
}


@dataclass
class Screened:
    """`flags` are keys of `RULES`. `correlation` is the lowest over the tasks that give one."""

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
        kind = KINDS[answers.task.kind]
        for rule, broken in kind.flags(answers, len(found)):
            flagged[rule].update(np.flatnonzero(broken).tolist())
        for each, r in zip(found, map(float, kind.correlations(answers, len(found))), strict=False):
            if not np.isnan(r):
                each.correlation = min(r, 1 if each.correlation is None else each.correlation)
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
