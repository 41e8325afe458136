"""Transcripts without times: a text file per recording, or tables for a corpus."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from analysis.prosody.errors import InputError
from analysis.prosody.formats import columns as roles
from analysis.prosody.formats import published
from analysis.prosody.formats.columns import Column, Known, assign_roles, headed, nobody
from analysis.prosody.formats.delimited import Row, lines_of, rows_of, separator_of
from analysis.prosody.formats.json_rows import is_json, json_rows
from analysis.prosody.formats.text import Report, decode, unheard
from analysis.prosody.formats.workbooks import is_workbook, read_workbook
from analysis.prosody.languages import profile

MAX_COLUMNS = 200
_FESTVOX = re.compile(r'\s*\(\s*(\S+)\s+"(.*)"\s*\)\s*')
# The second line of a pair, as in the Baker corpus: syllables that each end in a tone.
_READING = re.compile(r"(?:[A-Z]++\s++)*+(?:[^\W\d_]++:?\d(?:\W++|$)(?:[A-Z]++\s++)*+)++")
# How R, pandas and spreadsheets write an empty cell. Capitals keep it apart from the syllable na.
_MISSING = frozenset({"NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "NULL"})

_NO_TABLE = "It is no table of transcripts; give a name and a text on each line."


@dataclass(frozen=True)
class Entry:
    """One row. A reading, such as the pinyin of hanzi, is the second line of `text`."""

    line: int
    name: str
    text: str
    speaker: str = ""
    tone: str = ""
    attributes: tuple[tuple[str, str], ...] = ()
    speaker_attributes: tuple[tuple[str, str], ...] = ()
    sheet: str = ""


@dataclass
class Table:
    """A file or a sheet. Without a column of recordings, its rows are about speakers."""

    sheet: str = ""
    columns: list[Column] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def having(self, role: str) -> Column | None:
        return next((each for each in self.columns if each.role == role), None)


@dataclass(frozen=True)
class Context:
    """What is known before a table is read."""

    language: str = "other"
    # Whether a cell names a recording, or a speaker.
    known: Known = nobody
    speakers: Known = nobody
    # The role that the user gave to a column of a sheet, if any.
    chosen: Callable[[str, Column], str] = lambda sheet, column: ""


def clean_transcript(text: str, name: str = "") -> str:
    """Composed Unicode, without empty lines or the recording's own name at the start."""
    text = unicodedata.normalize("NFC", text).strip()
    if name and (own := re.match(rf"(?i){re.escape(name)}(\.\w{{3,4}})?[\t|]\s*(?=\S)", text)):
        text = text[own.end() :]
    lines = [" ".join(line.split()) for line in text.splitlines() if line.strip()]
    return "\n".join(published.plain_lines(lines))


def read_transcript_table(
    text: str, *, known: Known = nobody, report: Report = unheard
) -> list[Entry]:
    """The rows of a table of names and texts, with or without a header.

    `known` tells whether a cell names a recording, which finds the names in a table without a
    header. Separators are tabs, bars, semicolons, commas, or the first space of each line.
    """
    table = _text_table(text, Context(known=known))
    if not (table.having(roles.TEXT) or table.having(roles.READING)):
        only = (
            "It names files and speakers only" if table.having(roles.SPEAKER) else "It has no text"
        )
        raise InputError(f"{only}; add a column headed “text”.")
    for note in table.notes:
        report(note)
    return table.entries


def read_tables(data: bytes, context: Context, *, name: str = "") -> list[Table]:
    """The tables of a workbook, or the one of a text or JSON file whose stem is `name`.

    A sheet that cannot be used has no columns, and a note that says why.
    """
    if not is_workbook(data):
        notes: list[str] = []
        text = decode(data, language=context.language, report=notes.append)
        if is_json(text):
            header, rows = json_rows(text, name if context.known(name) else "")
            table = _table(Table(), header, rows, context)
        else:
            table = _text_table(text, context)
        return [replace(table, notes=notes + table.notes)]
    tables = []
    for sheet in read_workbook(data):
        table = Table(sheet.name)
        try:
            if sheet.hidden:
                raise InputError("It is hidden; show it to have it read.")
            _table(table, *_body(sheet.rows, context, table.notes.append), context)
        except InputError as error:
            table = Table(sheet.name, notes=[str(error)])
        tables.append(table)
    if not tables:
        raise InputError("This workbook is empty; save it again.")
    return tables


def _text_table(text: str, context: Context) -> Table:
    def known(cell: str) -> object:
        return context.known(cell) or context.speakers(cell)

    table = Table()
    text, comments = _without_comments(re.sub(r"(?m)^```\w*$", "", text), known)
    text, readings = _without_readings(text, known)
    separator, rows = _rows(text, known)
    header, rows = _body(rows, context, table.notes.append)
    widths = sorted(width for row in rows if (width := _filled(row)) > 1) or [2]
    for comment in () if header else comments:
        cells = re.split(r"[\t|;,]", comment)
        if len(cells) == widths[-1] and any(map(headed, cells)):
            header = cells
    header = header or [""] * _width(rows, separator, known)
    return _table(table, header, rows, context, separator, readings)


