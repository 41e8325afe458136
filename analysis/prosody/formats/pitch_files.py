"""Praat's PitchTier and PointProcess files, without Praat, so that web threads may use them."""

import re
import unicodedata

import numpy as np

from analysis.prosody.contour import Contour, Floats
from analysis.prosody.errors import InputError
from analysis.prosody.formats.medium import Medium
from analysis.prosody.formats.pitch_tables import number, table_points
from analysis.prosody.formats.text import Report, decode, unheard

PITCH_TIER_SUFFIXES = frozenset({".pitchtier"})
POINT_PROCESS_SUFFIXES = frozenset({".pointprocess"})

_HEADER = re.compile(r'"?ooTextFile[^\n]*\n[^"]{0,200}"(\w+)[^"\n]*"', re.IGNORECASE)


def pitch_tier_text(contour: Contour, duration: float) -> str:
    """A PitchTier in Praat's long text form."""
    points = zip(contour.times.tolist(), contour.hertz.tolist(), strict=True)
    return (
        _header("PitchTier", contour.times, duration)
        + f"points: size = {len(contour)}\n"
        + "".join(
            f"points [{index}]:\n    number = {time!r}\n    value = {hertz!r}\n"
            for index, (time, hertz) in enumerate(points, 1)
        )
    )


def point_process_text(times: Floats, duration: float) -> str:
    """A PointProcess in Praat's long text form."""
    times = np.asarray(times, dtype=np.float64)
    return (
        _header("PointProcess", times, duration)
        + f"nt = {len(times)}\nt []:{'' if len(times) else ' (empty)'}\n"
        + "".join(f"    t [{index}] = {time!r}\n" for index, time in enumerate(times.tolist(), 1))
    )


def read_pitch_tier(data: bytes, *, report: Report = unheard, medium: Medium = Medium()) -> Contour:
    """A PitchTier in long, short, binary or spreadsheet form, or a table of times and F0.

    Points at 0 Hz or without a value are unvoiced frames, and are left out.
    """
    times, hertz = _points(data, "PitchTier", 2, medium, report).T
    if (hertz < 0).any():
        raise InputError(
            f"The PitchTier has an F0 of {hertz[hertz < 0][0]:g}; give F0 in hertz, not semitones."
        )
    voiced = hertz > 0
    times, first = np.unique(times[voiced], return_index=True)
    return Contour(times, hertz[voiced][first])


def read_point_process(
    data: bytes, *, report: Report = unheard, medium: Medium = Medium()
) -> Floats:
    """The times of a PointProcess in long, short or binary form, or of a list of times."""
    return np.unique(_points(data, "PointProcess", 1, medium, report))


def _header(kind: str, times: Floats, duration: float) -> str:
    start, end = float(times.min(initial=0)), float(times.max(initial=duration))
    return (
        f'File type = "ooTextFile"\nObject class = "{kind}"\n\nxmin = {start!r}\nxmax = {end!r}\n'
    )


def _points(data: bytes, kind: str, columns: int, medium: Medium, report: Report) -> Floats:
    if data.startswith(b"ooBinaryFile"):
        points = _binary_points(data, kind, columns)
    elif header := _HEADER.search(text := _plain(data)):
        _check_kind(header[1], kind)
        points = _text_points(text[header.end() :], kind, columns)
    else:
        points = table_points(text, kind, columns, medium, report)
    if np.isinf(points).any() or np.isnan(points[:, 0]).any():
        raise _damaged(kind)
    return points


def _damaged(kind: str) -> InputError:
    return InputError(f"The {kind} is damaged or cut short; save it again from Praat.")


def _check_kind(found: str, kind: str) -> None:
    if found.casefold() != kind.casefold():
        raise InputError(f"This file holds a {found[:40]}, not a {kind}; save a {kind} from Praat.")


def _plain(data: bytes) -> str:
    # All that matters in these files is ASCII, so the code page does not.
    return unicodedata.normalize("NFKC", decode(data, lenient=True)).replace("−", "-")


def _binary_points(data: bytes, kind: str, columns: int) -> Floats:
    name_end = 13 + int.from_bytes(data[12:13])
    _check_kind(data[13:name_end].decode("ascii", errors="replace").split(" ")[0], kind)
    # The name is followed by the start and end times, the count and the points.
    start = name_end + 20
    count = int.from_bytes(data[start - 4 : start], "big")
    if len(data) != start + 8 * columns * count:
        raise _damaged(kind)
    return np.frombuffer(data[start:], dtype=">f8").astype(np.float64).reshape(count, columns)


def _text_points(text: str, kind: str, columns: int) -> Floats:
    # As in Praat, words are skipped, and so are comments and the indices in brackets.
    words = re.sub(r"![^\n]*|\[[^\][\n]*\]|=", " ", text).replace(",", ".").split()
    values = [word for word in words if word[0] in "0123456789+-."]
    numbers = [number(value) for value in values]
    if len(numbers) < 3 or None in numbers or (len(numbers) - 3) / columns != numbers[2]:
        raise _damaged(kind)
    return np.array(numbers[3:], dtype=np.float64).reshape(-1, columns)
