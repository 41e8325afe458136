"""The page of a corpus's word list."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from analysis.corpora.models import Corpus
from analysis.corpora.views.frame import frame
from analysis.editor import words
from analysis.editor.views.forms import WordForm
from toneweb.pages import errors_on, page_of, posted
from toneweb.projects.access import require


def word_list(request: HttpRequest, pk: int) -> HttpResponse:
    """A change is first shown with what it will do, and is made when it is posted again."""
    corpus, change = require(request, Corpus, pk), None
    word = request.GET.get("word", "")
    form = WordForm(posted(request), initial={"word": word, "reading": corpus.word_list.get(word)})
    form.fields["word"].widget.attrs["lang"] = corpus.profile.tag
    if form.is_valid():
        word, reading = form.cleaned_data["word"], form.cleaned_data["reading"]
        with errors_on(form):
            removed = "remove" in request.POST
            change = (
                words.removing(corpus, word) if removed else words.setting(corpus, word, reading)
            )
    if change and "confirm" in request.POST:
        words.apply(corpus, change, replace_corrected="replace_corrected" in request.POST)
        done = f"is now read {change.reading}" if change.reading else "was removed from the list"
        messages.success(request, f"{change.word} {done}.")
        return redirect("editor:words", pk)
    context = {
        "form": form,
        "change": change,
        "page": page_of(request, sorted(corpus.word_list.items())),
    }
    return render(request, "editor/words.html", frame(corpus, "words") | context)
