import numpy as np
import pyloudnorm
import pytest
from django.core.files.storage import default_storage
from django.urls import reverse

from analysis.prosody.contour import Contour
from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import read_audio
from analysis.prosody.sound import Sound
from listening.making import building, loudness
from listening.models import ListeningTest
from tests.analysis.experiments.factories import make_experiment
from tests.cast import api_as, signed_in
from tests.signals import silence
from toneweb import storage
from toneweb.jobs.steps import run_here


@pytest.fixture
def experiment(project):
    return make_experiment(project)


def sine(amplitude, seconds, rate):
    times = np.arange(round(seconds * rate)) / rate
    return Sound((amplitude * np.sin(2 * np.pi * 997 * times)).astype(np.float32), rate)


def test_short_and_long_sounds_get_one_rate_and_loudness():
    sounds = [sine(0.9, 2, 16_000), sine(0.01, 0.15, 44_100), sine(1e-4, 1, 22_050)]
    levels = [loudness.measure(sound) for sound in sounds]
    assert loudness.common_format(levels) == (44_100, -23)
    for sound, level in zip(sounds, levels, strict=True):
        evened = loudness.even(sound, level, 44_100, -23)
        assert evened.duration == pytest.approx(sound.duration, abs=1e-3)
        # At 997 Hz a sine's loudness in LUFS is its RMS level in dB.
        assert 10 * np.log10(np.mean(evened.samples**2)) == pytest.approx(-23, abs=0.2)


def test_a_peak_lowers_every_sound_instead_of_clipping():
    peaky = sine(0.01, 2, 16_000)
    peaky.samples[8000] = 0.5
    level = loudness.measure(peaky)
    rate, lufs = loudness.common_format([level, loudness.measure(sine(0.5, 1, 16_000))])
    assert lufs < -30
    assert loudness.even(peaky, level, rate, lufs).samples.max() == pytest.approx(0.891, abs=1e-3)
    with pytest.raises(InputError, match="silent"):
        loudness.measure(silence())


def test_a_published_test_outlives_its_experiment(experiment, editor):
    client = signed_in(editor)
    url = f"{reverse('listening:new', args=[experiment.project_id])}?experiment={experiment.pk}"
    assert b"tone-mean" in client.get(url).content
    form = {"name": "Round 1", "systems": ["penta"], "sentences": 99}
    assert b"choose from 1 to 6" in client.post(url, form).content
    client.post(url, form | {"sentences": 3})
    test = ListeningTest.objects.get()
    assert b"Publish" in client.get(test.get_absolute_url()).content
    for _ in range(2):
        client.post(reverse("listening:publish", args=[test.pk]))
    run_here(test.project.jobs.get(title__startswith="Publishing"))
    rmse = dict(
        experiment.systems.get(name="penta").renditions.values_list("item__name", "rmse_st")
    )
    storage.delete_folder(experiment.folder)
    experiment.delete()

    test.refresh_from_db()
    assert test.status == "open"
    assert sorted(each.system for each in test.stimuli.all()) == ["natural"] * 3 + ["penta"] * 3
    for stimulus in test.stimuli.all():
        sound = read_audio(storage.read(stimulus.audio))
        assert (sound.rate, sound.duration) == (test.rate, stimulus.duration)
        measured = pyloudnorm.Meter(sound.rate).integrated_loudness(sound.samples)
        assert measured == pytest.approx(test.loudness, abs=0.1)
        assert len(Contour.from_bytes(bytes(stimulus.contour))) > 10
        assert stimulus.syllables[0]["tone"]
        assert stimulus.rmse_st == (
            rmse[stimulus.utterance] if stimulus.system == "penta" else None
        )
    assert test.listener_path.encode() in client.get(test.get_absolute_url()).content

    client.post(reverse("listening:delete", args=[test.pk]))
    assert not default_storage.exists(stimulus.audio)


def test_creating_and_publishing_through_the_api(experiment, editor):
    api = api_as(editor)
    url = f"/api/projects/{experiment.project_id}/listening-tests/"
    body = {"name": "Round 1", "experiment": experiment.pk}
    for bad in (
        {"systems": ["wh"]},
        {"systems": []},
        {"trials_per_listener": 2},
        {"experiment": 99},
    ):
        assert api.post(url, body | bad, format="json").status_code == 400
    assert not ListeningTest.objects.exists()
    made = api.post(url, body | {"trials_per_listener": 6}, format="json").json()
    own = f"/api/listening-tests/{made['id']}/"
    assert api.patch(own, {"status": "open"}).status_code == 400
    assert api.post(f"/api/listen/{made['token']}/sessions/").status_code == 409
    run_here(experiment.project.jobs.get(pk=api.post(f"{own}publish/").json()["job"]["id"]))
    assert api.get(f"/api/listen/{made['token']}/").json()["trials"] == 6
    assert api.get(f"{own}stimuli/").json()["count"] == 18
    assert api.patch(own, {"status": "paused", "name": "Later"}).status_code == 200
    assert ListeningTest.objects.values_list("status", "name").get() == ("paused", "Later")


def test_a_draft_whose_experiment_is_gone_says_so(experiment):
    test = building.create_mos_test(experiment, "Late")
    experiment.delete()
    with pytest.raises(InputError, match="experiment was deleted"):
        building.publish(test, here=True)
    assert ListeningTest.objects.get().status == "draft"
