"""Placing a recording's states in time under a model, and judging how well they fit."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from analysis.prosody.alignment.frames import STEP, Floats
from analysis.prosody.alignment.model import Array, Model, Take
from analysis.prosody.alignment.search import IMPOSSIBLE, Ints, best_path
from analysis.prosody.alignment.states import MANNERS, STAND_INS, Chain, State, chain_of
from analysis.prosody.languages.base import FOREIGN
from analysis.prosody.languages.transcripts import Transcript

# Lengths are scored up to this many frames, and each further frame costs the same.
_LONGEST = 30
_SHORTEST_PAUSE = 6
# The cost of a pause, by the break level that the transcript has there.
_PAUSE_COSTS = np.array([7.5, 5.0, 3.0, 1.0, 1.0])
# A state's end is sought within this many frames of speech from a guess, or from the last search.
_WIDE, _NARROW = 1200, 150
_SEARCHES = 8
# For each frame of a foreign word.
_LOOSE_COST = 0.3
_SOUNDS = ("closure", "burst", "breath", "hiss", "voiced", "nasal", "vowel", "fade")
# After a pause a stop's closure cannot be heard, and is given this many frames.
_SILENT_CLOSURE = 3
# A longer recording trains a model well enough to judge it without decoys.
_DECOY_SECONDS = 60


class Misfit(NamedTuple):
    overall: float
    # That of the worst 300 ms, and its time.
    worst: float
    time: float


def place(model: Model, take: Take, *, afresh: bool) -> Ints:
    """The frame at which each state ends. Unless `afresh`, it is near `take.ends`."""
    chain, count = take.chain, len(take.frames)
    means, variances = (each[:, -1] for each in model.rows(chain.states))
    usual = means + take.tempo
    lengths = np.log(np.arange(1, _LONGEST + 1))
    durations = -((lengths - usual[:, None]) ** 2) / (2 * variances[:, None])
    durations[chain.pauses] = IMPOSSIBLE
    durations[chain.pauses, _SHORTEST_PAUSE - 1] = -_PAUSE_COSTS[chain.breaks]
    durations[[0, -1], 0] = 0
    stay, skip = -np.minimum(1.0, 6 / np.exp(usual)), np.full(len(usual), IMPOSSIBLE)
    stay[chain.pauses] = skip[chain.pauses] = 0
    # Spelling says little of how long a foreign word lasts.
    loose = _loose(chain)
    durations[loose] = stay[loose] = 0
    values = model.values(take.frames)
    sound = *_scoring(model, chain, values), model.quiet(values)
    timing = durations, stay, skip, take.frames.change()

    # A clock that all but stops in pauses, so that a long one does not put states out of reach.
    clock = np.append(0, np.cumsum(take.frames.sounding + 0.01))
    if afresh:
        shares = np.cumsum(np.where(skip == 0, 0, np.exp(usual)))
        guess, reach = shares / shares[-1] * clock[-1], _WIDE
    else:
        guess, reach = clock[take.ends], _NARROW
    ends = take.ends
    for _ in range(_SEARCHES):
        earliest, latest = (np.searchsorted(clock[:-1], guess + by) for by in (-reach, reach))
        earliest[0], latest[-1] = 0, count
        found = best_path(*sound, *timing, earliest, latest)
        if not len(found):
            break
        ends, moved = found, np.abs(clock[found] - guess).max()
        if moved < 0.8 * reach:
            break
        guess = clock[ends]
    return ends


def _loose(chain: Chain) -> list[int]:
    return [index for index, state in enumerate(chain.states) if state.manner == FOREIGN]


def _scoring(model: Model, chain: Chain, values: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Values and Gaussians. In a foreign word a frame scores as the sound that suits it best."""
    means, weights, peaks = model.gaussians(chain.states)
    if not (loose := _loose(chain)):
        return values, means, weights, peaks
    best = model.best_of([State(manner, "", "") for manner in _SOUNDS], values)
    # The search knows only Gaussians, so that score becomes one more row, which only they weigh.
    means, weights = (np.pad(each, ((0, 0), (0, 1))) for each in (means, weights))
    weights[loose] = 0
    weights[loose, -1], peaks[loose] = 1, best.max() - _LOOSE_COST
    return np.vstack([values, np.sqrt(best.max() - best)]), means, weights, peaks


def spans(take: Take) -> list[tuple[float, float]]:
    """Each syllable's start and end in seconds."""
    ends, pauses = take.ends.tolist(), take.chain.pauses
    found, last = [], 0
    for before, after in pairwise(pauses):
        start = ends[before]
        if start > last and take.chain.states[before + 1].manner == "closure":
            start = max(last, ends[before + 1] - _SILENT_CLOSURE)
        last = ends[after - 1]
        found.append((round(start * STEP, 3), min(round(last * STEP, 3), take.frames.duration)))
    return found


def misfit(model: Model, take: Take) -> Misfit:
    """How much better other sounds would suit the frames, and how unusual the lengths are."""
    expected, learned = _regrets(Model(), take), _regrets(model, take)
    local = ndimage.uniform_filter1d(learned, 30, mode="constant")
    means, variances = (each[:, -1] for each in Model().rows(take.chain.states))
    lengths = np.log(np.maximum(np.diff(take.ends, prepend=0), 1))
    free = take.chain.pauses + _loose(take.chain)
    oddness = np.delete((lengths - means - take.tempo) ** 2 / variances, free).mean()
    # Past about 12 syllables a second, or a second and a half for each.
    haste = max(0, -0.9 - take.tempo, take.tempo - 2)
    regret = np.average(expected + learned, weights=take.frames.sounding + 1e-3)
    overall = regret + 0.15 * (oddness + local.max()) + haste
    return Misfit(float(overall), float(local.max()), float(local.argmax() * STEP))


def against_decoys(take: Take, transcript: Transcript) -> float | None:
    """The untrained model's misfit, as a share of that for the same syllables out of order.

    It is near 1 for a wrong transcript in any voice. Syllables too much alike give nothing.
    """
    chain, syllables = take.chain, transcript.syllables
    shapes = {tuple(state.manner for state in chain.states[a:b]) for a, b in pairwise(chain.pauses)}
    if len(shapes) < 4 or take.frames.duration > _DECOY_SECONDS:
        return None
    half, misfits = len(syllables) // 2, []
    for order in (syllables, syllables[::-1], syllables[half:] + syllables[:half]):
        decoy = chain_of(replace(transcript, syllables=order), narrow=take.frames.narrow)
        other = Take(take.frames, decoy)
        other.ends = place(Model(), other, afresh=True)
        if not len(other.ends):
            return None
        misfits.append(misfit(Model(), other).overall)
    return 2 * misfits[0] / (misfits[1] + misfits[2])


def _regrets(model: Model, take: Take) -> Array:
    """For each frame, by how much the best manner of sound outscores the state that it got."""
    values = model.values(take.frames)
    states = np.repeat(np.arange(len(take.ends)), np.diff(take.ends, prepend=0))
    means, weights, peaks = model.gaussians(take.chain.states)
    own = peaks[states]
    for row, line in enumerate(values):
        own -= weights[states, row] * (line - means[states, row]) ** 2
    own = np.where(np.isin(states, take.chain.pauses), model.quiet(values), own)
    rivals = [State(manner, "", "") for manner in MANNERS if manner not in ("any", *STAND_INS)]
    regrets = np.clip(model.best_of(rivals, values) - own, 0, 4).astype(float)
    judged = ~np.isin(states, _loose(take.chain))
    return np.where(judged, regrets, regrets[judged].mean())
