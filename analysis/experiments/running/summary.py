"""An experiment's statistics: intervals, paired tests, histograms and errors by group."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from analysis.experiments.dashboards.learned import table_json
from analysis.experiments.models import MEASURES, Rendition, System, TrainedModel
from analysis.prosody import statistics
from analysis.prosody.contour import Contour, Floats
from analysis.prosody.languages import doubts
from analysis.prosody.languages.features import missing_features, positions
from analysis.prosody.predictors.diagnostics import diagnostic_tables
from analysis.prosody.statistics import Mean
from analysis.prosody.tone_shapes import neighbours
from analysis.prosody.utterance import Example, Utterance

Json = dict[str, Any]
# By item.
Scores = Mapping[int, float]

_BIN_WIDTHS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.25, 0.5, 1, 2, 5, 10)
_MAX_BINS = 30
_NAMED = 20


def syllable_errors(predicted: Contour, example: Example) -> Floats:
    """Each syllable's RMSE in semitones, or NaN where it has no voiced frame."""
    measured = example.contour
    squares = np.square(predicted.semitones_at(measured.times) - measured.semitones)
    edges = np.searchsorted(measured.times, example.utterance.spans).tolist()
    return np.sqrt([squares[a:b].sum() / (b - a) if b > a else np.nan for a, b in edges])


def summarise(
    systems: Sequence[System],
    held_out: Mapping[int, Utterance],
    utterances: Iterable[Utterance],
) -> Json:
    """`systems` are those with scores, best first. `held_out` is by item, in order of name."""
    scores: dict[str, dict[str, Scores]] = {measure: {} for measure in MEASURES}
    errors = {}
    for system in systems:
        made = Rendition.objects.filter(system=system)
        rows = {row["item"]: row for row in made.values("item", "syllable_data", *MEASURES)}
        for measure, by_system in scores.items():
            values = ((item, rows[item][measure]) for item in held_out)
            by_system[system.name] = {item: value for item, value in values if value is not None}
        data = b"".join(bytes(rows[item]["syllable_data"]) for item in held_out)
        errors[system.name] = np.frombuffer(data, dtype="<f8")
    utterances = list(utterances)
    missing = missing_features(utterances)
    has_words = not any(feature.needs == "words" for feature in missing)
    syllables = [(each.name, one) for each in held_out.values() for one in each.syllables]
    silent = np.flatnonzero(np.isnan(errors[systems[0].name]))
    return {
        "intervals": [
            _mean(statistics.mean_interval(list(own.values())))
            | {"model": name, "measure": measure}
            for measure, by_system in scores.items()
            for name, own in by_system.items()
        ],
        "comparisons": [row for each in scores.items() for row in _comparisons(*each)],
        "histogram": _histogram(scores["rmse_st"]),
        "groups": [
            *_by_speaker(scores["rmse_st"], held_out),
            *_by_syllable(errors, list(held_out.values()), has_words),
        ],
        "missing_features": [
            {"name": each.name, "title": each.title, "needs": each.needs} for each in missing
        ],
        "unconfirmed": systems[0]
        .experiment.items.filter(left_out="", annotation__automatic=True)
        .count(),
        "readings": doubts.count(one for each in utterances for one in each.spoken),
        "unvoiced_count": len(silent),
        "unvoiced": [
            f"{syllable.text} at {syllable.start:.2f} s in {name}"
            for name, syllable in (syllables[index] for index in silent[:_NAMED])
        ],
        "with_overlays": [
            each.name
            for each in systems
            if any(
                shown and shown.get("has_overlays")
                for shown in each.trained.values_list("learned", flat=True)
            )
        ],
        "diagnostics": _diagnostics(systems),
    }


def _mean(mean: Mean) -> Json:
    return {"n": mean.n, "mean": mean.mean, "half_width": mean.half_width}


def _comparisons(measure: str, scores: Mapping[str, Scores]) -> list[Json]:
    pairs = list(combinations(scores, 2))
    tests = [statistics.paired_t(scores[first], scores[second]) for first, second in pairs]
    adjusted = statistics.holm([test.p for test in tests])
    return [
        {"measure": measure, "first": first, "second": second, **_mean(test.difference)}
        | {"t": test.t, "df": test.df, "p": test.p, "p_holm": p_holm}
        for (first, second), test, p_holm in zip(pairs, tests, adjusted, strict=True)
    ]


def _histogram(scores: Mapping[str, Scores]) -> Json:
    """Counts of utterances in bins from 0 that every model shares."""
    top = max(max(own.values()) for own in scores.values())
    limit = min(_MAX_BINS, max(8, 2 * len(next(iter(scores.values()))) ** 0.5))
    width = next((each for each in _BIN_WIDTHS if top / each < limit), _BIN_WIDTHS[-1])
    return {
        "bin_width": width,
        "counts": {
            name: np.bincount(
                [int(value / width) for value in own.values()], minlength=int(top / width) + 1
            ).tolist()
            for name, own in scores.items()
        },
    }


def _by_speaker(scores: Mapping[str, Scores], held_out: Mapping[int, Utterance]) -> list[Json]:
    items = defaultdict(list)
    for item, utterance in held_out.items():
        items[utterance.speaker].append(item)
    return [
        {"by": "speaker", "labels": [speaker], "model": name}
        | _mean(statistics.mean_interval([own[item] for item in items[speaker]]))
        for speaker in sorted(items)
        for name, own in scores.items()
    ]


def _tones(utterance: Utterance) -> list[str]:
    return [syllable.tone for syllable in utterance.syllables]


_GROUPINGS: dict[str, Callable[[Utterance], Iterable[tuple[str, ...]]]] = {
    "tone": lambda said: zip(_tones(said), strict=True),
    "tone-pair": lambda said: zip(neighbours(said)[0], _tones(said), strict=True),
    "position-in-utterance": lambda said: zip(positions(said, whole="utterance"), strict=True),
    "position-in-phrase": lambda said: zip(positions(said, whole="phrase"), strict=True),
    "position-in-word": lambda said: zip(positions(said, whole="word"), strict=True),
}


def _by_syllable(
    errors: Mapping[str, Floats], utterances: Sequence[Utterance], has_words: bool
) -> list[Json]:
    owners = np.repeat(np.arange(len(utterances)), [len(each.syllables) for each in utterances])
    voiced = ~np.isnan(next(iter(errors.values())))
    found = []
    for by, labels_of in _GROUPINGS.items():
        if by == "position-in-word" and not has_words:
            continue
        members = defaultdict(list)
        for index, labels in enumerate(one for each in utterances for one in labels_of(each)):
            if voiced[index]:
                members[labels].append(index)
        for labels, rows in sorted(members.items()):
            found += [
                {"by": by, "labels": list(labels), "model": name}
                | _mean(statistics.clustered_interval(own[rows], owners[rows]))
                for name, own in errors.items()
            ]
    return found


def _diagnostics(systems: Sequence[System]) -> list[Json]:
    trained = TrainedModel.objects.filter(system__in=systems)
    tallies: dict[str, list[Json]] = defaultdict(list)
    for name, own in trained.values_list("system__name", "diagnostics"):
        tallies[name] += own
    return [table_json(table) for table in diagnostic_tables(tallies)]
