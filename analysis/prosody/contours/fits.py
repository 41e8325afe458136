"""What every fitting method takes and gives."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from analysis.prosody.contour import FRAME_STEP, Contour, Floats, to_hertz
from analysis.prosody.errors import InputError
from analysis.prosody.scoring import Score, compare
from analysis.prosody.tone_bearing import tone_spans
from analysis.prosody.utterance import Utterance

Parameters = dict[str, Any]
Spans = list[tuple[float, float]]
Table = tuple[tuple[str, ...], list[tuple[Any, ...]]]
Estimate = tuple[Parameters, list[str]]
# For each row of a table: its syllable's index, if it has one, and its parameters at a bound.
Remarks = list[tuple[int | None, list[str]]]

FEWEST_FRAMES = 3
# A measured F0 outside these, in hertz, is not a voice's.
VOICE = (20.0, 2000.0)
# Six hours, in seconds.
LONGEST = 21600.0


@dataclass(frozen=True, eq=False)
class Fit:
    """Parameters that describe a contour already heard."""

    method: str
    # JSON, from which `Method.synthesise` makes `contour`.
    parameters: Parameters
    columns: tuple[str, ...]
    rows: list[tuple[Any, ...]]
    contour: Contour
    score: Score
    # Measured minus fitted F0 in hertz, on each frame that `score` counts.
    errors: Floats
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Method:
    """A registry entry. Its module imports numba only inside functions."""

    name: str
    title: str
    summary: str
    # A frozen dataclass of `options.option` fields.
    settings: type[Any]
    estimate: Callable[[Contour, Utterance, Any], Estimate]
    # From parameters, which a user may have edited. Anything unusable raises InputError.
    synthesise: Callable[[Any], Contour]
    table: Callable[[Parameters], Table]
    # For a model of syllables, the spans that it covers. Other models cover every frame.
    spans: Callable[[Parameters], Spans] | None = None
    # From the parameters and what `estimate` was given.
    remarks: Callable[[Parameters, Contour, Utterance, Any], Remarks] | None = None

    @property
    def needs_syllables(self) -> bool:
        return self.spans is not None

    def fit(self, contour: Contour, utterance: Utterance, settings: Any = None) -> Fit:
        contour = contour.without(utterance.foreign_spans)
        _check_measured(contour)
        if any(not -LONGEST <= time <= LONGEST for span in utterance.spans for time in span):
            raise InputError("The syllables reach past six hours; check that times are seconds.")
        if self.needs_syllables and not utterance.syllables:
            raise InputError(f"{self.name} fits syllables and none is labelled; label them first.")
        if utterance.syllables and len(contour.within(utterance.spans)) < FEWEST_FRAMES:
            raise InputError(
                "No syllable has enough voiced frames to fit; check that the labels belong to "
                "this recording."
            )
        chosen = self.settings() if settings is None else settings
        parameters, notes = self.estimate(contour, utterance, chosen)
        return self.restore(parameters, contour, tuple(notes))

    def restore(self, parameters: Any, measured: Contour, notes: tuple[str, ...] = ()) -> Fit:
        """The fit that stored or edited parameters make of the measured contour."""
        fitted = self.synthesise(parameters)
        if self.spans:
            measured = measured.within(self.spans(parameters))
        errors = measured.hertz - to_hertz(fitted.semitones_at(measured.times))
        columns, rows = self.table(parameters)
        score = compare(fitted, measured)
        return Fit(self.name, parameters, columns, rows, fitted, score, errors, notes)


def share_within(errors: Floats, hertz: float) -> float | None:
    """The percentage of frames whose error is at most `hertz`, or None without frames."""
    return 100 * float(np.mean(np.abs(errors) <= hertz)) if len(errors) else None


def error_histogram(errors: Floats, *, reach: int = 30) -> tuple[Floats, Floats]:
    """Ni and Nakamura's Figure 4: each whole error in hertz, and its percentage of all frames."""
    counts, edges = np.histogram(errors, np.arange(-reach - 0.5, reach + 1))
    return edges[:-1] + 0.5, 100 * counts / max(len(errors), 1)


def grid(start: float, end: float) -> Floats:
    """The multiples of 5 ms that cover start to end."""
    first, last = np.floor(start / FRAME_STEP + 1e-6), np.ceil(end / FRAME_STEP - 1e-6)
    return np.round(np.arange(first, last + 1) * FRAME_STEP, 6)


def frame_step(contour: Contour) -> float:
    """The usual time from one point to the next."""
    return float(np.median(np.diff(contour.times)))


def bridged(contour: Contour, times: Floats, weight: float) -> tuple[Floats, Floats, Floats]:
    """Times, semitones and weights of the measured frames and of the unvoiced among `times`.

    An unvoiced frame lies on the line between its voiced neighbours and counts for `weight`,
    which keeps a model from straying where nothing was measured. A measured frame counts for its
    length in 5 ms, so that a fit does not depend on the frame step.
    """
    step = min(frame_step(contour), 0.02)
    after = np.searchsorted(contour.times, times).clip(1, len(contour) - 1)
    nearest = np.minimum(
        np.abs(contour.times[after] - times), np.abs(contour.times[after - 1] - times)
    )
    unvoiced = times[nearest > step]
    joined = np.concatenate([contour.times, unvoiced])
    weights = np.repeat([step / FRAME_STEP, weight], [len(contour), len(unvoiced)])
    order = np.argsort(joined)
    return joined[order], contour.semitones_at(joined[order]), weights[order]


def assumed_syllables(contour: Contour) -> Spans:
    """For a recording without labels: its voiced stretches, in pieces of about 0.2 s."""
    spans: Spans = []
    for run in contour.runs(gap=max(0.05, 1.5 * frame_step(contour))):
        start, end = run.times[0], run.times[-1] + FRAME_STEP
        edges = np.linspace(start, end, max(round((end - start) / 0.2), 1) + 1).tolist()
        spans.extend(pairwise(edges))
    return spans


def named_syllables(utterance: Utterance, indices: list[int]) -> str:
    """The first few of these syllables, for a note."""
    first = [utterance.syllables[index] for index in indices[:3]]
    more = f" and {len(indices) - 3} more" if len(indices) > 3 else ""
    return ", ".join(f"{each.text} at {each.start:.2f} s" for each in first) + more


def sparse_notes(contour: Contour, utterance: Utterance) -> list[str]:
    """A note on the syllables whose parameters rest on little F0, if there are any."""
    parts = tone_spans(contour, utterance.spans)
    sparse = [index for index, part in enumerate(parts) if part and part.sparse]
    if not sparse:
        return []
    named = named_syllables(utterance, sparse)
    return [f"With F0 for under a quarter of a syllable, its parameters say little: {named}."]


def _check_measured(contour: Contour) -> None:
    if len(contour) < FEWEST_FRAMES:
        raise InputError(
            "There is too little voice to fit; use a recording with 50 ms or more of voiced speech."
        )
    if not ((contour.hertz >= VOICE[0]) & (contour.hertz <= VOICE[1])).all():
        raise InputError(
            f"The contour has an F0 outside {VOICE[0]:g} to {VOICE[1]:g} Hz; give F0 in hertz."
        )
    if not (np.abs(contour.times) <= LONGEST).all():
        raise InputError("The contour reaches past six hours; check that its times are seconds.")
