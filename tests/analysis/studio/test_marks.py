import numpy as np
import pytest

from analysis.corpora import uploading
from analysis.corpora.models import Corpus
from analysis.corpora.revisions import save_pitch
from analysis.corpora.sounds import read_part
from analysis.prosody.formats.audio import wav_bytes
from analysis.prosody.pitch.analysis import MARKERS, PitchAnalysis, place_marks
from analysis.prosody.sound import Sound
from analysis.studio.models import Comparison
from tests import signals
from tests.analysis.corpora.factories import add_recording
from tests.analysis.studio.sounds import with_laryngograph
from tests.cast import api_as, signed_in
from toneweb.jobs.models import Job
from toneweb.jobs.steps import run_here


@pytest.fixture
def empty(project):
    return Corpus.objects.create(project=project, name="Marks", language="cmn")


def test_a_viewer_gets_every_markers_marks_on_the_cumulative_signal(viewer, empty):
    row = add_recording(empty, "a", signals.voice(200))
    api, url = api_as(viewer), f"/api/recordings/{row.pk}/mark-sets/"
    assert not api.get(url).json()["ready"]
    run_here(Job.objects.get(pk=api.post(url).json()["id"]))
    found = api.get(url, {"start": 0.402, "end": 0.452}).json()
    marks = {each["name"]: each["marks"] for each in found["markers"]}
    assert found["ready"]
    assert {name: len(times) for name, times in marks.items()} == dict.fromkeys(MARKERS, 10)
    times, values = np.transpose(found["cumulative"])
    extreme = np.abs(np.interp([marks["epm"], marks["epm-pmz-minus"]], times, values)).max()
    assert extreme == pytest.approx(np.abs(values).max(), rel=0.02)
    thinned = api.get(url, {"width": 50}).json()
    assert len(thinned["cumulative"]) <= 102
    assert thinned["markers"][0]["marks"] is None
    assert row.pitch_revisions.count() == 1


def test_the_table_gives_k_and_ed_of_marks_moved_by_a_known_time(editor, empty):
    for name, delay, spans in (("a", 2e-4, [(0.1, 0.4), (0.6, 0.9)]), ("b", 5e-4, [(0.1, 0.9)])):
        voice = signals.voice(120, spans=spans)
        row = add_recording(empty, name, voice)
        marks = place_marks(row.sound(), voice.contour, "epm-pm-minus")
        save_pitch(row, PitchAnalysis(voice.contour, marks + delay, ()), {})
    client, url = signed_in(editor), f"/corpora/{empty.pk}/mark-comparisons/"
    assert "two different" in client.post(url, {"first": "praat", "second": "praat"}).text
    started = client.post(url, {"first": "epm-pm-minus", "second": "stored"})
    run_here(Comparison.objects.get().job)
    whole, each = client.get(started.url).context["tables"]
    assert [row[2:4] for row in each.rows] == [[2, pytest.approx(0.2)], [1, pytest.approx(0.5)]]
    assert whole.rows == [pytest.approx([2, 3, 0.3, 0.35, 0])]
    assert "EPM PM⁻ against The stored marks".lower() in client.get(url).text.lower()
    results = api_as(editor).get(f"/api{started.url}results/").json()["results"]
    assert [row["distance_ms"] for row in results] == pytest.approx([0.2, 0.5])


def test_choosing_a_laryngograph_takes_f0_from_it_and_keeps_it_out_of_the_sound(
    editor, empty, tmp_path
):
    speech, voice = signals.voice(210).sound, signals.voice(140)
    (tmp_path / "both.wav").write_bytes(with_laryngograph(Sound(speech.samples, 16_000), voice))
    (tmp_path / "mono.wav").write_bytes(wav_bytes(speech))
    uploading.import_path(empty, tmp_path, here=True)
    asked = {"pitch_settings": {"laryngograph": 2}}
    job = api_as(editor).post(f"/api/corpora/{empty.pk}/analyse/", asked, format="json").json()
    run_here(Job.objects.get(pk=job["id"]))
    both, mono = empty.recordings.all()
    assert np.median(both.pitch.contour.hertz) == pytest.approx(140, abs=0.5)
    assert np.abs(both.pitch.marks[1:-1, None] - voice.closures).min(axis=1).max() < 1e-4
    for sound in (both.sound(), read_part(both, 0, 1)):
        assert sound.samples == pytest.approx(speech.samples, abs=1e-3)
    assert "laryngograph, channel 2" in signed_in(editor).get(both.get_absolute_url()).text
    assert mono.state == "failed"
    assert "no laryngograph signal" in mono.warnings[0]
