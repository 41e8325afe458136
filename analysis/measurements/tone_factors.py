"""What a tone chart can be coloured, split and filtered by: labels, tiers and attributes."""

import json
import re
from collections.abc import Iterable, Mapping
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from django.db.models import TextField
from django.db.models.functions import Cast
from numpy.typing import NDArray

from analysis.corpora.models import Corpus
from analysis.corpora.reasons import REASONS
from analysis.prosody.errors import InputError
from analysis.prosody.languages.base import GUESSED, UNCERTAIN
from analysis.prosody.tone_shapes import PAUSE, TIER, Coded, ToneShapes
from toneweb.reports.colours import NATURAL, colours

CLUSTER = "cluster"
TONES = ("tone", "previous", "next")
_OF_RECORDING, _OF_SPEAKER = "recording:", "speaker:"
_TITLES = {
    "tone": "Tone",
    "speaker": "Speaker",
    "previous": "Previous tone",
    "next": "Next tone",
    "position": "Position in the phrase",
    "syllable": "Syllable",
    "recording": "Recording",
    "reading": "Doubt about the reading",
    "flag": "Flag",
}


class Source(NamedTuple):
    """A recording as it is now. `doubt` says why it is doubtful, if it is."""

    name: str
    attributes: Mapping[str, str]
    doubt: str


_DELETED = Source("(deleted)", {}, "")


class Factors:
    """Attributes and doubts are read afresh, so that changing one needs no new measuring."""

    def __init__(self, corpus: Corpus, shapes: ToneShapes) -> None:
        self.corpus, self.shapes = corpus, shapes
        self.sources = _sources(corpus, shapes)
        self._speakers = dict(corpus.speakers.values_list("name", "attributes"))
        keys, self._source_codes = np.unique(shapes.source, return_inverse=True)
        self._sources = [self.sources.setdefault(key, _DELETED) for key in keys.tolist()]
        doubts = np.array([bool(each.doubt) for each in self._sources], dtype=bool)
        self.doubtful: NDArray[np.bool_] = doubts[self._source_codes]
        self.labels: list[str] = shapes.labels.tolist()
        self._made: dict[str, Coded] = {}

    @cached_property
    def titles(self) -> dict[str, str]:
        """By key."""
        tiers = [key for key in self.shapes.columns if key.startswith(TIER)]
        of_recordings = {name for each in self._sources for name in each.attributes}
        of_speakers = {name for each in self._speakers.values() for name in each}
        return (
            _TITLES
            | {key: f"{key.removeprefix(TIER)} (tier)" for key in tiers}
            | {_OF_RECORDING + name: f"{name} (recording)" for name in sorted(of_recordings)}
            | {_OF_SPEAKER + name: f"{name} (speaker)" for name in sorted(of_speakers)}
        )

    def add_clusters(self, clusters: Coded) -> None:
        self.titles[CLUSTER], self._made[CLUSTER] = "Cluster", clusters

    def __getitem__(self, key: str) -> Coded:
        if key not in self.titles:
            known = ", ".join(list(self.titles)[:30])
            raise InputError(f"This corpus has no {key[:80]!r} to chart by; use one of {known}.")
        if key not in self._made:
            self._made[key] = self._make(key)
        return self._made[key]

    def _make(self, key: str) -> Coded:
        shapes = self.shapes
        own = dict(zip(TONES, (shapes.tone, shapes.before, shapes.after), strict=True))
        if (codes := (own | {"speaker": shapes.speaker}).get(key)) is not None:
            return Coded(self.labels, codes)
        if key in shapes.columns:
            return shapes.columns[key]
        if key == "flag":
            flags = np.select([shapes.sparse, shapes.outlier, self.doubtful], [1, 2, 3])
            return Coded(["", "sparse", "outlier", "doubtful"], flags.astype(np.int32))
        name = key.partition(":")[2]
        if key.startswith(_OF_SPEAKER):
            labels = (self._speakers.get(each, {}).get(name, "") for each in self.labels)
            return _spread(labels, shapes.speaker)
        if key == "recording":
            return _spread((each.name for each in self._sources), self._source_codes)
        return _spread(
            (each.attributes.get(name, "") for each in self._sources), self._source_codes
        )

    def name(self, key: str, label: str) -> str:
        """A label as pages show it."""
        return self.corpus.profile.tone_name(label) if key in TONES else label or "(none)"

    def ordered(self, key: str, labels: Iterable[str]) -> list[str]:
        if key in TONES:
            return sorted(self.corpus.profile.sort_tones(labels), key=PAUSE.__eq__)
        return sorted(labels, key=lambda label: (not label, _natural(label)))

    def colours(self, key: str, labels: Iterable[str]) -> dict[str, str]:
        """A tone keeps its colour whatever the filter."""
        if key in TONES:
            labels = [*labels, *self["tone"].commonest()]
        grey = dict.fromkeys(("", PAUSE), NATURAL)
        return colours(label for label in labels if label not in grey) | grey


def _spread(labels: Iterable[str], owners: NDArray[np.integer]) -> Coded:
    """From a label for each owner, one for each row."""
    coded = Coded.of(labels)
    return Coded(coded.labels, coded.codes[owners])


def _natural(label: str) -> str:
    """A key that puts 2 before 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), label.casefold())


def _sources(corpus: Corpus, shapes: ToneShapes) -> dict[int, Source]:
    """A missing or unknown tone is no doubt here: it does not touch the contour."""
    # Most recordings share their JSON, which is slow to decode thousands of times.
    texts = (Cast(name, TextField()) for name in ("attributes", "warnings"))
    decoded = cache(json.loads)
    rows = corpus.recordings.order_by().values_list("pk", "name", "state", "alignment_note", *texts)
    unsure = set(shapes.source[shapes.columns["reading"].among((GUESSED, UNCERTAIN))].tolist())
    sources = {}
    for pk, name, state, note, attributes, warnings in rows:
        doubt = note or " ".join(decoded(warnings))
        if state == "failed":
            doubt = f"{REASONS['outdated'].title}."
        elif not doubt and pk in unsure:
            doubt = f"{REASONS['reading'].title}."
        sources[pk] = Source(name, decoded(attributes), doubt)
    return sources
