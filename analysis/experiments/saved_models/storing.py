"""Upload, copy and delete a saved model, and edit its targets."""

import json
from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

from django.core.files.uploadedfile import UploadedFile

from analysis.experiments.dashboards import learned
from analysis.experiments.models import SavedModel, TrainedModel
from analysis.prosody import options
from analysis.prosody.errors import InputError
from analysis.prosody.formats.text import decode
from analysis.prosody.languages import LANGUAGES
from analysis.prosody.predictors import Model, load_model, save_model
from analysis.prosody.predictors.penta import table
from analysis.prosody.predictors.penta.model import ANY, PentaModel
from analysis.prosody.predictors.penta.settings import PentaSettings
from analysis.prosody.predictors.speakers import SpeakerMeans
from toneweb import storage
from toneweb.projects.models import Project

MAX_BYTES = 100_000_000
MAX_NAME = 120
# 200 Hz, for a target table that comes without a speaker's pitch.
_TABLE_PITCH = 12.0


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


def delete(saved: SavedModel) -> None:
    folder = saved.folder
    SavedModel.objects.filter(pk=saved.pk).only("pk").delete()
    storage.delete_folder(folder)
