"""Any of a test's exports, by file name."""

from collections.abc import Callable
from functools import partial

from django.http import HttpResponse

from listening.kinds import KINDS
from listening.models import ListeningTest
from listening.results import raw_answers, screening
from listening.results.methods import paragraph
from listening.results.report import Report
from toneweb.reports.exports import export
from toneweb.responses import download

RAW: dict[str, Callable[[ListeningTest], bytes]] = {
    "answers.csv": raw_answers.answers_csv,
    "listeners.csv": screening.listeners_csv,
} | {
    name: partial(raw_answers.kinds_own_csv, kind=kind, name=name)
    for kind in KINDS
    for name in KINDS[kind].raw_files
}


def named(
    test: ListeningTest, name: str, *, level: int, everyone: bool, system: str = ""
) -> HttpResponse:
    if name in RAW:
        return download(RAW[name](test), name, "text/csv; charset=utf-8")
    report = Report(test, level, everyone=everyone)
    if name == "methods.txt":
        return download(f"{paragraph(report)}\n", name, "text/plain; charset=utf-8")
    return export(report.exports(system), name)
