"""A table of results, and its CSV and LaTeX forms."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?")
_CONTROLS = (range(0x20), range(0x7F, 0xA0), range(0x2028, 0x202F), range(0x2066, 0x206A))
_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "[]*"}
    | {chr(code): " " for codes in _CONTROLS for code in codes}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "±": r"$\pm$",
        "−": "$-$",
        "×": r"$\times$",
        "≤": r"$\leq$",
        "≥": r"$\geq$",
        "→": r"$\rightarrow$",
        "α": r"$\alpha$",
        "β": r"$\beta$",
        "λ": r"$\lambda$",
        "Δ": r"$\Delta$",
        "⁺": "$^+$",
        "⁻": "$^-$",
        "–": "--",
    }
)


@dataclass(frozen=True)
class Column:
    """`digits` makes it numeric, rounded on pages and in LaTeX; CSV keeps every digit."""

    label: str
    digits: int | None = None
    p_value: bool = False

    @property
    def numeric(self) -> bool:
        return self.digits is not None or self.p_value

    def text(self, value: Any) -> str:
        value = plain(value)
        if value is None:
            return "–"
        if isinstance(value, str) or not self.numeric:
            return str(value)
        if self.p_value:
            return "< 0.001" if value < 0.001 else f"{value:.3f}"
        return f"{value:z.{self.digits}f}".replace("-", "−")


@dataclass(frozen=True)
class Cell:
    """A value that, on a page, links somewhere, has a colour's swatch or is shaded from 0 to 1."""

    value: Any
    url: str = ""
    colour: str = ""
    heat: float | None = None


@dataclass(frozen=True)
class Table:
    """`key` names it among a page's exports. `note` goes wherever the numbers go."""

    key: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    note: str = ""

    def to_json(self) -> dict[str, Any]:
        return {
            "key": self.key,
            "title": self.title,
            "note": self.note,
            "columns": [column.label for column in self.columns],
            "rows": [[plain(value) for value in row] for row in self.rows],
        }

    def to_csv(self) -> bytes:
        return csv_bytes([column.label for column in self.columns], self.rows)

    def to_latex(self) -> str:
        def line(cells: Iterable[str]) -> str:
            return "    " + " & ".join(latex_text(cell) for cell in cells) + r" \\"

        alignment = "".join("r" if column.numeric else "l" for column in self.columns)
        lines = [
            r"% Needs \usepackage{booktabs}; compile with XeLaTeX for Thai, Chinese or Vietnamese.",
            r"\begin{table}",
            r"  \centering",
            rf"  \caption{{{latex_text(f'{self.title}. {self.note}'.strip())}}}",
            rf"  \begin{{tabular}}{{{alignment}}}",
            r"    \toprule",
            line(column.label for column in self.columns),
            r"    \midrule",
            *(line(map(Column.text, self.columns, row)) for row in self.rows),
            r"    \bottomrule",
            r"  \end{tabular}",
            r"\end{table}",
        ]
        return "\n".join(lines) + "\n"


def plain(value: Any) -> Any:
    """A cell's bare value as JSON holds it; None where it is undefined."""
    if isinstance(value, Cell):
        value = value.value
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, float):  # checking against the abstract classes is slow
        return float(value) if math.isfinite(value) else None
    if isinstance(value, int | Integral):
        return int(value)
    if isinstance(value, Real):
        return float(value) if math.isfinite(value) else None
    return str(value)


def latex_text(text: str) -> str:
    return text.translate(_LATEX)


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    """CSV that Excel opens as UTF-8, in which no text can run as a formula."""
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(map(spreadsheet_value, header))
    writer.writerows(map(spreadsheet_value, row) for row in rows)
    return out.getvalue().encode("utf-8-sig")


def spreadsheet_value(value: Any) -> Any:
    value = plain(value)
    if isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value):
        return f"'{value}"
    return value
