"""The context of each syllable, for every predictor.

The set covers section 3.2 of Pang, Wu and Cai and Table 1 of Krityakien, Hirose and Minematsu.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from analysis.prosody.languages import Profile, profile
from analysis.prosody.languages.base import FOREIGN
from analysis.prosody.utterance import Syllable, Utterance

Context = dict[str, str | float]

# The value of a neighbour's features at the edge of the utterance.
EDGE = "(none)"
# The value of a neighbour's features where that is a foreign word.
FOREIGN_WORD = "(foreign)"


@dataclass(frozen=True)
class Feature:
    name: str
    title: str
    # A category's values are strings, and the others' are floats.
    categorical: bool
    # What the annotation must have for it: tone, sounds, words, pos, or nothing.
    needs: str = ""


_OWN = (
    Feature("tone", "tone", True, "tone"),
    Feature("onset", "onset", True, "sounds"),
    Feature("vowel", "vowel", True, "sounds"),
    Feature("coda", "coda", True, "sounds"),
    Feature("rhyme", "rhyme", True, "sounds"),
    Feature("onset_class", "onset class", True, "sounds"),
    Feature("rhyme_class", "rhyme class", True, "sounds"),
    Feature("pos", "part of speech", True, "pos"),
)
NESTINGS = (
    ("syllable", "word"),
    ("syllable", "phrase"),
    ("syllable", "utterance"),
    ("word", "phrase"),
    ("word", "utterance"),
    ("phrase", "utterance"),
    ("syllable", "intonation_phrase"),
)
# The least break that ends each unit.
_ENDED_BY = {"syllable": 0, "word": 1, "phrase": 2, "intonation_phrase": 3, "utterance": 5}


def _position_features(unit: str, whole: str) -> tuple[Feature, ...]:
    needs = "words" if "word" in (unit, whole) else ""
    name, place = f"{unit}_in_{whole}", f"in the {whole.replace('_', ' ')}"
    return (
        Feature(name, f"position of the {unit} {place}", True, needs),
        Feature(f"{name}_number", f"number of the {unit} {place}", False, needs),
        Feature(f"{name}_share", f"relative position of the {unit} {place}", False, needs),
        Feature(f"{unit}s_in_{whole}", f"{unit}s {place}", False, needs),
    )


FEATURES: dict[str, Feature] = {
    feature.name: feature
    for feature in (
        *_OWN,
        *(
            Feature(f"{side}_{own.name}", f"{side} {own.title}", True, own.needs)
            for side in ("previous", "next")
            for own in _OWN
        ),
        Feature("segments", "syllable without its tone", True, "sounds"),
        Feature("second_previous_tone", "tone before the previous", True, "tone"),
        Feature("second_next_tone", "tone after the next", True, "tone"),
        Feature("duration", "duration (s)", False),
        Feature("previous_duration", "previous duration (s)", False),
        Feature("next_duration", "next duration (s)", False),
        Feature("mean_duration", "utterance's mean syllable duration (s)", False),
        Feature("pause_before", "pause before (s)", False),
        Feature("pause_after", "pause after (s)", False),
        Feature("break_before", "break before", True),
        Feature("break_after", "break after", True),
        Feature("previous_break_before", "break before the previous syllable", True),
        Feature("next_break_after", "break after the next syllable", True),
        Feature("position_type", "position type", True),
        *(feature for nesting in NESTINGS for feature in _position_features(*nesting)),
    )
}


def contexts(utterance: Utterance) -> list[Context]:
    """Every feature of `FEATURES` for each syllable.

    A position is initial, medial, final or single. Numbers count from 1, and a share is the middle
    of the unit on a scale of 0 to 1. The utterance's edges are breaks of level 4 and pauses of 1 s,
    and no pause counts for more. A neighbour beyond the edge lasts the utterance's mean.
    A foreign word is a neighbour of that length too, and counts as one syllable in positions.
    """
    syllables, spoken = utterance.spoken, profile(utterance.language)
    edge = {feature.name: EDGE for feature in _OWN}
    own = [edge, *(_own(syllable, spoken) for syllable in syllables), edge]
    breaks = [4, *(syllable.break_after for syllable in syllables[:-1]), 4]
    levels = [EDGE, *map(str, breaks), EDGE]
    tones = [EDGE, *(each["tone"] for each in own), EDGE]
    mean = sum(each.duration for each in utterance.syllables) / max(len(utterance.syllables), 1)
    durations = [mean, *(mean if s.doubt == FOREIGN else s.duration for s in syllables), mean]
    gaps = (after.start - before.end for before, after in pairwise(syllables))
    pauses = [1.0, *(min(max(gap, 0.0), 1.0) for gap in gaps), 1.0]
    rows: list[Context] = [
        {
            **own[index + 1],
            **{f"previous_{name}": value for name, value in own[index].items()},
            **{f"next_{name}": value for name, value in own[index + 2].items()},
            "segments": syllable.onset + syllable.vowel + syllable.coda,
            "second_previous_tone": tones[index],
            "second_next_tone": tones[index + 4],
            "duration": syllable.duration,
            "previous_duration": durations[index],
            "next_duration": durations[index + 2],
            "mean_duration": mean,
            "pause_before": pauses[index],
            "pause_after": pauses[index + 1],
            "break_before": levels[index + 1],
            "break_after": levels[index + 2],
            "previous_break_before": levels[index],
            "next_break_after": levels[index + 3],
            "position_type": _position_type(breaks[index], breaks[index + 1]),
        }
        for index, syllable in enumerate(syllables)
    ]
    for unit, whole in NESTINGS:
        name = f"{unit}_in_{whole}"
        for row, (number, count) in zip(rows, _places(syllables, unit, whole), strict=True):
            row[name] = _position(number, count)
            row[f"{name}_number"] = float(number)
            row[f"{name}_share"] = (number - 0.5) / count
            row[f"{unit}s_in_{whole}"] = float(count)
    return utterance.of_syllables(rows)


def positions(utterance: Utterance, unit: str = "syllable", whole: str = "phrase") -> list[str]:
    """For each syllable: initial, medial, final or single."""
    places = utterance.of_syllables(_places(utterance.spoken, unit, whole))
    return [_position(*place) for place in places]


def shares(utterance: Utterance, unit: str, whole: str) -> list[float]:
    """For each syllable, the middle of its unit within the whole, from 0 to 1."""
    places = utterance.of_syllables(_places(utterance.spoken, unit, whole))
    return [(number - 0.5) / count for number, count in places]


def layer_labels(utterance: Utterance, layer: str) -> list[str] | None:
    """Each syllable's label on a tier or, failing that, a categorical feature; None if neither.

    `tone` is always the normalised tone.
    """
    syllables, key = utterance.syllables, layer.strip().casefold()
    if key == "tone":
        return [syllable.tone for syllable in syllables]
    if any(name.casefold() == key for syllable in syllables for name in syllable.layers):
        return [_layer(syllable, key) for syllable in syllables]
    unit, _, whole = key.partition("_in_")
    if (unit, whole) in NESTINGS:
        return positions(utterance, unit, whole)
    if key in FEATURES and FEATURES[key].categorical:
        return [str(row[key]) for row in contexts(utterance)]
    return None


def missing_features(utterances: Iterable[Utterance]) -> list[Feature]:
    """The features that these utterances' annotations give nothing for."""
    found, needs = {""}, {feature.needs for feature in FEATURES.values()}
    for utterance in utterances:
        for syllable in utterance.syllables:
            evidence = {
                "tone": syllable.tone,
                "sounds": syllable.vowel,
                "words": syllable.break_after == 1 or _layer(syllable, "word"),
                "pos": _layer(syllable, "pos"),
            }
            found.update(need for need, present in evidence.items() if present)
            if found == needs:
                return []
    return [feature for feature in FEATURES.values() if feature.needs not in found]


