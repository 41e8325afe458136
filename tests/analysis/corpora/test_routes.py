import io

import numpy as np
import pytest
import soundfile
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from analysis.corpora import catalogue
from analysis.corpora.api import urls as api_urls
from analysis.corpora.models import Corpus
from analysis.corpora.views import urls
from analysis.experiments.running.lifecycle import delete_experiment, start_experiment
from analysis.prosody.sound import Sound
from tests import signals
from tests.analysis.corpora.factories import add_recording, make_corpus
from tests.analysis.corpora.files import grid, staged, wav
from tests.cast import api_as, signed_in
from toneweb import storage
from toneweb.jobs.models import Job
from toneweb.jobs.steps import run_here


@pytest.fixture
def corpus(project):
    return make_corpus(project, 2, synthetic=True)


def addresses(patterns, corpus, prefix=""):
    rows = {
        "projects": corpus.project,
        "corpora": corpus,
        "speakers": corpus.speakers.get(),
        "recordings": corpus.recordings.first(),
        "uploads": staged(corpus, {"a.wav": wav()}),
    }
    for each in patterns:
        yield reverse(prefix + each.name, args=[rows[str(each.pattern).split("/")[0]].pk])


def test_outsiders_find_nothing_and_viewers_change_nothing(corpus, outsider, viewer):
    sites = ((urls.urlpatterns, "corpora:", signed_in), (api_urls.urlpatterns, "", api_as))
    for patterns, prefix, client_of in sites:
        stranger, reader = client_of(outsider), client_of(viewer)
        for url in addresses(patterns, corpus, prefix):
            read = reader.get(url).status_code
            assert read in (200, 405), url
            assert stranger.get(url).status_code in ((404,) if read == 200 else (404, 405)), url
            assert stranger.post(url).status_code == 404, url
            assert reader.post(url).status_code == 403, url


def test_the_api_takes_files_to_a_contour(project, editor):
    api = api_as(editor)
    body, corpora = {"name": "M", "language": "cmn"}, f"/api/projects/{project.pk}/corpora/"
    base = f"/api/corpora/{api.post(corpora, body).json()['id']}/"
    assert "has a corpus named M" in api.post(corpora, body).json()["detail"]
    files = [SimpleUploadedFile("a.wav", wav()), SimpleUploadedFile("a.TextGrid", grid())]
    upload = api.post(base + "uploads/", {"files": files, "settings": '{"speaker": "S"}'}).json()
    run_here(Job.objects.get(pk=upload["job"]["id"]))
    assert api.get(f"/api/uploads/{upload['id']}/").json()["outcomes"]["imported"] == 2
    (recording,) = api.get(base + "recordings/").json()["results"]
    assert (recording["speaker_name"], recording["text"]) == ("S", "ma1 ni3")
    own = f"/api/recordings/{recording['id']}/"
    assert api.get(own + "annotation/").json()["tiers"][1]["intervals"][1] == [0.3, 0.5, "3"]
    limits = {"floor": 100, "ceiling": None}
    job = api.put(f"/api/speakers/{recording['speaker']}/range/", limits, format="json").json()
    run_here(Job.objects.get(pk=job["id"]))
    pitch = api.get(own + "pitch/").json()
    assert (pitch["method"]["floor"], round(np.median(pitch["hertz"]))) == (100, 200)
    unknown = {"pitch_settings": {"tracker": "ear"}}
    assert api.post(base + "analyse/", unknown, format="json").status_code == 400
    assert api.patch(base, {"name": "N", "language": "tha"}).json()["language"] == "cmn"
    assert api.delete(base).status_code == 204


def test_audio_whole_by_range_and_by_time(corpus, owner):
    recording, client = corpus.recordings.first(), signed_in(owner)
    url = reverse("corpora:audio", args=[recording.pk])
    assert client.get(url, headers={"Range": "bytes=8-11"}).getvalue() == b"WAVE"
    part, _ = soundfile.read(io.BytesIO(client.get(url, {"start": 0.2, "end": 0.3}).getvalue()))
    assert np.array_equal(part, recording.sound().part(0.2, 0.3).samples)
    for query in ({"start": "nan"}, {"end": "nan"}, {"start": 99}, {"end": "x"}, {"start": "inf"}):
        assert client.get(url, query).status_code == 400


def test_a_window_of_a_long_recording_is_small_and_in_its_place(corpus, owner):
    voice, samples = signals.voice(200, 1, rate=8000), np.zeros(8000 * 200, dtype=np.float32)
    samples[8000 * 150 + 40] = 0.5
    long = signals.Voice(Sound(samples, 8000), voice.contour, voice.closures)
    url = reverse("api-window", args=[add_recording(corpus, "long", long).pk])
    api = api_as(owner)
    whole = api.get(url, {"width": 100}).json()
    assert (np.flatnonzero(whole["high"]).tolist(), whole["marks"]) == ([75], None)
    assert np.argmax(api.get(url, {"start": 149, "end": 151, "width": 20}).json()["high"]) == 10
    near = api.get(url, {"start": 0.201, "end": 0.301}).json()
    assert len(near["marks"]) == 20
    assert [[hertz for _, hertz in run] for run in near["f0"]] == [[200] * 20]
    alone = api.get(url, {"start": 0.201, "end": 0.301, "waveform_only": "true"}).json()
    assert alone == {key: near[key] for key in ("start", "end", "low", "high")}


def test_pages_state_synthetic_speech_and_the_next_step(corpus, editor):
    for row in (corpus, corpus.recordings.first()):
        text = signed_in(editor).get(row.get_absolute_url()).text
        assert "This speech is synthetic" in text
        assert f"{reverse('experiments:new', args=[corpus.project_id])}?corpus={corpus.pk}" in text


def test_queries_do_not_grow_with_the_corpus(corpus, owner):
    client, counts = signed_in(owner), set()
    for each in (corpus, make_corpus(corpus.project, 7, name="More", syllables=1)):
        with CaptureQueriesContext(connection) as queries:
            client.get(each.get_absolute_url())
            client.get(reverse("api-recordings", args=[each.pk]))
        counts.add(len(queries))
    assert len(counts) == 1


def test_deleting_waits_for_the_experiment_and_then_removes_the_files(corpus, owner, settings):
    experiment = start_experiment(corpus, ["tone-mean"], folds=2)
    client, recording = signed_in(owner), corpus.recordings.first()
    for name, row in (("corpora:delete", corpus), ("corpora:delete-recording", recording)):
        text = client.post(reverse(name, args=[row.pk]), follow=True).text
        assert "is used by an experiment" in text
    assert recording.sound().duration == recording.duration
    delete_experiment(experiment)
    catalogue.delete_corpus(corpus)
    assert not Corpus.objects.exists()
    assert not storage.listing()
