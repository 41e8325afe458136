"""The frame around a corpus's pages, and the notices that several of them show."""

from typing import Any

from django.contrib import messages
from django.db.models import Count, Q
from django.http import HttpRequest

from analysis.corpora.importing.tone_labels import typed_doubt
from analysis.corpora.models import Corpus
from analysis.corpora.processing.aligning import NOT_ALIGNED
from toneweb.jobs.models import ACTIVE

UNALIGNED = Q(alignment_note__startswith=NOT_ALIGNED)
ROUGH = ~Q(alignment_note="") & ~UNALIGNED


def warn_of_tone_digits(request: HttpRequest, corpus: Corpus, text: str) -> None:
    if doubt := typed_doubt(text, corpus.profile, corpus.tone_labels):
        messages.warning(request, doubt)


def frame(corpus: Corpus, tab: str) -> dict[str, Any]:
    """The context of corpora/frame.html: the running jobs or the last one, and the next step."""
    active = list(corpus.jobs.filter(state__in=ACTIVE).order_by("pk")[:5])
    return {
        "corpus": corpus,
        "tab": tab,
        "busy": bool(active),
        "jobs": active or corpus.jobs.order_by("-pk")[:1],
        "usable": corpus.recordings.usable().count(),
    }


def alignment_summary(corpus: Corpus) -> dict[str, Any]:
    """The context of corpora/alignment.html, with the commonest reason for a rough result."""
    rows = corpus.recordings.in_use()
    counts = rows.aggregate(failed=Count("pk", filter=UNALIGNED), rough=Count("pk", filter=ROUGH))
    reasons = (
        rows.filter(ROUGH).values_list("alignment_note").annotate(n=Count("pk")).order_by("-n")
    )
    reason, count = reasons.first() or ("", 0)
    return counts | {"reason": reason if 2 * count > counts["rough"] > 1 else ""}
