"""Laryngograph files beside their audio, and recordings that recover from a failure."""

import io
from functools import cache

import numpy as np
import pytest
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command

from analysis.corpora import exporting, recordings, speakers, uploading
from analysis.corpora.importing.survey import survey
from analysis.corpora.models import Corpus
from analysis.prosody.formats.audio import read_audio, wav_bytes
from analysis.prosody.formats.laryngograph_files import Partners, signals_among
from analysis.prosody.formats.pitch_files import read_pitch_tier
from analysis.prosody.pitch.analysis import PitchSettings
from analysis.prosody.sound import Sound
from tests import signals
from tests.analysis.corpora.files import imported, staged, wav
from tests.analysis.prosody.formats.test_whole_audio import mp3
from tests.analysis.studio.sounds import with_laryngograph
from toneweb.jobs.steps import run_here


@cache
def egg(hertz=140.0, seconds=0.6):
    voice = signals.voice(hertz, seconds)
    return wav_bytes(read_audio(with_laryngograph(voice.sound, voice), channel=1))


def f0(recording):
    recording.refresh_from_db()
    assert recording.state == "ready"
    return round(float(np.median(recording.pitch.contour.hertz)))


@pytest.fixture
def corpus(project):
    return Corpus.objects.create(project=project, name="Creak", language="other")


@pytest.mark.parametrize(
    ("audio", "signal"),
    [
        ("a_AUD.wav", "a_EGG.wav"),
        ("a.wav", "a.egg"),
        ("a.flac", "A.lx"),
        ("1-a_n.wav", "1-a_n-egg.wav"),
        ("a.wav", "a.egg.wav"),
        ("wav/a.wav", "egg/a.wav"),
        ("MIC/F1/mic_a.wav", "LAR/F1/lar_a.wav"),
    ],
)
def test_usual_namings_are_paired(audio, signal):
    assert signals_among([audio, signal, "b.wav"]) == {signal}
    assert Partners([audio, "b.wav"]).of(signal) == [audio]


def test_words_speakers_and_other_folders_are_not_taken():
    assert not signals_among(["egg.wav", "07_egg.wav", "08_hen.wav", "ma1_lx.wav", "lx/b.wav"])
    assert not Partners(["S1/a.wav", "S2/b.wav"]).of("S2/a.egg")


@pytest.mark.parametrize("order", ["together", "audio first", "signal first"])
def test_a_signal_joins_its_recording_whenever_it_comes(corpus, order):
    audio, signal = {"a_AUD.wav": wav()}, {"a_EGG.wav": egg()}
    uploads = {"together": [audio | signal], "audio first": [audio, signal]}
    for files in uploads.get(order, [signal, audio]):
        imported(corpus, files)
    recording = corpus.recordings.get()
    assert (recording.name, f0(recording)) == ("a_AUD", 140)
    assert np.array_equal(recording.sound().samples, read_audio(wav()).samples)
    assert "replaces" in imported(corpus, {"a.egg": egg(170)})["a.egg"].message
    assert f0(recording) == 170
    recordings.delete_recording(recording)
    assert not default_storage.listdir(f"{corpus.folder}/audio")[1]


def test_the_preview_shows_the_pairs_and_the_user_may_differ(corpus):
    files = {"a.wav": wav(), "a_egg.wav": egg()}
    found = survey(staged(corpus, files))
    assert found.laryngographs == [["a_egg.wav", "a.wav"]]
    assert found.counts == {"audio": 1, "laryngograph": 1}
    assert imported(corpus, files, laryngograph_files="ignore")["a_egg.wav"].outcome == "skipped"
    imported(corpus, files, laryngograph_files="speech")
    assert [(each.name, each.laryngograph) for each in corpus.recordings.all()] == [
        ("a", ""),
        ("a_egg", ""),
    ]


def test_a_signal_of_another_length_is_refused(corpus):
    report = imported(corpus, {"a.wav": wav(), "a.egg": egg(seconds=1.0)})
    assert "lasts 1.00 s and the audio 0.60 s" in report["a.egg"].message
    assert f0(corpus.recordings.get()) == 200


def test_a_signal_is_exported_and_imported_again(corpus, project):
    imported(corpus, {"a.wav": wav(), "a.lx": egg()})
    files = dict(exporting.exported_files(corpus, exporting.recording_ids(corpus)))
    assert files["a_EGG.wav"] == egg()
    copy = Corpus.objects.create(project=project, name="Copy", language="other")
    assert {file.outcome for file in imported(copy, files).values()} == {"imported"}
    recording = copy.recordings.get()
    assert (f0(recording), recording.pitch.number, bool(recording.laryngograph)) == (140, 1, True)


