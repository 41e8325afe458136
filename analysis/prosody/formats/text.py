"""Text files in the encodings that people save them in."""

import codecs
import unicodedata
from collections.abc import Callable

from analysis.prosody.errors import InputError

# Told of each repair or guess, in a sentence.
Report = Callable[[str], object]

CODE_PAGES = {
    "tha": ("cp874",),
    "cmn": ("gb18030", "cp950"),
    "yue": ("cp950", "big5hkscs", "gb18030"),
    "vie": ("cp1258",),
}
_NAMES = {
    "cp874": "TIS-620",
    "gb18030": "GB18030",
    "cp950": "Big5",
    "big5hkscs": "Big5-HKSCS",
    "cp1258": "Windows-1258",
    "cp1252": "Windows-1252",
}
# UTF-32 comes first, since its little-endian mark begins like UTF-16's.
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8": (codecs.BOM_UTF8,),
}


def unheard(message: str) -> None:
    """The report for a caller that wants none."""


def refuse(message: str) -> None:
    """The report for a caller that has nowhere to show a loss, and so accepts none."""
    raise InputError(message)


def decode(
    data: bytes, *, language: str = "other", report: Report = unheard, lenient: bool = False
) -> str:
    """The text, with Unix line ends: by its byte-order mark, as UTF-8, or in a code page.

    Code pages cannot be told apart in a short text, so only the language's own are tried. With
    `lenient`, bytes that are not Unicode become U+FFFD instead.
    """
    encoding = _unicode_encoding(data)
    try:
        text = data.decode(encoding or "utf-8", "replace" if lenient else "strict")
    except UnicodeDecodeError as error:
        if not encoding and _is_damaged_utf8(data):
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"Line {line} has a byte that is not UTF-8 like the rest; type that line again."
            ) from None
        legacy = None if encoding else decode_legacy(data, language)
        if legacy is None:
            raise InputError(
                "The text is damaged or in an unknown encoding; save it again as UTF-8."
            ) from None
        text, name = legacy
        report(f"It is not Unicode and was read as {name}; check its labels.")
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("This is not a text file; save it again as UTF-8 text.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _is_damaged_utf8(data: bytes) -> bool:
    """Text in a code page is seldom valid UTF-8 by chance, and never mostly."""
    text = data.decode("utf-8", "replace")
    bad = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - bad >= 4 * bad


def decode_legacy(data: bytes, language: str) -> tuple[str, str] | None:
    """The text in the likeliest code page of a language, and that code page's name."""
    readings = []
    for page in (*CODE_PAGES.get(language, ()), "cp1252"):
        try:
            readings.append((unicodedata.normalize("NFC", data.decode(page)), page))
        except UnicodeDecodeError:
            continue
    if not readings:
        return None
    text, page = min(readings, key=lambda reading: (reading[1] == "cp1252", _rare(reading[0])))
    return text, _NAMES[page]


def _rare(text: str) -> int:
    """Big5 read as GB18030, or the reverse, is full of characters outside everyday Chinese."""

    def everyday(letter: str) -> bool:
        simplified, traditional = (letter.encode(page, "ignore") for page in ("gb2312", "big5"))
        return b"\xb0" <= simplified < b"\xd8" or b"\xa4" <= traditional < b"\xc7"

    return sum(not letter.isascii() and not everyday(letter) for letter in text[:20_000])


def _unicode_encoding(data: bytes) -> str | None:
    for encoding, marks in _MARKS.items():
        if data.startswith(marks):
            return encoding
    even, odd = data[0:200:2].count(0), data[1:200:2].count(0)
    if even + odd > len(data[:200]) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
