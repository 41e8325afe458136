"""Give several recordings a speaker, a tone or an attribute, after saying what that replaces."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from analysis.corpora import attributes, catalogue, jobs
from analysis.corpora.importing import isolated, tone_labels
from analysis.corpora.models import Corpus, Recording
from analysis.corpora.revisions import CHUNK
from analysis.prosody.errors import InputError
from toneweb.jobs import steps
from toneweb.jobs.models import Job

SPEAKER, TONE, ATTRIBUTE = "speaker", "tone", "attribute"
TONES_AT_ONCE = 100


@dataclass
class Plan:
    """A change that has been checked, and what it would do."""

    corpus: Corpus
    what: str
    value: str
    # Of the attribute.
    name: str = ""
    changed: list[int] = field(default_factory=list)
    unchanged: int = 0
    # The values that go, each with its number of recordings, or for tones of syllables.
    replaced: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)


def plan_change(
    corpus: Corpus, ids: Collection[int], what: str, value: str, name: str = ""
) -> Plan:
    """What the change would do to these recordings and their parts. It changes nothing."""
    plan, chosen = Plan(corpus, what, value, name), _with_parts(corpus, ids)
    {SPEAKER: _plan_speaker, TONE: _plan_tone, ATTRIBUTE: _plan_attribute}[what](plan, chosen)
    plan.unchanged = len(chosen) - len(plan.changed)
    return plan


def _with_parts(corpus: Corpus, ids: Collection[int]) -> set[int]:
    wholes = dict(corpus.recordings.values_list("pk", "part_of"))
    chosen = set(ids)
    if not chosen:
        raise InputError("No recording is chosen; choose some first.")
    if strange := chosen - wholes.keys():
        raise InputError(f"{corpus.name} has no recording {min(strange)}; choose them again.")
    while parts := {pk for pk, whole in wholes.items() if whole in chosen} - chosen:
        chosen |= parts
    return chosen


def _values(plan: Plan, chosen: set[int], *fields: str) -> Iterator[tuple[Any, ...]]:
    return (row for row in plan.corpus.recordings.values_list("pk", *fields) if row[0] in chosen)


def _plan_speaker(plan: Plan, chosen: set[int]) -> None:
    name = catalogue.checked_name(plan.value, "speaker")
    known = catalogue.find_speaker(plan.corpus, name)
    plan.value = known.name if known else name
    for pk, speaker in _values(plan, chosen, "speaker__name"):
        if speaker != plan.value:
            plan.changed.append(pk)
            plan.replaced[speaker] += 1
    if not known:
        plan.notes.append(f"{name} will be a new speaker.")
    has = Counter(plan.corpus.recordings.values_list("speaker__name", flat=True))
    if emptied := [each for each, count in plan.replaced.items() if count == has[each]]:
        plan.notes.append(
            f"No recording will be left to {', '.join(emptied)}, whose attributes and pitch range "
            "are then deleted."
        )


def _plan_tone(plan: Plan, chosen: set[int]) -> None:
    spoken = plan.corpus.profile
    plan.value = tone_labels.checked_label(plan.value, spoken)
    several = bare = left = 0
    fields = ("annotation__tones", "duration", "transcript", "was_split")
    for pk, tones, duration, text, was_split in _values(plan, chosen, *fields):
        if was_split or (tones and tones.keys() == {plan.value}):
            continue
        if not tones and (text or duration > isolated.MAX_SECONDS):
            left += 1
            continue
        plan.changed.append(pk)
        bare += not tones
        several += sum((tones or {}).values()) > 1
        plan.replaced.update({t: n for t, n in (tones or {}).items() if t not in ("", plan.value)})
    notes = {
        "Recordings of several syllables, which all get this tone": several,
        "Recordings without syllables, whose strongest sound is taken as one": bare,
        "Recordings without syllables that are left out, since they have a transcript or last "
        f"over {isolated.MAX_SECONDS:g} s": left,
    }
    plan.notes += [f"{note}: {count:,}." for note, count in notes.items() if count]
    if spoken.tones and not spoken.tone(plan.value):
        plan.notes.append(f"{spoken.name} has no tone {plan.value}; it will be the corpus's own.")


def _plan_attribute(plan: Plan, chosen: set[int]) -> None:
    name, plan.value = attributes.checked_attribute(plan.name, plan.value)
    plan.name = attributes.recording_names(plan.corpus).get(name.casefold(), name)
    for pk, own in _values(plan, chosen, "attributes"):
        if (old := own.get(plan.name, "")) != plan.value:
            plan.changed.append(pk)
            plan.replaced.update([old] if old else [])
    if not plan.value:
        plan.notes.append(f"Without a value, the attribute {plan.name} is removed.")


@transaction.atomic
def apply_change(plan: Plan, *, author: Any = None) -> Job | None:
    """Carry it out. The job, if any, labels the tones or finds the speakers' ranges again."""
    if not plan.changed:
        return None
    if plan.what == ATTRIBUTE:
        _give_attribute(plan)
        return None
    jobs.require_idle(plan.corpus)
    if plan.what == SPEAKER:
        return _give_speaker(plan)
    shared = {"tone": plan.value, "author": author and author.pk}
    planned = [
        steps.Planned("corpora.give-tone", shared | {"ids": plan.changed[n : n + TONES_AT_ONCE]})
        for n in range(0, len(plan.changed), TONES_AT_ONCE)
    ]
    return jobs.start(plan.corpus, "Labelling tones", planned)


def _chunks(plan: Plan) -> Iterator[QuerySet[Recording]]:
    for first in range(0, len(plan.changed), CHUNK):
        yield plan.corpus.recordings.filter(pk__in=plan.changed[first : first + CHUNK])


def _give_attribute(plan: Plan) -> None:
    for chunk in _chunks(plan):
        rows = list(chunk.only("attributes", "corpus"))
        for row in rows:
            row.attributes[plan.name] = plan.value
            if not plan.value:
                del row.attributes[plan.name]
        Recording.objects.bulk_update(rows, ["attributes"])


def _give_speaker(plan: Plan) -> Job:
    corpus = plan.corpus
    speaker = catalogue.speaker_named(corpus, plan.value)
    for chunk in _chunks(plan):
        chunk.update(speaker=speaker)
    losers = list(corpus.speakers.filter(name__in=plan.replaced))
    corpus.aligners.filter(voice__in=[each.pk for each in losers]).delete()
    with catalogue.unless_used(", ".join(plan.replaced)):
        corpus.speakers.filter(name__in=plan.replaced, recordings=None).delete()
    planned = [
        steps.Planned("corpora.range", {"corpus": corpus.pk, "speaker": each.name, "again": True})
        for each in (speaker, *losers)
    ]
    return jobs.start(corpus, "Pitch analysis", [*planned, jobs.alignment(corpus)])
