"""Pages that compare two pitch markers over a corpus."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from analysis.corpora.models import Corpus
from analysis.corpora.views.frame import frame
from analysis.studio import marks
from analysis.studio.models import Comparison
from analysis.studio.views.paging import paged
from toneweb.pages import page_of, reporting
from toneweb.projects.access import require
from toneweb.reports.exports import render_report

# The pair that the paper compares.
_PAIR = {"first": "epm-pm-minus", "second": "praat"}


def listing(request: HttpRequest, pk: int) -> HttpResponse:
    corpus = require(request, Corpus, pk)
    pair = {name: request.POST.get(name, default) for name, default in _PAIR.items()}
    if request.method == "POST":
        with reporting(request):
            return redirect(marks.start_comparison(corpus, **pair))
    page = page_of(request, corpus.comparisons.select_related("job"))
    context = {
        "page": page,
        "rows": [(each, marks.title(each)) for each in page],
        "methods": marks.METHODS,
        "pair": pair,
    }
    return render(request, "studio/markers.html", frame(corpus, "markers") | context)


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    row = require(request, Comparison.objects.select_related("job"), pk)
    context = {
        "comparison": row,
        "corpus": row.corpus,
        "title": marks.title(row),
        "waiting": row.results.filter(done=False).count(),
    }
    if row.results.filter(done=True).exists():
        whole, utterances = marks.tables(row)
        utterances, page = paged(request, utterances)
        context |= {"tables": [whole, utterances], "page": page}
    return render_report(request, "studio/comparison.html", context)


@require_POST
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    row = require(request, Comparison, pk)
    row.delete()
    messages.success(request, "Deleted the comparison.")
    return redirect("studio:markers", row.corpus_id)
