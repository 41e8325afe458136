"""Label files of every format, recognised by their content."""

import re
from pathlib import Path

from analysis.prosody.annotation import Annotation
from analysis.prosody.errors import InputError
from analysis.prosody.formats.elan import read_elan
from analysis.prosody.formats.medium import Medium
from analysis.prosody.formats.text import Report, decode, unheard
from analysis.prosody.formats.textgrid import TEXTGRID_SUFFIXES, read_textgrid
from analysis.prosody.formats.timed_text import is_timed, read_timed_text
from analysis.prosody.formats.trigraphs import as_drawn

# These hold labels or a transcript: only the content tells which.
TEXT_SUFFIXES = frozenset({".txt", ".lab", ".rec", ".csv", ".tsv"})
LABEL_SUFFIXES = TEXTGRID_SUFFIXES | TEXT_SUFFIXES | {".eaf"}


def has_times(data: bytes, *, language: str = "other") -> bool:
    """True for a label file, false for a transcript."""
    return _form(data, language) != ""


def read_labels(
    data: bytes | Path | str,
    *,
    language: str = "other",
    report: Report = unheard,
    medium: Medium = Medium(),
) -> Annotation:
    """All tiers of a TextGrid, an ELAN, HTK, HTS or Audacity file, or a table of times.

    `medium` is their recording: it tells ELAN's media apart, and turns samples into seconds.
    """
    data = Path(data).read_bytes() if isinstance(data, Path | str) else data
    form = _form(data, language)
    if form == "praat":
        return read_textgrid(data, language=language, report=report)
    if form == "elan":
        return as_drawn(read_elan(data, language=language, report=report, medium=medium), report)
    if form == "lines":
        text = decode(data, language=language, report=report)
        return as_drawn(read_timed_text(text, report=report, medium=medium), report)
    if not decode(data, language=language).strip():
        raise InputError("This file is empty; save the labels again.")
    raise InputError(
        "It has no labels with times; give a TextGrid, an ELAN file, or lines that each hold a "
        "start, an end and a label."
    )


def _form(data: bytes, language: str) -> str:
    if data.startswith(b"ooBinaryFile"):
        return "praat"
    text = decode(data, language=language)
    if re.search(r"(?i)ooTextFile|Praat chronological", text[:500]):
        return "praat"
    if "<ANNOTATION_DOCUMENT" in text[:5000]:
        return "elan"
    return "lines" if is_timed(text) else ""
