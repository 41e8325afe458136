"""From a corpus to the two trees and each leaf's target."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from analysis.prosody.contour import Contour, Floats
from analysis.prosody.contours import qta
from analysis.prosody.languages.features import contexts
from analysis.prosody.predictors import kmeans
from analysis.prosody.predictors.base import Progress, voiced_examples
from analysis.prosody.predictors.cart.growing import Design, Grower, columns_of
from analysis.prosody.predictors.context_models import Seen, filled, middles, part_means
from analysis.prosody.predictors.penta.model import BOUNDS
from analysis.prosody.predictors.penta.optimisers import Objective, least_squares
from analysis.prosody.predictors.penta.problem import Problem
from analysis.prosody.predictors.penta_cart import declination, voicing
from analysis.prosody.predictors.penta_cart.model import LEAF_STRENGTHS, Cluster, PentaCartModel
from analysis.prosody.predictors.penta_cart.settings import QUESTIONS, PentaCartSettings
from analysis.prosody.utterance import Example, Utterance

# Leaves grow with the corpus, so that a tree stays small enough to read and to store.
_MOST_LEAVES = 600
# A small corpus must have room for this many.
_LEAVES_PER_TONE = 3
_LOW, _HIGH = np.transpose(BOUNDS[:3])
_STRENGTHS = np.geomspace(*LEAF_STRENGTHS, 22)
# How strongly the fit to the corpus is held to the fit to the leaf's mean.
_HOLD = 10.0


def learn(
    examples: Sequence[Example], settings: PentaCartSettings, *, seed: int, progress: Progress
) -> PentaCartModel:
    usable = voiced_examples(examples)
    seen, delays = Seen.learn(examples, usable, QUESTIONS), voicing.learn_delays(usable)
    slopes = declination.learn_slopes(usable, seen) if settings.declination else declination.NONE
    parts = []
    for done, example in enumerate(usable):
        progress(done, 2 * len(usable))
        utterance, times = example.utterance, example.contour.times
        line = seen.speakers.mean(utterance.speaker) + declination.line(utterance, slopes, times)
        relative = Contour.from_semitones(times, example.contour.semitones - line)
        parts.append(_measure(utterance, relative, delays, settings))
    contours, voiced, starts, durations, restart, *frames = map(
        np.concatenate, zip(*parts, strict=True)
    )
    columns = columns_of((row for each in usable for row in contexts(each.utterance)), QUESTIONS)
    design, everyone = Design.of(columns), np.arange(len(contours))
    asked, heard = design.numbers(seen.present(QUESTIONS)), np.flatnonzero(voiced.any(axis=1))
    least, shrinkage = max(settings.leaf_size, len(heard) // _MOST_LEAVES), settings.shrinkage
    if (room := max(len(heard) // (_LEAVES_PER_TONE * len(seen.tones)), 1)) < least:
        note = (
            f"There were too few training syllables for leaves of {settings.leaf_size}, so leaves "
            "are smaller and less shrunk, to keep the tones apart."
        )
        seen = replace(seen, notes=(*seen.notes, note))
        least, shrinkage = room, shrinkage * room / least

    # Where no restart is voiced, any syllable's starting F0 is better than none.
    known = np.flatnonzero(restart & ~np.isnan(starts))
    known = known if len(known) else np.flatnonzero(~np.isnan(starts))
    start_tree = Grower(design, starts[:, None], least, shrinkage).grow(known, asked)

    # An unvoiced point has next to no weight: it counts only where a whole leaf lacks it.
    tree = Grower(design, contours, least, shrinkage, voiced + 1e-3).grow(heard, asked)
    leaves = tree.leaves(everyone)
    targets = np.tile([0.0, 0.0, 30.0], (len(tree.values), 1))
    for leaf in np.unique(leaves):
        targets[leaf] = fit_target(tree.values[leaf], durations[leaves == leaf].mean())
    if settings.targets == "corpus" and len(frames[1]):
        problem = Problem(durations, restart, start_tree.predict(everyone)[:, 0], *frames)
        used, groups = np.unique(leaves, return_inverse=True)
        prior = np.column_stack([targets[used], np.zeros(len(used))])
        fitted, _ = least_squares(
            Objective(problem, groups, prior, _HOLD),
            lambda share: progress(100 + int(100 * share), 200),
        )
        targets[used] = fitted[:, :3]

    random, tones = np.random.default_rng(abs(seed)), np.array(columns["tone"])[heard]
    clusters = {
        tone: _clusters(contours[heard[tones == tone]], settings.clusters, random)
        for tone in sorted(set(tones.tolist()))
    }
    trees = tree.with_values(targets).cart(), start_tree.cart()
    return PentaCartModel(settings, seen, slopes, delays, *trees, clusters)


def fit_target(levels: Floats, duration: float) -> Floats:
    """m, b and λ for a contour at the middles of equal parts, starting at rest where it starts.

    F0 is linear in m and b, so they are solved for at each λ of a grid.
    """
    times, strengths = duration * middles(len(levels)), _STRENGTHS[:, None]
    zero, one = np.zeros_like(strengths), np.ones_like(strengths)
    rest = (0.0, 0.0, 0.0)
    basis = np.stack(
        [qta.level_at([m, b, strengths], rest, times) for m, b in ((one, zero), (zero, one))],
        axis=2,
    )
    # Heights are taken from the start, to which a light pull draws what the contour leaves open.
    rises, transposed = levels - levels[0], basis.transpose(0, 2, 1)
    normal = transposed @ basis + len(levels) * np.diag([1e-5, 1e-3])
    solved = np.linalg.solve(normal, (transposed @ rises)[..., None])
    best = np.argmin(-(transposed @ rises * solved[..., 0]).sum(axis=1))
    slope, height = solved[best, :, 0]
    return np.clip([slope, levels[0] + height, _STRENGTHS[best]], _LOW, _HIGH)


def _measure(
    utterance: Utterance, contour: Contour, delays: Mapping[str, float], settings: PentaCartSettings
) -> tuple[np.ndarray, ...]:
    """Arrays by syllable, and then the counts, times and levels of a `Problem`."""
    spans = voicing.voiced_spans(utterance, delays)
    contours, counts = part_means(contour, spans, settings.points)
    starts, ends = np.transpose(spans)
    inside = contour.within(spans)
    owners = np.maximum(np.searchsorted(starts, inside.times, side="right") - 1, 0)
    return (
        filled(contours, counts),
        counts > 0,
        voicing.starting_f0(contour, spans),
        ends - starts,
        voicing.discontinuities(utterance, settings.boundary),
        np.bincount(owners, minlength=len(spans)),
        inside.times - starts[owners],
        inside.semitones,
    )


def _clusters(contours: Floats, most: int, random: np.random.Generator) -> tuple[Cluster, ...]:
    labels = kmeans.cluster(contours, most, random)
    return tuple(
        Cluster(size, tuple(contours[labels == label].mean(axis=0).round(3).tolist()))
        for label, size in enumerate(np.bincount(labels).tolist())
    )
