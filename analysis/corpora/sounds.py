"""A recording's audio in storage."""

import hashlib
import io
from typing import Any

import numpy as np
import soundfile
from django.core.files.storage import default_storage
from numpy.typing import NDArray

from analysis.corpora.models import Corpus, Recording
from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import exact_wav_bytes, read_audio, wav_bytes
from analysis.prosody.formats.text import Report, refuse, unheard
from analysis.prosody.pitch.laryngograph import SoundWithLaryngograph
from analysis.prosody.sound import Sound
from toneweb import storage

# A longer recording has its peaks stored, so that drawing all of it does not read all of it.
LONG_SECONDS = 60.0
PEAKS_PER_SECOND = 100
AUDIO_GONE = "Its audio is missing from the server; upload the same file again."


def store_audio(
    corpus: Corpus, data: bytes, *, channel: int | None = None, report: Report = refuse
) -> dict[str, Any]:
    """Store an audio file once, whatever its name, and return a Recording's fields for it."""
    sound = read_audio(data, channel=channel, report=report)
    digest = hashlib.sha256(data).hexdigest()
    audio = wav = _store(f"{corpus.folder}/audio/{digest}", data)
    if not _is_plain_wav(data):
        wav = _store(f"{audio}-{'mix' if channel is None else channel}.wav", wav_bytes(sound))
    if sound.duration > LONG_SECONDS:
        peaks = _extremes(sound.samples, sound.samples, int(sound.duration * PEAKS_PER_SECOND))
        _store(f"{wav}.peaks", peaks.astype("<f2").tobytes())
    return {
        "audio": audio,
        "wav": wav,
        "sha256": digest,
        "channel": channel,
        "duration": sound.duration,
        "rate": sound.rate,
    }


def release_audio(corpus: Corpus, audio: str, wav: str) -> None:
    """Delete these stored files, unless a recording still has them."""
    if not corpus.recordings.filter(wav=wav).exists():
        default_storage.delete(f"{wav}.peaks")
        if wav != audio:
            default_storage.delete(wav)
    if not corpus.recordings.filter(audio=audio).exists():
        default_storage.delete(audio)


def store_part(corpus: Corpus, sound: Sound, start: float, end: float) -> dict[str, Any]:
    """As `store_audio` for a stretch of a sound. A laryngograph's signal gets a file of its own."""
    fields = store_audio(corpus, exact_wav_bytes(sound.part(start, end)))
    if isinstance(sound, SoundWithLaryngograph):
        signal = exact_wav_bytes(sound.laryngograph.part(start, end))
        fields["laryngograph"] = store_laryngograph(corpus, signal)
    return fields


def is_part(recording: Recording, sound: Sound, start: float, end: float) -> bool:
    """Whether `store_part` made a recording's audio from this stretch."""
    end = min(end, sound.duration)
    data = exact_wav_bytes(sound.part(start, end)) if start < end else b""
    return hashlib.sha256(data).hexdigest() == recording.sha256


def store_again(recording: Recording, data: bytes, channel: int | None) -> None:
    """Store a recording's own audio anew: what was missing, another channel, or more of it."""
    corpus, old = recording.corpus, recording.wav
    fields = store_audio(corpus, data, channel=channel, report=unheard)
    Recording.objects.filter(pk=recording.pk).update(**fields)
    for name, value in fields.items():
        setattr(recording, name, value)
    release_audio(corpus, recording.audio, old)


def store_laryngograph(corpus: Corpus, data: bytes) -> str:
    return _store(f"{corpus.folder}/audio/{hashlib.sha256(data).hexdigest()}.egg", data)


def release_laryngograph(corpus: Corpus, name: str) -> None:
    """Delete this stored signal, unless a recording still has it."""
    if name and not corpus.recordings.filter(laryngograph=name).exists():
        default_storage.delete(name)


def laryngograph_bytes(recording: Recording) -> bytes:
    try:
        return storage.read(recording.laryngograph)
    except FileNotFoundError:
        raise InputError(
            f"The laryngograph file of {recording.name} is missing; upload it again."
        ) from None


def _store(name: str, data: bytes) -> str:
    if default_storage.exists(name) and default_storage.size(name) == len(data):
        return name
    return storage.write(name, data)


def _is_plain_wav(data: bytes) -> bool:
    """True for 16-bit mono WAV whose header gives its true length, as browsers need."""
    if data[:4] != b"RIFF" or int.from_bytes(data[4:8], "little") != len(data) - 8:
        return False
    try:
        info = soundfile.info(io.BytesIO(data))
    except soundfile.SoundFileError:
        return False
    return (info.format, info.subtype, info.channels) == ("WAV", "PCM_16", 1)


def read_part(recording: Recording, start: float, end: float) -> Sound:
    """The stretch between two times in seconds, at 16 bits, without decoding the rest."""
    with default_storage.open(recording.wav) as file, soundfile.SoundFile(file, "r") as audio:
        first, last = (min(max(0, round(t * audio.samplerate)), audio.frames) for t in (start, end))
        audio.seek(first)
        return Sound(audio.read(max(0, last - first), dtype="float32"), audio.samplerate)


def read_peaks(recording: Recording, start: float, end: float, count: int) -> NDArray[np.float32]:
    """Rows of lowest and highest samples, for up to `count` equal parts of a stretch."""
    if end - start <= LONG_SECONDS or recording.duration <= LONG_SECONDS:
        samples = read_part(recording, start, end).samples
        return _extremes(samples, samples, count)
    stored = np.frombuffer(storage.read(f"{recording.wav}.peaks"), dtype="<f2").reshape(2, -1)
    first, last = (round(time / recording.duration * stored.shape[1]) for time in (start, end))
    low, high = stored[:, first:last].astype(np.float32)
    return _extremes(low, high, count)


def _extremes(low: NDArray[np.float32], high: NDArray[np.float32], count: int) -> NDArray[Any]:
    count = min(count, len(low))
    if not count:
        return np.zeros((2, 0), dtype=np.float32)
    edges = np.arange(count) * len(low) // count
    return np.stack([np.minimum.reduceat(low, edges), np.maximum.reduceat(high, edges)])