def _width(rows: Sequence[Row], separator: str, known: Known) -> int:
    """How many columns rows without a header have, since the last may hold unquoted commas."""
    full = [row for row in rows if _filled(row) > 1]
    least, most = min(map(_filled, full), default=2), max(map(_filled, full), default=2)
    if separator not in ",;":
        return most
    for column in range(2, min(most, MAX_COLUMNS)):
        cells = [(r.cells[1], r.cells[column]) for r in full if _filled(r) > column]
        if any(known(cell.strip()) for _, cell in cells):
            continue
        loose = any(cell.startswith(" ") and not second.startswith(" ") for second, cell in cells)
        ragged = any(len(row.cells) <= column for row in full)
        if loose or (column >= least and (ragged or any(not c.isascii() for _, c in cells))):
            return column
    return most


def _table(
    table: Table,
    header: list[str],
    rows: Sequence[Row],
    context: Context,
    separator: str = "",
    readings: Mapping[int, str] | None = None,
) -> Table:
    """Fill in a table's columns and entries. Without a `separator`, no cell was cut by mistake."""
    width = len(header) if separator else max([len(header), *map(_filled, rows)])
    if width > MAX_COLUMNS:
        raise InputError(f"It has more than {MAX_COLUMNS} columns; keep those that you need.")
    header = header + [""] * (width - len(header))
    grid, long = [], [row for row in rows if _filled(row) > width]
    for row in rows:
        cells = row.cells + [""] * (width - len(row.cells))
        last = separator.join(cells[width - 1 :]) if _filled(row) > width else cells[width - 1]
        grid.append([_tidy(cell) for cell in (*cells[: width - 1], last)])
    for index, title in enumerate(header):
        column = Column(index + 1, _tidy(title)[:100], [cells[index] for cells in grid])
        if role := context.chosen(table.sheet, column):
            column.role, column.told_by = role, roles.CHOICE
        if column.header or column.values:
            table.columns.append(column)
    spoken = profile(context.language)
    assign_roles(table.columns, spoken, context.known, context.speakers, barred=separator == "|")
    if long and table.columns[-1].role != roles.TEXT:
        raise InputError(
            f"Line {long[0].line} has more cells than the others; put its text in quotes."
        )
    table.notes += _guesses(table) + _empty_missing(table)
    table.notes += [
        f"“{each.header}” does not hold the tones of the whole text, so it gives none."
        for each in table.columns
        if (headed(each.header), each.role) == (roles.TONE, roles.ATTRIBUTE)
        and each.told_by == roles.CONTENT
    ]
    table.entries = entries_of(table, [row.line for row in rows], readings or {})
    return table


def _tidy(cell: str) -> str:
    return unicodedata.normalize("NFC", " ".join(cell.split()))


def _empty_missing(table: Table) -> list[str]:
    """Empty the texts and tones that only say that there is none. Returns a note on each column."""
    notes = []
    for each in table.columns:
        said = each.role in (roles.TEXT, roles.READING, roles.TONE)
        if said and (found := _MISSING.intersection(each.cells)):
            each.cells = ["" if cell in found else cell for cell in each.cells]
            notes.append(f"In “{each.name}”, “{min(found)}” was taken for an empty cell.")
    return notes


def _guesses(table: Table) -> list[str]:
    """A note on the roles that no header gave, where there was a choice."""
    told = [
        f"column {each.number} of {len(table.columns)}"
        + (f", “{each.header}”," if each.header else "")
        + f" was taken for the {role}"
        for role in (roles.TEXT, roles.TONE, roles.SPEAKER)
        if (each := table.having(role)) and each.told_by == roles.CONTENT
        if table.having(roles.FILE)
    ]
    plain = {each.role for each in table.columns} <= {roles.FILE, roles.TEXT, roles.READING}
    if not told or (plain and not any(each.header for each in table.columns)):
        return []
    return [f"By its content, {' and '.join(told)}; the setting “columns” changes that."]


def entries_of(table: Table, lines: Sequence[int], readings: Mapping[int, str]) -> list[Entry]:
    """The rows of a table whose columns have their roles. A repeated row counts once."""
    by_role = {each.role: each for each in table.columns}
    key = by_role.get(roles.FILE)
    if key and key.holds_words and not by_role.keys() & {roles.TEXT, roles.READING}:
        by_role[roles.TEXT] = key  # the files are named by their words
    names: dict[str, Column] = {}
    for each in table.columns:
        names[f"{each.name} {each.number}" if each.name in names else each.name] = each

    def cell(role: str, row: int) -> str:
        return by_role[role].cells[row] if role in by_role else ""

    def attributes(role: str, row: int) -> tuple[tuple[str, str], ...]:
        own = ((name, each.cells[row]) for name, each in names.items() if each.role == role)
        return tuple(pair for pair in own if pair[1])

    entries: dict[Entry, Entry] = {}
    for row, line in enumerate(lines):
        said = f"{cell(roles.TEXT, row)}\n{cell(roles.READING, row) or readings.get(line, '')}"
        entry = Entry(
            line,
            cell(roles.FILE, row),
            clean_transcript(said),
            cell(roles.SPEAKER, row),
            cell(roles.TONE, row),
            attributes(roles.ATTRIBUTE, row),
            attributes(roles.OF_SPEAKER, row),
            table.sheet,
        )
        entries.setdefault(replace(entry, line=0), entry)
    return list(entries.values())


