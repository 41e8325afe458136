"""The terms of the ensemble's linear half: context features and their products."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.prosody.contour import Floats
from analysis.prosody.languages.features import FEATURES, Context, Feature, contexts
from analysis.prosody.utterance import Utterance

# A term is a product of inputs. It has a contour for each combination of its categories' values.
Term = tuple[str, ...]
Key = tuple[str, ...]
Columns = Mapping[str, Sequence[Any]]

# Bags of tones, which carry downstep and anticipation: title, least break that ends one, direction.
_BAGS = {
    "earlier_tones": ("earlier tones in the phrase", 2, -1),
    "all_earlier_tones": ("earlier tones in the intonation phrase", 3, -1),
    "later_tones": ("later tones in the phrase", 2, 1),
}
_BAG_SIZE = 12
_WHOLES = ("phrase", "intonation_phrase", "utterance")

INPUTS: dict[str, Feature] = FEATURES | {
    each.name: each
    for each in (
        Feature("speaker", "speaker", True),
        Feature("joint_before", "word or phrase break before", True),
        Feature("joint_after", "word or phrase break after", True),
        Feature("paused_before", "whether a pause precedes", False),
        Feature("paused_after", "whether a pause follows", False),
        *(
            Feature(f"left_in_{whole}", f"syllables left in the {whole.replace('_', ' ')}", False)
            for whole in _WHOLES
        ),
        *(Feature(name, title, True) for name, (title, *_) in _BAGS.items()),
    )
}

_COUNTS = (
    *(f"syllable_in_{whole}_number" for whole in _WHOLES),
    *(f"left_in_{whole}" for whole in _WHOLES),
)
_DURATIONS = ("duration", "previous_duration", "next_duration", "mean_duration")
POSITIONS = (
    *(f"syllable_in_{whole}_share" for whole in ("word", *_WHOLES)),
    "word_in_phrase_share",
    "phrase_in_utterance_share",
    *_COUNTS,
)
NUMBERS = (*POSITIONS, *_DURATIONS, "paused_before", "paused_after")

# These have an effect on every tone alike, and another on each tone.
_ALONE_AND_BY_TONE = """speaker previous_tone next_tone onset_class rhyme_class onset vowel coda
    segments pos break_before break_after syllable_in_word syllable_in_phrase phrase_in_utterance
    second_previous_tone earlier_tones duration previous_duration paused_before paused_after"""
_OTHERS = """word_in_phrase second_next_tone next_onset_class previous_rhyme_class previous_pos
    next_pos previous_break_before next_break_after all_earlier_tones later_tones next_duration
    mean_duration previous_tone*joint_before next_tone*joint_after tone*previous_tone*joint_before
    tone*next_tone*joint_after tone*previous_tone*next_tone previous_tone*second_previous_tone
    previous_tone*onset_class previous_tone*previous_duration previous_tone*duration
    tone*previous_tone*duration tone*joint_before*joint_after tone*joint_after*duration
    onset_class*duration tone*onset_class*duration tone*previous_tone*onset_class
    tone*next_tone*duration next_tone*second_next_tone previous_tone*syllable_in_word
    next_tone*syllable_in_word previous_tone*syllable_in_phrase_share"""

# The terms of a group share a prior variance.
GROUPS: dict[str, tuple[Term, ...]] = {
    "*".join(term): (term,)
    for term in (
        ("tone",),
        *((name,) for name in _ALONE_AND_BY_TONE.split()),
        *(("tone", name) for name in _ALONE_AND_BY_TONE.split()),
        *(tuple(product.split("*")) for product in _OTHERS.split()),
    )
} | {
    "positions": tuple((name,) for name in POSITIONS),
    "tone*positions": tuple(("tone", name) for name in POSITIONS),
}
TERMS = {"*".join(term): term for group in GROUPS.values() for term in group}


def title(group: str) -> str:
    return " by ".join(INPUTS[name].title if name in INPUTS else name for name in group.split("*"))


def inputs(utterance: Utterance) -> list[dict[str, Any]]:
    """Each syllable's context, with the rest of `INPUTS`."""
    rows: list[dict[str, Any]] = contexts(utterance)
    for index, row in enumerate(rows):
        row["speaker"] = utterance.speaker
        for side in ("before", "after"):
            row[f"joint_{side}"] = min(row[f"break_{side}"], "2")
            row[f"paused_{side}"] = float(row[f"pause_{side}"] >= 0.05)
        for whole in _WHOLES:
            left = row[f"syllables_in_{whole}"] - row[f"syllable_in_{whole}_number"]
            row[f"left_in_{whole}"] = left + 1
        for name, (_, level, step) in _BAGS.items():
            row[name] = tuple(_tones_from(rows, index, step, str(level)))
    return rows


def _tones_from(rows: Sequence[Context], index: int, step: int, level: str) -> Iterator[str]:
    side = "break_after" if step > 0 else "break_before"
    for at in range(index, index + step * _BAG_SIZE, step):
        if str(rows[at][side]) >= level:
            return
        yield str(rows[at + step]["tone"])


def _linear(name: str, column: Sequence[float]) -> Floats:
    values = np.array(column, dtype=np.float64)
    return np.log(np.maximum(values, 0.01)) if name in (*_COUNTS, *_DURATIONS) else values


@dataclass(frozen=True)
class Scales:
    """The mean and the spread of each number in training."""

    values: Mapping[str, tuple[float, ...]]

    @classmethod
    def learn(cls, columns: Columns) -> "Scales":
        linear = {name: _linear(name, columns[name]) for name in NUMBERS}
        return cls({n: (float(x.mean()), max(float(x.std()), 0.1)) for n, x in linear.items()})

    def standardise(self, columns: Columns) -> dict[str, Floats]:
        """Clipped, so that a recording unlike any in training is not extrapolated to."""
        return {
            name: np.clip((_linear(name, columns[name]) - mean) / spread, -3, 3)
            for name, (mean, spread) in self.values.items()
        }


def entries(
    term: Term, columns: Columns, numbers: Mapping[str, Floats]
) -> tuple[Sequence[int], list[Key], Floats]:
    """A term's cells in the design matrix: their rows, the keys of their columns, their values."""
    count = len(columns["tone"])
    categories = [columns[name] for name in term if name not in numbers]
    keys: list[Any] = list(zip(*categories, strict=True)) if categories else [()] * count
    if term[-1] in _BAGS:
        cells: list[Any] = [
            (row, *key[:-1], tone) for row, key in enumerate(keys) for tone in key[-1]
        ]
        tally = Counter(cells)
        values = np.log1p(np.array(list(tally.values()), dtype=np.float64))
        return [cell[0] for cell in tally], [cell[1:] for cell in tally], values
    return range(count), keys, numbers[term[-1]] if term[-1] in numbers else np.ones(count)