def _layer(syllable: Syllable, key: str) -> str:
    return next((label for name, label in syllable.layers.items() if name.casefold() == key), "")


def _own(syllable: Syllable, spoken: Profile) -> dict[str, str]:
    if syllable.doubt == FOREIGN:
        return {feature.name: FOREIGN_WORD for feature in _OWN}
    spelled = syllable.onset or syllable.vowel or syllable.coda
    return {
        "tone": syllable.tone,
        "onset": syllable.onset,
        "vowel": syllable.vowel,
        "coda": syllable.coda,
        "rhyme": syllable.vowel + syllable.coda,
        "onset_class": spoken.onset_class(syllable.onset) if spelled else "unknown",
        "rhyme_class": spoken.rhyme_class(syllable.vowel, syllable.coda),
        "pos": _layer(syllable, "pos"),
    }


def _places(syllables: Sequence[Syllable], unit: str, whole: str) -> list[tuple[int, int]]:
    """For each syllable, the number of its unit within the whole, and how many the whole has."""
    places: list[tuple[int, int]] = []
    numbers, number = [], 1
    for index, syllable in enumerate(syllables):
        numbers.append(number)
        if syllable.break_after >= _ENDED_BY[whole] or index == len(syllables) - 1:
            places.extend((each, number) for each in numbers)
            numbers, number = [], 1
        elif syllable.break_after >= _ENDED_BY[unit]:
            number += 1
    return places


def _position(number: int, count: int) -> str:
    if count == 1:
        return "single"
    return "initial" if number == 1 else "final" if number == count else "medial"


def _position_type(before: int, after: int) -> str:
    """Six classes, by the breaks around a syllable. An end outranks a start of the same unit."""
    for unit, level in (("phrase", 2), ("word", 1)):
        if after >= level:
            return "sentence end" if after >= 4 else f"{unit} end"
        if before >= level:
            return f"{unit} start"
    return "word middle"
