"""A recording's audio in storage."""

import hashlib
import io
from typing import Any

import soundfile
from django.core.files.storage import default_storage

from analysis.corpora.models import Corpus, Recording
from analysis.prosody.formats.audio import read_audio, wav_bytes
from analysis.prosody.sound import Sound
from toneweb import storage


def store_audio(corpus: Corpus, data: bytes, *, channel: int | None = None) -> dict[str, Any]:
    """Store an audio file once, whatever its name, and return a Recording's fields for it."""
    sound = read_audio(data, channel=channel)
    digest = hashlib.sha256(data).hexdigest()
    audio = wav = _store(f"{corpus.folder}/audio/{digest}", data)
    if not _is_plain_wav(data):
        wav = _store(f"{audio}-{'mix' if channel is None else channel}.wav", wav_bytes(sound))
    return {
        "audio": audio,
        "wav": wav,
        "sha256": digest,
        "channel": channel,
        "duration": sound.duration,
        "rate": sound.rate,
    }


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
