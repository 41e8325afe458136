"""Speech with a laryngograph (EGG) signal on another channel, or in a file of its own."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from analysis.prosody.errors import InputError
from analysis.prosody.formats.medium import OVERHANG
from analysis.prosody.formats.text import Report, unheard
from analysis.prosody.sound import Sound


@dataclass(frozen=True, eq=False)
class SoundWithLaryngograph(Sound):
    laryngograph: Sound


def speech_channel(laryngograph: int, channel: int | None = None) -> int:
    """`channel`, or else the first that is not the laryngograph's. All count from 0."""
    if channel == laryngograph:
        raise InputError(
            f"Channel {channel + 1} cannot be both the speech and the laryngograph; "
            "choose another for one of them."
        )
    return int(laryngograph == 0) if channel is None else channel


def read_with_laryngograph(
    data: bytes | Path, laryngograph: int, channel: int | None = None, *, report: Report = unheard
) -> SoundWithLaryngograph:
    """Both channels of a file, counted from 0."""
    from analysis.prosody.formats.audio import read_audio

    channel = speech_channel(laryngograph, channel)
    try:
        speech = read_audio(data, channel=channel, report=report)
        contact = read_audio(data, channel=laryngograph)
    except InputError as error:
        if "its only one" not in str(error):
            raise
        raise InputError(
            "This recording has one channel, and so no laryngograph signal; "
            "set the laryngograph channel to 0."
        ) from None
    return SoundWithLaryngograph(speech.samples, speech.rate, contact)


def read_signal(data: bytes | Path, duration: float, report: Report = unheard) -> Sound:
    """A laryngograph's own file, for a recording of `duration` seconds that starts with it."""
    from analysis.prosody.formats.audio import read_audio

    signal, first = read_audio(data, report=report), read_audio(data, channel=0)
    if abs(signal.duration - duration) > OVERHANG:
        raise InputError(
            f"The laryngograph's signal lasts {signal.duration:.2f} s and the audio "
            f"{duration:.2f} s; cut both at the same times."
        )
    if not np.allclose(signal.samples, first.samples, atol=1e-4) and first.samples.any():
        raise InputError(
            "The laryngograph's file has channels that differ; save the signal's channel alone."
        )
    if signal.samples.min() == signal.samples.max():
        raise InputError("The laryngograph's signal is silent; leave its file out.")
    return signal
