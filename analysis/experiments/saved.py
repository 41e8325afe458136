"""Saved models: upload or copy one, edit its targets, and apply it to a recording."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import PurePath
from typing import Any

from django.core.files.storage import default_storage
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from analysis.corpora.models import Recording
from analysis.corpora.revisions import stored_syllables
from analysis.experiments import learned
from analysis.experiments.models import SavedModel, Synthesis, TrainedModel
from analysis.prosody import options
from analysis.prosody.contour import Contour
from analysis.prosody.errors import InputError
from analysis.prosody.formats.text import decode
from analysis.prosody.languages import LANGUAGES, profile
from analysis.prosody.predictors import Model, load_model, save_model
from analysis.prosody.predictors.penta import table
from analysis.prosody.predictors.penta.model import ANY, PentaModel
from analysis.prosody.predictors.penta.settings import PentaSettings
from analysis.prosody.predictors.speakers import SpeakerMeans
from analysis.prosody.scoring import score
from analysis.prosody.utterance import Example, Utterance
from toneweb import storage
from toneweb.jobs import steps as jobs
from toneweb.projects.models import Project

MAX_BYTES = 100_000_000
MAX_NAME = 120
# 200 Hz, for a target table that comes without a speaker's pitch.
_TABLE_PITCH = 12.0
# Semitones. Speakers of two corpora can share a name, so a name does not prove a voice.
_FAR = 4


def upload(
    project: Project, file: UploadedFile, *, name: str = "", language: str = ""
) -> SavedModel:
    """From a model's JSON, or from a `penta` target table as CSV."""
    data, path = _read(file), PurePath(file.name or "model")
    about: dict[str, Any] = {
        "project": project,
        "name": name or path.stem,
        "origin": f"Uploaded as {path.name}",
    }
    if path.suffix.lower() != ".json" and b"{" not in data[:8]:
        if not language:
            raise InputError("Choose the table's language, so that its tone labels can be read.")
        blank = PentaModel(
            options.parse(PentaSettings, {}), SpeakerMeans({ANY: _TABLE_PITCH}), {}, {}
        )
        targets = table.with_target_csv(blank, data, language=language)
        return _create("penta", targets, language=language, has_pitch=False, **about)
    try:
        stored = json.loads(decode(data))
    except (ValueError, RecursionError):
        raise InputError(
            f"{path.name} is not valid JSON; use a file downloaded from an experiment."
        ) from None
    model = load_model(stored)
    if str(stored.get("language")) in LANGUAGES:
        language = stored["language"]
    has_pitch = stored.get("has_pitch") is not False
    return _create(stored["predictor"], model, language=language, has_pitch=has_pitch, **about)


def copy(trained: TrainedModel, *, name: str = "") -> SavedModel:
    """A copy to work on, which leaves the experiment as it is."""
    system, experiment = trained.system, trained.system.experiment
    if trained.data is None:
        raise InputError(f"{system.name} could not be trained on this fold: {trained.error}")
    return SavedModel.objects.create(
        project=experiment.project,
        name=(name or f"{system.name} from {experiment.name}")[:MAX_NAME],
        predictor=system.predictor,
        language=experiment.language,
        origin=f"Copied from fold {trained.fold} of {experiment.name}",
        data=trained.data,
        learned=trained.learned,
    )


def _read(file: UploadedFile) -> bytes:
    if (file.size or 0) > MAX_BYTES:
        raise InputError(f"A model may be {MAX_BYTES // 10**6} MB at most; choose another file.")
    return file.read()


def _stored(predictor: str, model: Model) -> dict[str, Any]:
    stored = {"data": save_model(predictor, model), "learned": learned.describe(model)}
    try:
        # No database takes NaN or half a surrogate pair, and PostgreSQL takes no NUL.
        text = json.dumps(stored, allow_nan=False, ensure_ascii=False).encode()
    except ValueError:
        text = None
    if text is None or rb"\u0000" in text:
        raise InputError("The model holds values that are not text or numbers; export it again.")
    return stored


def _create(predictor: str, model: Model, *, name: str, **about: Any) -> SavedModel:
    name = name.strip()[:MAX_NAME] or predictor
    return SavedModel.objects.create(
        name=name, predictor=predictor, **about, **_stored(predictor, model)
    )


def targets(saved: SavedModel) -> dict[str, Any]:
    """The target table, as `learned.table_json` gives it."""
    _need_targets(saved)
    return next(each for each in saved.learned["tables"] if each["name"] == "targets")


