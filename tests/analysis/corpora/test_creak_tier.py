from unittest.mock import Mock

import numpy as np
import pytest
from django.core.management import call_command

from analysis.corpora import steps
from analysis.corpora.models import PitchRevision, Recording
from analysis.corpora.processing import pitch_tracking
from analysis.corpora.revisions import save_pitch
from analysis.prosody.formats.audio import wav_bytes
from analysis.prosody.formats.creak_files import creak_text, read_creak
from analysis.prosody.pitch.analysis import PitchAnalysis
from tests import signals
from tests.analysis.corpora.factories import add_recording, make_corpus
from tests.cast import api_as

SOUND, PULSES = signals.creaky_voice()
CREAK = pytest.approx([0.4, PULSES[-1] + 0.015], abs=0.025)


@pytest.fixture
def old(project):
    """As release 0.1.0 stored it."""
    modal = signals.voice(200)
    return add_recording(make_corpus(project, 0), "ma", signals.Voice(SOUND, modal.contour, PULSES))


def imported(folder, name):
    call_command("import_corpus", str(folder), name=name, language="other")
    return Recording.objects.get(corpus__name=name)


def correct(user, recording, **edit):
    body = {"pitch": {"base": recording.pitch.number, "stretches": [], **edit}}
    response = api_as(user).post(f"/api/recordings/{recording.pk}/corrections/", body, "json")
    recording.refresh_from_db()
    return response


def test_creak_goes_out_and_comes_back(transactional_db, tmp_path):
    given, out = tmp_path / "given", tmp_path / "out"
    given.mkdir()
    (given / "ma.wav").write_bytes(wav_bytes(SOUND))
    call_command("pitch", str(given), out=tmp_path / "f0")
    assert np.ravel(read_creak((tmp_path / "f0/ma.Creak").read_bytes())) == CREAK

    first = imported(given, "first")
    assert np.ravel(first.pitch.creak) == CREAK
    assert first.annotation is None
    call_command("export_corpus", "first", out=out)
    again = imported(out, "again").pitch
    assert (again.creak, again.corrected) == (first.pitch.creak, False)

    (out / "ma.Creak").write_text(creak_text(((0.2, 0.3),), 1))
    edited = imported(out, "edited").pitch
    assert (edited.creak, edited.corrected) == ([[0.2, 0.3]], True)
    assert edited.marks == pytest.approx(first.pitch.marks)


def test_no_creak_comes_back_as_none_found(transactional_db, tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/ma.wav").write_bytes(wav_bytes(signals.voice().sound))
    imported(tmp_path / "in", "first")
    call_command("export_corpus", "first", out=tmp_path / "out")
    again = imported(tmp_path / "out", "again").pitch
    assert (again.creak, again.number) == ([], 1)


def test_an_old_recording_has_unknown_creak_until_it_is_analysed_again(owner, old):
    for route in ("pitch", "corrections", "window"):
        assert api_as(owner).get(f"/api/recordings/{old.pk}/{route}/").data["creak"] is None
    method = pitch_tracking.method_for(old.speaker)
    save_pitch(old, PitchAnalysis(old.pitch.contour, old.pitch.marks, ()), method)
    assert pitch_tracking.outdated(old.speaker) == [("ma", 1)]
    pitch_tracking.analyse_recording(old.pk)
    old.refresh_from_db()
    assert np.ravel(old.pitch.creaky_stretches) == CREAK
    assert pitch_tracking.outdated(old.speaker) == []


def test_analysing_again_adds_creak_to_a_corrected_recording_and_changes_nothing_else(owner, old):
    correct(owner, old, stretches=[{"start": 0.3, "end": 0.5}])
    before = old.pitch
    assert before.creak is None
    assert pitch_tracking.outdated(old.speaker) == [("ma", 1)]
    pitch_tracking.analyse_recording(old.pk)
    old.refresh_from_db()
    assert np.ravel(old.pitch.creak) == CREAK
    assert old.pitch.corrected
    assert old.pitch.contour.to_bytes() == before.contour.to_bytes()
    assert old.pitch.marks.tolist() == before.marks.tolist()


def test_corrected_creak_outlasts_other_edits_and_analysis(owner, old):
    correct(owner, old, creak=[[0.5, 0.6], [0.1, 0.2], [0.15, 0.3]])
    assert old.pitch.corrected
    correct(owner, old, stretches=[{"start": 0.7, "end": 0.8}])
    pitch_tracking.analyse_recording(old.pk)
    old.refresh_from_db()
    assert old.pitch.creak == [[0.1, 0.3], [0.5, 0.6]]
    assert not Recording.objects.to_review().exists()


@pytest.mark.parametrize("creak", [[[0.5, 0.4]], [[0, 7]], [[0.1]], [["nan", 1]], "all"])
def test_impossible_creak_is_refused(owner, old, creak):
    assert correct(owner, old, creak=creak).status_code == 400
    assert old.pitch.number == 1


def test_an_old_corpus_says_so_and_gets_its_range_anew(owner, old, client):
    corpus = old.corpus
    # Release 0.1.0 could lock onto a formant.
    corpus.speakers.update(found_floor=300, found_ceiling=1200)
    client.force_login(owner)
    notice = "1 recording has the F0 of release 0.1.0"
    assert notice in client.get(corpus.get_absolute_url()).text

    steps.find_range(Mock(), corpus.pk, old.speaker.name)
    pitch_tracking.analyse_recording(old.pk)
    assert corpus.speakers.get().pitch_range.floor < 100
    assert notice not in client.get(corpus.get_absolute_url()).text


def test_an_old_export_is_tracked_again_and_keeps_its_f0_as_a_revision(transactional_db, tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/ma.wav").write_bytes(wav_bytes(SOUND))
    first = imported(tmp_path / "in", "first")
    locked = PitchAnalysis(signals.voice(500).contour, PULSES, ())
    save_pitch(first, locked, first.pitch.method)
    call_command("export_corpus", "first", out=tmp_path / "out")
    again = imported(tmp_path / "out", "again")
    assert np.ravel(again.pitch.creak) == CREAK
    assert again.pitch.contour.hertz.max() < 300
    assert PitchRevision.objects.get(recording=again, number=1).contour.hertz.min() > 490


def test_the_editor_shows_why_a_recording_needs_a_look(owner, old, client):
    save_pitch(old, PitchAnalysis(old.pitch.contour, PULSES, ("It is noisy.",), ()), {})
    client.force_login(owner)
    assert "It is noisy." in client.get(f"/recordings/{old.pk}/edit/").text
