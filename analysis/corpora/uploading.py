"""Begin, preview, start and discard an upload."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.db import transaction
from django.db.models import Count, Q

from analysis.corpora import jobs
from analysis.corpora.importing import column_choices, staging, tone_labels
from analysis.corpora.importing.findings import Survey
from analysis.corpora.importing.settings import ImportSettings
from analysis.corpora.importing.survey import survey
from analysis.corpora.models import Corpus, Upload, UploadFile
from analysis.prosody import options
from analysis.prosody.errors import InputError
from toneweb import storage
from toneweb.commands import progress
from toneweb.jobs import steps
from toneweb.jobs.models import Job


def begin_upload(
    corpus: Corpus, *, author: Any = None, settings: Mapping[str, Any] | None = None
) -> Upload:
    """An empty upload, to `staging.stage` files into. `settings` are ImportSettings' values."""
    parsed = import_settings(corpus, settings or {})
    return corpus.uploads.create(author=author, options=asdict(parsed))


def import_settings(corpus: Corpus, values: Mapping[str, Any]) -> ImportSettings:
    parsed = options.parse(ImportSettings, values)
    if any("\0" in str(value) or len(str(value)) > 2000 for value in values.values()):
        raise InputError("An option of an import is text of at most 2,000 letters.")
    tone_labels.parse_map(parsed.tone_labels, corpus.profile)
    column_choices.parse_choices(parsed.columns)
    return parsed


def preview_upload(upload: Upload, settings: Mapping[str, Any] | None = None) -> Survey:
    """How the staged files would be read, with any of the upload's settings changed."""
    if upload.job_id:
        raise InputError("This upload has been started; see its report.")
    return survey(upload, import_settings(upload.corpus, {**upload.options, **(settings or {})}))


@transaction.atomic
def start_import(
    upload: Upload, *, here: bool = False, settings: Mapping[str, Any] | None = None
) -> Job:
    """Queue an upload's import. After a failure or a cancellation this takes up the rest.

    `settings` change those of an upload that has not been started, as after its preview.
    """
    job = Upload.objects.select_for_update().get(pk=upload.pk).job
    if settings and job is None:
        upload.options = asdict(import_settings(upload.corpus, {**upload.options, **settings}))
    if job is None or job.state in (Job.State.FAILED, Job.State.CANCELLED):
        if not upload.files.exists():
            raise InputError("There are no files to import; add audio, labels or a zip.")
        planned = [steps.Planned("corpora.unpack", {"upload": upload.pk})]
        job = jobs.start(upload.corpus, "Import and analysis", planned, here)
    upload.job = job
    upload.save(update_fields=["job", "options"])
    return job


def import_path(
    corpus: Corpus,
    path: Path | str,
    *,
    here: bool = True,
    author: Any = None,
    settings: Mapping[str, Any] | None = None,
) -> Upload:
    """Import and analyse a folder, a zip or one file: in this process, or else by the workers."""
    upload = begin_upload(corpus, author=author, settings=settings)
    try:
        staging.stage(upload, progress(list(staging.files_at(Path(path))), "Copying"))
        job = start_import(upload, here=here)
    except BaseException:
        discard_upload(upload)
        raise
    if here:
        steps.run_here(job)
    return upload


def outcome_counts(upload: Upload) -> dict[str, int]:
    """How many files met each outcome, and how many have a message. An opened zip is none."""
    files = upload.files.exclude(kind=staging.ARCHIVE, outcome=UploadFile.Outcome.IMPORTED)
    counts = {name: Count("pk", filter=Q(outcome=name)) for name in UploadFile.Outcome.values}
    noted = Count("pk", filter=Q(outcome=UploadFile.Outcome.IMPORTED) & ~Q(message=""))
    return files.aggregate(**counts, noted=noted)


def discard_upload(upload: Upload) -> None:
    """Delete an upload's report and staged files. The recordings that it made stay."""
    if upload.job and upload.job.active:
        raise InputError("This upload is being imported; cancel that first.")
    folder = upload.folder
    upload.delete()
    storage.delete_folder(folder)
