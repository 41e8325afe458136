"""Training an aligner on recordings and their transcripts, and applying it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import expit

from analysis.prosody.alignment.frames import STEP, frames_of
from analysis.prosody.alignment.model import Model, Take, estimate
from analysis.prosody.alignment.placing import against_decoys, misfit, place, spans
from analysis.prosody.alignment.states import STAND_INS, chain_of
from analysis.prosody.alignment.tiers import annotation_of
from analysis.prosody.annotation import Annotation
from analysis.prosody.errors import InputError
from analysis.prosody.languages.base import FOREIGN
from analysis.prosody.languages.transcripts import Transcript
from analysis.prosody.sound import Sound

# Told of the work done and the work in all. It may raise, to cancel.
Progress = Callable[[int, int], object]

# More sound than this teaches the aligner nothing more.
TRAINING_SECONDS = 15 * 60
# With less speech than this to learn from, the result is called rough.
ENOUGH_SECONDS = 15
_PASSES = 4
_FORMAT = 1


@dataclass(frozen=True)
class Alignment:
    annotation: Annotation
    # From 0 to 1. It ranks recordings for review, and is not a probability.
    certainty: float
    # Sentences on why the result is rough, or nothing.
    note: str = ""


@dataclass(frozen=True)
class Aligner:
    model: Model
    # Of the speech that it learned from, without pauses.
    seconds: float

    def align(self, sound: Sound, transcript: Transcript) -> Alignment:
        return self._finish(_take(sound, transcript), transcript)

    def _finish(self, take: Take, transcript: Transcript) -> Alignment:
        take.ends = place(self.model, take, afresh=True)
        if not len(take.ends):
            raise _too_many(take)
        fit = misfit(self.model, take)
        # A model trained on little speech fits even a wrong transcript closely.
        limit = np.interp(np.log(max(self.seconds, 1)), np.log([3, 60]), [0.9, 1.35])
        doubt = fit.overall / limit
        if (share := against_decoys(take, transcript)) is not None:
            doubt = np.sqrt(doubt) * share / 0.85
        certainty = float(expit(5 * (1 - doubt)))
        notes = []
        if certainty < 0.5:
            notes.append(
                f"The transcript fits the sound badly, most of all near {fit.time:.1f} s; "
                "check that it is what was said."
            )
        elif fit.worst > 2:
            notes.append(
                f"The transcript fits the sound badly near {fit.time:.1f} s; listen there."
            )
        if self.seconds < ENOUGH_SECONDS:
            notes.append(
                f"The aligner had under {ENOUGH_SECONDS} s of speech to learn from, so the "
                "boundaries are rough; check them, or add recordings and align again."
            )
        own = [each for each in transcript.syllables if each.doubt != FOREIGN]
        if len(own) > 1 and not any(each.vowel or each.coda for each in own):
            notes.append(
                "The labels do not spell their sounds, so the boundaries are rough; "
                "write them in Latin letters or IPA."
            )
        annotation = annotation_of(transcript, spans(take), take.frames.duration)
        return Alignment(annotation, round(certainty, 3), " ".join(notes))

    def to_json(self) -> dict[str, Any]:
        rows = {
            key: [[float(f"{x:.5g}") for x in row] for row in (mean, self.model.variances[key])]
            for key, mean in self.model.means.items()
        }
        return {"format": _FORMAT, "seconds": self.seconds, "rows": rows}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Aligner":
        if data.get("format") != _FORMAT:
            raise InputError("Another version of toneweb trained this aligner; align again.")
        means, variances = (
            {key: np.array(rows[side]) for key, rows in data["rows"].items()} for side in (0, 1)
        )
        for manner, older in STAND_INS.items():
            if manner not in means and older in means:
                means[manner], variances[manner] = means[older], variances[older]
        return cls(Model(means, variances), data["seconds"])


def train(pairs: Iterable[tuple[Sound, Transcript]], progress: Progress | None = None) -> Aligner:
    """An aligner for these voices. It draws from `pairs` until it has `TRAINING_SECONDS`.

    Recordings that cannot be aligned are passed over.
    """
    takes, seconds = [], 0.0
    for sound, transcript in pairs:
        try:
            takes.append(_take(sound, transcript))
        except InputError:
            continue
        seconds += sound.duration
        if seconds >= TRAINING_SECONDS:
            break
        if progress:
            progress(0, len(takes) * _PASSES)
    return _train(takes, progress, 0)


def align(
    pairs: Iterable[tuple[Sound, Transcript]], progress: Progress | None = None
) -> list[Alignment | InputError]:
    """Train on these recordings and align them. One that cannot be aligned gives its error.

    Only each sound's frames are kept, so `pairs` may be a generator over hours of speech.
    """
    results: dict[int, Alignment | InputError] = {}
    ready: list[tuple[int, Take, Transcript]] = []
    for index, (sound, transcript) in enumerate(pairs):
        try:
            ready.append((index, _take(sound, transcript), transcript))
        except InputError as error:
            results[index] = error.with_traceback(None)
        if progress:
            progress(0, (index + 1) * (_PASSES + 1))
    takes = [take for _, take, _ in ready]
    sample = takes[:: 1 + int(sum(take.frames.duration for take in takes) / TRAINING_SECONDS)]
    aligner, trained = _train(sample, progress, len(ready)), len(sample) * _PASSES
    for done, (index, take, transcript) in enumerate(ready, 1):
        try:
            results[index] = aligner._finish(take, transcript)
        except InputError as error:
            results[index] = error
        if progress:
            progress(trained + done, trained + len(ready))
    return [results[index] for index in sorted(results)]


def _train(takes: Sequence[Take], progress: Progress | None, later: int) -> Aligner:
    model = Model()
    for number in range(_PASSES):
        for done, take in enumerate(takes, number * len(takes) + 1):
            take.ends = place(model, take, afresh=number < 2 or not len(take.ends))
            if progress:
                progress(done, len(takes) * _PASSES + later)
        if placed := [take for take in takes if len(take.ends)]:
            model = estimate(placed)
    return Aligner(model, float(sum(take.frames.sounding.sum() for take in takes) * STEP))


def _take(sound: Sound, transcript: Transcript) -> Take:
    frames = frames_of(sound)
    take = Take(frames, chain_of(transcript, narrow=frames.narrow))
    if len(take.chain.states) - len(take.chain.pauses) > len(take.frames):
        raise _too_many(take)
    return take


def _too_many(take: Take) -> InputError:
    return InputError(
        f"{len(take.chain.pauses) - 1:,} syllables do not fit in the speech of this "
        f"{take.frames.duration:.1f} s recording; check that the transcript is its own."
    )
