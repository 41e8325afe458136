"""Audio files, recognised by their content."""

import io
import struct
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np
import soundfile
from numpy.typing import NDArray

from analysis.prosody.errors import InputError
from analysis.prosody.formats import decoders
from analysis.prosody.formats.decoders import Blocks, Samples
from analysis.prosody.formats.text import Report, unheard
from analysis.prosody.sound import Sound

AUDIO_SUFFIXES = frozenset(
    {".wav", ".wave", ".w64", ".rf64", ".flac", ".aif", ".aiff", ".aifc", ".au", ".caf", ".sph"}
    | {".nist", ".mp3", ".ogg", ".oga", ".opus", ".m4a", ".mp4", ".aac", ".webm", ".weba"}
)

MIN_RATE, MAX_RATE = 4_000, 384_000
# Three hours at 48 kHz, which takes 2 GB of memory.
MAX_SAMPLES = 3 * 3600 * 48_000

Decoder = Callable[[BinaryIO, Report, int], Blocks]


class _NoSoundError(InputError):
    """Also what libsndfile finds in a file whose recorder never wrote its length."""


def begins_as_audio(head: bytes) -> bool:
    """True if a file's first 12 bytes are those of an audio format."""
    marks = (b"fLaC", b"OggS", b"ID3", b"NIST_1A", b"\x1a\x45\xdf\xa3", b"\xff\xfb", b"\xff\xf3")
    return head.startswith(marks) or head[8:12] in (b"WAVE", b"AIFF", b"AIFC", b"M4A ")


def read_audio(
    data: bytes | BinaryIO | Path | str, *, channel: int | None = None, report: Report = unheard
) -> Sound:
    """The sound in a file. `channel` counts from 0. `report` hears of whatever is lost.

    Without `channel` the channels are averaged, unless that would lose much of the sound
    because one is silent or inverted. Then the loudest is taken.
    """
    if isinstance(data, Path | str):
        with Path(data).open("rb") as file:
            return read_audio(file, channel=channel, report=report)
    if isinstance(data, bytes):
        data = io.BytesIO(data)
    elif not data.seekable():
        data = io.BytesIO(data.read())
    data.seek(0)
    if not data.read(1):
        raise InputError("This file is empty; record or copy it again.")
    if not decoders.is_unmeasured_mp3(data):
        with suppress(soundfile.SoundFileError, _NoSoundError):
            return _read(data, decoders.libsndfile_blocks, channel, report)
    return _read(data, decoders.ffmpeg_blocks, channel, report)


def measure_audio(data: bytes | Path) -> tuple[int, float]:
    """A file's sampling rate and seconds, from its header where that can be trusted."""
    with io.BytesIO(data) if isinstance(data, bytes) else data.open("rb") as file:
        if file.read(4) in (b"RIFF", b"fLaC", b"NIST", b"FORM"):
            file.seek(0)
            with suppress(soundfile.SoundFileError):
                if 0 < (info := soundfile.info(file)).frames < 2**62:
                    return info.samplerate, info.duration
        sound = read_audio(file)
    return sound.rate, sound.duration


def wav_bytes(sound: Sound) -> bytes:
    """A 16-bit WAV file. A sound beyond full scale is turned down, so that it does not clip."""
    samples, file = sound.samples, io.BytesIO()
    gain = 32768 / float(max(samples.max(initial=1), -samples.min(initial=0)))
    with soundfile.SoundFile(file, "w", sound.rate, 1, "PCM_16", format="WAV") as audio:
        # In blocks, since each copy of an hour takes 700 MB.
        for first in range(0, len(samples), 2**20):
            scaled = np.rint(samples[first : first + 2**20] * gain)
            audio.write(scaled.clip(-32768, 32767).astype(np.int16))
    return file.getvalue()


def exact_wav_bytes(sound: Sound) -> bytes:
    """A WAV file of the very samples: 16 bits if they fit, and otherwise floating point."""
    scaled = sound.samples * np.float32(32768)
    whole = scaled.clip(-32768, 32767).astype(np.int16)
    exact = np.array_equal(whole, scaled)
    data = (whole.astype("<i2") if exact else sound.samples.astype("<f4")).tobytes()
    # Written by hand, since libsndfile stamps a floating-point file with the time of writing.
    code, width = (1, 2) if exact else (3, 4)
    layout = struct.pack("<HHIIHH", code, 1, sound.rate, sound.rate * width, width, 8 * width)
    head = struct.pack("<4sI8sI", b"RIFF", 36 + len(data), b"WAVEfmt ", len(layout))
    return head + layout + struct.pack("<4sI", b"data", len(data)) + data


def _read(file: BinaryIO, decoder: Decoder, channel: int | None, report: Report) -> Sound:
    notes: list[str] = []

    def blocks() -> Blocks:
        each = (
            b
            for link in decoders.links(file, notes.append)
            for b in decoder(link, notes.append, MAX_SAMPLES)
        )
        return _checked(decoders.uniform(_checked(each), notes.append))

    # The channels are weighed in a pass of their own, so that only one is ever in memory.
    weights = _weights(blocks(), channel)
    rate, parts = 0, []
    for rate, block in blocks():  # noqa: B007
        parts.append(block[:, 0] if len(weights) == 1 else block @ weights)
    sound = Sound(np.concatenate(parts), rate)
    if decoders.has_second_wav(file):
        notes.append(
            f"It holds several WAV files end to end, and only the first {sound.duration:.2f} s "
            "were read; join them in an audio editor."
        )
    for note in dict.fromkeys(notes):
        report(note)
    return sound


def _checked(blocks: Blocks) -> Blocks:
    count = 0
    for rate, block in blocks:
        count += len(block)
        if not MIN_RATE <= rate <= MAX_RATE:
            raise InputError(
                f"A sampling rate of {rate} Hz cannot be used; resample the recording to between "
                f"{MIN_RATE} and {MAX_RATE} Hz."
            )
        if count > MAX_SAMPLES:
            raise InputError(decoders.TOO_LONG)
        if not np.isfinite(block).all():
            raise InputError(decoders.UNREADABLE)
        if len(block):
            yield rate, block
    if not count:
        raise _NoSoundError("This file holds no sound; record or export it again.")


def _weights(blocks: Blocks, channel: int | None) -> Samples:
    """Each channel's share of the result."""
    _, first = next(blocks)
    count = first.shape[1]
    alone = np.eye(count, dtype=np.float32)
    if channel is not None and not 0 <= channel < count:
        offer = "channel 1, its only one" if count == 1 else f"a channel from 1 to {count}"
        raise InputError(f"This recording has no channel {channel + 1}; choose {offer}.")
    if channel is not None or count == 1:
        return alone[channel or 0]
    products = _products(first) + sum(_products(block) for _, block in blocks)
    powers = products.diagonal()
    # A silent channel of two leaves the mix a quarter of the power, and unrelated ones half.
    if products.mean() < 0.3 * powers.max():
        return alone[np.argmax(powers >= 0.99 * powers.max())]
    return alone.mean(axis=0)


def _products(block: Samples) -> NDArray[np.float64]:
    centred = block - block.mean(axis=0, dtype=np.float64)
    return centred.T @ centred