def set_targets(
    saved: SavedModel,
    source: UploadedFile | Sequence[Sequence[object]],
    revision: int | None = None,
) -> None:
    """Replace the targets by a CSV file's, or by a header and rows. `revision` was edited."""
    _need_targets(saved)
    model, language = load_model(saved.data), saved.language or "other"
    assert isinstance(model, PentaModel)
    if isinstance(source, UploadedFile):
        model = table.with_target_csv(model, _read(source), language=language)
    else:
        model = table.with_target_rows(model, source, language=language)
    base = saved.revision if revision is None else revision
    row = SavedModel.objects.filter(pk=saved.pk, revision=base)
    if not row.update(revision=base + 1, **_stored(saved.predictor, model)):
        raise InputError("The targets were changed while you worked on them; load them again.")
    saved.refresh_from_db()


def _need_targets(saved: SavedModel) -> None:
    if not saved.has_targets:
        raise InputError(f"Only penta has a target table, and this model is {saved.predictor}.")


def apply(saved: SavedModel, recording: Recording, *, match_pitch: bool | None = None) -> Synthesis:
    """Queue a synthesis. By default only a model with no pitch of its own is moved."""
    if not (recording.annotation and recording.annotation.syllables):
        raise InputError(f"{recording.name} has no syllable labels; annotate it first.")
    if not (recording.pitch and recording.pitch.frames):
        raise InputError(f"{recording.name} has no tracked F0; analyse it, or choose another.")
    with transaction.atomic():
        made = saved.syntheses.create(
            revision=saved.revision,
            recording=recording,
            annotation=recording.annotation,
            pitch=recording.pitch,
            match_pitch=not saved.has_pitch if match_pitch is None else match_pitch,
        )
        planned = jobs.Planned("experiments.apply", {"synthesis": made.pk}, 0)
        made.job = jobs.start(saved.project, f"Synthesis of {recording.name}", [planned])
        made.save(update_fields=["job"])
    return made


def example(made: Synthesis) -> Example:
    recording, language = made.recording, made.recording.corpus.language
    said, end = stored_syllables(made.annotation, language), made.annotation.data["end"]
    utterance = Utterance(recording.name, recording.speaker.name, language, end, said)
    return Example(utterance, made.pitch.contour)


def synthesise(made: Synthesis) -> None:
    """The model sees labels and durations alone; `match_pitch` then moves its contour."""
    from analysis.prosody.formats.audio import wav_bytes
    from analysis.prosody.pitch.psola import resynthesize

    saved, heard = made.model, example(made)
    prediction = load_model(saved.data).predict(heard.utterance)
    contour, notes = prediction.contour, list(prediction.notes)
    voiced = heard.contour.within(heard.utterance.spans)
    if not (len(voiced) and len(contour)):
        raise InputError("No voiced frame lies inside a syllable; check that the labels fit.")
    if not saved.has_pitch:
        notes = [note for note in notes if "mean pitch" not in note]
    shift = (voiced.semitones - contour.semitones_at(voiced.times)).mean()
    if made.match_pitch:
        contour = Contour.from_semitones(contour.times, contour.semitones + shift)
        notes.append(
            f"The contour was then moved by {shift:+.1f} st to the recording's mean pitch, which "
            "lowers its RMSE."
        )
    elif not saved.has_pitch:
        notes.append("A target table knows no speaker's pitch, so heights count from 200 Hz.")
    elif abs(shift) > _FAR:
        notes.append(
            f"The contour lies {abs(shift):.0f} st from this recording's pitch; if the speaker is "
            "another, move it to the recording's mean pitch."
        )
    if saved.language not in ("", heard.utterance.language):
        notes.append(f"The model is for {profile(saved.language).name}, and this corpus is not.")
    sound = resynthesize(made.recording.sound(), made.pitch.marks, contour, original=heard.contour)
    name = storage.write(f"{saved.folder}/{made.pk}.wav", wav_bytes(sound))
    if not Synthesis.objects.filter(pk=made.pk).update(
        revision=saved.revision,
        contour_data=contour.to_bytes(),
        notes=notes,
        audio=name,
        **asdict(score(contour, heard)),
    ):  # deleted meanwhile
        default_storage.delete(name)


def delete(saved: SavedModel) -> None:
    folder = saved.folder
    SavedModel.objects.filter(pk=saved.pk).only("pk").delete()
    storage.delete_folder(folder)
