"""Save a tone chart's clusters as a tier, after saying what that replaces."""

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.contrib.auth import get_user_model

from analysis.corpora import jobs
from analysis.corpora.models import Corpus, Recording
from analysis.corpora.revisions import ConflictError, said_in, save_annotation
from analysis.measurements import tone_cache
from analysis.measurements.tone_factors import CLUSTER
from analysis.measurements.tone_selection import Choices, Selection, counted
from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.errors import InputError
from analysis.prosody.tone_shapes import TIER
from toneweb.jobs.models import Job
from toneweb.jobs.steps import Planned

LONGEST_NAME = 60
# These tiers mean something else to toneweb.
_RESERVED = {"syllable", "word", "pos", "break", "reading", "onset", "vowel", "coda"}

# A recording, the annotation revision that was clustered, and each syllable's index and label.
Change = tuple[int, int, list[tuple[int, str]]]


@dataclass(frozen=True)
class Plan:
    corpus: Corpus
    tier: str
    changes: list[Change]
    # How many syllables each cluster has, and how many have each label that will be replaced.
    clusters: dict[str, int]
    replaced: dict[str, int]
    # The corpus's syllables that are in no cluster, and keep what they have.
    untouched: int

    @property
    def confirm(self) -> str:
        """Differs as soon as saving would do anything else."""
        return hashlib.sha256(repr((self.tier, self.changes)).encode()).hexdigest()[:20]

    @property
    def recordings(self) -> int:
        return len(self.changes)

    @property
    def summary(self) -> str:
        text = (
            f"{counted(sum(self.clusters.values()), 'syllable')} will get a cluster's name on tier "
            f"{self.tier}, in a new revision of {counted(self.recordings, 'recording')}."
        )
        if self.replaced:
            some = ", ".join(f"{name} ({n:,})" for name, n in list(self.replaced.items())[:12])
            more = ", …" * (len(self.replaced) > 12)
            text += f" That replaces {counted(sum(self.replaced.values()), 'label')}: {some}{more}."
        else:
            text += " No label is replaced."
        if self.untouched:
            text += f" In no cluster, and left alone: {counted(self.untouched, 'syllable')}."
        return text


def plan(corpus: Corpus, choices: Choices, tier: str = "tone") -> Plan:
    tier = " ".join(tier.split())
    if not 0 < len(tier) <= LONGEST_NAME or not tier.isprintable():
        raise InputError(f"Give the tier a name of 1 to {LONGEST_NAME} characters.")
    if tier.casefold() in _RESERVED:
        raise InputError(f"Tier {tier} has a meaning of its own; use tone or a new name.")
    if not choices.clusters:
        raise InputError("Say how many clusters to find, with clusters.")
    # Read first, so that an edit made meanwhile is found when saving.
    revisions = dict(corpus.recordings.values_list("pk", "annotation"))
    state = tone_cache.state(corpus)
    if not (state.shapes and state.current):
        raise InputError("The corpus has no current tone chart; open it once it is measured.")
    chosen = Selection(corpus, state.shapes, choices)
    shapes, rows, factors = chosen.shapes, chosen.rows, chosen.factors
    labels: dict[int, list[tuple[int, str]]] = {}
    places = shapes.source[rows].tolist(), shapes.index[rows].tolist()
    for source, index, label in zip(*places, factors[CLUSTER].at(rows), strict=True):
        labels.setdefault(source, []).append((index, label))
    keys = {key.casefold(): key for key in factors.titles} | {f"{TIER}tone": "tone"}
    key = keys.get(TIER + tier.casefold())
    old = factors[key].groups(rows) if key else {}
    found = factors[CLUSTER].groups(rows)
    return Plan(
        corpus,
        tier,
        [(source, revisions[source], own) for source, own in labels.items()],
        {label: len(own) for label, own in found.items()},
        {label: len(old[label]) for label in sorted(old, key=lambda n: -len(old[n])) if label},
        len(shapes) + int(np.sum(shapes.left_out)) - len(rows),
    )


def start(planned: Plan, confirm: str, author: Any) -> Job:
    if confirm != planned.confirm:
        raise InputError("The corpus or the choices changed since the preview; look at it again.")
    corpus = planned.corpus
    jobs.require_idle(corpus)
    arguments = {"tier": planned.tier, "changes": planned.changes, "author": author.pk}
    arguments["note"] = f"{len(planned.clusters)} clusters of the tone chart ({planned.confirm})"
    step = Planned("experiments.save_clusters", arguments, 0)
    return jobs.start(corpus, f"Saving the clusters of {corpus.name}", [step])


def save(changes: list[Change], tier: str, note: str, author: int, progress: jobs.Progress) -> None:
    """A recording that was edited since the preview is left alone, and named at the end."""
    user, edited = get_user_model().objects.filter(pk=author).first(), []
    recordings = Recording.objects.select_related("annotation", "corpus")
    for pk, revision, labels in jobs.counted(changes, progress):
        recording = recordings.filter(pk=pk).first()
        # The note is there already if this step runs a second time.
        if not recording or not (old := recording.annotation) or old.note == note:
            continue
        try:
            if old.pk != revision:
                raise ConflictError
            new = relabelled(old.annotation, recording.corpus.language, tier, dict(labels))
            save_annotation(recording, new, author=user, note=note, base=old.number)
        except ConflictError:
            edited.append(recording.name)
    if edited:
        raise InputError(
            f"The clusters were saved, except in {counted(len(edited), 'recording')} edited "
            f"meanwhile: {', '.join(edited[:5])}."
        )


def relabelled(
    annotation: Annotation, language: str, name: str, labels: dict[int, str]
) -> Annotation:
    """With `labels` on the syllables of those indices. All else keeps the label that it had."""
    said, old = said_in(annotation, language), annotation.tier(name)
    new = {said.syllables[index].start: label for index, label in labels.items()}
    intervals = []
    for each in said.spoken:
        # A tone that only its spelling shows would be lost beside a new tier of tones.
        spelled = each.tone if name.casefold() == "tone" else ""
        if label := new.get(each.start) or (each.layers[old.name.strip()] if old else spelled):
            intervals.append(Interval(each.start, each.end, label))
    if old and old.kind == "interval":
        starts, ends = np.array([(each.start, each.end) for each in said.spoken]).T
        intervals += [
            each for each in old.labelled if not ((starts < each.end) & (ends > each.start)).any()
        ]
    ordered = tuple(sorted(intervals, key=lambda each: each.start))
    return annotation.with_tier(Tier(old.name if old else name, ordered, automatic=True))
