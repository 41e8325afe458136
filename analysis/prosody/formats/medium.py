"""The recording that a file of times belongs to, and the units of those times."""

import re
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from analysis.prosody.errors import InputError
from analysis.prosody.formats.text import Report

HTK_UNITS = 10**7
# Whole numbers up to this are seconds. Larger ones could as well be milliseconds or samples.
WHOLE_SECONDS = 120
# Seconds by which labels may outlast the audio, since codecs and aligners round its length.
OVERHANG = 0.05

_SAMPLES = "samples?|smp"
_UNCOUNTED = "frames?|index|idx"
# In a heading, each unit's count in a second. The first is ELAN's name for seconds.
_PER_SECOND = {
    "(?:hh mm )?ss (?:ms|msec)|s|secs?|seconds?": 1.0,
    "ms|msecs?|milliseconds?|millis": 1e3,
    "cs|centiseconds?": 1e2,
    "[uμ]s|[uμ]secs?|microseconds?": 1e6,
    "100 ?ns": float(HTK_UNITS),
    "mins?|minutes?": 1 / 60,
}
UNIT = f"(?: (?:in )?(?:{'|'.join([*_PER_SECOND, _SAMPLES, _UNCOUNTED])}))?"


@dataclass(frozen=True)
class Medium:
    """What is known of the recording."""

    # Its file's name or stem.
    name: str = ""
    # Its sampling rate and its seconds, each 0 if unknown. Called only where times need them.
    measure: Callable[[], tuple[int, float]] = lambda: (0, 0.0)


def stated_unit(heading: str, medium: Medium, report: Report) -> float | None:
    """How many of a column's units make a second, if its heading names the unit."""
    if re.search(rf"\b({_SAMPLES})\b", heading):
        if not (rate := medium.measure()[0]):
            raise InputError(
                "Its times are in samples, and the sampling rate is unknown; give it with its "
                "audio, or give seconds."
            )
        report(f"Its times were read as samples at {rate} Hz.")
        return rate
    if re.search(rf"\b({_UNCOUNTED})\b", heading):
        raise InputError("Its times count frames of an unknown length; give them in seconds.")
    return next((n for unit, n in _PER_SECOND.items() if re.search(rf"\b({unit})$", heading)), None)


def likely_unit(
    spans: Sequence[tuple[float, float]], whole: bool, medium: Medium, report: Report
) -> float:
    """How many units make a second, for labels that name no unit. `whole`: no time has decimals."""
    last = max((end for _, end in spans), default=0)
    if last <= WHOLE_SECONDS or (not whole and last < 10**5):
        return 1
    rate, duration = medium.measure()
    usual = statistics.median(end - start for start, end in spans)
    # HTK's times lie on frames of whole milliseconds, give or take a rounding error.
    framed = 10 * sum((end + 2) % 1000 <= 4 for _, end in spans) >= 8 * len(spans)
    if duration:
        units = {"seconds": 1, "milliseconds": 1000, f"samples at {rate} Hz": rate, "": HTK_UNITS}
        fitting = {
            name: unit
            for name, unit in units.items()
            if last / unit <= duration + OVERHANG and (usual / unit >= 0.002 or not usual)
        }
        filling = {name: unit for name, unit in fitting.items() if 2 * last / unit >= duration}
        if len(chosen := filling or fitting) == 1:
            ((name, unit),) = chosen.items()
            if name:
                report(
                    f"Its times were read as {name}, and so end at {last / unit:.2f} s of the "
                    f"audio's {duration:.2f}."
                )
            return unit
    if usual >= 20_000 and framed:
        return HTK_UNITS
    if rate and not duration:
        report(f"Its times were read as samples at {rate} Hz.")
        return rate
    # Few labels last 300,000 samples, while most last the 30 ms that this is to HTK.
    if usual >= 300_000:
        report("Its times were read in HTK's units of 100 ns.")
        return HTK_UNITS
    raise InputError(
        f"Its times run up to {last:.0f}, which may be seconds, milliseconds or samples; add "
        "a header line such as “start (ms),end (ms),label”"
        + (", or give seconds with decimals." if duration else ", or give it with its audio.")
    )
