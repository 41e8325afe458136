"""Audio files, recognised by their content."""

import io
import struct
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np
import soundfile
from numpy.typing import NDArray

from analysis.prosody.errors import InputError
from analysis.prosody.sound import Sound

AUDIO_SUFFIXES = frozenset(
    {".wav", ".wave", ".w64", ".rf64", ".flac", ".aif", ".aiff", ".aifc", ".au", ".caf", ".sph"}
    | {".nist", ".mp3", ".ogg", ".oga", ".opus", ".m4a", ".mp4", ".aac", ".webm", ".weba"}
)

MIN_RATE, MAX_RATE = 4_000, 384_000
# Three hours at 48 kHz, which takes 2 GB of memory.
MAX_SAMPLES = 3 * 3600 * 48_000

# FFmpeg also knows playlists, which would make it open other files and addresses.
_CONTAINERS = "mov,mp4,m4a,matroska,webm,ogg,aac,mp3,wav,w64,flac,aiff,caf,au,nistsphere"
_UNREADABLE = "This file is damaged or is not audio; save it again as WAV or FLAC."
_TOO_LONG = "This recording is longer than three hours at 48 kHz; cut it into parts."

Samples = NDArray[np.float32]
# A decoder yields the sampling rate with each block of frames × channels.
Blocks = Iterator[tuple[int, Samples]]


def begins_as_audio(head: bytes) -> bool:
    """True if a file's first 12 bytes are those of an audio format."""
    marks = (b"fLaC", b"OggS", b"ID3", b"NIST_1A", b"\x1a\x45\xdf\xa3", b"\xff\xfb", b"\xff\xf3")
    return head.startswith(marks) or head[8:12] in (b"WAVE", b"AIFF", b"AIFC", b"M4A ")


def read_audio(data: bytes | BinaryIO | Path | str, *, channel: int | None = None) -> Sound:
    """The sound in a file. `channel` counts from 0.

    Without `channel` the channels are averaged, unless that would lose much of the sound
    because one is silent or inverted. Then the loudest is taken.
    """
    if isinstance(data, Path | str):
        with Path(data).open("rb") as file:
            return read_audio(file, channel=channel)
    if isinstance(data, bytes):
        data = io.BytesIO(data)
    elif not data.seekable():
        data = io.BytesIO(data.read())
    data.seek(0)
    if not data.read(1):
        raise InputError("This file is empty; record or copy it again.")
    try:
        return _read(data, _soundfile_blocks, channel)
    except soundfile.SoundFileError:
        return _read(data, _av_blocks, channel)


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


def _read(file: BinaryIO, decoder: Callable[[BinaryIO], Blocks], channel: int | None) -> Sound:
    def blocks() -> Blocks:
        file.seek(0)
        return _checked(decoder(file))

    # The channels are weighed in a pass of their own, so that only one is ever in memory.
    weights = _weights(blocks(), channel)
    rate, parts = 0, []
    for rate, block in blocks():  # noqa: B007
        parts.append(block[:, 0] if len(weights) == 1 else block @ weights)
    return Sound(np.concatenate(parts), rate)


def _checked(blocks: Blocks) -> Blocks:
    count, layouts = 0, set()
    for rate, block in blocks:
        count += len(block)
        layouts.add((rate, block.shape[1]))
        if not MIN_RATE <= rate <= MAX_RATE:
            raise InputError(
                f"A sampling rate of {rate} Hz cannot be used; resample the recording to between "
                f"{MIN_RATE} and {MAX_RATE} Hz."
            )
        if count > MAX_SAMPLES:
            raise InputError(_TOO_LONG)
        if len(layouts) > 1 or not np.isfinite(block).all():
            raise InputError(_UNREADABLE)
        yield rate, block
    if not count:
        raise InputError("This file holds no sound; record or export it again.")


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


def _soundfile_blocks(file: BinaryIO) -> Blocks:
    with soundfile.SoundFile(file, "r") as audio:
        # A stream written without its length claims the largest count there is.
        if MAX_SAMPLES < audio.frames < 2**62:
            raise InputError(_TOO_LONG)
        size = 2**20 // audio.channels
        while len(block := audio.read(size, dtype="float32", always_2d=True)):
            yield audio.samplerate, block


def _av_blocks(file: BinaryIO) -> Blocks:
    import av

    try:
        with av.open(file, "r", options={"format_whitelist": _CONTAINERS}) as container:
            if not container.streams.audio:
                raise InputError("This file has no audio track; choose a sound recording.")
            planar = av.AudioResampler(format="fltp")
            for frame in container.decode(container.streams.audio[0]):
                for part in planar.resample(frame):
                    yield part.sample_rate, np.asarray(part.to_ndarray(), dtype=np.float32).T
    except InputError:
        raise
    except (av.FFmpegError, ValueError, OSError) as error:
        raise InputError(_UNREADABLE) from error
