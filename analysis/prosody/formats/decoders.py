"""Blocks of samples from libsndfile and FFmpeg: all of a file, or a note of what is lost."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby, islice, pairwise
from typing import TYPE_CHECKING, BinaryIO

import numpy as np
import soundfile
from numpy.typing import NDArray

from analysis.prosody.errors import InputError
from analysis.prosody.formats.text import Report

if TYPE_CHECKING:
    from av.container import InputContainer

UNREADABLE = "This file is damaged or is not audio; save it again as WAV or FLAC."
TOO_LONG = "This recording is longer than three hours at 48 kHz; cut it into parts."
# FFmpeg also knows playlists, which would make it open other files and addresses.
_CONTAINERS = "mov,mp4,m4a,matroska,webm,ogg,aac,mp3,wav,w64,flac,aiff,caf,au,nistsphere"
# Seconds by which a codec's padding may set a stated length apart from the true one.
_PADDING = 0.06
MAX_LINKS = 10_000
_FIRST_PAGE = re.compile(rb"(?s)OggS\x00\x02\x00{8}.{4}\x00{4}")

Samples = NDArray[np.float32]
# A decoder yields the sampling rate with each block of frames × channels.
Blocks = Iterator[tuple[int, Samples]]


class _Forward(soundfile.SoundFile):
    def seekable(self) -> bool:
        # Otherwise it seeks after each block, and an MP3 loses the bits that frames pass on.
        return False


def libsndfile_blocks(file: BinaryIO, report: Report, limit: int) -> Blocks:
    """`limit` is the most frames that a header may state."""
    with _Forward(file, "r") as audio:
        # A stream written without its length claims the largest count there is.
        stated = audio.frames if audio.frames < 2**62 else 0
        if stated > limit:
            raise InputError(TOO_LONG)
        size, count, rate = 2**20 // audio.channels, 0, audio.samplerate
        while len(block := audio.read(size, dtype="float32", always_2d=True)):
            count += len(block)
            yield rate, block
        sizes = re.search(r"(?:data|SSND) : (\d+) \(should be (\d+)\)", audio.extra_info)
    # Sizes near 2 or 4 GB are what a program writes that cannot go back to the header.
    if sizes and 0 < int(sizes[2]) < int(sizes[1]) < 0x7F00_0000:
        stated = count * int(sizes[1]) // int(sizes[2])
    _check_length(count / rate, stated / rate, report)


def _check_length(decoded: float, stated: float, report: Report) -> None:
    if stated - decoded > _PADDING:
        report(
            f"It is damaged or cut short: {decoded:.2f} of its {stated:.2f} s could be read, and "
            "times after a gap are early; copy it again."
        )


def has_second_wav(file: BinaryIO) -> bool:
    file.seek(0)
    if (head := file.read(8))[:4] != b"RIFF":
        return False
    file.seek(8 + int.from_bytes(head[4:], "little"))
    return file.read(4) == b"RIFF"


@contextmanager
def _opened(file: BinaryIO) -> Iterator["InputContainer"]:
    import av

    file.seek(0)
    options = {"format_whitelist": _CONTAINERS}
    try:
        with av.open(file, "r", options=options, metadata_errors="ignore") as container:
            if not container.streams.audio:
                raise InputError("This file has no audio track; choose a sound recording.")
            yield container
    except InputError:
        raise
    except (av.FFmpegError, ValueError, OSError) as error:
        raise InputError(UNREADABLE) from error


def ffmpeg_blocks(file: BinaryIO, report: Report, limit: int) -> Blocks:
    """A packet that cannot be decoded becomes silence, to keep later times."""
    import av

    seconds, lost, first_loss, rate, channels = 0.0, 0.0, 0.0, 0, 0
    planar: dict[tuple[object, ...], av.AudioResampler] = {}
    with _opened(file) as container:
        stream = container.streams.audio[0]
        for packet in container.demux(stream):
            try:
                frames = stream.decode(packet)
            except av.FFmpegError:
                # Where files were joined, the second one's tags lie among the packets.
                if rate and not bytes(packet).startswith((b"ID3", b"TAG", b"APETAGEX")):
                    gap = min(float((packet.duration or 0) * (packet.time_base or 0)), 1.0)
                    first_loss = first_loss if lost else seconds
                    seconds, lost = seconds + gap, lost + max(gap, 0.001)
                    yield rate, np.zeros((round(gap * rate), channels), dtype=np.float32)
                continue
            for frame in frames:
                form = (frame.format.name, frame.layout.name, frame.sample_rate)
                if form not in planar:
                    planar[form] = av.AudioResampler(format="fltp")
                for part in planar[form].resample(frame):
                    block = np.asarray(part.to_ndarray(), dtype=np.float32).T
                    # An MP3's frame is stamped with the rate of the one before it.
                    is_mp3 = container.format.name == "mp3"
                    rate = stream.codec_context.sample_rate if is_mp3 else part.sample_rate
                    channels = block.shape[1]
                    seconds += len(block) / rate
                    yield rate, block
        if 2 * lost > seconds:
            raise InputError(UNREADABLE)
        if lost:
            report(
                f"It is damaged, first at {first_loss:.2f} s: at least {lost:.2f} s could not be "
                "decoded, and later times may be early; copy it again."
            )
        # Other containers' lengths may be estimates.
        if container.format.name.startswith(("flac", "mov")) and stream.duration:
            padding = 2 * _PADDING * container.format.name.startswith("mov")
            stated = float(stream.duration * (stream.time_base or 0))
            _check_length(seconds, stated - padding, report)
        if (tracks := len(container.streams.audio)) > 1:
            report(f"It has {tracks} audio tracks, and only the first was read.")


def is_unmeasured_mp3(file: BinaryIO) -> bool:
    """True for an MP3 whose header does not count all its frames. libsndfile would stop early."""
    file.seek(0)
    while (head := file.read(10))[:3] == b"ID3" and len(head) == 10:
        file.seek(sum((byte & 127) << 7 * n for n, byte in enumerate(head[:5:-1])), io.SEEK_CUR)
    start = (head + file.read(4096)).lstrip(b"\0")
    if not re.match(rb"\xff[\xe2-\xe7\xf2-\xf7\xfa-\xff]", start):
        return False
    if not (header := re.search(rb"(?s)(?:Xing|Info)...(.)(....)", start[:60])):
        return True
    with _opened(file) as container:
        packets = sum(bool(each.size) for each in container.demux(container.streams.audio[0]))
    return not header[1][0] & 1 or packets > int.from_bytes(header[2]) + 1


def links(file: BinaryIO, report: Report) -> Iterator[BinaryIO]:
    """Each stream of a chained Ogg as a file of its own. Any other file is its only link."""
    file.seek(0)
    is_ogg = file.read(4) == b"OggS"
    file.seek(0)
    if not is_ogg:
        yield file
        return
    data = file.read()
    # Searched for, since a walk from page to page would end at a damaged one.
    firsts = [match.start() for match in islice(_FIRST_PAGE.finditer(data), MAX_LINKS + 1)]
    if len(firsts) > MAX_LINKS:
        raise InputError(f"It chains more than {MAX_LINKS:,} streams; save it again as WAV.")
    # Streams that play together have their first pages in a row.
    starts = [then for this, then in pairwise(firsts) if _page_end(data, this) != then]
    for start, end in pairwise([0, *starts, len(data)]):
        if _page_end(data, data.rfind(b"OggS\0", start, end)) > end:
            report("It is cut short, and the sound of its last page is lost; copy it again.")
        yield io.BytesIO(data[start:end])


def _page_end(data: bytes, start: int) -> int:
    table = start + 27
    count = sum(data[table - 1 : table])
    return table + count + sum(data[table : table + count])


def uniform(blocks: Blocks, report: Report) -> Blocks:
    """All at the first block's rate and number of channels, which joined files need not share."""
    first = None
    for form, run in groupby(blocks, lambda each: (each[0], each[1].shape[1])):
        rate, channels = first = first or form
        if form == first:
            yield from run
            continue
        import soxr

        if form[0] > rate or form[1] > channels:
            report(
                "Its parts differ in sampling rate or channels, and all were brought down to the "
                f"first's: {rate} Hz with {channels}."
            )
        resampler = soxr.ResampleStream(form[0], rate, channels)
        for _, block in run:
            if form[1] != channels:
                block = block.mean(axis=1, keepdims=True).repeat(channels, axis=1)
            yield rate, resampler.resample_chunk(np.ascontiguousarray(block))
        yield rate, resampler.resample_chunk(np.zeros((0, channels), np.float32), last=True)
