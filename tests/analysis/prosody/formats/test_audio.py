import io

import av
import numpy as np
import pytest
import soundfile

from analysis.prosody.errors import InputError
from analysis.prosody.formats import audio
from analysis.prosody.formats.audio import begins_as_audio, exact_wav_bytes, read_audio, wav_bytes
from analysis.prosody.formats.labels import read_labels
from analysis.prosody.sound import Sound
from tests.signals import noise

TONE = (0.5 * np.sin(2 * np.pi * 200 * np.arange(24_000) / 48_000)).astype(np.float32)


def saved(*channels, kind="WAV", subtype="FLOAT", rate=48_000):
    file = io.BytesIO()
    soundfile.write(file, np.column_stack(channels), rate, format=kind, subtype=subtype)
    return file.getvalue()


@pytest.mark.parametrize(
    ("kind", "subtype"),
    [
        ("WAV", "PCM_24"),
        ("FLAC", "PCM_16"),
        ("AIFF", "PCM_16"),
        ("NIST", "PCM_16"),
        ("WAV", "PCM_32"),
    ],
)
def test_lossless_files_are_read_from_bytes_files_and_paths(kind, subtype, tmp_path):
    data = saved(TONE, kind=kind, subtype=subtype)
    (path := tmp_path / "misnamed.mp3").write_bytes(data)
    for source in data, io.BytesIO(data), path:
        sound = read_audio(source)
        assert (sound.rate, sound.samples.dtype) == (48_000, np.float32)
        assert np.abs(sound.samples - TONE).max() < 1e-4


@pytest.mark.parametrize(
    ("kind", "subtype", "rate"),
    [("WAV", "PCM_U8", 8000), ("MP3", "MPEG_LAYER_III", 48_000), ("OGG", "VORBIS", 96_000)],
)
def test_coarse_and_lossy_files_are_recognised_and_kept_exactly(kind, subtype, rate):
    data = saved(TONE, kind=kind, subtype=subtype, rate=rate)
    sound = read_audio(data)
    assert begins_as_audio(data[:12])
    assert (sound.rate, len(sound.samples)) == (rate, len(TONE))
    assert np.abs(sound.samples - TONE)[2000:-2000].max() < 0.05
    assert np.array_equal(read_audio(exact_wav_bytes(sound)).samples, sound.samples)


@pytest.mark.parametrize(("container", "codec"), [("mp4", "aac"), ("webm", "libopus")])
def test_phone_and_browser_recordings_are_read(container, codec):
    file = io.BytesIO()
    with av.open(file, "w", format=container) as output:
        stream = output.add_stream(codec, rate=48_000, layout="stereo")
        frame = av.AudioFrame.from_ndarray(np.stack([TONE, TONE]), "fltp", "stereo")
        frame.sample_rate, frame.pts = 48_000, 0
        output.mux([*stream.encode(frame), *stream.encode(None)])
    sound = read_audio(file.getvalue())
    assert sound.duration == pytest.approx(0.5, abs=0.03)
    assert np.abs(sound.samples - np.resize(TONE, len(sound.samples)))[4000:20_000].max() < 0.1


@pytest.mark.parametrize(
    ("channels", "gain"),
    [((TONE, TONE / 2), 0.75), ((TONE, -TONE), 1), ((0 * TONE, TONE), 1)],
    ids=["mixed", "cancelling", "one silent"],
)
def test_channels_are_mixed_unless_that_loses_the_sound(channels, gain):
    assert np.allclose(read_audio(saved(*channels)).samples, gain * TONE)


def test_a_channel_can_be_chosen():
    data = saved(TONE, TONE / 4)
    assert np.allclose(read_audio(data, channel=1).samples, TONE / 4)
    with pytest.raises(InputError, match="no channel 3; choose a channel from 1 to 2"):
        read_audio(data, channel=2)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "empty"),
        (b"some notes\n" * 50, "not audio"),
        (saved(TONE)[:30], "damaged"),
        (saved(TONE[:0]), "no sound"),
        (saved(np.append(TONE, np.nan)), "damaged"),
        (saved(TONE, rate=100), "100 Hz"),
    ],
    ids=["empty", "text", "cut", "no frames", "nan", "rate"],
)
def test_bad_files_are_explained(data, words):
    with pytest.raises(InputError, match=words):
        read_audio(data)


def test_a_playlist_is_not_followed(tmp_path, monkeypatch):
    (tmp_path / "other.wav").write_bytes(saved(TONE))
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="not audio"):
        read_audio(b"ffconcat version 1.0\nfile other.wav\n")


def test_a_recording_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(audio, "MAX_SAMPLES", 1000)
    with pytest.raises(InputError, match="cut it into parts"):
        read_audio(saved(TONE))


def test_sixteen_bit_samples_are_written_back_exactly():
    samples = np.arange(-32768, 32768, dtype=np.float32) / 32768
    assert np.array_equal(read_audio(wav_bytes(Sound(samples, 8000))).samples, samples)


def test_a_sound_beyond_full_scale_is_turned_down():
    result = read_audio(wav_bytes(Sound(6 * TONE, 48_000)))
    assert np.abs(result.samples - 2 * TONE).max() < 1e-4


def test_a_file_may_be_named_by_a_string(tmp_path):
    (tmp_path / "a.wav").write_bytes(wav_bytes(noise(0.25)))
    (tmp_path / "a.lab").write_text("0 0.25 ma1\n")
    assert read_audio(str(tmp_path / "a.wav")).duration == 0.25
    assert read_labels(str(tmp_path / "a.lab")).tiers[0].labelled[0].label == "ma1"
