import io

import numpy as np
import pytest
import soundfile
from django.core.management import CommandError, call_command

from analysis.corpora import catalogue, recordings, speakers, steps, uploading
from analysis.corpora.importing import layout
from analysis.corpora.models import Corpus
from analysis.corpora.revisions import save_pitch
from analysis.prosody.errors import InputError
from analysis.prosody.pitch.analysis import PitchAnalysis
from tests import signals
from tests.analysis.corpora.files import grid, imported, staged, wav, zipped
from toneweb import storage
from toneweb.jobs import queue
from toneweb.jobs.steps import Run, _handler, cancel, execute, run_here


@pytest.fixture
def corpus(project):
    return catalogue.create_corpus(project, "Mandarin", "cmn")


def said(corpus):
    return dict(corpus.recordings.values_list("name", "annotation__text"))


def test_a_zip_of_two_speakers_is_paired_and_analysed(corpus, settings):
    files = {
        "set/Low/wav/1.WAV": wav(100),
        "set/High/wav/1.wav": wav(260),
        "set/labels/High/1.textgrid": grid("shu1 ni3"),
        "set/Low/1.TextGrid": grid("ma4 ma2"),
    }
    imported(corpus, {"set.zip": zipped(files)})
    assert said(corpus) == {"High_1": "shu1 ni3", "Low_1": "ma4 ma2"}
    for recording, hertz in zip(corpus.recordings.usable(), (260, 100), strict=True):
        assert np.median(recording.pitch.contour.hertz) == pytest.approx(hertz, rel=0.01)
        assert np.median(np.diff(recording.pitch.marks)) == pytest.approx(1 / hertz, rel=0.02)
        assert recording.speaker.found_floor < hertz < recording.speaker.found_ceiling
        assert storage.read(recording.audio) == wav(hertz)
    assert len(storage.listing()) == 2


@pytest.mark.parametrize(
    ("paths", "speakers"),
    [
        ("a.wav audio/b.wav", "? ?"),
        ("A/a.wav A/session2/b.wav", "A A"),
        ("c.zip/c/f/A/a.wav c.zip/c/m/A/a.wav", "f/A m/A"),
        ("A.zip/a.wav B.zip/a.wav", "A B"),
        ("all.zip/a.wav", "?"),
    ],
)
def test_folders_name_speakers(paths, speakers):
    assert layout.speakers(paths.split(), "?") == speakers.split()


def test_labels_and_audio_meet_across_uploads(corpus, settings):
    report = imported(corpus, {"a.wav": wav(), "B.TextGrid": grid("ni2 hao3")})
    assert report["B.TextGrid"].outcome == "waiting"
    imported(corpus, {"a.TextGrid": grid(), "b.wav": wav(210)})
    assert said(corpus) == {"a": "ma1 ni3", "b": "ni2 hao3"}
    assert corpus.speakers.count() == 1
    assert "replaces" in imported(corpus, {"a.TextGrid": grid("ma4 ni3")})["a.TextGrid"].message
    assert corpus.recordings.first().annotation.number == 2
    assert len(storage.listing()) == 2


def test_labels_never_go_to_another_speaker(corpus):
    report = imported(corpus, {"A/1.wav": wav(), "B/1.wav": b"broken", "B/1.TextGrid": grid()})
    assert report["B/1.TextGrid"].outcome == "waiting"
    imported(corpus, {"A/1.TextGrid": grid("ma2 ma2")})
    imported(corpus, {"C/1.TextGrid": grid("ma4 ma4")})
    assert said(corpus) == {"A_1": "ma2 ma2"}
    imported(corpus, {"B/1.wav": wav(150)})
    assert sorted(said(corpus).values()) == ["ma1 ni3", "ma2 ma2"]
    assert "fits several" in imported(corpus, {"1.TextGrid": grid()})["1.TextGrid"].message


def test_labels_may_lie_in_a_folder_of_any_name(corpus):
    imported(corpus, {"set/A/a.wav": wav(), "set/B/b.wav": wav(120), "aligned/a.TextGrid": grid()})
    imported(corpus, {"fixed/A/a.TextGrid": grid("ma2 ma2"), "aligned/b.TextGrid": grid()})
    assert said(corpus) == {"a": "ma2 ma2", "b": "ma1 ni3"}


def test_each_bad_file_has_its_own_message_and_stops_no_other(corpus):
    bad = {
        "empty.wav": (b"", "empty"),
        "text.mp3": (b"not a sound", "not audio"),
        "b.TextGrid": (grid()[:300], "cut short"),
        "c.TextGrid": (grid("ma1 " * 9), "audio lasts 0.60 s"),
        "broken.zip": (b"PK", "not a zip"),
        "notes.docx": (b"x", "Only audio"),
    }
    good = {"a.wav": wav(), "a.TextGrid": grid(), "b.wav": wav(210), "c.wav": wav(220)}
    report = imported(corpus, good | {path: data for path, (data, _) in bad.items()})
    for path, (_, cause) in bad.items():
        assert cause in report[path].message
    assert said(corpus) == {"a": "ma1 ni3", "b": None, "c": None}


