"""Simulated tests whose truth is known. benchmarks/interval_coverage.py runs them at length."""

from collections import Counter
from functools import partial

import numpy as np
from scipy.special import expit, logit, ndtr

from listening.stats.comparisons import Sample, difference, signed_ranks
from listening.stats.intervals import clustered_mean, clustered_rate, naive_half_width
from listening.stats.psychometric import fit_curve

EFFECT_SD, RATING_SD = 0.3, 0.7


def full(listeners, sentences):
    """Each system's (listener, sentence) cells."""
    return [np.indices((listeners, sentences)).reshape(2, -1)] * 2


def sparse(listeners=40, sentences=100, systems=4, trials=20):
    """Nobody hears a sentence twice. Two of the systems are compared."""
    listener, trial = np.indices((listeners, trials)).reshape(2, -1)
    place = listener * trials + trial
    sentence, system = place % sentences, (place + place // sentences) % systems
    return [np.array([listener, sentence])[:, system == each] for each in (0, 1)]


def effects(rng, cells, sd):
    """Per system: listener and sentence effects that both share, and ones of its own."""
    people, sentences = np.hstack(cells).max(axis=1) + 1
    by_listener, by_sentence = rng.normal(0, sd, (3, people)), rng.normal(0, sd, (3, sentences))
    return [
        (by_listener[2] + by_listener[n])[who] + (by_sentence[2] + by_sentence[n])[what]
        for n, (who, what) in enumerate(cells)
    ]


def ratings(cells, runs, centre=3.4):
    rng, tally = np.random.default_rng(1), Counter()
    truth = 1 + ndtr((centre - np.arange(1.5, 5)) / np.hypot(2 * EFFECT_SD, RATING_SD)).sum()
    for _ in range(runs):
        scores = [
            np.clip(np.rint(rng.normal(centre + each, RATING_SD)), 1, 5)
            for each in effects(rng, cells, EFFECT_SD)
        ]
        found = clustered_mean(scores[0], *cells[0])
        samples = [Sample(s, np.ones(len(s)), *c) for s, c in zip(scores, cells, strict=True)]
        tally["coverage"] += found.low <= truth <= found.high
        tally["false positives"] += difference(*samples).p < 0.05
        tally["naive coverage"] += abs(found.mean - truth) <= naive_half_width(scores[0])
        if cells[0] is cells[1]:
            tally["Wilcoxon on single ratings"] += (
                signed_ranks(scores[0] - scores[1]).p or 1
            ) < 0.05
    return {key: count / runs for key, count in tally.items()}


def tone_errors(cells, runs, typical=0.025, syllable_sd=1.0):
    """Sentences have 8 to 30 syllables, and some syllables of a system are much worse."""
    rng, tally = np.random.default_rng(2), Counter()
    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    spread = np.hypot(2 * EFFECT_SD, syllable_sd)
    truth = expit(logit(typical) + spread * nodes) @ weights / weights.sum()
    sentences = np.hstack(cells)[1].max() + 1
    for _ in range(runs):
        lengths, samples = rng.integers(8, 31, sentences), []
        for (who, what), shift in zip(cells, effects(rng, cells, EFFECT_SD), strict=True):
            syllables = rng.normal(logit(typical), syllable_sd, (sentences, 30))
            marked = rng.random((len(who), 30)) < expit(syllables[what] + shift[:, None])
            marks = (marked & (np.arange(30) < lengths[what, None])).sum(axis=1)
            samples.append(Sample(marks.astype(float), lengths[what].astype(float), who, what))
        found = clustered_rate(samples[0].values, samples[0].sizes, *cells[0])
        tally["coverage"] += found.low <= truth <= found.high
        tally["false positives"] += difference(*samples).p < 0.05
    return {key: count / runs for key, count in tally.items()}


def continuum(runs, listeners=20, repeats=4):
    """Nine steps. Each listener has a boundary of their own; the truth is the group's curve."""
    rng, tally, steps = np.random.default_rng(3), Counter(), np.arange(1.0, 10)
    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    group = weights @ expit(1.5 * (steps - 4.6 - 0.7 * nodes[:, None])) / weights.sum()
    truth = fit_curve(steps, group, np.ones(9))
    for _ in range(runs):
        own = rng.normal(4.6, 0.7, (listeners, 1))
        chosen = rng.binomial(repeats, expit(1.5 * (steps - own)))
        found = fit_curve(steps, chosen, np.full(chosen.shape, repeats))
        tally["boundary coverage"] += found.boundary_low <= truth.boundary <= found.boundary_high
        tally["slope coverage"] += found.slope_low <= truth.slope <= found.slope_high
    return {key: count / runs for key, count in tally.items()}


DESIGNS = {
    "MOS, full, 30 x 20": partial(ratings, full(30, 20)),
    "MOS, full, 6 x 10": partial(ratings, full(6, 10)),
    "MOS, sparse, 40 x 100": partial(ratings, sparse()),
    "Tone errors, full, 20 x 30": partial(tone_errors, full(20, 30)),
    "Tone errors, sparse, 40 x 100": partial(tone_errors, sparse()),
    "Tone errors, rare, full, 20 x 30": partial(tone_errors, full(20, 30), typical=0.002),
    "Continuum, 20 listeners": continuum,
}
