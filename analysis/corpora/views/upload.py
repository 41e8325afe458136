"""Pages of a corpus's uploads and their reports."""

from typing import Any

from django.contrib import messages
from django.db.models import Case, Count, Q, When
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render

from analysis.corpora import accounting, uploading
from analysis.corpora.importing.column_choices import choices_text
from analysis.corpora.importing.findings import RoleSeen, TextSeen
from analysis.corpora.importing.settings import ImportSettings
from analysis.corpora.importing.staging import (
    ARCHIVE,
    AUDIO,
    LABELS,
    LARYNGOGRAPH,
    OTHER,
    PITCH,
    TABLE,
    Outcome,
)
from analysis.corpora.importing.tone_labels import map_text
from analysis.corpora.models import Corpus, Upload
from analysis.corpora.views import tone_choices
from analysis.corpora.views.frame import frame
from analysis.prosody import options
from analysis.prosody.errors import InputError
from analysis.prosody.formats import columns
from toneweb.pages import action, page_of
from toneweb.projects.access import require

KINDS = (
    (AUDIO, "Audio files"),
    (LARYNGOGRAPH, "Laryngograph files"),
    (LABELS, "Label and text files"),
    (TABLE, "Workbooks and JSON"),
    (PITCH, "Pitch files"),
    (OTHER, "Other files, to be skipped"),
)
DERIVED = {"tone": "in the syllables", "word": "between breaks"}
CHANNELS = [(0, "Mix them"), (1, "Left"), (2, "Right"), *((n, f"Channel {n}") for n in range(3, 9))]
GRAVEST_FIRST = Case(
    When(outcome=Outcome.FAILED, then=0),
    When(outcome=Outcome.WAITING, then=1),
    When(Q(outcome=Outcome.IMPORTED) & ~Q(message=""), then=2),
    When(outcome=Outcome.SKIPPED, then=3),
    default=4,
)


def uploads(request: HttpRequest, pk: int) -> HttpResponse:
    corpus = require(request, Corpus, pk)
    unpacked = Q(files__kind=ARCHIVE, files__outcome=Outcome.IMPORTED)
    counts = {
        name: Count("files", filter=Q(files__outcome=name) & ~unpacked) for name in Outcome.values
    }
    rows = corpus.uploads.select_related("author").annotate(**counts).order_by("-pk")
    context = frame(corpus, "uploads") | {"page": page_of(request, rows)}
    return render(request, "corpora/uploads.html", context)


def _chosen(query: QueryDict) -> dict[str, Any]:
    """The settings in the preview's form, which has a field for each tone label."""
    names = {each.name for each in options.describe(ImportSettings)}
    values = {name: value for name, value in query.dict().items() if name in names}
    if (tones := tone_choices.chosen(query)) is not None:
        values["tone_labels"] = map_text(tones)
    if roles := {
        name[7:]: str(role) for name, role in query.dict().items() if name[:7] == "column:"
    }:
        values["columns"] = choices_text(roles)
    return values


def preview(request: HttpRequest, pk: int) -> HttpResponse:
    upload = require(request, Upload, pk)
    if upload.job_id:
        return redirect(upload)
    corpus, values = upload.corpus, _chosen(request.GET)
    try:
        settings = uploading.import_settings(corpus, upload.options | values)
    except InputError as error:
        messages.error(request, str(error))
        return redirect("corpora:preview", pk)
    found = uploading.preview_upload(upload, values)
    tiers = {
        each.key: each.name if each.key == each.name.strip() else f"tier {each.key}"
        for each in found.tiers
    }

    def taken(role: RoleSeen) -> str:
        derived = DERIVED.get(role.role, "none") if role.examples else "none"
        return tiers.get(role.tier, derived)

    def paired(texts: list[TextSeen]) -> list[tuple[TextSeen, list[tuple[str, str]]]]:
        return [(each, list(zip(each.syllables, each.tones, strict=True))) for each in texts]

    context = {
        "upload": upload,
        "found": found,
        "settings": settings,
        "counts": [(title, found.counts[kind]) for kind, title in KINDS if kind in found.counts],
        "bare": found.counts.keys() - {LARYNGOGRAPH, OTHER} == {AUDIO} and not found.uses_names,
        "tiers": tiers.items(),
        # Splitting comes after the import, which may have put other tiers first.
        "split_tiers": [(key, name) for key, name in tiers.items() if key == name],
        "roles": [
            (role, f"{role.role.title()}s", getattr(settings, f"{role.role}_tier"), taken(role))
            for role in found.roles
        ],
        "tones": [tone_choices.row(tone, corpus.profile, found.meanings) for tone in found.tones],
        "transcripts": paired(found.transcripts),
        "names": paired(found.names),
        "channels": CHANNELS,
        "column_roles": columns.ROLES.items(),
    }
    return render(request, "corpora/preview.html", frame(corpus, "uploads") | context)


def report(request: HttpRequest, pk: int) -> HttpResponse:
    upload = require(request, Upload, pk)
    files = upload.files.exclude(kind=ARCHIVE, outcome=Outcome.IMPORTED)
    context = {
        "upload": upload,
        "account": accounting.upload_account(upload),
        "outcomes": uploading.outcome_counts(upload),
        "page": page_of(
            request, files.select_related("recording").order_by(GRAVEST_FIRST, "path", "pk")
        ),
    }
    return render(request, "corpora/report.html", frame(upload.corpus, "uploads") | context)


@action(Upload, back=lambda upload: upload.corpus)
def start(request: HttpRequest, upload: Upload) -> None:
    uploading.start_import(upload, settings=_chosen(request.POST))


@action(Upload, back=lambda upload: upload.corpus)
def discard(request: HttpRequest, upload: Upload) -> None:
    uploading.discard_upload(upload)
