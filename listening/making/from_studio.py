"""Send a fit, saved renditions or a continuum to a draft listening test."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from django.db.models import QuerySet

from analysis.experiments.models import NATURAL
from analysis.prosody.errors import InputError
from analysis.prosody.sound import Sound
from analysis.studio import fits, renditions
from analysis.studio.edits import Edit
from analysis.studio.models import Continuum, Fit, Rendition
from listening.making.own_sounds import OwnSound, send_sounds
from listening.making.sources import MAX_SECONDS
from listening.models import ListeningTest
from toneweb.projects.models import Project

# The sounds are made while the request waits, at about a millisecond for each second.
MAX_RECORDINGS, USUAL_RECORDINGS = 200, 20


def send(
    project: Project,
    *,
    fit: int | None = None,
    continuum: int | None = None,
    rendition: Sequence[int] = (),
    test: int | None = None,
    name: str = "",
    natural: bool = True,
    recordings: int = USUAL_RECORDINGS,
) -> ListeningTest:
    """Add the sounds to the draft `test`, or to a new one. The first four options are ids."""
    if sum(map(bool, (fit, continuum, rendition))) != 1:
        raise InputError("Choose one thing to send: a fit, a continuum or some renditions.")
    draft = _rows(project.listening_tests.all(), [test], "test")[0] if test else None
    choices: Sequence[str] = ()
    if fit:
        row = _rows(Fit.objects.filter(corpus__project=project), [fit], "fit")[0]
        title, corpora, sounds = row.system, [row.corpus], _of_fit(row, draft, recordings, natural)
    elif continuum:
        ours = Continuum.objects.filter(recording__corpus__project=project)
        row = _rows(ours, [continuum], "continuum")[0]
        title, corpora, sounds = row.name, [row.recording.corpus], _of_continuum(row)
        choices = row.tone_names
        if draft and draft.stimuli.filter(system=row.name).exists():
            raise InputError(
                f"{draft.name} already has sounds named {row.name}; choose another test."
            )
    else:
        saved = Rendition.objects.filter(recording__corpus__project=project, continuum=None)
        rows = _rows(saved.select_related("recording__corpus"), rendition, "rendition")
        title, sounds = rows[0].name, _of_renditions(rows, natural)
        corpora = [each.recording.corpus for each in rows]
    synthetic = any(corpus.synthetic for corpus in corpora)
    return send_sounds(
        project, sounds, name=name or title, draft=draft, choices=choices, synthetic=synthetic
    )


def _rows(rows: QuerySet, ids: Sequence[int], kind: str) -> list[Any]:
    found = rows.in_bulk(ids)
    if lacking := [pk for pk in ids if pk not in found]:
        raise InputError(f"This project has no {kind} {lacking[0]}; choose another.")
    return list(found.values())


def _sound(system: str, edit: Edit, sound: Sound | None = None, **more: Any) -> OwnSound:
    """The measured contour is not sent: a fit's error must not pass for a prediction's."""
    row = edit.recording
    whole = edit.start == 0 and edit.end >= row.duration
    utterance = row.name if whole else f"{row.name} {edit.start:.2f}–{edit.end:.2f} s"
    made = OwnSound(
        system, utterance, sound or edit.sound(), edit.heard_utterance(), edit.heard_contour()
    )
    return replace(made, **more)


def _natural(edit: Edit) -> OwnSound:
    plain = replace(edit, contour=edit.measured, stretches=(), tones=())
    return _sound(NATURAL, plain, plain.recorded())


def _of_fit(fit: Fit, draft: ListeningTest | None, count: int, natural: bool) -> Iterator[OwnSound]:
    """The draft's own sentences if the fit has them, or else a fixed random choice."""
    short = fits.fitted(fit).filter(recording__duration__lte=MAX_SECONDS)
    ids = dict(short.values_list("recording__name", "pk"))
    if not ids:
        raise InputError(
            f"This fit has no fitted recording of up to {MAX_SECONDS} s; fit single sentences."
        )
    present = set(draft.stimuli.values_list("utterance", flat=True)) if draft else set()
    chosen = [pk for name, pk in ids.items() if name in present]
    chosen = chosen or sorted(
        np.random.default_rng(0).permutation([*ids.values()])[:count].tolist()
    )
    for pk in chosen:
        edit = fits.edit_of(fits.with_revisions().get(pk=pk))
        if natural:
            yield _natural(edit)
        yield _sound(fit.system, edit)


def _of_renditions(rows: Sequence[Rendition], natural: bool) -> Iterator[OwnSound]:
    for row in rows:
        if row.name.casefold() == NATURAL:
            raise InputError(
                f"“{NATURAL}” names the original; save that rendition as another name."
            )
        edit = renditions.edit_of(row)
        if natural:
            yield _natural(edit)
        yield _sound(row.name, edit, renditions.saved_sound(row))


def _of_continuum(continuum: Continuum) -> Iterator[OwnSound]:
    steps = renditions.steps_of(continuum)
    ends = dict(zip((1, len(steps)), continuum.tone_names, strict=True))
    for number, row in enumerate(steps, 1):
        # Without syllables, since the recording's own tone would pass for the right answer.
        yield _sound(
            continuum.name,
            renditions.edit_of(row),
            renditions.saved_sound(row),
            utterance=f"step {number}",
            syllables=None,
            step=number,
            intended=ends.get(number, ""),
            language=continuum.recording.corpus.language,
        )
