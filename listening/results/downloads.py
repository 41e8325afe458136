"""Any of a test's exports, by file name."""

from django.http import HttpResponse

from listening.models import ListeningTest
from listening.results import raw, screening
from listening.results.methods import paragraph
from listening.results.report import Report
from toneweb.reports.exports import export
from toneweb.responses import download

RAW = {
    "answers.csv": raw.answers_csv,
    "marks.csv": raw.marks_csv,
    "listeners.csv": screening.listeners_csv,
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