def _without_comments(text: str, known: Known) -> tuple[str, list[str]]:
    """The text with the comments at its top emptied, and those comments."""
    lines, comments = text.split("\n"), []
    for number, line in lines_of(text):
        if not line.startswith("#") or known(re.split(r"[\s|;,]", line)[0]):
            break
        comments.append(line.lstrip("# "))
        lines[number - 1] = ""
    return "\n".join(lines), comments


def _without_readings(text: str, known: Known) -> tuple[str, dict[int, str]]:
    """The text with its reading lines emptied, and each reading by the line that it follows."""
    lines, readings, last = text.split("\n"), {}, 0
    for number, line in lines_of(text):
        line = line.removeprefix('""')
        words = line.strip(" \t,;")
        indented = line[0] in "\t ,;" and not lines[last - 1][:1].isspace()
        bare = _READING.fullmatch(words[:2000]) and not lines[last - 1].isascii()
        alone = line[0] == "\t" or (words.isascii() and "\t" not in words)
        follows = last and last not in readings and (indented or bare)
        # A row whose first cell is empty has further cells.
        further = line[0] in "\t,;" and re.search(rf"{line[0]}[^ ]", line[1:].rstrip("\t,; "))
        if follows and alone and not further and not known(re.split(r"[\s,;|]", words)[0]):
            readings[last], lines[number - 1] = words.strip('"'), ""
        else:
            last = number
    return "\n".join(lines), readings


def _rows(text: str, known: Known) -> tuple[str, list[Row]]:
    lines = lines_of(text)
    festvox = [(number, _FESTVOX.fullmatch(line)) for number, line in lines]
    if all(match for _, match in festvox):
        return " ", [Row(number, list(match.groups())) for number, match in festvox if match]
    spaced = [Row(number, line.split(None, 1)) for number, line in lines]
    words = [Row(number, line.split()) for number, line in lines]
    aligned = len({len(row.cells) for row in words}) == 1 and not separator_of(text)
    if aligned and sum(bool(headed(cell)) for cell in words[0].cells) > 1:
        return " ", words
    candidates = dict.fromkeys([separator_of(text), "\t", "|", ";", ","])
    options = [(each, rows_of(text, each)) for each in candidates if each and each in text]

    def named(option: tuple[str, list[Row]]) -> int:
        """A text may hold commas too, so the separator is the one that sets names apart."""
        rows = (row for row in option[1] if len(row.cells) > 1)
        return sum(any(known(cell.strip()) for cell in row.cells[:8]) for row in rows)

    options.insert(len(options) if separator_of(text) else 0, (" ", spaced))
    return max(options, key=named)


def _body(rows: list[Row], context: Context, report: Report) -> tuple[list[str], list[Row]]:
    """The header, if there is one, and the rows under it or under a title."""

    def names(row: Row) -> list[int]:
        cells = (cell.strip() for cell in row.cells[:MAX_COLUMNS])
        return [n for n, cell in enumerate(cells) if context.known(cell) or context.speakers(cell)]

    wide = [n for n, row in enumerate(rows) if sum(bool(c.strip()) for c in row.cells) > 1]
    if not wide:
        raise InputError(_NO_TABLE)
    scores = {}
    for index in (n for n in wide[:10] if n < 10):
        count = sum(bool(headed(cell)) for cell in rows[index].cells[:MAX_COLUMNS])
        if names(rows[index]) and count < 2:
            break
        # One word such as “key” may also be a cell of an ordinary row.
        if count > 1 or (count and not re.search(r"\d", "".join(rows[index].cells))):
            scores[index] = count
        elif index + 1 < len(rows) and _filled(rows[index]) >= _filled(rows[index + 1]):
            # Under unknown headers, the names have a number or a suffix and the header has none.
            below = rows[index + 1].cells
            for n in names(rows[index + 1])[:1]:
                if re.search(r"[\d.]", below[n]) and not re.search(r"[\d.]", rows[index].cells[n]):
                    scores[index] = 0
    if scores:
        first = max(scores, key=scores.__getitem__)
    else:
        first = next(n for n, row in enumerate(rows) if n == wide[0] or names(row))
    if first:
        report(f"The text above line {rows[first].line} was taken for a title.")
    return (rows[first].cells, rows[first + 1 :]) if scores else ([], rows[first:])


def _filled(row: Row) -> int:
    return max((n for n, cell in enumerate(row.cells, 1) if cell.strip()), default=0)
