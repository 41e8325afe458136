"""The syllables that a tone chart's choices select, on the scale that they ask for."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from analysis.corpora.models import Corpus
from analysis.measurements.tone_factors import CLUSTER, Factors
from analysis.prosody.contour import Floats, to_hertz
from analysis.prosody.errors import InputError
from analysis.prosody.tone_clusters import Clusters, find_clusters
from analysis.prosody.tone_shapes import Coded, ToneShapes

Rows = NDArray[np.intp]

SCALES = {
    "semitones": "F0 (st from the speaker's mean)",
    "z-score": "log F0 (z-score by speaker)",
    "hertz": "F0 (Hz)",
}
SHOWS = {
    "interval": "Means and 95 % intervals",
    "spread": "Means and standard deviations",
    "means": "Means alone",
    "contours": "Single contours",
}
LEAVABLE = ("outliers", "doubtful")


@dataclass(frozen=True)
class Choices:
    """`colour` and `split` are keys of `Factors`, and each of `where` is KEY=LABEL."""

    speaker: str = ""
    scale: str = ""
    colour: str = ""
    split: str = ""
    show: str = "spread"
    where: Sequence[str] = ()
    leave_out: Sequence[str] = ()
    clusters: int = 0
    shape_only: bool = False


class Selection:
    """Hertz is the default for one speaker, and is refused for several."""

    def __init__(self, corpus: Corpus, shapes: ToneShapes, choices: Choices) -> None:
        self.corpus, self.shapes, self.choices = corpus, shapes, choices
        self.factors = factors = Factors(corpus, shapes)
        self.speakers = sorted(factors["speaker"].commonest())
        if choices.speaker and choices.speaker not in self.speakers:
            raise InputError(
                f"No measured syllable is by {choices.speaker!r}; choose another speaker."
            )
        self.colour = choices.colour or (CLUSTER if choices.clusters else "tone")
        self.filters = self._filters()
        passing = np.ones(len(shapes), dtype=bool)
        for key, labels in self.filters.items():
            passing &= factors[key].among(labels)
        if choices.speaker:
            passing &= factors["speaker"].among([choices.speaker])
        # Among tones, those without one are no group.
        toneless = factors["tone"].among([""])
        self.has_tones = not toneless.all()
        by_tone = self.has_tones and self.colour == "tone" and "tone" not in self.filters
        dropped = toneless & (by_tone and not choices.clusters)
        self.toneless = int((passing & dropped).sum())
        # What passes the filters, and what is then not left out.
        self.passing: Rows = np.flatnonzero(passing & ~dropped)
        self.allowed = ~(
            (shapes.outlier & ("outliers" in choices.leave_out))
            | (factors.doubtful & ("doubtful" in choices.leave_out))
        )
        self.listed: Rows = self.passing[self.allowed[self.passing]]
        # A sparse syllable's points lie on another time axis, so it is in no mean.
        self.rows: Rows = self.listed[~shapes.sparse[self.listed]]
        self.heard = sorted(Coded(factors.labels, shapes.speaker[self.listed]).commonest())
        self.pooled = len(self.heard) > 1
        self.scale = choices.scale or ("semitones" if self.pooled else "hertz")
        if self.scale not in SCALES or (self.pooled and self.scale == "hertz"):
            raise InputError("Use the scale semitones or z-score, or hertz with one speaker.")
        self.clusters = self._cluster() if choices.clusters else None

    def _filters(self) -> dict[str, list[str]]:
        filters: dict[str, list[str]] = {}
        for each in self.choices.where:
            # A name may itself hold an equals sign.
            fitting = [key for key in self.factors.titles if each.startswith(f"{key}=")]
            key = max(fitting, key=len, default=each.partition("=")[0])
            label = each[len(key) + 1 :]
            if not self.factors[key].among([label]).any() or not fitting:
                raise InputError(
                    f"No measured syllable has {each[:120]!r}; filter by KEY=LABEL, as in tone=2."
                )
            filters.setdefault(key, []).append(label)
        return filters

    def _cluster(self) -> Clusters:
        choices = self.choices
        levels = self.levels if self.scale == "z-score" else self.shapes.normalised(z_score=True)
        found = find_clusters(levels[self.rows], choices.clusters, shape_only=choices.shape_only)
        codes = np.zeros(len(self.shapes), dtype=np.int32)
        codes[self.rows] = found.codes + 1
        names = [f"cluster {number + 1}" for number in range(choices.clusters)]
        self.factors.add_clusters(Coded(["", *names], codes))
        return found

    @cached_property
    def levels(self) -> Floats:
        """Of every syllable of the corpus. Means are taken on these, so never on hertz."""
        if self.scale == "hertz":
            return self.shapes.semitones.astype(np.float64)
        return self.shapes.normalised(z_score=True) if self.scale == "z-score" else self.relative

    @cached_property
    def relative(self) -> Floats:
        return self.shapes.normalised()

    @cached_property
    def biased(self) -> NDArray[np.bool_]:
        return self.shapes.unbalanced()

    def shown(self, levels: Floats) -> Floats:
        """`levels` in the scale's unit."""
        return to_hertz(levels) if self.scale == "hertz" else levels

    @cached_property
    def flag_counts(self) -> dict[str, int]:
        """Among what passes the filters. The doubtful are recordings, and the others syllables."""
        shapes, rows = self.shapes, self.passing
        return {
            "outliers": int(shapes.outlier[rows].sum()),
            "sparse": int(shapes.sparse[rows].sum()),
            "doubtful": len(np.unique(shapes.source[rows[self.factors.doubtful[rows]]])),
        }

    def note(self) -> str:
        """Which syllables these are, for the note of every result."""
        factors = self.factors
        who = f"{len(self.heard)} speakers" if self.pooled else "".join(self.heard) or "nobody"
        only = "; ".join(
            f"{factors.titles[key]} is {' or '.join(factors.name(key, each) for each in labels)}"
            for key, labels in self.filters.items()
        )
        nouns = zip(LEAVABLE, ("outlier", "doubtful recording"), strict=True)
        counts = {key: counted(self.flag_counts[key], noun) for key, noun in nouns}
        kept = [text for key, text in counts.items() if key not in self.choices.leave_out]
        gone = [text for key, text in counts.items() if key in self.choices.leave_out]
        sparse = [counted(len(self.listed) - len(self.rows), "sparse syllable")]
        note = f"{counted(len(self.rows), 'syllable')} by {who}{f' ({only})' * bool(only)}."
        for lead, texts in (("Included", kept), ("Left out", gone), ("In no mean", sparse)):
            if some := [text for text in texts if not text.startswith("0 ")]:
                note += f" {lead}: {', '.join(some)}."
        return note


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