def test_the_same_files_again_change_nothing(corpus, settings):
    files = {"a.wav": wav(), "a.TextGrid": grid()}
    imported(corpus, files)
    before = list(corpus.recordings.values())
    assert {file.outcome for file in imported(corpus, files).values()} == {"skipped"}
    assert "another recording named a" in imported(corpus, {"A.wav": wav(90)})["A.wav"].message
    assert list(corpus.recordings.values()) == before
    assert "same audio as a" in imported(corpus, {"b.wav": wav()})["b.wav"].message
    for left in (1, 0):
        recordings.delete_recording(corpus.recordings.first())
        assert len(storage.listing()) == left


def test_a_channel_of_a_flac_is_analysed_and_playable(corpus):
    file = io.BytesIO()
    both = np.column_stack([signals.voice(hertz, 0.6).sound.samples for hertz in (120, 230)])
    soundfile.write(file, both, 16_000, format="FLAC")
    imported(corpus, {"a.flac": file.getvalue()}, channel=2, speaker="S")
    recording = corpus.recordings.get(speaker__name="S")
    assert np.median(recording.pitch.contour.hertz) == pytest.approx(230, rel=0.01)
    played, _ = soundfile.read(io.BytesIO(storage.read(recording.wav)))
    assert np.allclose(played, both[:, 1], atol=1e-4)


def test_a_new_range_analyses_again_and_spares_corrections(corpus):
    imported(corpus, {"a.wav": wav(), "b.wav": wav(210)})
    first, second = corpus.recordings.all()
    kept = save_pitch(second, PitchAnalysis(second.pitch.contour, [], ()), {}, corrected=True)
    with pytest.raises(InputError, match="floor below the ceiling"):
        speakers.set_pitch_range(first.speaker, 1100, None)
    for _ in range(2):
        run_here(speakers.set_pitch_range(first.speaker, 60, 130))
    now, other = (recording.pitch for recording in corpus.recordings.all())
    assert (now.number, now.method["ceiling"], other) == (2, 130, kept)
    assert not (np.abs(now.contour.hertz - 200) < 5).any()
    assert np.median(first.pitch_revisions.get(number=1).contour.hertz) == pytest.approx(200, abs=1)


def test_every_step_may_run_twice(corpus, monkeypatch):
    monkeypatch.setattr(steps, "BATCH_FILES", 1)
    files = {"A/1.wav": wav(), "B/1.wav": wav(120), "A/1.TextGrid": grid()}
    upload = staged(corpus, {"c.zip": zipped(files)})
    job = uploading.start_import(upload, here=True)
    while claimed := queue.claim(job.pk, "test"):
        _handler(claimed.name)(Run(claimed), **claimed.arguments)
        assert execute(claimed) is None
    assert job.steps.filter(name="corpora.audio", state="done").count() == 2
    assert uploading.outcome_counts(upload)["imported"] == 3
    revisions = corpus.recordings.values_list("name", "pitch__number", "annotation__number")
    assert list(revisions) == [("A_1", 1, 1), ("B_1", 1, None)]


def test_a_cancelled_import_can_be_finished(corpus):
    upload = staged(corpus, {"a.wav": wav(), "a.TextGrid": grid()})
    job = uploading.start_import(upload, here=True)
    for _ in range(2):
        execute(queue.claim(job.pk, "test"))
    cancel(job)
    assert corpus.recordings.get().state == "pending"
    run_here(uploading.start_import(upload, here=True))
    assert corpus.recordings.usable().count() == 1


def test_the_command(transactional_db, tmp_path):
    def run(path, language="cmn"):
        out = io.StringIO()
        call_command("import_corpus", path, name="N", language=language, stdout=out)
        return out.getvalue()

    for path, cause in ((tmp_path / "nowhere", "no file or folder"), (tmp_path, "no files")):
        with pytest.raises(CommandError, match=cause):
            run(path)
    assert not Corpus.objects.exists()
    (tmp_path / "a.wav").write_bytes(wav())
    (tmp_path / "a.TextGrid").write_bytes(grid())
    assert "1 of 1 recordings" in run(tmp_path)
    (tmp_path / "b.wav").write_bytes(b"")
    (tmp_path / "c.wav").write_bytes(wav(210))
    with pytest.raises(CommandError, match=r"b\.wav: This file is empty"):
        run(tmp_path)
    assert list(said(catalogue.find_corpus("N"))) == ["a", "c"]
    with pytest.raises(CommandError, match="corpus of Mandarin"):
        run(tmp_path, "tha")
    with pytest.raises(InputError, match="choose from N"):
        catalogue.find_corpus("M")
