"""Pages of results and of listeners."""

from typing import Any

from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from listening.models import ListeningTest, Session
from listening.results import report as results
from listening.results.caveats import caveats
from toneweb.projects.access import require
from toneweb.reports.exports import render_report
from toneweb.responses import download


def _page(request: HttpRequest, rows: Any, size: int = 50) -> Any:
    return Paginator(rows, size).get_page(request.GET.get("page"))


def _about(test: ListeningTest, tab: str) -> dict[str, Any]:
    """What the heading of each of a test's pages needs."""
    return {"test": test, "tab": tab, "caveats": caveats(test)}


@login_required
def show_results(request: HttpRequest, pk: int) -> HttpResponse:
    test = require(request, ListeningTest, pk)
    if request.GET.get("export") == "answers.csv":
        return download(results.answers_csv(test), "answers.csv", "text/csv; charset=utf-8")
    level = 90 if request.GET.get("level") == "90" else 95
    found = results.mos_results(test, level)
    context = _about(test, "results") | {
        "level": level,
        "levels": results.LEVELS,
        "ratings": sum(each.ratings for each in found),
        "listeners": test.sessions.aggregate(
            counted=Count("pk", filter=Q(answered__gt=0, excluded=False)),
            done=Count("pk", filter=Q(finished__isnull=False, excluded=False)),
            left_out=Count("pk", filter=Q(excluded=True)),
        ),
        "reports": [(results.mos_table(test, r), results.mos_chart(test, r)) for r in found],
    }
    return render_report(request, "listening/results/results.html", context)


@login_required
def listeners(request: HttpRequest, pk: int) -> HttpResponse:
    test = require(request, ListeningTest, pk)
    context = _about(test, "listeners") | {"page": _page(request, test.sessions.all())}
    return render(request, "listening/results/listeners.html", context)


@login_required
@require_POST
def change_listener(request: HttpRequest, pk: int) -> HttpResponse:
    session = require(request, Session, pk)
    action = request.POST.get("action")
    if action == "delete":
        session.delete()
    elif action in ("exclude", "include"):
        session.excluded, session.exclusion_reason = action == "exclude", ""
        session.save(update_fields=["excluded", "exclusion_reason"])
    page = _page(request, session.test.sessions.all()).number
    return redirect(f"{reverse('listening:listeners', args=[session.test_id])}?page={page}")
