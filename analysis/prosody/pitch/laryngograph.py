"""Speech with a laryngograph (EGG) signal on another channel."""

from dataclasses import dataclass
from pathlib import Path

from analysis.prosody.errors import InputError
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
    data: bytes | Path, laryngograph: int, channel: int | None = None
) -> SoundWithLaryngograph:
    """Both channels of a file, counted from 0."""
    from analysis.prosody.formats.audio import read_audio

    channel = speech_channel(laryngograph, channel)
    try:
        speech, contact = (read_audio(data, channel=each) for each in (channel, laryngograph))
    except InputError as error:
        if "its only one" not in str(error):
            raise
        raise InputError(
            "This recording has one channel, and so no laryngograph signal; "
            "set the laryngograph channel to 0."
        ) from None
    return SoundWithLaryngograph(speech.samples, speech.rate, contact)
