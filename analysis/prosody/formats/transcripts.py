"""Transcripts without times: a text file per recording, or one table for a corpus."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from analysis.prosody.errors import InputError
from analysis.prosody.formats.delimited import Row, heading, lines_of, rows_of, separator_of
from analysis.prosody.formats.text import Report, unheard

_COLUMNS = {
    "name": re.compile(
        r"(audio|wav|sound|file|recording|utt|utterance|clip)? ?(id|name|path|file ?(name|path)?)"
        r"|audio|wav|recording|utt|stem|文件名?|ไฟล์|ชื่อไฟล์|tệp|tên tệp"
    ),
    "text": re.compile(
        r"text|transcripts?|transcription|sentence|prompt|script|words|content|hanzi|characters"
        r"|文本|句子|ข้อความ|ประโยค|văn bản|câu"
    ),
    "reading": re.compile(r"pinyin|jyutping|romani[sz](ation|ed)|reading|pronunciation|拼音|粵拼"),
    "speaker": re.compile(r"(speaker|spk|talker|voice)( id| name)?|client id|说话人|ผู้พูด"),
}
_FESTVOX = re.compile(r'\s*\(\s*(\S+)\s+"(.*)"\s*\)\s*')
# The second line of a pair, as in the Baker corpus: syllables that each end in a tone.
_READING = re.compile(r"(?:[A-Z]++\s++)*+(?:[^\W\d_]++:?\d(?:\W++|$)(?:[A-Z]++\s++)*+)++")

Known = Callable[[str], object]


@dataclass(frozen=True)
class Entry:
    """One row. A reading, such as the pinyin of hanzi, is the second line of `text`."""

    line: int
    name: str
    text: str
    speaker: str = ""


def clean_transcript(text: str, name: str = "") -> str:
    """Composed Unicode, without empty lines or the recording's own name at the start."""
    text = unicodedata.normalize("NFC", text).strip()
    if name and (own := re.match(rf"(?i){re.escape(name)}(\.\w{{3,4}})?[\t|]\s*(?=\S)", text)):
        text = text[own.end() :]
    return "\n".join(" ".join(line.split()) for line in text.splitlines() if line.strip())


def read_transcript_table(
    text: str, *, known: Known = lambda name: False, report: Report = unheard
) -> list[Entry]:
    """The rows of a table of names and texts, with or without a header.

    `known` tells whether a cell names a recording, which finds the names in a table without a
    header. Separators are tabs, bars, semicolons, commas, or the first space of each line.
    """
    text, readings = _without_readings(text, known)
    separator, rows = _rows(text, known)
    if header := _header(rows, known):
        index, columns = header
        width = len(rows[index].cells)
        if index:
            report(f"The text above line {rows[index].line} was taken for a title.")
        rows = rows[index + 1 :]
    else:
        columns, width = _guess_columns(rows, separator, known, report)
        first = next(n for n, row in enumerate(rows) if _filled(row) > 1 or known(row.cells[0]))
        if first:
            report(f"The text above line {rows[first].line} was taken for a title.")
        rows = rows[first:]
    entries = []
    for row in rows:
        cells = row.cells + [""] * (width - len(row.cells))
        if "".join(cells[width:]).strip():
            if columns["text"] != width - 1:
                raise InputError(
                    f"Line {row.line} has more cells than the others; put its text in quotes."
                )
            cells[width - 1] = separator.join(cells[width - 1 :])
        cell = {role: " ".join(cells[column].split()) for role, column in columns.items()}
        said = f"{cell['text']}\n{cell.get('reading') or readings.get(row.line, '')}"
        name = unicodedata.normalize("NFC", cell["name"])
        entries.append(Entry(row.line, name, clean_transcript(said), cell.get("speaker", "")))
    return _without_repeats(entries)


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
        if follows and alone and not known(words.split()[0]):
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
    candidates = dict.fromkeys([separator_of(text), "\t", "|", ";", ","])
    options = [(each, rows_of(text, each)) for each in candidates if each and each in text]

    def named(option: tuple[str, list[Row]]) -> int:
        """A text may hold commas too, so the separator is the one that sets names apart."""
        rows = (row for row in option[1] if len(row.cells) > 1)
        return sum(any(known(cell.strip()) for cell in row.cells[:8]) for row in rows)

    options.insert(len(options) if separator_of(text) else 0, (" ", spaced))
    return max(options, key=named)


def _header(rows: Sequence[Row], known: Known) -> tuple[int, dict[str, int]] | None:
    for index, row in enumerate(rows[:10]):
        if any(known(cell.strip()) for cell in row.cells):
            break
        found: dict[str, int] = {}
        for column, cell in enumerate(row.cells):
            for role, pattern in _COLUMNS.items():
                if pattern.fullmatch(heading(cell)):
                    found.setdefault(role, column)
        if "text" not in found and "reading" in found:
            found["text"] = found.pop("reading")
        if found.keys() == {"name", "speaker"} and _filled(row) == 2:
            raise InputError("It names files and speakers only; add a column headed “text”.")
        if "text" in found:
            # A table may have both an id and a file name.
            counts = _named_counts(rows[index + 1 :], len(row.cells), known)
            counts[found["text"]] = 0
            if any(counts) and max(counts) > counts[found.get("name", found["text"])]:
                found["name"] = counts.index(max(counts))
            if "name" in found:
                return index, found
    return None


def _named_counts(rows: Sequence[Row], width: int, known: Known) -> list[int]:
    return [
        sum(bool(known(row.cells[column].strip())) for row in rows if column < len(row.cells))
        for column in range(min(width, 50))
    ] + [0] * (width - 50)


def _filled(row: Row) -> int:
    return max((n for n, cell in enumerate(row.cells, 1) if cell.strip()), default=0)


def _guess_columns(
    rows: Sequence[Row], separator: str, known: Known, report: Report
) -> tuple[dict[str, int], int]:
    widths = sorted(width for row in rows if (width := _filled(row)) > 1)
    if not widths:
        raise InputError("It is no table of transcripts; give a name and a text on each line.")
    width = widths[0]
    counts = _named_counts(rows, width, known)
    name = counts.index(max(counts))
    # What follows the name is one text if its commas are punctuation.
    loose = any(
        cell.startswith(" ") and not row.cells[1].startswith(" ")
        for row in rows
        for cell in row.cells[2:]
    )
    if width == 2 or (name == 0 and separator in ",;" and (loose or widths[-1] > width)):
        return {"name": name, "text": 1 - name}, 2

    def column(index: int) -> list[str]:
        return [row.cells[index].strip() for row in rows if index < len(row.cells)]

    others = [index for index in range(width) if index != name]
    spelled = [i for i in others if all(_READING.fullmatch(cell[:2000]) for cell in column(i))]
    script = [i for i in others if not "".join(column(i)).isascii()]
    text = max(
        script or others,
        key=lambda index: sum(letter.isalpha() for cell in set(column(index)) for letter in cell),
    )
    columns = {"name": name, "text": text}
    if spelled and script and " " in "".join(column(spelled[0])):
        columns["reading"] = spelled[0]
    if len(columns) < width:
        report(
            f"It has no header, so column {text + 1} of {width} was taken for the text; to change "
            "that, head the columns “file”, “text” and “speaker”."
        )
    return columns, width


def _without_repeats(entries: list[Entry]) -> list[Entry]:
    return list({replace(entry, line=0): entry for entry in reversed(entries)}.values())[::-1]