def test_the_parts_of_a_split_recording_keep_the_signal(corpus):
    def twice(data):
        sound = read_audio(data)
        pause = np.zeros(sound.rate, np.float32)
        return wav_bytes(Sound(np.concatenate([sound.samples, pause, sound.samples]), sound.rate))

    imported(corpus, {"a.wav": twice(wav()), "a.egg": twice(egg())})
    run_here(recordings.split_recording(corpus.recordings.get()))
    run_here(speakers.set_pitch_range(corpus.speakers.get(), 90, 330))
    assert [f0(part) for part in corpus.recordings.in_use()] == [140, 140]


def test_the_pitch_command_takes_f0_from_the_signal(tmp_path):
    (tmp_path / "a_EGG.wav").write_bytes(egg())
    with pytest.raises(CommandError, match="give its recording with it"):
        call_command("pitch", tmp_path, out=tmp_path / "out")
    (tmp_path / "a_AUD.wav").write_bytes(wav())
    for wish, hertz in ("use", 140), ("ignore", 200):
        out, errors = tmp_path / "out", io.StringIO()
        call_command("pitch", tmp_path, out=out, laryngograph_files=wish, stderr=errors)
        assert [file.name for file in out.glob("*.PitchTier")] == ["a_AUD.PitchTier"]
        contour = read_pitch_tier((out / "a_AUD.PitchTier").read_bytes())
        assert round(np.median(contour.hertz)) == hertz
        assert "a_EGG.wav" in errors.getvalue()


def test_a_recording_recovers_from_a_wrong_laryngograph_channel(corpus):
    imported(corpus, {"a.wav": wav()})
    run_here(speakers.set_pitch_settings(corpus, PitchSettings(laryngograph=2)))
    assert corpus.recordings.get().state == "failed"
    run_here(speakers.set_pitch_settings(corpus, PitchSettings()))
    assert f0(recording := corpus.recordings.get()) == 200
    assert recording.warnings == []


def test_a_recording_recovers_when_its_lost_audio_is_uploaded_again(corpus):
    imported(corpus, {"a.wav": wav()})
    default_storage.delete((recording := corpus.recordings.get()).audio)
    run_here(speakers.set_pitch_range(recording.speaker, 90, 330))
    assert corpus.recordings.get().state == "failed"
    assert "is back" in imported(corpus, {"a.wav": wav()})["a.wav"].message
    assert f0(recording) == 200


def test_the_report_tells_of_lost_audio_and_of_times_in_samples(corpus):
    files = {"a.wav": wav()[:-3200], "a.lab": b"1600 4000 ma1\n4000 7200 ni3"}
    assert not survey(staged(corpus, files)).problems
    report = imported(corpus, files)
    assert "0.50 of its 0.60 s" in report["a.wav"].message
    assert "samples at 16000 Hz" in report["a.lab"].message
    assert corpus.recordings.get().annotation.annotation.tiers[0].labelled[-1].end == 0.45


def test_a_table_of_f0_and_labels_in_samples_are_told_by_their_content(corpus, tmp_path):
    (tmp_path / "a.wav").write_bytes(wav())
    (tmp_path / "a.phn").write_text("1600 4000 ma1\n4000 7200 ni3")
    rows = "".join(f"{time},150,70\n" for time in range(100, 500, 5))
    (tmp_path / "a.csv").write_text(f"time (ms),F0 (Hz),dB\n{rows}")
    upload = uploading.import_path(corpus, tmp_path, here=True)
    assert "“dB” left unused" in upload.files.get(path="a.csv").message
    recording = corpus.recordings.get()
    assert (f0(recording), recording.pitch.contour.times[0]) == (150, 0.1)
    assert recording.annotation.syllables == 2


def test_the_preview_counts_a_signal_without_audio(corpus):
    files = {"a.wav": wav(), "a.egg": egg(), "b.egg": egg()}
    unused = survey(staged(corpus, files)).account.files
    assert [(each.outcome, each.paths) for each in unused] == [("waiting", ["b.egg"])]


def test_an_mp3_that_was_read_in_part_is_completed_by_uploading_it_again(corpus, monkeypatch):
    sound = signals.voice(200.0, 1.2).sound
    files = {"a.mp3": mp3(sound.samples.astype(np.float32), rate=sound.rate, header=False)}
    with monkeypatch.context() as before:
        before.setattr("analysis.corpora.sounds.read_audio", lambda *_, **__: sound.part(0, 0.4))
        imported(corpus, files)
    assert "Only 0.40 of its 1." in imported(corpus, files)["a.mp3"].message
    recording = corpus.recordings.get()
    assert f0(recording) == 200
    assert recording.sound().duration > 1.2 and recording.pitch.contour.times[-1] > 1
    assert imported(corpus, files)["a.mp3"].outcome == "skipped"
