"""A corpus's measured syllables, joined with today's names and attributes."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from analysis.corpora.attributes import names_in
from analysis.corpora.models import Corpus
from analysis.measurements.measure_cache import labelled
from analysis.measurements.measuring import BITS, STORED
from analysis.measurements.models import MeasuredRecording
from analysis.prosody.contour import Floats
from analysis.prosody.errors import InputError
from analysis.prosody.measures.columns import LABELS, MEASURES
from analysis.prosody.tone_shapes import Coded
from analysis.prosody.tone_statistics import Codes, common, norm_rows, unbalanced

CHUNK = 200
AT = {name: at for at, name in enumerate(STORED)}
CHANGED = "The corpus changed while its measures were read; ask for them again."
# In semitones. A smaller spread is rounding, and z-scores from it would be noise.
_LEAST_SPREAD = 0.01


class Entry(NamedTuple):
    """A measured recording."""

    pk: int
    name: str
    speaker: str
    attributes: dict[str, str]
    annotation: int
    pitch: int | None
    stamp: str
    outline: dict[str, Any]
    numbers: bytes


class Norm(NamedTuple):
    """A speaker's F0 in semitones re 100 Hz. Either may be NaN."""

    mean: float
    spread: float


class SyllableTable:
    """Of one `speaker`, or of all. The corpus's measures must be current."""

    def __init__(self, corpus: Corpus, speaker: str = "") -> None:
        self.corpus, self.speaker = corpus, speaker
        self.speakers = dict(corpus.speakers.values_list("name", "attributes"))
        rows = labelled(corpus).exclude(measured=None)
        if speaker:
            if speaker not in self.speakers:
                raise InputError(f"{corpus.name} has no speaker {speaker!r}; choose another.")
            rows = rows.filter(speaker__name=speaker)
        own = ("pk", "name", "speaker__name", "attributes", "annotation", "pitch")
        stored = (f"measured__{name}" for name in ("stamp", "outline", "numbers"))
        self.entries = [Entry(*row) for row in rows.values_list(*own, *stored)]
        self.tones = [tone for each in self.entries for tone in each.outline["tones"]]
        sizes = [len(each.outline["tones"]) for each in self.entries]
        # Where each recording's rows begin.
        self.firsts = np.cumsum([0, *sizes])
        joined = bytearray().join(each.numbers for each in self.entries)
        self.numbers: Floats = np.frombuffer(joined, "<f8").reshape(-1, len(STORED))
        self.norms = self._normalise(sizes)

    def __len__(self) -> int:
        return len(self.tones)

    def _normalise(self, sizes: list[int]) -> dict[str, Norm]:
        """Fill in z-scores. As on the tone chart, they rest on the syllables that have a tone."""
        codes = {name: at for at, name in enumerate(self.speakers)}
        who = np.repeat([codes[each.speaker] for each in self.entries], sizes).astype(int)
        tones = Coded.of(self.tones)
        used = norm_rows(~tones.among([""]), who)
        self._flag_biased(tones, who)
        count, total, squares = (
            np.bincount(who, used * self.column(name), len(codes))
            for name in ("points", "sum", "squares")
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            means = total / count
            spreads = np.sqrt(squares / count - means**2)
        spreads[spreads < _LEAST_SPREAD] = np.nan
        level, z = self.column("mean_f0_st"), self.column("mean_f0_z")
        z[:] = (level - means[who]) / spreads[who]
        self.column("flags")[np.isnan(z) & ~np.isnan(level)] += BITS["no_z_score"]
        return dict(zip(codes, map(Norm, means.tolist(), spreads.tolist()), strict=True))

    def _flag_biased(self, tones: Coded, who: Codes) -> None:
        """The common tones are the whole corpus's, whichever speaker is chosen."""
        rows = np.flatnonzero(self.column("points") > 0)
        sizes = np.bincount(tones.codes, minlength=len(tones.labels))
        counts = Counter(dict(zip(tones.labels, sizes.tolist(), strict=True)))
        if self.speaker:
            others = labelled(self.corpus).exclude(speaker__name=self.speaker)
            outlines = others.exclude(measured=None).values_list("measured__outline", flat=True)
            counts.update(tone for each in outlines for tone in each["tones"])
        expected = common(np.array([size * bool(tone) for tone, size in counts.items()], dtype=int))
        biased = unbalanced(tones.codes[rows], who[rows], ~tones.among([""])[rows], expected)
        self.column("flags")[rows[biased]] += BITS["biased_mean"]

    def column(self, name: str) -> Floats:
        return self.numbers[:, AT[name]]

    def flags(self, row: int) -> str:
        bits = int(self.numbers[row, AT["flags"]])
        return " ".join(name for name, bit in BITS.items() if bits & bit) if bits else ""

    @cached_property
    def tiers(self) -> dict[str, str]:
        """The names of the interval tiers, by their lower case."""
        return names_in(dict.fromkeys(names, "") for names in self._distinct("tiers"))

    def _distinct(self, key: str) -> Iterable[tuple[str, ...]]:
        return dict.fromkeys(tuple(each.outline[key]) for each in self.entries)

    @cached_property
    def _own(self) -> dict[str, dict[str, str]]:
        """The user's columns by their source: each one's name, by its lower case."""
        tiers = (dict.fromkeys(_apart(names), "") for names in self._distinct("columns"))
        return {
            "tier": names_in(tiers),
            "recording": names_in(each.attributes for each in self.entries),
            "speaker": names_in(self.speakers.values()),
        }

    @cached_property
    def header(self) -> list[str]:
        """A name that two columns would share gets its source in front, as in speaker_age."""
        before, after = ["recording", "speaker", *LABELS], [*MEASURES, "flags"]
        uses = Counter([*before, *after, "", *(key for own in self._own.values() for key in own)])
        own = [
            name if uses[key] == 1 else f"{source}_{name}"
            for source, names in self._own.items()
            for key, name in names.items()
        ]
        return [*before, *_apart(own, [*before, *after]), *after]

    def with_labels(self, numbers: Sequence[int]) -> Iterator[tuple[int, Entry, dict[str, Any]]]:
        """For the entries at these places: the first row, the entry, and its stored labels."""
        for first in range(0, len(numbers), CHUNK):
            chunk = numbers[first : first + CHUNK]
            rows = MeasuredRecording.objects.filter(
                recording__in=[self.entries[at].pk for at in chunk]
            )
            found = {row[:2]: row[2] for row in rows.values_list("recording", "stamp", "labels")}
            for at in chunk:
                entry = self.entries[at]
                if (entry.pk, entry.stamp) not in found:
                    raise InputError(CHANGED)
                yield int(self.firsts[at]), entry, found[entry.pk, entry.stamp]

    def rows(self, start: int = 0, stop: int | None = None) -> Iterator[tuple[Entry, list[Any]]]:
        """Those from `start` up to `stop`, under `header`. A missing value is None."""
        stop = len(self) if stop is None else min(stop, len(self))
        places = np.flatnonzero((self.firsts[1:] > start) & (self.firsts[:-1] < stop)).tolist()
        digits = [measure.digits for measure in MEASURES.values()]
        for first, entry, labels in self.with_labels(places):
            names = _apart([name for name, _ in labels["tiers"]])
            tiers = {n.casefold(): own for n, (_, own) in zip(names, labels["tiers"], strict=True)}
            attributes = [
                *_in_order(entry.attributes, self._own["recording"]),
                *_in_order(self.speakers[entry.speaker], self._own["speaker"]),
            ]
            for at in range(max(start - first, 0), min(stop - first, len(labels["rows"]))):
                own = [tiers[key][at] if key in tiers else "" for key in self._own["tier"]]
                values = map(rounded, self.numbers[first + at].tolist(), digits)
                placed = [entry.name, entry.speaker, *labels["rows"][at], *own, *attributes]
                yield entry, [*placed, *values, self.flags(first + at)]

    def inferred_breaks(self) -> str:
        """In words, how many recordings' phrases are guessed from pauses; empty if none."""
        outlines = (each.outline for each in self.entries)
        count = sum(len(each["tones"]) > 1 and not each["breaks"] for each in outlines)
        said = "Breaks and phrases are inferred from pauses in recordings without tier break"
        return f"{said} ({count:,})." if count else ""

    def left_out(self) -> str:
        """What of the corpus has no row, in words; empty if nothing."""
        rows = self.corpus.recordings.in_use()
        rows = rows.filter(speaker__name=self.speaker) if self.speaker else rows
        counts = {
            "recordings without syllables": rows.count() - np.count_nonzero(np.diff(self.firsts)),
            "foreign words": rows.doubts()["foreign"],
        }
        said = [f"{what} ({count:,})" for what, count in counts.items() if count]
        return f"Without a row: {' and '.join(said)}." if said else ""


def rounded(value: float, digits: int) -> float | None:
    return round(value, digits) + 0.0 if value == value else None


def _in_order(attributes: dict[str, str], keys: Iterable[str]) -> list[str]:
    folded = {name.casefold(): value for name, value in attributes.items()}
    return [folded.get(key, "") for key in keys]


def _apart(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """The names, with a number on any that is already used in some letter case."""
    used, made = {name.casefold() for name in taken}, []
    for name in names:
        free, number = name, 1
        while free.casefold() in used:
            number += 1
            free = f"{name}_{number}"
        used.add(free.casefold())
        made.append(free)
    return made
