"""Every measure and flag of a recording's syllables."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analysis.prosody.contour import Contour, Floats
from analysis.prosody.measures import voice
from analysis.prosody.measures.columns import FLAGS, MEASURES
from analysis.prosody.measures.contours import NO_F0
from analysis.prosody.measures.f0 import f0_measures
from analysis.prosody.measures.open_quotient import open_quotients
from analysis.prosody.pitch.creak_tier import Stretches, creaky_share
from analysis.prosody.sound import Sound
from analysis.prosody.tone_bearing import ToneSpan, own_frames, step_of, tone_spans
from analysis.prosody.utterance import Utterance

_VOICE = {
    "h1_h2_db": voice.h1_h2,
    "cpp_db": voice.cepstral_peak_prominence,
    "hnr_db": voice.harmonicity,
}
_VOICE_STEP, _FEWEST, _JUMP = 0.015, 3, 6.0


@dataclass(frozen=True)
class Measured:
    """`values` has every column of `MEASURES`, with NaN for what was not measured."""

    values: dict[str, float]
    flags: tuple[str, ...]
    span: ToneSpan | None


def measure_syllables(
    utterance: Utterance,
    contour: Contour | None,
    sound: Sound | None = None,
    *,
    creak: Stretches | None = None,
    laryngograph: Sound | None = None,
) -> list[Measured]:
    """`contour` is None if F0 was never tracked. A z-score needs the corpus, and is left NaN."""
    heard = NO_F0 if contour is None else contour
    step, spans = step_of(heard), tone_spans(heard, utterance.spans, creak)
    tracks = _tracks(spans, step, sound)
    if laryngograph is not None:
        tracks["open_quotient"] = open_quotients(laryngograph, heard)
    measured = []
    for syllable, span in zip(utterance.syllables, spans, strict=True):
        start, end = syllable.start, syllable.end
        values = dict.fromkeys(MEASURES, np.nan)
        values.update(start=start, end=end, duration=end - start)
        flags = {syllable.doubt, "" if syllable.tone else "no_tone"}
        if (creaky := creaky_share(creak, start, end)) is not None:
            values["creaky_share"] = creaky
        if sound is not None:
            values["intensity_db"] = voice.intensity(sound, start, end)
            flags.add("clipped" if voice.is_clipped(sound, start, end) else "")
        if span:
            values.update(tone_start=span.start, tone_end=span.end, voiced_share=span.share)
            values |= f0_measures(span, start, end, step)
            values |= {name: _mean(*track, span.voiced) for name, track in tracks.items()}
            flags.update(_doubts(span, step))
        elif contour is not None:
            frames = len(own_frames(contour, start, end, step))
            values["voiced_share"] = min(frames * step / (end - start), 1.0)
        flags.update(_why_empty(values, laryngograph is not None))
        measured.append(Measured(values, tuple(name for name in FLAGS if name in flags), span))
    return measured


def _tracks(
    spans: list[ToneSpan | None], step: float, sound: Sound | None
) -> dict[str, tuple[Floats, Floats]]:
    """Each measure of voice quality, with its times, about every 15 ms of the syllables' voice."""
    voiced = [span.voiced for span in spans if span]
    if sound is None or not voiced:
        return {}
    stride = max(int(_VOICE_STEP / step + 0.01), 1)
    frames = Contour(
        np.concatenate([each.times[::stride] for each in voiced]),
        np.concatenate([each.hertz[::stride] for each in voiced]),
    )
    return {name: (frames.times, measure(sound, frames)) for name, measure in _VOICE.items()}


def _mean(times: Floats, values: Floats, voiced: Contour) -> float:
    own = values[
        times.searchsorted(voiced.times[0]) : times.searchsorted(voiced.times[-1], "right")
    ]
    own = own[~np.isnan(own)]
    return float(own.mean()) if len(own) >= _FEWEST else np.nan


def _doubts(span: ToneSpan, step: float) -> Iterator[str]:
    if span.sparse:
        yield "sparse"
    if np.diff(span.voiced.times).max() > 1.5 * step:
        yield "voice_break"
    if np.abs(np.diff(span.voiced.semitones)).max() > _JUMP:
        yield "f0_jump"


def _why_empty(values: dict[str, float], has_laryngograph: bool) -> list[str]:
    empty = {name for name, value in values.items() if value != value}
    reasons = {"no_f0": {"mean_f0_hz"}, "no_audio": {"intensity_db"}}
    reasons["creak_unknown"] = {"creaky_share"}
    if "mean_f0_hz" not in empty:
        reasons["no_final_f0"] = {"final_f0_hz"}
        reasons["no_velocity"] = {"peak_velocity", "final_velocity"}
        reasons["no_voice_quality"] = set(_VOICE)
        reasons["no_open_quotient"] = {"open_quotient"} if has_laryngograph else set()
    return [flag for flag, names in reasons.items() if names & empty]
