import json
from pathlib import Path
from typing import Any

from django.core.management import CommandParser

from analysis.prosody.languages import LANGUAGES
from listening.api.result_serializers import ListeningPairSerializer, RatedSystemSerializer
from listening.kinds import RATINGS
from listening.kinds.shared.rating_tables import interval_warnings
from listening.results import importing
from listening.results.caveats import SIMULATED
from listening.sections import LEVELS, Frame
from listening.stats.ratings import summarise
from listening.stats.reading import MAX_BYTES, SCALES, read_ratings
from toneweb.commands import Command as Base
from toneweb.reports.tables import Column, Table


class Command(Base):
    help = "Give the means, intervals and tests of a file of MOS or CMOS ratings."

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("file", type=Path, help="With the columns listener, system, utterance and score.")
        add("--kind", required=True, type=str.lower, choices=list(SCALES))
        add("--json", action="store_true", help="Print JSON instead of tables.")
        add("--level", type=int, choices=LEVELS, default=95, help="Of the intervals, in per cent.")
        add("--task", type=int, help=importing.TASK_HELP)
        add("--language", choices=list(LANGUAGES), default="other", help=importing.LANGUAGE_HELP)

    def handle(self, *args: Any, **options: Any) -> None:
        kind, level = options["kind"], options["level"]
        with options["file"].open("rb") as file:
            data = file.read(MAX_BYTES + 1)
        found = read_ratings(data, kind, task=options["task"], language=options["language"])
        summary = summarise(found.ratings, level=level / 100)
        frame = Frame(
            level, [each.system for each in found.ratings.conditions], (), found.simulated
        )
        labels = RATINGS[kind].categories(RATINGS[kind].options_of(found.ratings))
        section = RATINGS[kind].of_summary(frame, summary, labels)
        notes = [SIMULATED] * found.simulated + found.notes
        if options["json"]:
            result = {
                "kind": kind,
                "level": level,
                "simulated": found.simulated,
                "listeners": summary.listeners,
                "utterances": summary.utterances,
                "systems": RatedSystemSerializer(summary.systems, many=True).data,
                "pairs": ListeningPairSerializer(summary.pairs, many=True).data,
                "agreement": summary.alpha,
                "conclusions": section.conclusions,
                "notes": notes + interval_warnings(summary.systems),
            }
            self.stdout.write(json.dumps(result, indent=2, allow_nan=False))
            return
        tables = [_text(each) for each in section.main + section.more if isinstance(each, Table)]
        parts = ["\n".join(notes), *tables, "\n".join(section.conclusions)]
        self.stdout.write("\n\n".join(filter(None, parts)))


def _text(table: Table) -> str:
    columns = table.columns
    rows = [
        [each.label for each in columns],
        *(list(map(Column.text, columns, r)) for r in table.rows),
    ]
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    lines = (
        "  ".join(
            cell.rjust(width) if column.numeric else cell.ljust(width)
            for cell, width, column in zip(row, widths, columns, strict=True)
        ).rstrip()
        for row in rows
    )
    return "\n".join(filter(None, [table.title, *lines, table.note]))
