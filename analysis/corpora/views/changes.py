"""Pages that change many recordings at once, rename tones, and edit attributes."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from analysis.corpora import attributes, bulk_changes, catalogue, retoning
from analysis.corpora.importing.findings import ToneSeen
from analysis.corpora.models import Corpus, Recording, Speaker
from analysis.corpora.views import tone_choices
from analysis.corpora.views.corpus import matching_ids
from analysis.corpora.views.forms import ChangeForm
from analysis.corpora.views.frame import frame
from analysis.prosody.errors import InputError
from toneweb.pages import action, errors_on, reporting
from toneweb.projects.access import require

MAX_REPLACED = 20


def change(request: HttpRequest, pk: int) -> HttpResponse:
    """The query chooses the recordings and the change. GET says what it does, and POST does it."""
    corpus, query = require(request, Corpus, pk), request.GET
    ticked = [int(each) for each in query.getlist("id") if each.isdecimal() and len(each) < 19]
    ids = matching_ids(query, corpus) if "all" in query else ticked
    form, plan = ChangeForm(corpus, query if "what" in query else None), None
    if form.is_valid():
        with errors_on(form):
            plan = bulk_changes.plan_change(corpus, ids, *form.change())
            if request.method == "POST":
                bulk_changes.apply_change(plan, author=request.user)
                messages.success(request, f"Recordings changed: {len(plan.changed):,}.")
                return redirect(corpus)
    named = corpus.profile.tone_name if plan and plan.what == bulk_changes.TONE else str
    context = {
        "form": form,
        "count": len(ids),
        "names": corpus.recordings.filter(pk__in=ids[:8]).values_list("name", flat=True),
        "choice": [
            (key, each) for key in ("id", "all", "q", "show") for each in query.getlist(key)
        ],
        "plan": plan,
        "value": plan and named(plan.value),
        "replaced": plan
        and [(named(old), n) for old, n in plan.replaced.most_common(MAX_REPLACED)],
    }
    return render(request, "corpora/change_many.html", frame(corpus, "recordings") | context)


def tones(request: HttpRequest, pk: int) -> HttpResponse:
    """As in `change`, the query holds the choices, and POST carries them out."""
    corpus, renames = require(request, Corpus, pk), {}
    spoken, counts = corpus.profile, catalogue.tone_counts(corpus)
    unfinished = retoning.unfinished_renaming(corpus)
    with reporting(request):
        if (wishes := tone_choices.chosen(request.GET)) is not None:
            renames = retoning.checked_renames(corpus, wishes)
        if request.method == "POST":
            finish = unfinished["renames"] if unfinished and "finish" in request.POST else None
            retoning.rename_tones(corpus, finish or renames, author=request.user)
            return redirect(corpus)
    seen = [ToneSeen(tone, renames.get(tone, tone), n, []) for tone, n in counts.items() if tone]
    context = {
        "tones": [tone_choices.row(each, spoken, renames) for each in seen[:100]],
        "renames": [
            (spoken.tone_name(old), spoken.tone_name(new), syllables, merges)
            for old, new, syllables, merges in retoning.effects(renames, counts)
        ],
        "unfinished": unfinished,
    }
    return render(request, "corpora/tones.html", frame(corpus, "recordings") | context)


def _set_attributes(request: HttpRequest, row: Recording | Speaker) -> None:
    names, values = request.POST.getlist("name"), request.POST.getlist("value")
    if len(names) != len(values):
        raise InputError("Give each attribute a name and a value.")
    attributes.set_attributes(row, zip(names, values, strict=True))
    messages.success(request, f"Saved the attributes of {row.name}.")


recording_attributes = action(Recording)(_set_attributes)
speaker_attributes = action(Speaker, lambda row: reverse("corpora:speakers", args=[row.corpus_id]))(
    _set_attributes
)
