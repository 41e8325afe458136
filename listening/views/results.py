"""Pages of results and of listeners."""

import zlib
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.http import require_POST

from listening.models import ListeningTest, Session, Status
from listening.results import downloads, screening
from listening.results.caveats import caveats
from listening.results.importing import import_upload
from listening.results.methods import paragraph
from listening.results.report import Part, Report
from listening.sections import LEVELS
from listening.stats.conclusions import plural
from listening.views.forms import RatingsForm
from toneweb.pages import errors_on, page_of, posted
from toneweb.projects.access import require
from toneweb.projects.models import Project, Role
from toneweb.reports.exports import render_report


def _about(test: ListeningTest, tab: str) -> dict[str, Any]:
    """What the heading of each of a test's pages needs."""
    return {"test": test, "tab": tab, "caveats": caveats(test)}


def _options(request: HttpRequest) -> dict[str, Any]:
    level = 90 if request.GET.get("level") == "90" else 95
    return {"level": level, "everyone": request.GET.get("everyone") == "true"}


def _results_page(request: HttpRequest, test: ListeningTest) -> dict[str, Any] | HttpResponse:
    """The context that pages of results share, or the answer to an export or to a poll."""
    options = _options(request)
    if name := request.GET.get("export"):
        return downloads.named(test, name, system=request.GET.get("system", ""), **options)
    state = [test.status, *test.sessions.values_list("pk", "answered", "excluded")]
    stamp = str(zlib.crc32(repr(state).encode()))
    if request.headers.get("X-Results-Stamp") == stamp:
        return HttpResponse(status=204)
    return _about(test, "results") | {
        "report": Report(test, **options),
        "levels": LEVELS,
        "kept": _kept(options),
        "stamp": stamp,
        "running": test.status in (Status.OPEN, Status.PAUSED),
    }


def _kept(options: dict[str, Any]) -> str:
    """The choices that links between pages of results carry along."""
    return urlencode({"level": options["level"], "everyone": str(options["everyone"]).lower()})


def _part(report: Report, number: int) -> Part:
    for part in report.parts:
        if part.number == number:
            return part
    raise Http404


def show_results(request: HttpRequest, pk: int) -> HttpResponse:
    context = _results_page(request, require(request, ListeningTest, pk))
    if isinstance(context, HttpResponse):
        return context
    report = context["report"]
    if report.count:
        # Made here, since a template would pass over an error in silence.
        context["sections"] = [(part, part.section) for part in report.parts]
        summary = report.summary
        # With one task and no RMSE it would only repeat that task's table.
        context["summary"] = summary if summary and len(summary.columns) > 4 else None
        context["methods"] = paragraph(report)
    return render(request, "listening/results/results.html", context)


def task_details(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    context = _results_page(request, require(request, ListeningTest, pk))
    if isinstance(context, HttpResponse):
        return context
    part, system = _part(context["report"], number), request.GET.get("system", "")
    context |= {"part": part, "details": part.details(system), "system": system}
    template, own = part.kind.details_page(request, context["details"])
    return render(request, template, context | own)


def task_sentence(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    test, options = require(request, ListeningTest, pk), _options(request)
    part = _part(Report(test, **options), number)
    context = {"part": part, "details": part.details(), "kept": _kept(options)}
    template, own = part.kind.sentence_page(request, context["details"])
    return render_report(request, template, _about(test, "results") | context | own)


def listeners(request: HttpRequest, pk: int) -> HttpResponse:
    test = require(request, ListeningTest, pk)
    everyone = screening.screen(test)
    wanted = request.GET.get("q", "").strip()
    found = [
        each
        for each in everyone
        if wanted.casefold() in f"{each.session.listener} {each.session.participant}".casefold()
    ]
    rules = [
        (name, rule, sum(name in each.flags for each in everyone))
        for name, rule in screening.RULES.items()
    ]
    context = _about(test, "listeners") | {
        "started": len(everyone),
        "excluded": sum(each.session.excluded for each in everyone),
        "pending": any(each.flags and not each.session.excluded for each in everyone),
        "wanted": wanted,
        "rules": rules,
        "page": page_of(request, found),
    }
    return render(request, "listening/results/listeners.html", context)


@require_POST
def screen(request: HttpRequest, pk: int) -> HttpResponse:
    test = require(request, ListeningTest, pk)
    if request.POST.get("action") == "include":
        count = test.sessions.filter(excluded=True).update(excluded=False, exclusion_reason="")
        messages.success(request, f"Included {plural(count, 'listener')} again.")
    elif rules := [name for name in request.POST.getlist("rules") if name in screening.RULES]:
        count = screening.exclude_flagged(test, rules)
        messages.success(request, f"Excluded {plural(count, 'listener')}.")
    else:
        messages.error(request, "No rule is ticked; tick those to apply.")
    return redirect("listening:listeners", test.pk)


@require_POST
def change_listener(request: HttpRequest, pk: int) -> HttpResponse:
    session = require(request, Session, pk)
    action = request.POST.get("action")
    if action == "delete":
        session.delete()
    elif action in ("exclude", "include"):
        session.excluded = action == "exclude"
        reason = request.POST.get("reason", "").replace("\0", "")[:300]
        session.exclusion_reason = reason * session.excluded
        session.save(update_fields=["excluded", "exclusion_reason"])
    query = urlencode({name: request.GET[name] for name in ("q", "page") if name in request.GET})
    return redirect(f"{reverse('listening:listeners', args=[session.test_id])}?{query}")


def import_ratings(request: HttpRequest, pk: int) -> HttpResponse:
    project = require(request, Project, pk, Role.EDITOR)
    form = RatingsForm(posted(request), request.FILES or None)
    if form.is_valid():
        with errors_on(form, "file"):
            test, notes = import_upload(project, **form.cleaned_data)
            for note in notes:
                messages.warning(request, note)
            return redirect("listening:results", test.pk)
    lead = "Ratings collected elsewhere get the same statistics, screening and exports."
    context = {"title": "Upload ratings", "lead": lead, "form": form, "submit": "Upload"}
    return render(request, "form.html", context)
