"""All of a file is decoded, or the loss is told."""

import io

import av
import numpy as np
import pytest

from analysis.prosody.formats.audio import read_audio
from tests.analysis.prosody.formats.test_audio import saved

RATE = 44_100


def sweep(seconds=1.0, rate=RATE):
    times = np.arange(round(seconds * rate)) / rate
    return (0.5 * np.sin(2 * np.pi * (200 + 20 * times) * times)).astype(np.float32)


def mp3(*channels, rate=RATE, header=True):
    """At a variable bit rate, with an ID3 tag."""
    file, layout = io.BytesIO(), "mono" if len(channels) == 1 else "stereo"
    with av.open(file, "w", format="mp3", options={"write_xing": str(int(header))}) as output:
        options = {"flags": "+qscale", "global_quality": "236"}
        stream = output.add_stream("libmp3lame", rate=rate, layout=layout, options=options)
        frame = av.AudioFrame.from_ndarray(np.stack(channels), "fltp", layout)
        frame.sample_rate, frame.pts = rate, 0
        output.mux([*stream.encode(frame), *stream.encode(None)])
    return file.getvalue()


def read(data):
    notes = []
    return read_audio(data, report=notes.append), notes


def test_an_mp3_without_a_length_header_is_whole():
    loud = np.random.default_rng(0).uniform(-0.5, 0.5, 5000).astype(np.float32)
    sound, notes = read(mp3(np.concatenate([loud, sweep(3)]), header=False))
    # The codec's delay is 1105 samples, and only a header could say so.
    assert np.abs(sound.samples[6105:][: 3 * RATE] - sweep(3))[3000:-3000].max() < 0.05
    assert not notes


def test_an_ordinary_mp3_keeps_its_times_and_has_no_seams():
    long = sweep(13)  # in stereo, more than one block
    sound, notes = read(mp3(long, long))
    assert len(sound.samples) == len(long)
    assert np.abs(sound.samples - long)[3000:-3000].max() < 0.05
    assert not notes


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("rate", [RATE, 22_050])
def test_joined_mp3s_are_whole(header, rate):
    sound, notes = read(mp3(sweep()) + mp3(sweep(2, rate), rate=rate, header=header))
    assert (sound.rate, notes) == (RATE, [])
    assert sound.duration == pytest.approx(3, abs=0.15)
    assert np.abs(sound.samples[:RATE] - sweep())[3000:-3000].max() < 0.05
    assert sound.part(1.2, 2.9).samples.std() == pytest.approx(0.354, abs=0.02)


@pytest.mark.parametrize("subtype", ["VORBIS", "OPUS"])
def test_chained_oggs_are_whole(subtype):
    first, second = sweep(1, 16_000), sweep(2, 48_000)
    data = saved(first, kind="OGG", subtype=subtype, rate=16_000)
    sound, notes = read(data + saved(second, second, kind="OGG", subtype=subtype))
    assert (sound.rate, len(sound.samples)) == (16_000, 48_000)
    assert np.abs(sound.samples[16_000:] - sweep(2, 16_000))[2000:-2000].max() < 0.1
    assert "brought down" in notes[0]


@pytest.mark.parametrize(
    ("kind", "subtype"), [("WAV", "PCM_16"), ("FLAC", "PCM_16"), ("MP3", "MPEG_LAYER_III")]
)
def test_a_file_that_was_cut_short_says_so(kind, subtype):
    data = saved(sweep(2), kind=kind, subtype=subtype, rate=RATE)
    sound, notes = read(data[: len(data) * 2 // 3])
    assert f"{sound.duration:.2f} of its 2.00 s" in notes[-1]
    assert not read(data)[1]


def test_wavs_end_to_end_say_what_was_left():
    sound, notes = read(2 * saved(sweep(), rate=RATE))
    assert sound.duration == 1
    assert "only the first 1.00 s" in notes[0]


def test_damage_is_told_and_what_follows_it_is_read():
    def spoilt(data):
        return data[: len(data) // 2] + bytes(300) + data[len(data) // 2 + 300 :]

    ogg = saved(sweep(8), kind="OGG", subtype="VORBIS", rate=RATE)
    sound, notes = read(spoilt(ogg) + ogg)
    assert np.abs(sound.samples[-8 * RATE :] - sweep(8)).max() < 0.2
    assert "of its 8.00 s" in notes[0]
    assert "cut short" in read(ogg[:-100])[1][0]
    sound, notes = read(spoilt(mp3(sweep(4), header=False)))
    assert sound.duration > 3.8
    assert "It is damaged, first at" in notes[0]
