"""Runs every method that numba compiles on a made-up voice, so that no user waits for that."""

from collections.abc import Iterator

import numpy as np

from analysis.prosody.alignment.aligner import align
from analysis.prosody.contours.methods import METHODS, fit
from analysis.prosody.languages.transcripts import read_transcript
from analysis.prosody.pitch.agreement import agreement
from analysis.prosody.pitch.analysis import analyse
from analysis.prosody.pitch.psola import resynthesize
from analysis.prosody.pitch.range import find_range
from analysis.prosody.predictors import train
from analysis.prosody.sound import Sound
from analysis.prosody.utterance import Example, Syllable, Utterance

_RATE, _SYLLABLES, _SECONDS = 16_000, 8, 0.3


def rehearse() -> None:
    """In the order in which a new user needs them."""
    sound, syllables = _voice(), tuple(_syllables())
    found = analyse(sound, find_range([sound]))
    resynthesize(sound, found.marks, found.contour)
    examples = [
        Example(Utterance(str(number), "", "cmn", sound.duration, syllables), found.contour)
        for number in range(10)
    ]
    train("ensemble", examples)
    align([(sound, read_transcript(" ".join(each.text for each in syllables), "cmn"))])
    for name in METHODS:
        fit(name, found.contour, examples[0].utterance)
    agreement(found.marks, found.marks, found.contour)


def _voice() -> Sound:
    times = np.arange(round(_RATE * _SECONDS * (_SYLLABLES + 2))) / _RATE
    phase = 2 * np.pi * np.cumsum(200 + 30 * np.sin(7 * times)) / _RATE
    speaking = (times > _SECONDS) & (times < _SECONDS * (_SYLLABLES + 1))
    level = 0.2 * speaking * np.abs(np.sin(np.pi * times / _SECONDS))
    samples = level * sum(np.sin(n * phase) / n for n in range(1, 9))
    noise = np.random.default_rng(0).normal(0, 1e-4, len(times))
    return Sound((samples + noise).astype(np.float32), _RATE)


def _syllables() -> Iterator[Syllable]:
    for number in range(1, _SYLLABLES + 1):
        tone = str(number % 4 + 1)
        start, end = number * _SECONDS, (number + 1) * _SECONDS
        yield Syllable(start, end, f"ma{tone}", tone, "m", "a", layers={"tone": tone})
