"""eSpeak NG through its C interface, which also reports when each word and phoneme starts."""

import ctypes
from dataclasses import dataclass
from functools import cache
from typing import Any

import espeakng_loader
import numpy as np

from analysis.prosody.errors import InputError
from analysis.prosody.sound import Sound

# Constants of speak_lib.h.
_SYNCHRONOUS, _PHONEME_EVENTS, _DO_NOT_EXIT = 2, 0x0001, 0x8000
_END_OF_LIST, _WORD, _PHONEME = 0, 1, 7
_RATE, _VOLUME, _PITCH, _RANGE = 1, 2, 3, 4
_BY_CHARACTER, _UTF8, _PHONEMES = 1, 1, 0x100

MARGIN = 0.2


class _Name(ctypes.Union):
    _fields_ = [("pointer", ctypes.c_void_p), ("text", ctypes.c_char * 8)]


class _Event(ctypes.Structure):
    _fields_ = [
        ("kind", ctypes.c_int),
        ("message", ctypes.c_uint),
        ("text_position", ctypes.c_int),
        ("length", ctypes.c_int),
        ("milliseconds", ctypes.c_int),
        ("sample", ctypes.c_int),
        ("user_data", ctypes.c_void_p),
        ("name", _Name),
    ]


_Callback = ctypes.CFUNCTYPE(
    ctypes.c_int, ctypes.POINTER(ctypes.c_short), ctypes.c_int, ctypes.POINTER(_Event)
)


@dataclass(frozen=True)
class Speech:
    """A sound, and the start and end in seconds of each word of its text."""

    sound: Sound
    spans: list[tuple[float, float]]


def speak(text: str, voice: str, *, speed: int = 165, pitch: int = 80) -> Speech:
    """A monotone reading. `speed` is in words per minute and `pitch` from 0 to 100.

    Text in [[ ]] is phonemes. Not thread-safe.
    """
    library, rate = _library()
    if library.espeak_SetVoiceByName(voice.encode()):
        raise InputError(f"eSpeak has no voice {voice}; reinstall espeakng-loader.")
    for parameter, value in {_RATE: speed, _VOLUME: 60, _PITCH: pitch, _RANGE: 0}.items():
        library.espeak_SetParameter(parameter, value, 0)

    silence = np.zeros(round(MARGIN * rate), np.int16)
    blocks = [silence]
    events: list[tuple[int, float, bytes]] = []

    def collect(samples: Any, count: int, listed: Any) -> int:
        if count > 0:
            blocks.append(np.ctypeslib.as_array(samples, (count,)).copy())
        index = 0
        while (event := listed[index]).kind != _END_OF_LIST:
            events.append((event.kind, MARGIN + event.milliseconds / 1000, event.name.text))
            index += 1
        return 0

    callback = _Callback(collect)
    library.espeak_SetSynthCallback(callback)
    data = text.encode()
    size = ctypes.c_size_t(len(data) + 1)
    library.espeak_Synth(data, size, 0, _BY_CHARACTER, 0, _UTF8 | _PHONEMES, None, None)
    samples = np.concatenate([*blocks, silence]).astype(np.float32) / np.float32(32768)
    return Speech(Sound(samples, rate), _spans(events))


def _spans(events: list[tuple[int, float, bytes]]) -> list[tuple[float, float]]:
    """A word ends where the event after its last phoneme starts. Pauses are named `_...`."""
    spans: list[tuple[float, float]] = []
    sounding = False
    for kind, time, name in events:
        time = round(time, 3)
        if sounding:
            spans[-1] = (spans[-1][0], time)
        if kind == _WORD:
            spans.append((time, time))
        sounding = bool(spans) and kind == _PHONEME and not name.startswith(b"_")
    return spans


@cache
def _library() -> tuple[ctypes.CDLL, int]:
    library = ctypes.CDLL(espeakng_loader.get_library_path())
    folder = espeakng_loader.get_data_path().encode()
    rate = library.espeak_Initialize(_SYNCHRONOUS, 0, folder, _PHONEME_EVENTS | _DO_NOT_EXIT)
    if rate <= 0:
        raise InputError("eSpeak cannot read its data; install toneweb under a shorter path.")
    return library, rate
