"""What the studio's page works from, and the models whose parameters it lets a user drag."""

from dataclasses import replace
from typing import Any

from analysis.prosody.contour import Contour
from analysis.prosody.contours import methods
from analysis.prosody.contours.fits import Fit, assumed_syllables
from analysis.prosody.utterance import Syllable, Utterance
from analysis.studio import tones
from analysis.studio.edits import Edit


def points(contour: Contour) -> dict[str, list[float]]:
    return {"times": contour.times.round(6).tolist(), "hertz": contour.hertz.round(3).tolist()}


def on_voiced_frames(edit: Edit) -> Edit:
    """The edit with a point on each measured frame, which is where a contour can be heard."""
    times = edit.measured.times
    if not len(edit.contour):
        return replace(edit, contour=edit.measured)
    return replace(edit, contour=Contour.from_semitones(times, edit.contour.semitones_at(times)))


def edit_data(edit: Edit) -> dict[str, Any]:
    """An edit in the form in which the REST routes take it."""
    return {
        "pitch_revision": edit.pitch.number,
        "start": edit.start,
        "end": edit.end,
        "contour": points(edit.contour),
        "stretches": [
            dict(zip(("start", "end", "factor"), each, strict=True)) for each in edit.stretches
        ],
        "tones": [dict(zip(("start", "end", "tone"), each, strict=True)) for each in edit.tones],
    }


def describe(edit: Edit) -> dict[str, Any]:
    profile = edit.recording.corpus.profile
    return {
        "edit": edit_data(edit),
        "measured": points(edit.measured),
        "syllables": [
            {
                "start": each.start,
                "end": each.end,
                "text": each.text,
                "tone": each.tone,
                "tone_name": profile.tone_name(each.tone) if each.tone else "",
            }
            for each in edit.syllables()
        ],
        "foreign": [
            {"start": each.start, "end": each.end, "text": each.text, "tone": "", "tone_name": ""}
            for each in edit.foreign()
        ],
        "palette": tones.palette(edit.recording),
    }


def fit_model(edit: Edit, name: str) -> Fit:
    """A model of the edit's contour. Nothing is stored."""
    method, row = methods.method(name), edit.recording
    syllables = edit.syllables()
    if not (edit.annotation and edit.annotation.syllables):
        spans = assumed_syllables(edit.contour) if len(edit.contour) > 1 else []
        syllables = [Syllable(float(a), float(b), "", "") for a, b in spans]
    said = Utterance(row.name, row.speaker.name, row.corpus.language, row.duration, (*syllables,))
    said = replace(said, foreign=tuple(edit.foreign()))
    settings = method.settings()
    if name == "target-points" and len(edit.contour):
        # Room to drag the points in.
        low, high = edit.contour.hertz.min(), edit.contour.hertz.max()
        settings = replace(settings, floor=max(round(low / 1.6), 10), ceiling=round(high * 1.6))
    return method.fit(edit.contour, said, settings)
