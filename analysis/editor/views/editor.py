"""Pages of the editor, the review queue and the recorder."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from analysis.corpora.models import Corpus, Recording
from analysis.corpora.views.frame import frame, warn_of_tone_digits
from analysis.editor import corrections, prompts
from analysis.editor.models import PromptList
from analysis.editor.views.forms import PromptForm
from toneweb.pages import errors_on, page_of, reporting
from toneweb.projects.access import require
from toneweb.projects.models import Role
from toneweb.reports.colours import colours


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    row = require(request, Recording.objects.select_related("annotation"), pk, Role.EDITOR)
    corpus = row.corpus
    tones = [tone.label for tone in corpus.profile.tones]
    context = {
        "recording": row,
        "corpus": corpus,
        "outline": {
            "duration": row.duration,
            "colours": colours(
                [*tones, *filter(None, row.annotation.tones if row.annotation else ())]
            ),
        },
        "next_to_review": corpus.recordings.to_review().exclude(pk=pk).first(),
    }
    return render(request, "editor/edit.html", context)


def review(request: HttpRequest, pk: int) -> HttpResponse:
    corpus = require(request, Corpus, pk)
    queue = corpus.recordings.to_review().select_related("annotation")
    if request.method == "POST":
        # Named by revision, so that an alignment made since the page was drawn stays unconfirmed.
        ticked = request.POST.getlist("revision")
        rows = list(
            queue.filter(annotation__in=[n for n in ticked if n.isdecimal() and len(n) < 10])
        )
        with reporting(request):
            for row in rows:
                corrections.confirm(row, author=request.user)
            messages.success(request, f"Confirmed {len(rows)} of the {len(ticked)} ticked.")
        return redirect("editor:review", pk)
    context = {"page": page_of(request, queue.defer("annotation__data"))}
    return render(request, "editor/review.html", frame(corpus, "review") | context)


def record(request: HttpRequest, pk: int) -> HttpResponse:
    corpus = require(request, Corpus, pk)
    form = PromptForm(request.POST or None)
    form.fields["lines"].widget.attrs["lang"] = corpus.profile.tag
    if form.is_valid():
        with errors_on(form, "lines"):
            lines = form.cleaned_data["lines"].splitlines()
            made = prompts.create_prompt_list(corpus, form.cleaned_data["speaker"], lines)
            warn_of_tone_digits(request, corpus, form.cleaned_data["lines"])
            return redirect(made)
    context = {
        "form": form,
        "page": page_of(request, prompts.with_counts(corpus.prompt_lists.all())),
    }
    return render(request, "editor/record.html", frame(corpus, "record") | context)


def recorder(request: HttpRequest, pk: int) -> HttpResponse:
    row = require(request, PromptList, pk, Role.EDITOR)
    context = {"prompt_list": row, "corpus": row.corpus, "longest": prompts.MAX_TAKE_SECONDS}
    return render(request, "editor/recorder.html", context)


@require_POST
def delete_prompts(request: HttpRequest, pk: int) -> HttpResponse:
    row = require(request, PromptList, pk)
    row.delete()
    return redirect("editor:record", row.corpus_id)
