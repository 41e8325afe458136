"""What a time axis shows of a recording, in an amount that depends on its width alone."""

from typing import Any

import numpy as np

from analysis.corpora.models import Recording
from analysis.corpora.sounds import read_peaks
from analysis.prosody.contour import Contour
from analysis.prosody.pitch.creak_tier import merged, within
from toneweb.reports.colours import colours


def waveform(recording: Recording, start: float, end: float, width: int) -> dict[str, Any]:
    low, high = read_peaks(recording, start, end, width).astype(float).round(4).tolist()
    return {"start": start, "end": end, "low": low, "high": high}


def window(recording: Recording, start: float, end: float, width: int) -> dict[str, Any]:
    """Waveform, F0, marks, creak and tiers between two times.

    What is too dense to draw is None, and so is creak that was not looked for.
    """
    pitch, labels = recording.pitch, recording.annotation
    creak = pitch.creaky_stretches if pitch else None
    marks = pitch.marks if pitch else np.zeros(0)
    marks = marks[slice(*np.searchsorted(marks, [start, end]))]
    return waveform(recording, start, end, width) | {
        "f0": _runs(pitch.contour.between(start, end), (end - start) / width) if pitch else [],
        "marks": marks.round(6).tolist() if len(marks) <= width else None,
        "creak": creak and merged(within(creak, start, end), (end - start) / width),
        "tiers": [_tier(tier, start, end, width) for tier in labels.data["tiers"]]
        if labels
        else [],
    }


def _runs(contour: Contour, step: float) -> list[list[list[float]]]:
    """The voiced stretches as [seconds, hertz] points, at most one to each `step` seconds."""
    _, kept = np.unique(contour.times // step, return_index=True)
    thinned = Contour(contour.times[kept], contour.hertz[kept])
    return [
        np.column_stack([run.times.round(4), run.hertz.round(2)]).tolist()
        for run in thinned.runs(gap=max(0.012, 2 * step))
    ]


def _tier(tier: dict[str, Any], start: float, end: float, width: int) -> dict[str, Any]:
    """From the stored form, which saves building every interval of a long recording."""
    inside = [e for e in tier["intervals"] if e[1] >= start and e[0] <= end and e[2].strip()]
    return tier | {"intervals": inside if len(inside) <= width / 2 else None}


def outline(recording: Recording) -> dict[str, Any]:
    """What stays the same as the view moves: the length, the F0 scale, the tiers and colours."""
    pitch, labels = recording.pitch, recording.annotation
    hertz = pitch.contour.hertz if pitch and pitch.frames else np.array([75.0, 400.0])
    return {
        "duration": recording.duration,
        "lowest": float(hertz.min()),
        "highest": float(hertz.max()),
        "tiers": [tier["name"] for tier in labels.data["tiers"]] if labels else [],
        "colours": colours(filter(None, labels.tones)) if labels else {},
    }
