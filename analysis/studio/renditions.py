"""Save what was made in the studio: single renditions, and continua between two tones."""

import uuid
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, count

import numpy as np
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import QuerySet

from analysis.prosody.contour import Contour
from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import read_audio, wav_bytes
from analysis.prosody.sound import Sound
from analysis.prosody.utterance import Syllable
from analysis.studio import tones
from analysis.studio.edits import Edit
from analysis.studio.models import Continuum, Rendition
from toneweb import storage
from toneweb.reports.charts import Chart, contour_series
from toneweb.reports.colours import colours

FEWEST_STEPS, MOST_STEPS = 3, 21
# Seconds of the recording that are kept on each side of a syllable that is cut out.
_MARGIN = 0.15


def edit_of(rendition: Rendition) -> Edit:
    return Edit(
        rendition.recording,
        rendition.pitch,
        rendition.annotation,
        rendition.start,
        rendition.end,
        rendition.contour,
        tuple(map(tuple, rendition.stretches)),
        tuple(map(tuple, rendition.tones)),
    )


def steps_of(continuum: Continuum) -> list[Rendition]:
    related = ("recording__corpus", "recording__speaker", "pitch", "annotation")
    return list(continuum.steps.prefetch_related(*related))


def save_rendition(edit: Edit, name: str) -> Rendition:
    others = edit.recording.studio_renditions.filter(continuum=None, start=edit.start, end=edit.end)
    return _save([edit], [_unused(name, others)])[0]


def _unused(name: str, others: QuerySet) -> str:
    """`name`, numbered if it is taken: a listening test tells sounds apart by their names."""
    taken = set(others.values_list("name", flat=True))
    names = chain([name[:120]], (f"{name[:110]} {number}" for number in count(2)))
    return next(each for each in names if each not in taken)


def saved_sound(rendition: Rendition) -> Sound:
    try:
        return read_audio(storage.read(rendition.audio))
    except FileNotFoundError:
        raise InputError(f"The sound of {rendition.name} is missing; save it again.") from None


def _save(
    edits: Sequence[Edit], names: Sequence[str], continuum: Continuum | None = None
) -> list[Rendition]:
    """All are saved, or none."""
    rows: list[Rendition] = []
    try:
        for step, (edit, name) in enumerate(zip(edits, names, strict=True), 1):
            file = f"{edit.recording.corpus.folder}/studio/{uuid.uuid4().hex}.wav"
            rows.append(
                Rendition(
                    recording=edit.recording,
                    pitch=edit.pitch,
                    annotation=edit.annotation,
                    continuum=continuum,
                    step=step if continuum else None,
                    name=name,
                    start=edit.start,
                    end=edit.end,
                    contour_bytes=edit.contour.to_bytes(),
                    stretches=[list(each) for each in edit.stretches],
                    tones=[list(each) for each in edit.tones],
                    audio=storage.write(file, wav_bytes(edit.sound())),
                )
            )
        with transaction.atomic():
            for row in [continuum, *rows] if continuum else rows:
                row.save()
    except BaseException:
        for unsaved in rows:
            default_storage.delete(unsaved.audio)
        raise
    return rows


def build_continuum(
    edit: Edit,
    *,
    at: float,
    first: str,
    last: str,
    steps: int,
    source: str,
    alone: bool = False,
    name: str = "",
) -> Continuum:
    """Equal steps in semitones between two tones, on the syllable at the time `at`.

    Durations and the rest of the contour are those of `edit` in every step. With `alone`, the
    steps hold that syllable only.
    """
    if not FEWEST_STEPS <= steps <= MOST_STEPS:
        raise InputError(f"Give a continuum from {FEWEST_STEPS} to {MOST_STEPS} steps.")
    profile, syllable = edit.recording.corpus.profile, edit.syllable_at(at)
    first, last = map(profile.normalise_tone, (first, last))
    if first == last:
        raise InputError("A continuum runs between two tones; choose two that differ.")
    edit = replace(edit, tones=tuple(t for t in edit.tones if not t[0] <= at < t[1]))
    if alone:
        edit = _cut_out(edit, syllable)
    ends = [tones.with_tone(edit, at, tone, source) for tone in (first, last)]
    continuum = Continuum(
        recording=edit.recording, syllable=syllable.text, first=first, last=last, source=source
    )
    default = f"{syllable.text or edit.recording.name}: {' to '.join(continuum.tone_names)}"
    others = Continuum.objects.filter(recording__corpus__project=edit.recording.corpus.project_id)
    continuum.name = _unused(name or default, others)
    edits = [
        replace(edit, contour=Contour.from_semitones(ends[0].times, semitones))
        for semitones in np.linspace(ends[0].semitones, ends[1].semitones, steps)
    ]
    _save(edits, [f"step {step:02}" for step in range(1, steps + 1)], continuum)
    return continuum


def _cut_out(edit: Edit, syllable: Syllable) -> Edit:
    """The syllable and a little silence. Its tone then has no neighbour to start from."""
    others = [each for each in (*edit.syllables(), *edit.foreign()) if each != syllable]
    before = (each.end for each in others if each.start < syllable.start)
    after = (each.start for each in others if each.start > syllable.start)
    start = max([edit.start, syllable.start - _MARGIN, *before])
    end = min([edit.end, syllable.end + _MARGIN, *after])
    cut = ((max(a, start), min(b, end), factor) for a, b, factor in edit.stretches)
    return replace(
        edit,
        start=start,
        end=end,
        contour=edit.contour.between(syllable.start, syllable.end),
        stretches=tuple(each for each in cut if each[1] - each[0] > 1e-3),
    )


def continuum_chart(continuum: Continuum, steps: Sequence[Rendition]) -> Chart:
    """The steps' contours, shaded from the first tone's colour to the last's."""
    palette = colours([continuum.first, continuum.last])
    ends = (list(bytes.fromhex(palette[tone][1:])) for tone in (continuum.first, continuum.last))
    shades = np.linspace(*ends, len(steps)).round().astype(np.uint8)  # type: ignore[call-overload]
    edits = [edit_of(step) for step in steps]
    said = edits[0].heard_utterance()
    return Chart(
        "steps",
        "Contours",
        "Time (s)",
        "F0 (Hz)",
        [
            contour_series(f"step {step.step}", edit.heard_contour(), colour=f"#{bytes(rgb).hex()}")
            for step, edit, rgb in zip(steps, edits, shades, strict=True)
        ],
        note="The steps are equal in semitones. Only one syllable's F0 and its joins differ.",
        spans=[(each.start, each.end, each.text) for each in said.spoken] if said else (),
    )
