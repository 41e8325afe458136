"""Pages of a corpus's fits."""

from django.contrib import messages
from django.db.models import Avg, Count, Min, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from analysis.corpora.models import Corpus
from analysis.corpora.views.frame import frame
from analysis.prosody import options
from analysis.prosody.contours.methods import METHODS
from analysis.studio import fit_reports, fits
from analysis.studio.models import Fit
from analysis.studio.views.paging import ROWS, id_in, start_in, windows
from toneweb.forms import SettingsForm
from toneweb.pages import action, page_of, reporting
from toneweb.projects.access import require
from toneweb.reports.exports import render_report


def listing(request: HttpRequest, pk: int) -> HttpResponse:
    corpus, one = require(request, Corpus, pk), id_in(request, "recording")
    recording = None if one is None else get_object_or_404(corpus.recordings, pk=one)
    chosen = request.POST.get("method", next(iter(METHODS)))
    forms = {
        name: SettingsForm(
            method.settings, (request.POST or None) if name == chosen else None, prefix=name
        )
        for name, method in METHODS.items()
    }
    if chosen in forms and forms[chosen].is_valid():
        with reporting(request):
            settings = vars(forms[chosen].settings)
            return redirect(fits.start_fit(corpus, chosen, settings, [one] if one else None))
    rows = corpus.fits.select_related("job").order_by("-pk")
    if recording:
        rows = rows.filter(pk__in=rows.filter(results__recording=recording).values("pk"))
    rows = rows.annotate(
        count=Count("results"),
        fitted=Count("results", filter=Q(results__done=True, results__error="")),
        rmse=Avg("results__fit_rmse_st"),
        first_name=Min("results__recording__name"),
    )
    context = {
        "page": page_of(request, rows),
        "recording": recording,
        "methods": [(METHODS[name], form) for name, form in forms.items()],
        "chosen": chosen,
    }
    return render(request, "studio/fits.html", frame(corpus, "fits") | context)


def _about(fit: Fit) -> dict[str, object]:
    """The context of studio/fit_frame.html."""
    method = METHODS[fit.method]
    settings = [
        (each.label, fit.settings.get(each.name)) for each in options.describe(method.settings)
    ]
    return {"fit": fit, "corpus": fit.corpus, "method": method, "settings": settings}


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    fit = require(request, Fit.objects.select_related("job"), pk)
    done, good = fit.results.filter(done=True), fits.fitted(fit)
    total, waiting = fit.results.count(), fit.results.filter(done=False).count()
    if total == 1 and not waiting:
        return redirect(done.get())
    context = _about(fit) | {"total": total, "waiting": waiting}
    context["failed"] = done.exclude(error="").count()
    if total > waiting:
        page = page_of(request, done.values_list("pk", flat=True), ROWS)
        shown = done if "export" in request.GET else done.filter(pk__in=list(page))
        context |= {"recordings": fit_reports.recordings_table(shown), "page": page}
    if good.exists():
        context |= {"summary": fit_reports.summary_table(good)}
        context |= {"errors": fit_reports.error_chart(good)}
    return render_report(request, "studio/fit.html", context)


def result(request: HttpRequest, pk: int) -> HttpResponse:
    row = require(request, fits.with_revisions(), pk)
    siblings, recording = row.fit.results.only("fit"), row.recording
    context = _about(row.fit) | {
        "row": row,
        "previous": siblings.filter(pk__lt=pk).last(),
        "next": siblings.filter(pk__gt=pk).first(),
        "outdated": (row.pitch_id, row.annotation_id)
        != (recording.pitch_id, recording.annotation_id),
    }
    if row.done and not row.error:
        edit, alone = fits.edit_of(row, start_in(request)), row.fit.results.filter(pk=pk)
        context |= windows(edit) | {
            "start": start_in(request),
            "overlay": fit_reports.overlay(row, edit),
            "summary": fit_reports.summary_table(alone),
            "errors": fit_reports.error_chart(alone),
            "parameters": fit_reports.parameter_table(row),
        }
    return render_report(request, "studio/fitted.html", context)


@action(Fit)
def resume(request: HttpRequest, fit: Fit) -> None:
    fits.resume(fit)


@require_POST
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    fit = require(request, Fit, pk)
    fit.delete()
    messages.success(request, "Deleted the fit.")
    return redirect("studio:fits", fit.corpus_id)
