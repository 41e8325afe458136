"""Every answer as a row, whether it counts or not."""

from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet

from listening.models import Answer, Kind, ListeningTest, Origin, Session
from listening.syllables import sentence
from toneweb.reports.tables import csv_bytes

_LOOKUPS = {
    "origin": "trial__session__origin",
    "number": "trial__session__number",
    "stimulus": "trial__item__stimulus",
    "language": "trial__item__stimulus__language",
    "swapped": "trial__swapped",
    "response": "response",
    "system": "trial__item__stimulus__system",
    "utterance": "trial__item__stimulus__utterance",
    "score": "score",
    "task": "trial__item__task__position",
    "kind": "trial__item__task__kind",
    "purpose": "trial__item__purpose",
    "reference": "trial__item__reference__system",
    "step": "trial__item__stimulus__step",
    "intended": "trial__item__stimulus__intended",
    "expected": "trial__item__expected",
    "passed": "passed",
    "position": "trial__position",
    "plays": "plays",
    "seconds": "seconds",
    "answered_at": "created",
    "participant": "trial__session__participant",
    "excluded": "trial__session__excluded",
}
COLUMNS = [
    *("listener", "system", "utterance", "score", "task", "kind", "purpose"),
    *("reference", "played_first", "score_as_given"),
    *("syllables", "errors", "marked", "heard", "step", "intended", "choice", "passed"),
    *("position", "plays", "seconds", "answered_at", "participant", "excluded", "simulated"),
]
MARK_COLUMNS = [
    *("listener", "system", "utterance", "task", "purpose", "syllable", "text", "tone"),
    *("marked", "heard", "rmse_st", "excluded", "simulated"),
]


def answer_rows(test: ListeningTest) -> QuerySet[Answer, Any]:
    """For `tidy`."""
    return (
        Answer.objects.filter(trial__session__test=test)
        .order_by("trial__session__number", "trial__position")
        .values_list(*_LOOKUPS.values())
    )


def tidy(test: ListeningTest, rows: Any) -> Iterator[dict[str, Any]]:
    for row, _, _ in _expanded(test, rows):
        yield {name: row.get(name) for name in COLUMNS}


def answers_csv(test: ListeningTest) -> bytes:
    return csv_bytes(COLUMNS, (list(row.values()) for row in tidy(test, answer_rows(test))))


def marks_csv(test: ListeningTest) -> bytes:
    """A row per syllable judged, marked or not, as a mixed model wants it."""

    def rows() -> Iterator[list[Any]]:
        texts: dict[int, list[str]] = {}
        judged = answer_rows(test).filter(trial__item__task__kind=Kind.TONE_ERROR)
        for row, syllables, marks in _expanded(test, judged):
            if row["stimulus"] not in texts:
                texts[row["stimulus"]] = sentence(syllables, row["language"])
            for place, each in enumerate(syllables):
                text = texts[row["stimulus"]][place]
                yield [
                    *(row[name] for name in MARK_COLUMNS[:5]),
                    *(place, text, each.get("tone"), int(place in marks), marks.get(place)),
                    *(each.get("rmse_st"), row["excluded"], test.simulated),
                ]

    return csv_bytes(MARK_COLUMNS, rows())


def _expanded(
    test: ListeningTest, rows: Any
) -> Iterator[tuple[dict[str, Any], list[dict[str, Any]], dict[int, str | None]]]:
    """Each row, with a tone-error trial's syllables and marks."""
    marked = test.stimuli.filter(items__task__kind=Kind.TONE_ERROR).values("pk")
    sentences = dict(test.stimuli.filter(pk__in=marked).values_list("pk", "syllables"))
    for values in rows:
        row = dict(zip(_LOOKUPS, values, strict=True))
        response, syllables, marks = row["response"] or {}, [], {}
        imported = row["origin"] == Origin.IMPORTED
        row["listener"] = Session.label(row["origin"], row["number"])
        row["task"] += 1
        row["simulated"], row["choice"] = test.simulated, response.get("choice")
        row["intended"] = (row["expected"] or {}).get("choice", row["intended"])
        if row["score"] is not None and row["score"].is_integer():
            row["score"] = int(row["score"])
        if row["kind"] == Kind.CMOS and not imported:
            row["played_first"] = "reference" if row["swapped"] else "system"
            row["score_as_given"] = row["score"]
            row["score"] *= 1 if row["swapped"] else -1
        if row["kind"] == Kind.TONE_ERROR:
            syllables = sentences[row["stimulus"]]
            marks = {each["position"]: each.get("heard") for each in response["marks"]}
            row["syllables"], row["errors"] = len(syllables), len(marks)
            row["marked"] = " ".join(map(str, marks)) or "none"
            row["heard"] = (
                " ".join(x or "?" for x in marks.values()) if any(marks.values()) else None
            )
        if row["seconds"] is not None:
            row["seconds"] = round(row["seconds"], 2)
        row["answered_at"] = None if imported else row["answered_at"].isoformat(timespec="seconds")
        yield row, syllables, marks
